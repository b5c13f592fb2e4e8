"""Tables that are square matrices, with the nodes along the top and down the side."""

from typing import NamedTuple

import numpy as np
import polars as pl

from broadstreet.options.reading import Reading
from broadstreet.readers import ids
from broadstreet.readers.tables.table import Table
from broadstreet.readers.times import time_texts
from broadstreet.readers.times.numbers import read_numbers
from broadstreet.readers.times.together import Cells, column_like
from broadstreet.support.arrays import Floats, Ints
from broadstreet.support.errors import InputError

_MARKS = dict.fromkeys(("true", "yes", "y", "x", "wahr", "vrai"), 1.0)
_MARKS |= dict.fromkeys(("false", "no", "n", "falsch", "faux"), 0.0)
_STRAY_LINES = 3  # totals, titles and the like


class Matrix(NamedTuple):
    nodes: pl.Series
    cells: tuple[Ints, Ints, Floats]  # the row, column and value of each that is not zero


def _margins(table: Table) -> tuple[list[str], pl.Series]:
    """The names along the top, and those down the side."""
    skip = int(not table.has_header)
    across = table.names[1:] if table.has_header else [str(each[0]) for each in table.columns[1:]]
    return list(map(ids.id_text, across)), ids.id_column(table, 0)[skip:]


def may_be_matrix(table: Table) -> bool:
    """Whether these could be the first rows of one."""
    if len(table.columns) < 4 or len(table) < 2 - table.has_header:
        return False
    across, down = _margins(table)
    return len(set(across)) == len(across) and set(down) <= {*across, *_as_in_r(across)}


def _as_in_r(across: list[str]) -> list[str]:
    """R puts an X before a column's name that begins with a digit."""
    return [name[1:] if name[:1] == "X" and name[1:2].isdigit() else name for name in across]


def read_matrix(table: Table, reading: Reading) -> Matrix | None:
    """None if the table is no matrix."""
    _refuse_if_bare(table)
    if len(table) != len(table.columns) - table.has_header or not may_be_matrix(table):
        if not (reading.from_column or reading.to_column):
            _refuse_if_nearly(table)
        return None
    across, nodes = _margins(table)
    across = across if set(nodes) == set(across) else _as_in_r(across)
    if set(nodes) != set(across):
        return None
    skip, place = int(not table.has_header), {node: at for at, node in enumerate(nodes)}
    cells = np.zeros((len(nodes), len(nodes)))
    for at, name in enumerate(across, start=1):
        cells[:, place[name]] = _values(table, at, skip, reading)
    rows, columns = np.nonzero(cells)
    return Matrix(nodes, (rows, columns, cells[rows, columns]))


def _values(table: Table, at: int, skip: int, reading: Reading) -> Floats:
    own = table.columns[at][skip:]
    plain = own.dtype != pl.Object and (own.dtype != pl.String or table.delimiter != ";")
    if plain and (numbers := own.cast(pl.Float64, strict=False)).null_count() == own.null_count():
        return numbers.fill_nan(0).fill_null(0).to_numpy()
    texts = ids.without_unknown(time_texts(own), reading)
    distinct = texts.drop_nulls().unique().sort().to_list()
    column = column_like(table, [Cells.of(table, at)], reading)
    found = {text: _MARKS[text.lower()] for text in distinct if text.lower() in _MARKS}
    found |= read_numbers(distinct, column)
    if unread := [text for text in distinct if text not in found]:
        raise column.error(unread[0], "is no entry of a matrix. Write a number, or 0 for no link.")
    return (
        texts.replace_strict(found or {"": 0}, default=0, return_dtype=pl.Float64)
        .fill_null(0)
        .to_numpy()
    )


def _refuse_if_nearly(table: Table) -> None:
    """A row of names at the top that a column repeats. Numbers repeat by chance."""
    if len(table.columns) < 4 or abs(len(table) - len(table.columns)) > _STRAY_LINES:
        return
    worded = [each for each in table.columns if each.dtype == pl.String]
    tops = [table.names, *([each[row] for each in worded] for row in range(min(len(table), 2)))]
    across = [{name.casefold() for name in top if name and name[0].isalpha()} for top in tops]
    for column in worded[:_STRAY_LINES] + worded[-1:]:
        down = set(column.drop_nulls().str.to_lowercase())
        if any(len(down & each) >= max(3, len(table.columns) - _STRAY_LINES) for each in across):
            raise InputError(
                f"{table.origin} looks like a matrix, but its first row and its first column do "
                "not name just the same nodes. Spell them alike and remove any other row or "
                "column. If it is a list of links, give --from-column and --to-column."
            )


def _refuse_if_bare(table: Table) -> None:
    if table.has_header or not 4 <= len(table) == len(table.columns) or table.kind == "typed":
        return
    if all(each.is_in(["0", "1", "0.0", "1.0"]).all() for each in table.columns):
        raise InputError(
            f"{table.origin} looks like a matrix without the names of its nodes. Add them as a "
            "first row and a first column."
        )
