"""From a hazard to chances between cells of time, and from counts in cells back to ages."""

from typing import NamedTuple

import numpy as np

from broadstreet.methods.bayes.timeline import Timeline
from broadstreet.support.arrays import Floats, Ints, sums_by
from broadstreet.support.jit import kernel


class Tables(NamedTuple):
    """Chances between the states of two contacts: the cells, and last "never infected"."""

    infects: Floats  # [i, j]: a case in cell i infects its contact in a later cell j
    infected_by: Floats  # the transpose
    within: Floats  # [i]: it does so within cell i
    idle: Floats  # [kind, j, i]: neither infects the other; kind is 1 if i could, plus 2 if j could
    escape: Floats  # [i]: the hazard that a contact outside the outbreak has escaped


class Tally(NamedTuple):
    """Sums over contacts. Multiplied by the `Tables` they are expected counts."""

    infects: Floats  # [j, i]: the sender, in cell i, infects the receiver in cell j
    infected_by: Floats  # [j, i]: the receiver infects the sender
    within: Floats
    idle: Floats

    @classmethod
    def blank(cls, states: int) -> "Tally":
        square = (states, states)
        return cls(np.zeros(square), np.zeros(square), np.zeros(states), np.zeros((4, *square)))


class Ages:
    """The ages that one timeline needs, placed once among one set of bands."""

    def __init__(self, timeline: Timeline, bands: Floats) -> None:
        self.bands = bands
        edges, middles, widths = timeline.edges, timeline.middles, timeline.widths
        spread = 0.0 if timeline.slotted else 0.5 / np.sqrt(3)  # two-point Gauss quadrature
        starts = middles + np.array([[-spread], [spread]]) * widths
        self._to_edges = np.maximum(
            np.append(edges, max(timeline.end, edges[-1])) - starts[..., None], 0
        )
        self._to_edges_band = self._band(self._to_edges)
        self._to_end = np.maximum(timeline.end - middles, 0)
        self._to_end_band = self._band(self._to_end)

        between = np.append(middles, max(timeline.end, edges[-1])) - middles[:, None]
        np.fill_diagonal(between, 0.0 if timeline.slotted else widths / 3)
        self.between = np.maximum(between, 0)
        self._between_band = self._band(self.between)
        # A slotted outbreak stops somewhere in its last slot, which so says little of the hazard.
        self._counted = np.append(middles < timeline.end, True)

    def _band(self, ages: Floats) -> Ints:
        return np.minimum(np.searchsorted(self.bands, ages, side="right"), len(self.bands) - 1) - 1

    def tables(self, hazard: Floats, *, escapes_count: bool) -> Tables:
        at_band = np.concatenate([[0.0], np.cumsum(hazard * np.diff(self.bands))])
        offset = at_band[:-1] - hazard * self.bands[:-1]
        band = self._to_edges_band
        exposure = offset[band] + hazard[band] * self._to_edges
        infects, within, idle = _chances(np.exp(-np.minimum(exposure, 60)), escapes_count)
        escape = offset[self._to_end_band] + hazard[self._to_end_band] * self._to_end
        return Tables(
            infects, infects.T.copy(), within, idle, np.append(escape * escapes_count, 0.0)
        )

    def expectations(
        self, tables: Tables, tally: Tally, outside: Floats, *, escapes_count: bool
    ) -> tuple[Floats, Floats, float]:
        """Infections and time at risk in each band of age, and the mean age at an infection."""
        caused = (tally.infects.T + tally.infected_by) * tables.infects
        caused += np.diag(tally.within * tables.within)
        at_risk = caused.copy()
        if escapes_count:
            idle = tally.idle * tables.idle
            at_risk += np.triu((idle[1] + idle[3]).T + idle[2] + idle[3], 1)
            at_risk += np.diag(np.diag(idle[3] + (idle[1] + idle[2]) / 2))
        count = len(self.bands) - 1
        band = self._between_band.ravel()
        infections = sums_by(band, (caused[:-1] * self._counted).ravel(), count)

        band = np.concatenate([band, self._to_end_band])
        ages = np.concatenate([self.between.ravel(), self._to_end])
        weights = np.concatenate([(at_risk[:-1] * self._counted).ravel(), outside * escapes_count])
        ending = np.bincount(band, weights, count)
        beyond = np.append(np.cumsum(ending[:0:-1])[::-1], 0.0)
        exposure = np.bincount(band, weights * (ages - self.bands[band]), count)
        mean = (caused[:-1] * self.between).sum() / max(caused.sum(), 1e-300)
        return infections, exposure + beyond * np.diff(self.bands), float(mean)


@kernel
def _chances(survival: Floats, escapes_count: bool) -> tuple[Floats, Floats, Floats]:
    """`survival[q, i, j]` is from point q of cell i to edge j. After the edges comes the end.

    A contact that does not infect survives to the mean of the cell's two edges, which makes the
    chance of infection by either of two contacts exact.
    """
    cells = survival.shape[1]
    infects, within = np.zeros((cells + 1, cells + 1)), np.zeros(cells + 1)
    idle = np.ones((4, cells + 1, cells + 1))
    for i in range(cells):
        for j in range(i, cells + 1):
            enters = (survival[0, i, j] + survival[1, i, j]) / 2
            leaves = (survival[0, i, j + 1] + survival[1, i, j + 1]) / 2
            if j == i:
                within[i] = 1 - leaves
            elif j < cells:
                infects[i, j] = max(enters - leaves, 0.0)
            if escapes_count and j == i:
                idle[3, i, i] = (1 + 2 * leaves) / 3
                idle[1, i, i] = idle[2, i, i] = (2 + leaves) / 3
            elif escapes_count:
                stays = (enters + leaves) / 2 if j < cells else leaves
                idle[1, j, i] = idle[3, j, i] = idle[2, i, j] = idle[3, i, j] = stays
    return infects, within, idle
