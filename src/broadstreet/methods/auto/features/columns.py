"""Small steps that many features share."""

import numpy as np

from broadstreet.methods.bayes.propagation.links import Links
from broadstreet.support.arrays import Bools, Floats, Ints, sums_by

Columns = list[Floats | Ints | Bools]


def log(probability: Floats) -> Floats:
    logs: Floats = np.log(probability + 1e-6)
    return logs


def logit(probability: Floats) -> Floats:
    return log(probability) - np.log(1.001 - np.minimum(probability, 1))


def signed_log(values: Floats) -> Floats:
    logs: Floats = np.sign(values) * np.log1p(np.abs(values))
    return logs


def log_rank(values: Floats | Ints, among: Floats | Ints | None = None) -> Floats:
    """Of the lowest first. Equal values share their mean rank."""
    ordered = np.sort(values if among is None else among)
    ahead, level = ordered.searchsorted(values), ordered.searchsorted(values, side="right")
    return np.log1p((ahead + np.maximum(level - 1, ahead)) / 2)


def filled(values: Floats, otherwise: float = 0.0) -> Floats:
    return np.where(np.isnan(values), otherwise, values)


def standing(values: Floats | Ints, among: Bools, small: float = 0.5) -> Columns:
    """A count's size, and how it compares with the best of its rivals `among`."""
    rivals = np.sort(np.append(values[among], [0, 0]))
    best_other = np.where(among & (values >= rivals[-1]), rivals[-2], rivals[-1])
    logs = np.log(values + small)
    return [logs, logs - np.log(best_other + small), log_rank(-values.round(6), -rivals.round(6))]


class Neighbours:
    """Sums and extremes over each node's contacts."""

    def __init__(self, links: Links) -> None:
        self.own, self.other, self._size = links.own, links.other, len(links.order)
        self.gives, self.takes = links.can_infect, links.can_infect[links.back]
        self._linked = np.flatnonzero(np.diff(links.start))
        self._starts = links.start[self._linked]

    def over_edges(self, values: Floats | Ints | Bools) -> Floats:
        return sums_by(self.own, values, self._size)

    def total(self, values: Floats | Ints | Bools) -> Floats:
        return self.over_edges(values[self.other])

    def most(self, values: Floats | Ints, otherwise: float = 0.0) -> Floats:
        """NaN is passed over."""
        found = np.full(self._size, np.nan)
        if len(self.other):
            found[self._linked] = np.fmax.reduceat(values[self.other], self._starts)
        return filled(found, otherwise)

    def least(self, values: Floats, otherwise: float = 0.0) -> Floats:
        return -self.most(-values, -otherwise)
