"""From a column of times, in whatever spelling, to numbers on one clock."""

import numbers as abstract
import re
from dataclasses import dataclass, field
from datetime import date, time, timedelta
from decimal import Decimal

import numpy as np
import polars as pl

from broadstreet.data.clock import MICROSECONDS_A_DAY, Clock
from broadstreet.readers import ids
from broadstreet.readers.times import dates, partial
from broadstreet.readers.times.column import Column
from broadstreet.readers.times.numbers import read_numbers
from broadstreet.readers.times.serials import figures_as_dates
from broadstreet.readers.times.spelling import Spelled, spelled
from broadstreet.support.arrays import Floats
from broadstreet.support.words import listed

_PLACEHOLDERS = {date(1899, 12, 30), date(1899, 12, 31), date(1900, 1, 1), date(1970, 1, 1)}
_PLACEHOLDERS |= {date(1, 1, 1), date(1904, 1, 1), date(1969, 12, 31), date(9999, 12, 31)}
_NO_DATE = re.compile(r"0+[-/.]0+[-/.]0+( 0+:0+(:0+)?)?|1900-01-00|(1/0|00?/01)/1900")
_ISO = re.compile(r"\d{4}-\d\d-\d\d([ T]\d\d:\d\d(:\d\d(\.\d{1,6})?)?)?", re.ASCII)
_NOT_A_TIME = (
    "is no number, date or time. Correct it or empty it, give --missing with it, or describe it "
    "with --time-format."
)


@dataclass(frozen=True)
class Times:
    """A column's times. An unreadable cell has a problem, which spoils only its own outbreak."""

    values: Floats  # for a calendar, whole microseconds from 1970, which a float holds exactly
    kind: str = "number"
    zone: str | None = None
    problems: dict[str, str] = field(default_factory=dict)  # by the cell's text

    def on_clock(self, *columns: Floats) -> tuple[list[Floats], Clock]:
        """Some of `values`, counted from the first time in the first column that has any."""
        filled = [each for each in columns if not np.isnan(each).all()]
        if self.kind not in ("date", "datetime") or not filled:
            return list(columns), Clock(self.kind, zone=self.zone)  # type: ignore[arg-type]
        origin = int(np.nanmin(filled[0]))
        days: list[Floats] = [(each - origin) / MICROSECONDS_A_DAY for each in columns]
        return days, Clock(self.kind, origin, self.zone)  # type: ignore[arg-type]


def time_texts(values: pl.Series) -> pl.Series:
    """Any column as text that loses nothing."""
    if (
        values.dtype in (pl.Object, pl.Time)
        or values.dtype.is_nested()
        or values.dtype == pl.Binary
    ):
        return pl.Series([time_text(value) for value in values.to_list()], dtype=pl.String)
    if isinstance(values.dtype, pl.Duration):
        values = values.dt.total_microseconds() / MICROSECONDS_A_DAY
    return values.cast(pl.String).str.strip_chars()


def time_text(value: object) -> str | None:
    if ids.is_null(value):
        return None
    if isinstance(value, np.datetime64):
        value = value.astype("datetime64[us]").item()
    if isinstance(value, np.timedelta64):
        value = value / np.timedelta64(1, "D")
    if isinstance(value, timedelta):
        value = value / timedelta(days=1)
    if isinstance(value, abstract.Real | Decimal) and not isinstance(value, bool | int):
        return repr(float(value))
    return value.isoformat() if isinstance(value, date | time) else str(value).strip()


def read_times(texts: pl.Series, column: Column) -> Times:
    texts = ids.without_unknown(texts, column.reading)
    distinct = texts.drop_nulls().unique().sort().to_list()
    if column.reading.time_zone:
        dates.zone_named(column.reading.time_zone)
    found, times = _plain_iso(distinct, column) or _read_distinct(distinct, column)
    values = texts.replace_strict(found, default=None, return_dtype=pl.Float64) if found else None
    filled = np.full(len(texts), np.nan) if values is None else values.to_numpy()
    return Times(filled, times.kind, times.zone, times.problems)


def _plain_iso(texts: list[str], column: Column) -> tuple[dict[str, float], Times] | None:
    """The common case, many times faster."""
    reading = column.reading
    if (
        not texts
        or column.from_workbook
        or reading.time_zone
        or reading.time_format
        or not all(map(_ISO.fullmatch, texts))
    ):
        return None
    if texts[0] < "1970-01-02" or texts[-1] > "2200":
        return None
    try:
        moments = np.array(texts, "datetime64[us]").astype(np.int64)
    except ValueError:
        return None
    kind = "datetime" if (moments % MICROSECONDS_A_DAY).any() else "date"
    if kind == "datetime" and min(map(len, texts)) == len("2020-01-31"):
        return None
    return dict(zip(texts, moments.astype(np.float64).tolist(), strict=True)), Times(
        np.empty(0), kind
    )


