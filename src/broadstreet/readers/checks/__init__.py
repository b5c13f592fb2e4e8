"""Whether what was read makes sense."""
