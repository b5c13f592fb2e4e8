"""Edge lists, matrices, graph formats and streaming. Start at `opening`."""
