"""From a table to the cases. Start at `opening`."""
