"""Cut time into the cells that inference works on."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from broadstreet.options.settings import Settings
from broadstreet.support.arrays import Floats

_MOST_SLOTS = 72
_NARROWEST = 2.0**-24
_FARTHEST_BACK = 60.0


@dataclass(frozen=True)
class Stamps:
    """The observed times on a scale of their own: the first is 0 and the last is 1."""

    values: Floats  # one a node; NaN where unknown
    origin: float
    unit: float
    step: float  # what they seem rounded to, or 0
    scaled: bool  # whether the data or the user give time a scale
    until: float | None  # the end of observation, if the user gave it

    @classmethod
    def of(cls, times: Floats, settings: Settings) -> "Stamps":
        known = np.sort(times[~np.isnan(times)])
        origin = float(known[0]) if len(known) else 0.0
        span = float(known[-1]) - origin if len(known) else 0.0
        unit = span or settings.mean_delay or 1.0
        # Rounding makes a shifted or rescaled clock give the very same numbers.
        values = on_scale(times - origin, unit)
        until = None
        if settings.observed_until is not None and (span or settings.mean_delay) and len(known):
            until = float(on_scale(np.array(settings.observed_until - origin), unit))
        scaled = bool(len(known)) and bool(span or settings.mean_delay)
        return cls(values, origin, unit, _rounding_step((known - origin) / unit), scaled, until)

    @cached_property
    def known(self) -> Floats:
        return np.sort(self.values[~np.isnan(self.values)])

    @property
    def slot_count(self) -> int:
        """How many steps they span, or 0 if they do not look like counted slots."""
        count = round(self.known[-1] / self.step) + 1 if self.step else 0
        return count if count <= _MOST_SLOTS else 0


def on_scale(values: Floats, unit: float) -> Floats:
    return np.round(values / unit * 2.0**27) / 2.0**27


@dataclass(frozen=True)
class Timeline:
    """Cell k runs from `edges[k]` to `edges[k + 1]`."""

    edges: Floats
    end: float  # contacts outside the outbreak are known to have escaped until then
    slotted: bool = False  # whether all infections fall on the middles of the cells

    @cached_property
    def middles(self) -> Floats:
        return (self.edges[1:] + self.edges[:-1]) / 2

    @cached_property
    def widths(self) -> Floats:
        return np.diff(self.edges)


def flowing_timeline(stamps: Stamps, cells: int, error: float) -> Timeline:
    """Narrow cells where the stamps are early or dense, and ever wider ones before the first."""
    marks = _unrounded(stamps)
    if len(marks) < 2:
        marks = np.array([0.0, 1.0])
    last_few = min(5, len(marks) - 1)
    gap = (marks[-1] - marks[-1 - last_few]) / last_few
    first, last = marks[0], marks[-1] + max(gap - error, -(marks[-1] - np.median(marks)) / 2)
    if stamps.until is not None:
        last = min(last, max(stamps.until + stamps.step / 2, marks[-1]))
    last = max(last, first + 1e-3)

    # Each cell gets an equal share of a blend: of time, of the stamps, and of their log ranks.
    marks = np.append(marks[marks < last], last)
    ranks = np.arange(len(marks))
    share = (
        0.3 * (marks - first) / (last - first)
        + 0.35 * ranks / ranks[-1]
        + 0.35 * np.log1p(ranks) / np.log1p(ranks[-1])
    )
    before = max(cells // 3, 4) if cells < 64 else cells // 4
    inside = np.interp(np.linspace(0, 1, cells - before + 1), share, marks)
    inside += _NARROWEST * np.arange(len(inside))

    near = max((inside[4] - inside[0]) / 4, error / 3)
    steps = np.arange(1, before + 1)
    growth = np.log(_FARTHEST_BACK / (near * before)).clip(0)
    reach = near * steps * np.exp(growth * ((steps - 1) / (before - 1)) ** 2.5)
    edges = np.concatenate([first - reach[::-1], inside])
    return Timeline(edges, max(edges[-1], stamps.until or 0.0))


def slotted_timeline(stamps: Stamps) -> Timeline:
    """One cell a slot. Observation may have stopped at any point of the last slot."""
    slots = np.arange(-(8 + stamps.slot_count // 4), stamps.slot_count + 1)
    edges = (slots - 0.5) * stamps.step
    return Timeline(edges, max(edges[-2], stamps.until or -np.inf), slotted=True)


def _unrounded(stamps: Stamps) -> Floats:
    """The stamps with each run of equal ones spread evenly over its step."""
    known = stamps.known
    first, after = np.searchsorted(known, known), np.searchsorted(known, known, side="right")
    spread: Floats = known + stamps.step * (
        (np.arange(len(known)) - first + 0.5) / (after - first) - 0.5
    )
    return spread


def _rounding_step(known: Floats) -> float:
    """The greatest common divisor of the gaps, where ties or their number make it believable."""
    gaps = np.diff(known)
    tied, gaps = bool((gaps < 1e-9).any()), gaps[gaps >= 1e-9]
    if not len(gaps):
        return float(tied)
    if not tied and len(gaps) < 4:
        return 0.0
    step = float(gaps.min())
    while step > 1e-4:
        off = np.abs(gaps / step - np.round(gaps / step))
        if off.max() < 1e-3:
            return 1 / round(1 / step)
        step *= float(off[off >= 1e-3].min())
    return 0.0
