"""From a hazard by age to chances between cells of time, and from counts in cells back to ages."""

import numpy as np

from broadstreet.methods.bayes.evidence.timeline import Timeline
from broadstreet.methods.bayes.propagation.channels import Tables
from broadstreet.methods.bayes.propagation.tally import Tally
from broadstreet.support.arrays import Floats, Ints
from broadstreet.support.jit import kernel
from broadstreet.support.vectors import aligned_zeros

_LEAST_CHANCE = 1e-13


class Ages:
    """How old an infector in cell i is during cell j, placed once among the bands of a law."""

    def __init__(self, timeline: Timeline, bands: Floats) -> None:
        edges, middles, self._widths = timeline.edges, timeline.middles, timeline.widths
        self._band_widths = np.diff(bands)
        spread = 0.0 if timeline.slotted else 0.5 / np.sqrt(3)  # two-point Gauss quadrature
        starts = middles + np.array([[-spread], [spread]]) * self._widths
        ages = np.maximum(edges - starts[..., None], 0)  # [point, i, edge]
        self._band = np.minimum(np.searchsorted(bands, ages, side="right"), len(bands) - 1) - 1
        self._into_band = ages - bands[self._band]

        self.between = np.zeros((len(edges), len(edges)))  # the mean age at an infection
        self.between[:-1, :-1] = np.maximum(middles - middles[:, None], 0)
        self.between[:-1, :-1] += np.diag(self._widths / 3 * (not timeline.slotted))

    def hazards(self, by_band: Floats) -> Floats:
        """[i, j]: the hazard that a unit of exposure, spread over cell j, brings."""
        whole, hazards = by_band * self._band_widths, np.zeros(self.between.shape)
        before = whole.cumsum() - whole
        _fill_hazards(self._band, self._into_band, self._widths, by_band, before, hazards)
        return hazards

    def by_band(self, amounts: Floats) -> Floats:
        """The transpose of `hazards`: share out what lies in each [i, j] among the bands."""
        ending, inside = np.zeros((2, len(self._band_widths)))
        _share_out(self._band, self._into_band, self._widths, amounts, ending, inside)
        beyond = ending[::-1].cumsum()[::-1] - ending
        found: Floats = np.maximum(inside + beyond * self._band_widths, 0)
        return found


@kernel
def _fill_hazards(
    band: Ints, into: Floats, widths: Floats, by_band: Floats, before: Floats, hazards: Floats
) -> None:
    for point in range(2):
        for i in range(len(widths)):
            so_far = 0.0
            for j in range(i, len(widths)):
                at = band[point, i, j + 1]
                by_end = before[at] + by_band[at] * into[point, i, j + 1]
                hazards[i, j] += max(by_end - so_far, 0.0) / (2 * widths[j])
                so_far = by_end


@kernel
def _share_out(
    band: Ints, into: Floats, widths: Floats, amounts: Floats, ending: Floats, inside: Floats
) -> None:
    """An amount covers all ages up to its cell's end, less all up to its start."""
    for i in range(len(widths)):
        following = 0.0
        for j in range(len(widths) - 1, i - 1, -1):
            density = amounts[i, j] / (2 * widths[j])
            for point in range(2):
                ending[band[point, i, j + 1]] += density - following
                inside[band[point, i, j + 1]] += (density - following) * into[point, i, j + 1]
            following = density


def summed_hazards(hazards: Floats, widths: Floats) -> Floats:
    """[i, j]: the hazard of a steady channel of strength one, up to the middle of state j."""
    in_cell = hazards * np.append(widths, 0.0)
    summed: Floats = in_cell.cumsum(axis=1) - in_cell / 2
    return summed


def tables_for(hazards: Floats, widths: Floats, strengths: Floats) -> Tables:
    """The tables of channels that are always open. `hazards` is from `Ages.hazards`."""
    squares = aligned_zeros(4, len(strengths), *hazards.shape)
    tables = Tables(*squares, aligned_zeros(len(strengths), len(hazards)))  # type: ignore[call-arg]
    _fill_tables(hazards, widths, strengths, tables)
    return tables


@kernel
def _fill_tables(hazards: Floats, widths: Floats, strengths: Floats, tables: Tables) -> None:
    never = len(widths)
    for table in range(len(strengths)):
        for i in range(never + 1):
            left = 1.0
            for j in range(i, never + 1):
                hazard = strengths[table] * hazards[i, j] * widths[j] if j < never else 0.0
                chance = -left * np.expm1(-hazard) if hazard else 0.0
                spared = 1 / 2 - chance / 3 if i == j else left - chance / 2
                tables.spares[table, i, j] = tables.spared_by[table, j, i] = spared
                if i == j:
                    tables.within[table, i] = chance
                elif chance > _LEAST_CHANCE**1.3:
                    tables.infects[table, i, j] = tables.infected_by[table, j, i] = chance
                left = max(left - chance, _LEAST_CHANCE)


@kernel
def count_in_tables(
    tables: Tables, hazards: Floats, widths: Floats, strengths: Floats, sums: Tally
) -> None:
    """Add what the steady channels expect to the infections and the exposure of the others."""
    never = len(widths)
    for table in range(1, len(strengths)):
        for i in range(never):
            later = sums.spared[table, i, never] * tables.spares[table, i, never]
            for j in range(never - 1, i - 1, -1):
                infected = sums.infected[table, i, j] * tables.infects[table, i, j]
                if i == j:
                    infected = sums.within[table, i] * tables.within[table, i]
                ending = sums.spared[table, i, j] * tables.spares[table, i, j] + infected
                exposure = (later + ending / 2) * strengths[table] * widths[j]
                later += ending
                sums.infections[i, j] += infected
                sums.exposure[i, j] += exposure
                sums.slot_infections[table] += infected
                sums.slot_hazard[table] += exposure * hazards[i, j]
