"""Accuracy measures, evaluation on a network, and the paper's experiments."""
