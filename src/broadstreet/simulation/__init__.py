"""Contagion models, the choice of source, and the choice of what is observed."""
