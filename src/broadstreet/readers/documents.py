"""Tell what a file or a frame is, and read it as a table or a graph."""

import io
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import polars as pl

from broadstreet.options.reading import Reading
from broadstreet.readers import limits
from broadstreet.readers.ids import is_null
from broadstreet.readers.networks.formats import plain
from broadstreet.readers.networks.formats.document import GraphDocument
from broadstreet.readers.networks.formats.node_link import read_node_link
from broadstreet.readers.tables import delimited, records, repost_paths, workbooks
from broadstreet.readers.tables.layout import build_table, find_layout
from broadstreet.readers.tables.sources import Source, decode, read_source
from broadstreet.readers.tables.table import Table
from broadstreet.support.errors import InputError

PARQUET = b"PAR1"
_GRAPH_TEXTS = (
    (re.compile(r"\s*%%?MatrixMarket", re.I), plain.read_matrix_market),
    (re.compile(r"(\s*%[^\n]*\n)*\s*\*(vertices|network)\b", re.I), plain.read_pajek),
    (
        re.compile(r"(\s*(#|creator\s|version\s|comment\s)[^\n]*\n)*\s*graph\s*\[", re.I),
        plain.read_gml,
    ),
)


@dataclass(frozen=True)
class Role:
    """What differs between reading the network and reading the cases."""

    noun: str
    sheet: str | None
    sheet_flag: str
    header: bool | None
    named: Sequence[str]
    json_keys: Sequence[str]
    encoding: str | None

    @classmethod
    def network(cls, reading: Reading) -> "Role":
        keys = ("links", "edges", "contacts", "relationships")
        return cls(
            "network",
            reading.network_sheet,
            "--network-sheet",
            reading.network_header,
            reading.link_columns,
            keys,
            reading.encoding,
        )

    @classmethod
    def cases(cls, reading: Reading) -> "Role":
        keys = ("cases", "ranking", "nodes", "linelist")
        return cls(
            "cases",
            reading.sheet,
            "--sheet",
            reading.header,
            reading.case_columns,
            keys,
            reading.encoding,
        )

    @classmethod
    def stays(cls, reading: Reading) -> "Role":
        named, keys = reading.stay_columns, ("stays", "admissions")
        return cls(
            "stays", reading.stays_sheet, "--stays-sheet", None, named, keys, reading.encoding
        )


def read_document(path: Path, role: Role) -> Table | GraphDocument:
    return parse_document(read_source(path), role)


def parse_document(source: Source, role: Role) -> Table | GraphDocument:
    """The content decides the format; a name's ending only settles what the content leaves open."""
    origin = source.origin
    if workbooks.is_workbook(source.data):
        cells, sheet = workbooks.read_sheet(source, role.sheet, role.sheet_flag)
        table = _grid_table(origin, cells, pl.int_range(1, len(cells) + 1, eager=True), None, role)
        return (
            replace(table, notes=(f"The sheet {sheet!r} was read.", *table.notes))
            if sheet
            else table
        )
    if source.data.startswith(PARQUET) and source.data.endswith(PARQUET):
        return Table.of_frame(origin, _read_parquet(source))
    text, warnings = decode(source, role.encoding)
    document = parse_text(origin, source.suffix, text, role)
    return replace(document, warnings=(*warnings, *document.warnings))


def parse_text(origin: str, suffix: str, text: str, role: Role) -> Table | GraphDocument:
    if reader := other_format(suffix, text, role):
        return reader(origin, text)  # type: ignore[no-any-return]
    separator = delimited.sniff_separator(text)
    return _grid_table(origin, *delimited.split_rows(origin, text, separator), separator, role)


def other_format(suffix: str, text: str, role: Role) -> Any:
    """The reader for text that is not rows of cells, or None."""
    head = text[:10_000]
    if re.match(r"\s*<(\?xml|graphml|gexf|!)", head):
        from broadstreet.readers.networks.formats.markup import read_markup

        return read_markup
    if suffix in (".json", ".jsonl", ".ndjson") or re.match(r'\s*(\{\s*"|\[\s*[\[{"])', head):

        def read_json(origin: str, text: str) -> Table | GraphDocument:
            document = records.parse_json(origin, text)
            return read_node_link(origin, document) or records.json_table(
                origin, document, role.json_keys
            )

        return read_json
    if suffix == ".adjlist":
        return plain.read_adjacency_list
    if repost_paths.LOOKS_LIKE.match(head):
        return repost_paths.read_repost_paths
    return next((reader for looks, reader in _GRAPH_TEXTS if looks.match(head)), None)


def frame_table(thing: Any, role: Role) -> Table | None:
    """A Polars, pandas or Arrow frame as a table, or None if `thing` is none of these."""
    origin, library = f"The {role.noun} frame", type(thing).__module__.partition(".")[0]
    if library == "pyarrow":
        thing = pl.from_arrow(thing)
    if isinstance(thing, pl.LazyFrame):
        thing = thing.collect()
    if isinstance(thing, pl.DataFrame):
        return Table.of_frame(origin, thing)
    if library != "pandas" or not hasattr(thing, "columns"):
        return None
    # An index is data if it has a name, holds text, or is the side of a matrix.
    square = role.noun == "network" and 2 < len(thing) == thing.shape[1]
    square = square and list(thing.index) == list(thing.columns)
    square = square and (len(thing) > 3 or not thing.to_numpy().diagonal().any())
    if any(thing.index.names) or thing.index.dtype.kind == "O" or square:
        thing = thing.reset_index(allow_duplicates=True)
    columns = [_from_pandas(thing.iloc[:, at]) for at in range(thing.shape[1])]
    named = not all(isinstance(name, int) for name in thing.columns)
    rows = pl.int_range(1, len(thing) + 1, eager=True)
    return Table(
        origin, list(map(str, thing.columns)), columns, rows, has_header=named, kind="typed"
    )


def _from_pandas(column: Any) -> pl.Series:
    """Without Arrow, which pandas users may not have."""
    if column.dtype.kind in "iufb" and type(column.dtype).__module__.startswith("numpy"):
        return pl.Series(column.to_numpy(), nan_to_null=True)
    values = [None if is_null(value) else value for value in column.tolist()]
    kinds = set(map(type, values)) - {type(None)}
    return pl.Series(
        values,
        dtype=pl.String
        if kinds <= {str}
        else pl.Int64
        if kinds == {int} and all(abs(value or 0) < 2**63 for value in values)
        else pl.Object,
    )


def _grid_table(
    origin: str, cells: pl.Series, rows: pl.Series, separator: str | None, role: Role
) -> Table:
    layout = find_layout(origin, cells, separator, role.header, role.named)
    return build_table(origin, cells[layout.start :], rows[layout.start :], layout)


def _read_parquet(source: Source) -> pl.DataFrame:
    try:
        scan = pl.scan_parquet(io.BytesIO(source.data))
        cells = scan.select(pl.len()).collect().item() * len(scan.collect_schema())
        limits.check_size(source.origin, 4 * cells)
        return scan.collect()
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as error:
        raise InputError(
            f"{source.origin} is damaged Parquet ({error}). Write it again."
        ) from error
