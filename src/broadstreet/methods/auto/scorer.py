"""Small neural networks from each node's features to its log odds of each part in the beginning."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from broadstreet.support.arrays import Floats
from broadstreet.support.vectors import BLOCK, product

WEIGHTS = Path(__file__).with_name("weights.npz")
# A network has one output for each. The first features are the likelihood's log odds of the same,
# and the network corrects this multiple of them.
HEADS = ("first", "behind", "heir", "further", "typo")
SKIP = 0.5


@dataclass(frozen=True)
class Scorer:
    """Features are held to the range seen in training, so that none is extrapolated from."""

    scaling: Floats  # rows: lowest, highest, mean, standard deviation
    layers: list[Floats]  # each is network × input × output, with the biases as the last input
    typical: Floats  # outbreaks of the training, by their own features as scaled here
    usual_distance: float  # all but a few of the others lie this near to one of those

    @classmethod
    def load(cls, path: Path) -> "Scorer":
        with np.load(path, allow_pickle=False) as stored:
            layers = [stored[f"arr_{at}"].astype(np.float32) for at in range(len(stored) - 3)]
            typical = stored["typical"].astype(np.float32)
            return cls(stored["scaling"], layers, typical, float(stored["usual_distance"]))

    def save(self, path: Path) -> None:
        np.savez_compressed(
            path,
            *(layer.astype(np.float16) for layer in self.layers),
            scaling=self.scaling,
            typical=self.typical.astype(np.float16),
            usual_distance=self.usual_distance,
        )

    def scaled(self, table: Floats) -> Floats:
        lowest, highest, mean, deviation = self.scaling
        inputs: Floats = (np.clip(table, lowest, highest) - mean) / deviation
        return inputs

    def log_odds(self, table: Floats) -> Floats:
        """Network × node × head."""
        found, inputs = [], self.scaled(table)
        for network in range(len(self.layers[0])):
            values = inputs
            for layer in self.layers[:-1]:
                values = np.maximum(product(values, layer[network, :-1]) + layer[network, -1], 0)
            last = np.pad(self.layers[-1][network], ((0, 0), (0, BLOCK - len(HEADS))))
            found.append((product(values, last[:-1]) + last[-1])[:, : len(HEADS)])
        return np.array(found, np.float64) + SKIP * table[:, : len(HEADS)]

    def distance(self, row: Floats) -> float:
        """How far an outbreak lies from the nearest typical one. `row` is that of any node."""
        own = ((row - self.scaling[2]) / self.scaling[3])[-self.typical.shape[1] - 1 : -1]
        return float(np.sqrt(((self.typical - own) ** 2).sum(axis=1).min()))


@cache
def shipped_scorer() -> Scorer:
    return Scorer.load(WEIGHTS)
