"""A table as read, before its columns have a meaning."""

from dataclasses import dataclass, field, replace

import polars as pl

from broadstreet.readers.tables import names as vocabulary
from broadstreet.support.errors import InputError
from broadstreet.support.words import listed


@dataclass(frozen=True)
class Table:
    """Columns are kept by position, since names may repeat or be missing."""

    origin: str
    names: list[str]
    columns: list[pl.Series]
    rows: pl.Series  # each row's number as the user would count it
    has_header: bool = True
    kind: str = "text"  # or "workbook", or "typed" for values that need no guessing
    delimiter: str | None = None
    directed: bool | None = None  # as the file declares
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    set_aside: dict[str, int] = field(default_factory=dict)  # rows of data that are left out

    @classmethod
    def of_frame(cls, origin: str, frame: pl.DataFrame) -> "Table":
        rows = pl.int_range(1, len(frame) + 1, eager=True)
        return cls(origin, frame.columns, frame.get_columns(), rows, kind="typed")

    def __len__(self) -> int:
        return len(self.rows)

    def place(self, index: int, column: int | None = None) -> str:
        """Where a row or a cell is, for a message."""
        where = f"{self.origin}, row {self.rows[index]}"
        return where if column is None else f"{where}, column {self.names[column]!r}"

    def find(self, name: str, flag: str) -> int:
        """The column that the user means: by name, in any case or spacing, or by number."""
        for spelling in (str.strip, vocabulary.key):
            found = [at for at, each in enumerate(self.names) if spelling(each) == spelling(name)]
            if found and spelling(name):
                return self._only(found)
        if name.isdecimal() and 1 <= int(name) <= len(self.names):
            return int(name) - 1
        raise InputError(
            f"{self.origin} has no column {name!r}. Give {flag} one of "
            f"{listed(map(repr, self.names), most=30)}."
        )

    def usual(self, keys: tuple[str, ...], taken: set[int]) -> int | None:
        """The first column that has one of the usual names."""
        own = [vocabulary.key(name) for name in self.names]
        for wanted in keys:
            if found := [at for at, key in enumerate(own) if key == wanted and at not in taken]:
                return self._only(found)
        return None

    def past_row_numbers(self, columns: list[int]) -> list[int]:
        """Under a header, the first of three or more columns is a program's row numbers if it has
        no name."""
        if self.has_header and len(columns) > 2 and self.names[0] in ("column 1", "Unnamed: 0"):
            return columns[1:]
        return columns

    def _only(self, found: list[int]) -> int:
        if any(not self.columns[at].equals(self.columns[found[0]]) for at in found[1:]):
            raise InputError(
                f"{self.origin} has {len(found)} different columns named {self.names[found[0]]!r}. "
                f"Rename one, or give the column by its number: {listed(at + 1 for at in found)}."
            )
        return found[0]

    def keep(self, wanted: pl.Series, reason: str) -> "Table":
        """Only the `wanted` rows, with the others counted under `reason`."""
        if not (dropped := len(self) - int(wanted.sum())):
            return self
        return replace(
            self,
            columns=[column.filter(wanted) for column in self.columns],
            rows=self.rows.filter(wanted),
            set_aside=self.set_aside | {reason: self.set_aside.get(reason, 0) + dropped},
        )
