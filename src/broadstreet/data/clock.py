"""How the plain numbers that methods work on stand for the user's times."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import polars as pl

from broadstreet.support.arrays import Floats

MICROSECONDS_A_DAY = 86_400_000_000


@dataclass(frozen=True)
class Clock:
    """Numbers stand for themselves. Dates and datetimes count days from `origin`, and bare
    times of day count minutes from midnight."""

    kind: Literal["number", "date", "datetime", "time of day"] = "number"
    origin: int = 0  # microseconds from 1970 (UTC where there is a zone) to time zero
    zone: str | None = None
    per_figure: float | None = None  # microseconds, where the moments were written as Unix time

    @property
    def unit(self) -> str | None:
        return {"date": "days", "datetime": "days", "time of day": "minutes"}.get(self.kind)

    @property
    def on_calendar(self) -> bool:
        return self.kind in ("date", "datetime")

    def place(self, moments: Floats, other: "Clock") -> Floats:
        """Moments as they were read, on this clock. `other` has their kind and zone.

        On a calendar they are microseconds from 1970. A date stands for the middle of its day.
        """
        if not self.on_calendar:
            return moments / other.per_figure if other.per_figure else moments
        if self.zone and not other.zone:
            moments = moments - _zone_offsets(moments, self.zone)
        elif other.zone and not self.zone:
            moments = moments + _zone_offsets(moments, other.zone)
        return (moments - self.origin) / MICROSECONDS_A_DAY - 0.5 * (self.kind == "date")

    def column(self, times: Floats) -> pl.Series:
        """The user's kind of time for each number: null for NaN, and for a year outside 1-9999."""
        if self.kind in ("number", "time of day"):
            return pl.Series(np.where(np.isfinite(times), times, np.nan), nan_to_null=True)
        days = np.round(times) if self.kind == "date" else times
        from_1970 = days + self.origin / MICROSECONDS_A_DAY
        days = np.where((from_1970 > -719_161) & (from_1970 < 2_932_895), days, np.nan)
        offsets = pl.Series(np.round(days * MICROSECONDS_A_DAY), nan_to_null=True).cast(pl.Int64)
        moments = (offsets + self.origin).cast(pl.Datetime("us"))
        if self.kind == "date":
            return moments.dt.date()
        if self.zone is None:
            return moments
        return moments.dt.replace_time_zone("UTC").dt.convert_time_zone(self.zone)

    def spans(self, begin: Floats, end: Floats) -> tuple[pl.Series, pl.Series]:
        """The same for the two ends of spans. With dates they are the first and the last day."""
        inset = np.minimum(1e-6 * (self.kind == "date"), (end - begin) / 2)
        return self.column(begin + inset), self.column(end - inset)


def _zone_offsets(moments: Floats, zone: str) -> Floats:
    """How far the zone's clocks are ahead of UTC at about each moment."""
    utc = pl.Series(np.where(np.isfinite(moments), moments, 0)).cast(pl.Int64).cast(pl.Datetime)
    local = utc.dt.replace_time_zone("UTC").dt.convert_time_zone(zone).dt.replace_time_zone(None)
    return (local - utc).dt.total_microseconds().to_numpy()
