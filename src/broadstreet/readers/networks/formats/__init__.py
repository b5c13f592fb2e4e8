"""Graph formats. Each reader gives a `GraphDocument`."""
