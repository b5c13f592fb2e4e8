"""Slow, plain twins of the compiled kernels, written to be checked by eye."""