def _read_distinct(texts: list[str], column: Column) -> tuple[dict[str, float], Times]:
    form = column.reading.time_format or ""
    texts = [text for text in texts if not _NO_DATE.fullmatch(text)]
    figures: dict[str, float] = {}
    if "%" in form:
        attempts = partial.by_pattern(texts, form, column)
    else:
        weeks = partial.as_weeks(texts, column)
        figures = read_numbers([text for text in texts if text not in weeks], column)
        attempts = {text: weeks.get(text) or spelled(text) for text in texts if text not in figures}
    cells = {text: cell for text, cell in attempts.items() if cell}
    problem = f"does not fit --time-format {form}." if "%" in form else _NOT_A_TIME
    problems = {text: problem for text in attempts if text not in cells}

    # A spreadsheet keeps a bare time of day on its day zero.
    if cells and all(
        not cell.numbers or (cell.numbers == (1899, 12, 31) and cell.seconds)
        for cell in cells.values()
    ):
        return _times_of_day(cells, figures, problems, column)
    problems |= {
        text: "is a time of day among dates. Add its date."
        for text, cell in cells.items()
        if not cell.numbers
    }
    cells = {text: cell for text, cell in cells.items() if cell.numbers}
    counted = figures_as_dates(figures, column, among_dates=bool(cells))
    if not cells and not counted:
        partial.refuse_day_dot_month(figures, column)
        return partial.past_new_year(figures, column), Times(np.empty(0), problems=problems)
    problems |= {
        text: "is a number among dates. Write it as a date, or give --missing with it."
        for text in figures
        if text not in counted
    }
    return _calendar(cells | counted, problems, column)


def _times_of_day(
    cells: dict[str, Spelled], figures: dict[str, float], problems: dict[str, str], column: Column
) -> tuple[dict[str, float], Times]:
    if len({cell.zone for cell in cells.values()}) > 1:
        raise column.error(
            min(cells), "is one of several times of day in different zones. Add their dates."
        )
    problems |= dict.fromkeys(
        figures, "is a number among times of day. Write it as one, such as 6:05."
    )
    minutes = {text: (cell.seconds or 0) / 60 for text, cell in cells.items()}
    column.notes.append("Times of day were read as minutes after one midnight.")
    if np.diff(sorted(minutes.values())).max(initial=0) > 12 * 60:
        column.warnings.append(
            f"The times of day in {column.name!r} have a gap of over 12 hours. If they run past "
            "midnight, the later ones were taken for the earliest: add their dates."
        )
    return minutes, Times(np.empty(0), "time of day", problems=problems)


def _calendar(
    cells: dict[str, Spelled], problems: dict[str, str], column: Column
) -> tuple[dict[str, float], Times]:
    read = dates.calendar_days(cells, column)
    days = {text: day for text, day in read.items() if day and (cells[text].seconds or 0) <= 86_400}
    problems |= {
        text: "is no day or time of the calendar. Correct it." for text in read if text not in days
    }
    real = [day for day in days.values() if day not in _PLACEHOLDERS]
    if real and (
        blank := [
            text
            for text, day in days.items()
            if day in _PLACEHOLDERS and min(abs((day - each).days) for each in real) > 730
        ]
    ):
        days = {text: day for text, day in days.items() if text not in blank}
        column.warnings.append(
            f"In {column.name!r}, {listed(sorted(blank))} is what programs write for an empty "
            "date, and was read as unknown."
        )
    cells = {text: cells[text] for text in days}
    if (
        not any(cell.seconds for cell in cells.values())
        and len({cell.zone for cell in cells.values()}) < 2
    ):
        midnights = {
            text: (day - date(1970, 1, 1)).days * float(MICROSECONDS_A_DAY)
            for text, day in days.items()
        }
        return midnights, Times(np.empty(0), "date", problems=problems)
    if bare := sorted(text for text, cell in cells.items() if cell.seconds is None):
        column.warnings.append(
            f"Some cells of {column.name!r}, such as {bare[0]!r}, have no time of day while others "
            "do. They count from midnight, which puts them first on their day."
        )
    moments, zone = dates.microseconds(cells, days, column)
    return {text: float(value) for text, value in moments.items()}, Times(
        np.empty(0), "datetime", zone, problems
    )
