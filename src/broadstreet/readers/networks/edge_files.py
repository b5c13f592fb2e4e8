"""Scan one large edge file for the rows that mention certain nodes.

Polars sifts each block for the rows that may matter. Those few then go through the ordinary
reader, so that ids are read exactly as in a small file.
"""

import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import IO, TypeVar

import numpy as np
import polars as pl

from broadstreet.options.reading import Reading
from broadstreet.readers import ids, limits
from broadstreet.readers.documents import PARQUET, Role, other_format
from broadstreet.readers.networks.edges import Edges, edge_columns, table_edges
from broadstreet.readers.networks.matrices import may_be_matrix
from broadstreet.readers.tables import delimited, workbooks
from broadstreet.readers.tables.layout import Layout, build_table, find_layout
from broadstreet.readers.tables.sources import Source, decode, marked_encoding, suffix_of, unpacked
from broadstreet.readers.tables.table import Table
from broadstreet.support import progress
from broadstreet.support.errors import InputError

Block = TypeVar("Block")

BLOCK_BYTES = 16_000_000
_BLOCK_ROWS = 4_000_000
_HEAD_BYTES = 200_000
_MOST_LINES_A_CELL = 1_000
_ROW = "\0row"  # no column of a user's


@dataclass(frozen=True)
class Wanted:
    """Rows with an end among `touching`, or with both among `within`. Spelling may differ."""

    touching: pl.Series
    within: pl.Series

    @cached_property
    def _keys(self) -> list[pl.Series]:
        return [
            pl.select(ids.loose(pl.lit(each))).to_series() for each in (self.touching, self.within)
        ]

    def sieve(self, ends: Iterable[pl.Expr], dtype: pl.DataType | None = None) -> pl.Expr:
        """For ends as `loose` text, or as whole numbers of `dtype`. A null end may be anything."""
        keys = self._keys
        if dtype:
            keys = [each.replace("", "0").cast(dtype, strict=False).drop_nulls() for each in keys]
        (touching, within), (tail, head) = (each.implode() for each in keys), ends
        found = tail.is_in(touching) | head.is_in(touching)
        if len(self.within):
            found |= tail.is_in(within) & head.is_in(within)
        return found.fill_null(True)


