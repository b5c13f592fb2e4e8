"""An outbreak's times on a scale of their own, so that neither clock nor unit matters."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from broadstreet.data.outbreak import Outbreak
from broadstreet.options.settings import Settings
from broadstreet.support.arrays import Floats

# A few times are left out of the scale if a gap parts them from the rest that is so many times
# what the rest span. Smaller would squeeze a slow start or a long tail into one cell.
_GROSSLY_EARLY, _GROSSLY_LATE = 1.5, 3.0
_SHARPEST = 1e-4  # No time is taken as more exact than this share of the span.


@dataclass(frozen=True)
class Stamps:
    """The first time is 0 and the last is 1, gross outliers aside. NaN means unknown."""

    origin: float
    unit: float
    values: Floats  # each node's observed time
    marks: Floats  # a rough time of infection for each node, from its time or its bounds
    step: float  # what the times seem rounded to, or 0
    scaled: bool  # whether the data or the user give time a scale

    @classmethod
    def of(cls, outbreak: Outbreak, settings: Settings) -> "Stamps":
        marks = outbreak.best_times - outbreak.timed * (settings.incubation or 0.0)
        core = _without_outliers(np.sort(marks[~np.isnan(marks)]))
        if not len(core) or core[0] == core[-1]:
            core = np.append(core, _other_times(outbreak, settings))
        origin, span = (float(core.min()), float(np.ptp(core))) if len(core) else (0.0, 0.0)
        given = settings.mean_delay or settings.incubation
        unit = span or given or 1.0

        records = outbreak.records
        known = outbreak.times[outbreak.timed]
        if len(known) < 2:
            known = np.concatenate([known, records.earliest, records.latest])
        step = _rounding_step(np.sort(known[~np.isnan(known)] - origin) / unit)
        values, marks = (_rounded((each - origin) / unit) for each in (outbreak.times, marks))
        step = float(_rounded(np.array(max(step, outbreak.grain / unit))))
        return cls(origin, unit, values, marks, step, bool(len(core)) and bool(span or given))

    def place(self, moments: Floats) -> Floats:
        return _rounded((moments - self.origin) / self.unit)

    def span(self, length: float | None) -> float | None:
        if length is None or not self.scaled:
            return None
        return max(float(_rounded(np.array(length / self.unit))), 1e-8) if length else 0.0

    @cached_property
    def known(self) -> Floats:
        """The marks in order."""
        return np.sort(self.marks[~np.isnan(self.marks)])

    @property
    def blur(self) -> float:
        """How far to either side a time may stand for."""
        return max(self.step / 2, _SHARPEST)

    @property
    def slot_count(self) -> int:
        """How many steps they span, or 0 if they are not rounded or have outliers."""
        if not self.step or not len(self.known) or self.known[0] < 0 or self.known[-1] > 1:
            return 0
        return round(float(self.known[-1]) / self.step) + 1


def _rounded(values: Floats) -> Floats:
    """Rounding makes a shifted or rescaled clock give the very same numbers."""
    return np.round(values * 2.0**27) / 2.0**27


def _without_outliers(times: Floats) -> Floats:
    for factor in (_GROSSLY_EARLY, _GROSSLY_LATE):
        if len(times) >= 5:
            few = np.arange(1, max(1, len(times) // 10) + 1)
            gaps, rest = times[few] - times[few - 1], times[-1] - times[few]
            times = times[few[(gaps > factor * rest) & (rest > 0)].max(initial=0) :]
        times = -times[::-1]
    return times


def _other_times(outbreak: Outbreak, settings: Settings) -> Floats:
    """Where the cases' times span nothing, their bounds or their contacts may."""
    records, rows = outbreak.records, outbreak.occasions
    times = np.concatenate([records.earliest, records.latest, records.removed])
    if rows is not None and np.isnan(times).all():
        among = (rows.head >= 0) & outbreak.is_case[rows.tail] & outbreak.is_case[rows.head]
        times = np.concatenate([rows.begin[among], rows.end[among]])
    until = np.inf if settings.observed_until is None else settings.observed_until
    found: Floats = times[np.isfinite(times) & (times <= until)]
    return found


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
            return float(gaps.sum() / np.round(gaps / step).sum())
        step *= float(off[off >= 1e-3].min())
    return 0.0
