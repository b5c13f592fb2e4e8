"""Plumbing that knows nothing of outbreaks."""
