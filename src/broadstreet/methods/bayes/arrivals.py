"""How readily a node may be infected from outside the outbreak.

Propagation cannot demand exactly one source. Each node may instead have no infector, at a small
weight. Before a cluster's first stamp that weight is steered so that just over one source is
expected; after it only a much rarer further introduction is left.
"""

import numpy as np

from broadstreet.methods.bayes.data import Data
from broadstreet.methods.bayes.timeline import Timeline
from broadstreet.support.arrays import Floats

FURTHER = 0.006  # the weight of a further introduction, over all nodes and the span of the stamps
SPARE = 0.04  # sources expected beyond the one


class Arrivals:
    """Arrays here are cluster × cell."""

    def __init__(self, data: Data, timeline: Timeline, error: float) -> None:
        outbreak, stamps = data.outbreak, data.stamps
        self._starts, self._size = outbreak.cluster_start[:-1], outbreak.size
        self._gain = np.full(len(self._starts), 5 * FURTHER)
        earliest = np.fmin.reduceat(stamps.values, self._starts)

        # Before the stamps the weight fades as 1 / (1 - t)², or spare sources would gather in the
        # distant past; `to_flat` undoes that. A cluster with no stamps starts when others do.
        edges = timeline.edges
        fading = np.diff(np.where(edges < 0, 1 / (1 - np.minimum(edges, 0)), 1 + edges))
        self._timing = np.tile(fading, (len(earliest), 1))
        self.to_flat = np.where(np.isnan(earliest)[:, None], 1.0, timeline.widths / fading)
        if len(stamps.known) and np.isnan(earliest).any():
            blur = max(stamps.step, 1e-3) * np.array([[-0.4], [0.0], [0.4]])
            below = np.searchsorted(stamps.known, timeline.edges + blur).mean(axis=0)
            self._timing[np.isnan(earliest)] *= 1e-6
            self._timing[np.isnan(earliest)] += np.diff(below) / len(stamps.known)

        late = (
            timeline.edges[:-1] - np.nan_to_num(earliest, nan=np.inf)[:, None] - 0.499 * stamps.step
        )
        self.could_be_first = (
            np.exp(-np.maximum(late / error - 1, 0)) if error else (late <= 0) * 1.0
        )

    def weights(self) -> Floats:
        rate = (self._gain[:, None] * self.could_be_first + FURTHER) / self._size
        weights: Floats = self._timing * rate
        return weights

    def steer(self, unprompted: Floats, mean_delay: float, pace: float) -> None:
        """A tree always has at least one source, so only the surplus answers to the gain."""
        sources = self._sources(unprompted)
        surplus = np.maximum(sources - 1, 0)
        change = 2 * SPARE / (surplus + SPARE) / np.clip(sources, 0.1, 1)
        self._gain *= np.clip(change, 0.1, 6) ** pace
        self._gain = np.clip(self._gain, 0.01 * FURTHER, max(self._size / mean_delay, FURTHER))

    def log_weight(self, unprompted: Floats) -> float:
        """What steering has added to the log evidence."""
        sources = np.maximum(self._sources(unprompted), 1)
        return float((sources * np.log1p(self._gain / FURTHER)).sum())

    def _sources(self, unprompted: Floats) -> Floats:
        sources: Floats = (np.add.reduceat(unprompted, self._starts) * self.could_be_first).sum(
            axis=1
        )
        return sources
