"""Belief propagation over the times of infection."""
