"""A small neural network from each node's features to its log odds of being the source."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from broadstreet.support.arrays import Floats
from broadstreet.support.jit import vector_kernel

WEIGHTS = Path(__file__).with_name("weights.npz")
SKIP = 0.5  # The network corrects this multiple of the likelihood's log probability.


@dataclass(frozen=True)
class Scorer:
    """Features are held to the range seen in training, so that none is extrapolated from."""

    scaling: Floats  # rows: lowest, highest, mean, standard deviation
    layers: list[Floats]  # each with its biases as the last row

    @classmethod
    def load(cls, path: Path) -> "Scorer":
        with np.load(path, allow_pickle=False) as stored:
            return cls(stored["scaling"], [stored[f"arr_{at}"] for at in range(len(stored) - 1)])

    def save(self, path: Path) -> None:
        np.savez_compressed(path, *self.layers, scaling=self.scaling)

    def scaled(self, table: Floats) -> Floats:
        lowest, highest, mean, deviation = self.scaling
        inputs: Floats = (np.clip(table, lowest, highest) - mean) / deviation
        return inputs

    def log_odds(self, table: Floats) -> Floats:
        values = self.scaled(table)
        for layer in self.layers[:-1]:
            values = np.maximum(_affine(values, layer), 0)
        return _affine(values, self.layers[-1])[:, 0].astype(np.float64) + SKIP * table[:, 0]


@cache
def shipped_scorer() -> Scorer:
    return Scorer.load(WEIGHTS)


@vector_kernel
def _affine(values: Floats, layer: Floats) -> Floats:
    """Unlike BLAS, this rounds a row the same way wherever it stands and whatever the threads."""
    found = np.zeros((len(values), layer.shape[1]), np.float32)
    for row in range(len(values)):
        for column in range(len(layer)):
            value = values[row, column] if column < values.shape[1] else np.float32(1)
            if value:
                for unit in range(layer.shape[1]):
                    found[row, unit] += value * layer[column, unit]
    return found
