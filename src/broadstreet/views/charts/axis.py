"""Place times along a picture's axis."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Any

import numpy as np
import polars as pl

from broadstreet.data.answer import Answer
from broadstreet.support.arrays import Floats
from broadstreet.views import wording

_ROUND_DAYS = (
    np.array([1, 10, 60, 600, 3_600, 21_600, 86_400, 604_800, 2_592_000, 31_536_000]) / 86_400
)
_TICKS = 6


def as_numbers(times: pl.Series) -> Floats:
    """Calendar times as days from 1970, on the clock of their own zone."""
    if not times.dtype.is_temporal():
        return times.cast(pl.Float64).to_numpy()
    local = (
        times.cast(pl.Datetime("us"))
        if times.dtype == pl.Date
        else times.dt.replace_time_zone(None)
    )
    days: Floats = (local.dt.epoch("us") / 86_400e6).to_numpy()
    return days


@dataclass(frozen=True)
class Axis:
    """Runs from 0 at the first time to 1 at the last. If most cases crowd the start, as reposts
    do, it is logarithmic in the time since the first."""

    result: Answer
    first: float
    span: float
    knee: float | None  # where a logarithmic axis turns linear

    @classmethod
    def of(cls, result: Answer, times: Floats, *, linear: bool = False) -> "Axis":
        known = np.sort(times[~np.isnan(times)])
        if not len(known):
            return cls(result, 0.0, 1.0, None)
        since = known - known[0]
        later = since[since > 0]
        crowded = not linear and len(later) > 20 and np.quantile(later, 0.6) < 0.04 * since[-1]
        return cls(
            result, known[0], since[-1] or 1.0, float(np.quantile(later, 0.02)) if crowded else None
        )

    def place(self, times: Floats) -> Floats:
        if self.knee is None:
            return (times - self.first) / self.span
        places: Floats = np.arcsinh((times - self.first) / self.knee) / np.arcsinh(
            self.span / self.knee
        )
        return places

    @property
    def title(self) -> str:
        return "Time" if self.knee is None else "Time since the first case (logarithmic)"

    def ticks(self, within: tuple[float, float] = (0, 1)) -> tuple[list[float], list[str]]:
        kind = self.result.inputs["cases"]["time_kind"]
        if self.knee is not None:
            on_calendar = self.result.time_unit == "days"
            steps = _ROUND_DAYS if on_calendar else 10.0 ** np.arange(-9, 15)
            since = [0.0]
            for step in steps[steps <= self.span]:
                if np.diff(self.place(self.first + np.array([since[-1], step])))[0] > 0.13:
                    since.append(float(step))
            labels = ["0", *(wording.duration(each, self.result.time_unit) for each in since[1:])]
            return self.place(self.first + np.array(since)).tolist(), labels
        low, high = within
        first = self.first + low * self.span
        wider = replace(
            self, first=np.ceil(first) if kind == "date" else first, span=self.span * (high - low)
        )
        values, labels = (
            wider._calendar_ticks(kind) if kind in ("date", "datetime") else wider._number_ticks()
        )
        places = self.place(np.array(values))
        inside = np.flatnonzero((places > low - 0.02) & (places < high + 0.02))
        return places[inside].tolist(), [labels[at] for at in inside]

    def _number_ticks(self) -> tuple[list[float], list[str]]:
        from matplotlib.ticker import MaxNLocator

        steps = [1, 1.5, 3, 6, 10] if self.result.time_unit == "minutes" else [1, 2, 5, 10]
        values = list(
            MaxNLocator(_TICKS, steps=steps).tick_values(self.first, self.first + self.span)
        )
        return values, [wording.moment(round(value, 12), self.result) for value in values]

    def _calendar_ticks(self, kind: str) -> tuple[list[float], list[str]]:
        from matplotlib import dates

        def day(value: float) -> Any:
            return datetime(1970, 1, 1) + timedelta(days=value)

        if kind == "date" and self.span < _TICKS:
            moments = [day(self.first + step) for step in range(int(self.span) + 1)]
        else:
            locator = dates.AutoDateLocator(
                minticks=3, maxticks=_TICKS + 1, interval_multiples=self.span < 5 or self.span > 150
            )
            found = locator.tick_values(day(self.first), day(self.first + max(self.span, 5e-5)))
            moments = [each.replace(tzinfo=None) for each in dates.num2date(found)]
        pattern = (
            "%Y-%m-%d"
            if self.span > 3 or kind == "date"
            else "%m-%d %H:%M"
            if self.span > 0.01
            else "%H:%M:%S"
        )
        return [(each - day(0)) / timedelta(days=1) for each in moments], [
            f"{each:{pattern}}" for each in moments
        ]
