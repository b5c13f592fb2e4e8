"""The weights and times that a table of links may have beside its two ends."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import polars as pl

from broadstreet.data.clock import Clock
from broadstreet.data.contacts import Contacts, Kind
from broadstreet.options.reading import Reading
from broadstreet.readers import ids
from broadstreet.readers.tables import names
from broadstreet.readers.tables.table import Table
from broadstreet.readers.times import time_texts
from broadstreet.readers.times.numbers import read_numbers
from broadstreet.readers.times.together import Cells, column_like, read_spans
from broadstreet.support.arrays import Floats
from broadstreet.support.errors import InputError
from broadstreet.support.words import counted

# Each role, with its flag and the names that leave no doubt.
_ROLES = {
    "weight": ("--weight-column", names.WEIGHT),
    "time": ("--contact-time-column", names.CONTACT_TIME),
    "end": ("--contact-end-column", names.CONTACT_END),
}


@dataclass(frozen=True)
class Details:
    """Cells not yet read, one row a link. The frame also has each row's `origin` and `row`."""

    frame: pl.DataFrame
    names: dict[str, str]  # role -> the user's name for its column
    like: Table  # with no rows; says how the cells were written

    def keep(self, wanted: pl.Series) -> "Details":
        return replace(self, frame=self.frame.filter(wanted))

    def cells(self, role: str) -> Cells:
        def place(at: int) -> str:
            origin, row = self.frame["origin"][at], self.frame["row"][at]
            return f"{origin}, row {row}, column {self.names[role]!r}"

        return Cells(self.names[role], self.frame[role], place)

    @classmethod
    def joined(cls, parts: Sequence["Details"]) -> "Details":
        """Files may hold the same column as different types. Text loses nothing."""
        frames = [each.frame for each in parts]
        if len({tuple(frame.dtypes) for frame in frames}) > 1:
            frames = [
                frame.with_columns(time_texts(frame[role]) for role in each.names)
                for each, frame in zip(parts, frames, strict=True)
            ]
        return replace(parts[0], frame=pl.concat(frames, how="diagonal_relaxed"))


class Detailed(NamedTuple):
    contacts: Contacts | None  # one entry a row, without its ends; a weight may be 0
    clock: Clock | None
    columns: dict[str, str]
    notes: list[str]
    warnings: list[str]


def asked_for(table: Table, reading: Reading) -> dict[str, int]:
    given = (reading.weight_column, reading.contact_time_column, reading.contact_end_column)
    return {
        role: table.find(name, _ROLES[role][0])
        for role, name in zip(_ROLES, given, strict=True)
        if name is not None
    }


def choose_details(
    table: Table, taken: set[int], reading: Reading
) -> tuple[Details | None, tuple[str, ...]]:
    """The columns that were named or leave no doubt, and a note for each that might be one."""
    roles = asked_for(table, reading)
    for role, (_, usual) in _ROLES.items():
        found = [at for at, name in enumerate(table.names) if names.key(name) in usual]
        free = len(found) == 1 and found[0] not in {*taken, *roles.values()}
        if free and role not in roles and (role != "end" or "time" in roles):
            roles[role] = found[0]
    notes = tuple(_hints(table, {*taken, *roles.values()}, set(roles)))
    if not roles:
        return None, notes
    columns = {role: table.columns[at] for role, at in roles.items()}
    frame = pl.DataFrame({"row": table.rows.cast(pl.Int64), **columns}).with_columns(
        origin=pl.lit(table.origin)
    )
    like = replace(table, names=[], columns=[], rows=table.rows.clear())
    return Details(frame, {role: table.names[at] for role, at in roles.items()}, like), notes


def _hints(table: Table, taken: set[int], roles: set[str]) -> list[str]:
    found = []
    for at, name in enumerate(table.names):
        words = names.meanings(name)
        if at in taken or words & {"diff", "birth", "death", "onset"}:
            continue
        if words & names.WEIGHT_WORDS and "weight" not in roles:
            found.append(f"If {name!r} is the links' strength, give --weight-column.")
        elif words & (names.TIME_WORDS | {"start"}) and "time" not in roles:
            found.append(f"If {name!r} is when they met, give --contact-time-column.")
        elif not table.has_header and at == 2 and not roles:
            found.append("To use column 3, give --weight-column 3 or --contact-time-column 3.")
    return found


def read_details(details: Details, reading: Reading) -> Detailed:
    """A column that the user never named is passed over, with a note, if it cannot be read."""
    nowhere = np.zeros(len(details.frame), np.int64)
    rows, clock = Contacts.always(nowhere, nowhere), None
    used, notes, warnings = dict(details.names), [], []

    def pass_over(error: InputError, *roles: str) -> None:
        notes.append(f"{used[roles[0]]!r} was not used. To use it, mend this: {error}")
        for role in roles:
            used.pop(role, None)

    if "weight" in used:
        try:
            weights = _weights(details, reading, notes)
            if not reading.weight_column and (weights == 0).any():
                raise InputError("It has zeros. Give --weight-column if they mean no contact.")
            rows = rows._replace(weight=weights)
        except InputError as error:
            if reading.weight_column:
                raise
            pass_over(error, "weight")
    if "time" in used:
        ends = details.cells("end") if "end" in used else None
        try:
            spans = read_spans(details.like, details.cells("time"), ends, reading, open_ended=False)
            kind = np.where(spans.begin == spans.end, int(Kind.INSTANT), int(Kind.SPAN))
            rows, clock = rows._replace(begin=spans.begin, end=spans.end), spans.clock
            rows = rows._replace(kind=np.where(rows.steady, int(Kind.LINK), kind))
            notes += spans.notes
            warnings += spans.warnings
        except InputError as error:
            if reading.contact_time_column:
                raise
            pass_over(error, "time", "end")
    if len(np.unique(rows.weight[rows.weight > 0])) == 1:  # Equal weights say nothing.
        rows = rows._replace(weight=np.where(rows.weight == 0, 0.0, np.nan))
    return Detailed(rows if rows.timed or rows.weighted else None, clock, used, notes, warnings)


def _weights(details: Details, reading: Reading, notes: list[str]) -> Floats:
    cells = details.cells("weight")
    column = column_like(details.like, [cells], reading)
    if cells.values.dtype.is_numeric() and not reading.missing:
        weights = cells.values.cast(pl.Float64).to_numpy()
        given = ~np.isnan(weights)
    else:
        texts = ids.without_unknown(time_texts(cells.values), reading)
        numbers = texts.cast(pl.Float64, strict=False)
        european = reading.decimal == "," or column.delimiter == ";"
        if european or numbers.null_count() > texts.null_count():
            found = read_numbers(texts.drop_nulls().unique().sort().to_list(), column)
            numbers = texts.replace_strict(found or {"": 0}, default=None, return_dtype=pl.Float64)
        weights, given = numbers.to_numpy(), texts.is_not_null().to_numpy()
    if (wrong := given & ~((weights >= 0) & np.isfinite(weights))).any():
        row = int(wrong.argmax())
        raise InputError(
            f"{cells.place(row)}: {cells.values[row]!r} is no weight. Give numbers of 0 or more, "
            "larger for a stronger contact, or empty the cell."
        )
    notes += column.notes
    if 0 < (empty := int((~given).sum())) < len(given):
        notes.append(f"{counted(empty, 'empty weight')} counted as the median.")
    return weights
