"""Read several columns of times as one, so that they share a kind and an order of day and month."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import polars as pl

from broadstreet.data.clock import MICROSECONDS_A_DAY, Clock
from broadstreet.options.reading import Reading
from broadstreet.readers import ids
from broadstreet.readers.tables.table import Table
from broadstreet.readers.times import Times, read_times, time_texts
from broadstreet.readers.times.column import Column
from broadstreet.support.arrays import Bools, Floats
from broadstreet.support.errors import InputError
from broadstreet.support.words import counted

_SAMPLE = 50


class Cells(NamedTuple):
    """One column, and where each of its cells is."""

    name: str
    values: pl.Series
    place: Callable[[int], str]

    @classmethod
    def of(cls, table: Table, at: int) -> "Cells":
        return cls(table.names[at], table.columns[at], lambda row: table.place(row, at))


class Together(NamedTuple):
    """Each list has an entry for each column."""

    values: list[Floats]
    whole_days: list[Bools]  # the cells that name a day and no time of it
    problems: list[dict[int, str]]  # a message for each row that cannot be read
    times: Times  # their kind and zone
    column: Column  # with the notes and warnings


class Spans(NamedTuple):
    """As `Contacts` has them: an instant ends as it begins, and a day lasts until the next."""

    begin: Floats
    end: Floats
    clock: Clock | None  # None if no cell has a time
    notes: list[str]
    warnings: list[str]


def column_like(table: Table, columns: Sequence[Cells], reading: Reading) -> Column:
    """How these columns of `table` are to be read."""

    def place(text: str) -> str:
        rows = ((each, (time_texts(each.values) == text).arg_true()) for each in columns)
        return next(each.place(found[0]) for each, found in rows if len(found))

    filled = [each for each in columns if each.values.null_count() < len(each.values)]
    return Column(
        (filled or columns)[0].name,
        reading,
        place,
        delimiter=table.delimiter,
        from_workbook=table.kind == "workbook",
        typed=table.kind == "typed" and all(each.values.dtype != pl.String for each in filled),
    )


def read_together(table: Table, columns: Sequence[Cells], reading: Reading) -> Together:
    column, parts = column_like(table, columns, reading), [time_texts(c.values) for c in columns]
    texts = pl.concat([each.rename("") for each in parts])
    times = read_times(texts, column)
    whole = np.full(len(texts), times.kind == "date")
    if times.kind == "datetime" and len(columns) > 1:
        bare = ~texts.str.contains(r":|\dT\d|^[-+]?[\d.,]+$").fill_null(True)
        whole = (
            bare.to_numpy() | texts.str.contains(r"^\d\d?\.\d\d?\.\d+$").fill_null(False).to_numpy()
        )
    problems = [
        {
            row: f"{cells.place(row)}: {part[row]!r} {times.problems[part[row]]}"
            for row in (part.is_in(list(times.problems)).arg_true() if times.problems else ())
        }
        for cells, part in zip(columns, parts, strict=True)
    ]
    ends = np.cumsum([len(each) for each in parts])[:-1]
    blank = replace(times, values=np.empty(0))
    return Together(np.split(times.values, ends), np.split(whole, ends), problems, blank, column)


def read_spans(
    table: Table, begins: Cells, ends: Cells | None, reading: Reading, *, open_ended: bool
) -> Spans:
    """An empty beginning means "from the start". An empty end means "still going on" if
    `open_ended`, and otherwise that there was only the one moment."""
    columns = [begins] if ends is None else [begins, ends]
    column = column_like(table, columns, reading)
    if quick := _read_quickly(columns, column):
        values, clock = quick
        days: list[Floats] = [np.zeros(len(begins.values))] * 2
    else:
        values, whole, problems, times, column = read_together(table, columns, reading)
        if messages := [message for each in problems for message in each.values()]:
            more = f" {counted(len(messages) - 1, 'more cell')} cannot be read either."
            raise InputError(messages[0] + more * (len(messages) > 1))
        clock = Clock(times.kind, zone=times.zone)  # type: ignore[arg-type]
        days = [each * float(MICROSECONDS_A_DAY) for each in whole]
    begin, end = values[0], values[-1] + days[len(values) - 1]
    if ends is not None and (backward := (end < begin) | ((end == begin) & (days[-1] > 0))).any():
        row = int(backward.argmax())
        raise InputError(
            f"{ends.place(row)}: the end, {ends.values[row]}, is before the start, "
            f"{begins.values[row]}. Correct one of them, or empty the end."
        )
    if not open_ended:
        end = np.where(np.isnan(end), begin + days[0], end)
    known = not (np.isnan(begin).all() and np.isnan(end).all())
    return Spans(
        np.where(np.isnan(begin), -np.inf, begin),
        np.where(np.isnan(end), np.inf, end),
        clock if known else None,
        column.notes,
        column.warnings,
    )


def _read_quickly(columns: Sequence[Cells], column: Column) -> tuple[list[Floats], Clock] | None:
    """Long logs hold numbers, Unix times or typed moments, which need no look at each cell."""
    reading, series = column.reading, [each.values for each in columns]
    kinds = {each.dtype for each in series if each.null_count() < len(each)}
    if len(kinds) == 1 and isinstance(kind := next(iter(kinds)), pl.Datetime):
        values = [each.cast(kind).dt.epoch("us").cast(pl.Float64).to_numpy() for each in series]
        timed = any((each % MICROSECONDS_A_DAY > 0).any() for each in values)
        plain = timed and not (reading.time_zone or reading.time_format or reading.missing)
        return (values, Clock("datetime", zone=kind.time_zone)) if plain else None
    if reading.decimal == "," or column.delimiter == ";" or reading.missing:
        return None
    if not all(kind.is_numeric() or kind == pl.String for kind in kinds):
        return None
    numbers = pl.concat([each.cast(pl.Float64, strict=False).rename("") for each in series])
    figures = numbers.drop_nulls().drop_nans().sort()
    for each in series:
        unread = each.filter(each.cast(pl.Float64, strict=False).is_null()).cast(pl.String)
        if not ids.unknown(unread.str.strip_chars(), reading).all():
            return None
    if figures.is_empty() or figures.is_infinite().any():
        return None

    sample = figures.gather(np.linspace(0, len(figures) - 1, _SAMPLE).astype(np.int64))
    texts = pl.Series([np.format_float_positional(each, trim="-") for each in sample])
    times, all_values = read_times(texts, column), numbers.to_numpy()
    if times.kind == "number" and not times.problems:
        return np.split(all_values, len(series)), Clock()
    for unit in (1e6, 1e3, 1.0, 1e-3):
        if times.kind == "datetime" and np.allclose(times.values, sample * unit, 0, 2):
            clock = Clock("datetime", zone=times.zone, per_figure=unit)
            return np.split(np.round(all_values * unit), len(series)), clock
    return None
