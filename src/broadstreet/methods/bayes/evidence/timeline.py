"""Cut time into the cells that inference works on."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from broadstreet.support.arrays import Floats, Ints

MOST_SLOTS = 30
FARTHEST_BACK = 60.0  # spans of the times
_SLOTTED_CELLS = 47
_NARROWEST = 2.0**-24


@dataclass(frozen=True)
class Timeline:
    """Cell k runs from `edges[k]` to `edges[k + 1]`."""

    edges: Floats
    end: float  # Infections in cells that begin after this may have gone unseen.
    slotted: bool = False  # whether all infections fall on the middles of the cells

    @cached_property
    def middles(self) -> Floats:
        return (self.edges[1:] + self.edges[:-1]) / 2

    @cached_property
    def widths(self) -> Floats:
        return np.diff(self.edges)

    @cached_property
    def seen(self) -> Floats:
        """1 for the cells that were observed throughout, and 0 for the rest."""
        return (self.middles < self.end).astype(np.float64)

    def cell_of(self, times: Floats) -> Ints:
        found: Ints = (
            np.searchsorted(self.edges, times, side="right").clip(1, len(self.middles)) - 1
        )
        return found

    def shares(self, begins: Floats, ends: Floats) -> Floats:
        """Span × cell: how much of the cell the span covers."""
        inside = np.minimum(ends[:, None], self.edges[1:]) - np.maximum(
            begins[:, None], self.edges[:-1]
        )
        covered: Floats = inside.clip(0) / self.widths
        return covered


def flowing_timeline(
    known: Floats,
    step: float,
    cells: int,
    *,
    delay: float,
    until: float | None,
    back: float,
    ahead: float,
) -> Timeline:
    """Narrow cells where the times are early or dense, and ever wider ones before the first.

    They reach `back` before the first time, and at least `ahead` past the last. `delay` is a guess
    at the time that one link takes.
    """
    marks = _unrounded(known[(known >= 0) & (known <= 1)], step)
    if len(marks) < 2 or marks[-1] - marks[0] < 0.5:
        marks = np.sort(np.append(marks, [0.0, 1.0]))
    last_few = min(5, len(marks) - 1)
    gap = (marks[-1] - marks[-1 - last_few]) / last_few
    first, last = marks[0], marks[-1] + max(gap, ahead, step / 2)
    end = last if until is None else max(until + step / 2, marks[-1] + 1e-3)
    # Observation that went on long after the last case gets one cell.
    tail = [end] if end > last + 0.1 else []
    last, cells = (last, cells - 1) if tail else (end, cells)

    # Each cell gets an equal share of a blend: of time, of the marks, and of their log ranks.
    marks = np.append(marks[marks < last], last)
    ranks = np.arange(len(marks))
    share = (
        0.3 * (marks - first) / (last - first)
        + 0.35 * ranks / ranks[-1]
        + 0.35 * np.log1p(ranks) / np.log1p(ranks[-1])
    )
    before = cells // 3 if cells < 64 else cells // 4
    inside = np.interp(np.linspace(0, 1, cells - before + 1), share, marks)
    inside += _NARROWEST * np.arange(len(inside))

    near = (inside[6] - inside[0]) / 6
    near = min(max(near, min(delay / 6, 3 * near)), back / before)
    steps = np.arange(1, before + 1)
    growth = np.log(back / (near * before))
    reach = near * steps * np.exp(growth * ((steps - 1) / (before - 1)) ** 2.5)
    return Timeline(np.concatenate([first - reach[::-1], inside, tail]), np.inf)


def slotted_timeline(count: int, step: float, until: float | None) -> Timeline:
    """One cell a slot. Observation may have stopped at any point of the last slot."""
    edges = (np.arange(count - _SLOTTED_CELLS, count + 1) - 0.5) * step
    return Timeline(edges, max(edges[-2], -np.inf if until is None else until), slotted=True)


def _unrounded(known: Floats, step: float) -> Floats:
    """The times with each run of equal ones spread evenly over its step."""
    first, after = np.searchsorted(known, known), np.searchsorted(known, known, side="right")
    spread: Floats = known + step * ((np.arange(len(known)) - first + 0.5) / (after - first) - 0.5)
    return np.sort(spread)