@dataclass(frozen=True)
class EdgeFile:
    """A file whose first rows have shown how to read the rest."""

    path: Path
    reading: Reading
    sample: Table
    columns: tuple[int, int]
    layout: Layout | None = None  # None for Parquet
    skip_lines: int = 0

    @property
    def declared(self) -> bool | None:
        one_way = table_edges(self.sample, self.reading, self.columns).one_way
        return bool(one_way.any()) if isinstance(one_way, pl.Series) else one_way

    def scan(self, wanted: Wanted | None) -> list[Edges]:
        """The wanted rows, block by block. Each account counts all the rows of its block."""
        if self.layout is None:
            total = pl.scan_parquet(self.path, glob=False).select(pl.len()).collect().item()
            starts = (
                (min(_BLOCK_ROWS, total - at), at) for at in range(0, max(total, 1), _BLOCK_ROWS)
            )
            return _in_threads(lambda at: self._parquet_block(at, total, wanted), starts, total)
        return _in_threads(
            lambda block: self._text_block(*block, wanted), self._blocks(), self.path.stat().st_size
        )

    def _parquet_block(self, start: int, total: int, wanted: Wanted | None) -> Edges:
        scan = pl.scan_parquet(self.path, glob=False).slice(start, _BLOCK_ROWS)
        scan = scan.with_row_index(_ROW, start + 1)
        tail, head = (self.sample.columns[at] for at in self.columns)
        ends = [pl.col(tail.name), pl.col(head.name)]
        if wanted and tail.dtype == head.dtype and tail.dtype.is_integer():
            scan = scan.filter(wanted.sieve(ends, tail.dtype))
        elif wanted:
            scan = scan.filter(
                wanted.sieve(ids.loose(ids.tidied(end.cast(pl.String))) for end in ends)
            )
        frame = scan.collect()
        table = replace(Table.of_frame(str(self.path), frame.drop(_ROW)), rows=frame[_ROW])
        edges = table_edges(table, self.reading, self.columns)
        return replace(
            edges, account=replace(edges.account, rows_read=min(_BLOCK_ROWS, total - start))
        )

    def _blocks(self) -> Iterator[tuple[int, tuple[bytes, int]]]:
        """Whole rows, with the bytes of the file that they took and the line that they start on."""
        with unpacked(self.path) as (stream, raw):
            for _ in range(self.skip_lines):
                stream.readline()
            line, position, size = self.skip_lines + 1, 0, 0
            while (data := stream.read(BLOCK_BYTES)) or not size:
                data = _with_whole_cells(data + (stream.readline(BLOCK_BYTES) or b"\n"), stream)
                if b"\r" in data and data.count(b"\r") > data.count(b"\r\n"):
                    data = re.sub(rb"\r+\n?", b"\n", data)
                size += len(data)
                limits.check_expansion(str(self.path), raw.tell(), size)
                yield raw.tell() - position, (data, line)
                line += int(np.count_nonzero(np.frombuffer(data, np.uint8) == ord("\n")))
                position = raw.tell()

    def _text_block(self, data: bytes, line: int, wanted: Wanted | None) -> Edges:
        assert self.layout is not None
        origin, separator = str(self.path), self.layout.separator or ","
        sifted = self._sift(data, wanted) if wanted else None
        if sifted:
            data, places, count = sifted
        text, warnings = decode(Source(origin, "", data), self.reading.encoding)
        cells, rows = delimited.split_rows(origin, text, separator, line)
        if sifted and rows[-1] - line < len(places):  # A row has the same number in every pass.
            rows = pl.Series(places[rows.to_numpy() - line] + line)
        table = build_table(origin, cells, rows, self.layout)
        count = count if sifted else len(table)
        if wanted and not sifted:
            ends = (ids.loose(pl.lit(ids.id_column(table, at))) for at in self.columns)
            table = table.keep(pl.select(wanted.sieve(ends)).to_series(), "")
        edges = table_edges(replace(table, warnings=warnings), self.reading, self.columns)
        return replace(edges, account=replace(edges.account, rows_read=count))

    def _sift(self, data: bytes, wanted: Wanted) -> tuple[bytes, np.ndarray, int] | None:
        """The lines that may be wanted, their places, and the count of rows. None if in doubt."""
        assert self.layout is not None
        separator = self.layout.separator or ","
        if _in_doubt(data, separator, max(self.columns)):
            return None
        whole = all(
            self.sample.columns[at].cast(pl.Int64, strict=False).null_count() * 2 < len(self.sample)
            for at in self.columns
        )
        dtype = pl.Int64() if whole else None
        names = [str(at) for at in range(len(self.layout.names))]
        ends = [pl.col(names[at]) for at in self.columns]
        if not whole:
            marks = {b" ", b"\t", b"=", b".0"} - {separator.encode()}
            plain = data.isascii() and not any(mark[:1] in data and mark in data for mark in marks)
            ends = [ids.loose_ascii(end) if plain else ids.loose(ids.tidied(end)) for end in ends]
        ends_at = np.flatnonzero(np.frombuffer(data, np.uint8) == ord("\n"))
        try:
            scan = pl.scan_csv(
                data,
                has_header=False,
                separator=separator,
                schema=dict.fromkeys(names, dtype or pl.String),
                ignore_errors=True,
                truncate_ragged_lines=True,
            )
            keep = scan.select(wanted.sieve(ends, dtype)).collect().to_series()
        except pl.exceptions.PolarsError:
            return None
        if len(keep) != len(ends_at) or 4 * keep.sum() > len(keep):
            return None
        places = keep.arg_true().to_numpy().astype(np.int64)
        starts = np.where(places > 0, ends_at[places - 1] + 1, 0)
        lines = [
            data[start : end + 1]
            for start, end in zip(starts.tolist(), ends_at[places].tolist(), strict=True)
        ]
        blank = sum(not line.strip() for line in lines)
        return b"".join(lines) or b"\n", places, len(keep) - blank


