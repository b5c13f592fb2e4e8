"""Retrain the learned part of the method `auto`: `python -m broadstreet.training`."""
