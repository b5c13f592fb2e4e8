"""Each case's time, and the bounds on it."""

from typing import NamedTuple

import numpy as np
import polars as pl

from broadstreet.data.cases import BOUNDS
from broadstreet.data.clock import MICROSECONDS_A_DAY
from broadstreet.options.reading import Reading
from broadstreet.readers.tables.table import Table
from broadstreet.readers.times import Times
from broadstreet.readers.times.together import Cells, Together, read_together
from broadstreet.support.errors import InputError


class Moments(NamedTuple):
    columns: dict[str, pl.Series]  # by role, and `problem` if a cell cannot be read
    well_until: pl.Series | None
    times: Times
    notes: list[str]
    warnings: list[str]


def read_moments(
    table: Table, time: Cells, roles: dict[str, int], well: Table | None, reading: Reading
) -> Moments:
    """Bounds that the user never named are passed over, with a note, if they cannot be read."""
    cells = {"time": time} | {
        role: Cells.of(table, roles[role]) for role in BOUNDS if role in roles
    }
    if well is not None and "earliest" in roles:
        cells["well"] = Cells.of(well, roles["earliest"])
    unasked = [role for role in BOUNDS if role in roles and not getattr(reading, f"{role}_column")]
    read, notes = _attempt(table, cells, reading) if unasked else None, []
    if read is None:
        for role in unasked:
            notes.append(
                f"{cells.pop(role).name!r} was not used, since not all of it reads like the times. "
                f"To see why, give --{role}-column."
            )
        if "earliest" in unasked:
            cells.pop("well", None)
        read = read_together(table, list(cells.values()), reading)

    found = dict(zip(cells, read.values, strict=True))
    for role, whole in zip(cells, read.whole_days, strict=True):
        if role in ("latest", "removed") and read.times.kind == "datetime":  # to the day's end
            found[role] = found[role] + whole * float(MICROSECONDS_A_DAY)
    problems = dict(zip(cells, read.problems, strict=True))
    if of_well := problems.pop("well", None):
        raise InputError(of_well[min(of_well)])
    until = pl.Series(found.pop("well")) if "well" in found else None
    columns = {role: pl.Series(values) for role, values in found.items()}
    if wrong := {row: text for each in reversed(problems.values()) for row, text in each.items()}:
        messages = np.full(len(table), None)
        messages[list(wrong)] = list(wrong.values())
        columns["problem"] = pl.Series(messages.tolist(), dtype=pl.String)
    return Moments(columns, until, read.times, [*read.column.notes, *notes], read.column.warnings)


def _attempt(table: Table, cells: dict[str, Cells], reading: Reading) -> Together | None:
    try:
        read = read_together(table, list(cells.values()), reading)
    except InputError:
        return None
    return None if any(read.problems) else read