def _with_whole_cells(data: bytes, stream: IO[bytes]) -> bytes:
    """A quoted cell may hold line ends. If it goes on too long, reading it stops with an error."""
    more: list[bytes] = []
    is_open = b'"' in data and data.count(b'"') % 2
    while is_open and len(more) < _MOST_LINES_A_CELL and (line := stream.readline(BLOCK_BYTES)):
        more.append(line)
        is_open ^= line.count(b'"') % 2
    return data + b"".join(more) if more else data


def _in_doubt(data: bytes, separator: str, last_end: int) -> bool:
    """Whether Polars might part the cells otherwise than the ordinary reader, or miss an id."""
    if separator == delimited.WHITESPACE:
        gaps = data.startswith(b" ") or any(gap in data for gap in (b"\t", b"  ", b"\n ", b'"'))
        return gaps or (last_end > 1 and b":" in data)  # A time of day goes with its date.
    if b'"' in data:
        around = re.escape(separator.encode())
        stray = rb'(?<=[^\n"' + around + rb'])"(?=[^\r\n"' + around + rb'])|(?<= )"|"(?= )'
        if re.search(stray, data):
            return True
    return b"+" in data and bool(re.search(rb"\d[eE]\+\d\d", data))


def _in_threads(
    work: Callable[[Block], Edges], blocks: Iterator[tuple[int, Block]], total: int
) -> list[Edges]:
    """Reading the next block overlaps with sifting the last, and few are ever held."""
    found: list[Edges] = []
    running: deque[Future[Edges]] = deque()
    with progress.task("Scanning the network", total) as advance, ThreadPoolExecutor(3) as pool:
        for share, block in blocks:
            running.append(pool.submit(work, block))
            if len(running) > 3:
                found.append(running.popleft().result())
            advance(share)
        return found + [each.result() for each in running]


def unpacked_size(path: Path) -> int:
    """A generous guess."""
    with unpacked(path) as (stream, raw):
        return path.stat().st_size * (4 if stream is not raw or stream.read(4) == PARQUET else 1)


def open_edge_file(path: Path, reading: Reading) -> EdgeFile | None:
    """None if the file is not plain rows of edges that can be read a block at a time."""
    origin, role = str(path), Role.network(reading)
    with unpacked(path) as (stream, _):
        head = _with_whole_cells(stream.read(_HEAD_BYTES) + stream.readline(_HEAD_BYTES), stream)
    if head.startswith(PARQUET):
        try:
            sample = Table.of_frame(origin, pl.scan_parquet(path, glob=False).head(1_000).collect())
        except pl.exceptions.PolarsError as error:
            raise InputError(f"{origin} is damaged Parquet ({error}). Write it again.") from error
        return (
            None
            if may_be_matrix(sample)
            else EdgeFile(path, reading, sample, edge_columns(sample, reading))
        )
    if (
        workbooks.is_workbook(head)
        or marked_encoding(head) not in (None, "utf-8-sig")
        or re.search(rb"\r[^\r\n]", head)
    ):
        return None
    text, _ = decode(Source(origin, "", head), reading.encoding)
    if other_format(suffix_of(path), text, role):
        return None
    separator = delimited.sniff_separator(text)
    cells, rows = delimited.split_rows(origin, text, separator)
    layout = find_layout(origin, cells, separator, role.header, role.named)
    sample = build_table(origin, cells[layout.start :], rows[layout.start :], layout)
    if may_be_matrix(sample):
        return None
    skip = rows[layout.start] - 1 if layout.start < len(rows) else len(rows)
    return EdgeFile(path, reading, sample, edge_columns(sample, reading), layout, skip)
