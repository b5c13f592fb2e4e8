"""Ids as text: cleaned of what saving adds, and never rounded."""

import math
import numbers
import re
import unicodedata
from collections.abc import Hashable, Iterable
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import cast

import polars as pl

from broadstreet.options.reading import Reading
from broadstreet.readers.tables.table import Table
from broadstreet.support.errors import InputError
from broadstreet.support.formulas import unguarded

# What people and programs write for "not known", in lower case.
UNKNOWN = frozenset(
    {"", "-", "--", "–", "—", ".", "?", "??", "???", "na", "n/a", "n.a.", "#n/a", "#na", "<na>"}
    | {"nan", "nat", "null", "(null)", "\\n", "none", "unknown", "not known", "unk", "missing"}
    | {"not available", "not recorded", "undefined", "n.a", "n.k", "n.k.", "n/k", "n/d"}
)
TOTALS = ("total", "totals", "total:", "grand total", "sum")
_ALSO_NAMES = ("Na", "Nan", "Nat", "nat", "Unk")
_INVISIBLE = " \t\r\n\u00a0\u2007\u202f\u200b\u200e\u200f\u3000\ufeff"
_NEEDS_TIDYING = r"[^!#-\-/-~]"  # a space, a quote, a point, or beyond ASCII
_EXACT_UP_TO = 2**53


def id_text(label: object) -> str:
    """The text that stands for a Python object.

    >>> [id_text(each) for each in (12, 12.0, " 12.0 ", "007", (0, 1))]
    ['12', '12', '12', '007', '(0, 1)']
    """
    if isinstance(label, str):
        text = label.strip(_INVISIBLE)
        if text.endswith("0") and "." in text:
            text = re.sub(r"^(-?[0-9]+)\.0+$", r"\1", text)
        return (
            text
            if text.isascii()
            else unicodedata.normalize("NFC", text.encode(errors="replace").decode())
        )
    if isinstance(label, numbers.Integral) and not isinstance(label, bool):
        return str(int(label))
    if (
        isinstance(label, numbers.Real)
        and not isinstance(label, bool)
        and float(label).is_integer()
    ):
        if abs(float(label)) > _EXACT_UP_TO:
            raise InputError(
                f"The id {label!r} is a rounded number. Keep long ids as text or integers."
            )
        return str(int(float(label)))
    if isinstance(label, tuple):
        return repr(tuple(each.item() if hasattr(each, "item") else each for each in label))
    return label.isoformat() if isinstance(label, date) else str(label)


def is_null(value: object) -> bool:
    """None, NaN, or the missing value of pandas or NumPy."""
    if isinstance(value, float):
        return math.isnan(value)
    return value is None or (
        not isinstance(value, str | int | tuple) and str(value) in ("NaT", "<NA>", "nan")
    )


def distinct_ids(origin: str, labels: Iterable[Hashable]) -> tuple[list[str], dict[str, Hashable]]:
    """The text for each node of a graph or key of a mapping, and the way back to it."""
    labels = list(labels)
    if set(map(type, labels)) == {str}:
        texts = cast(list[str], labels)
        if not re.search(_NEEDS_TIDYING, "".join(texts)):
            return texts, {}
    seen: dict[str, Hashable] = {}
    for label in labels:
        if is_null(label):
            raise InputError(f"{origin} has {label!r} for an id. Remove it or give it a name.")
        text = id_text(label)
        if text in seen:
            raise InputError(
                f"{origin} has both {seen[text]!r} and {label!r}, which would be one id. Rename "
                "one."
            )
        seen[text] = label
    return list(seen), {text: own_label(label) for text, label in seen.items() if label is not text}


def own_label(label: Hashable) -> Hashable:
    """NumPy's scalars as Python's."""
    return label.item() if hasattr(label, "dtype") and hasattr(label, "item") else label


def tidy(texts: pl.Series) -> pl.Series:
    """`id_text` for a column of text."""
    if texts.str.contains(_NEEDS_TIDYING).any():
        return pl.select(tidied(pl.lit(texts))).to_series()
    return texts


def tidied(texts: pl.Expr) -> pl.Expr:
    bare = texts.str.strip_chars(_INVISIBLE).str.replace(r'^="(.*)"$', "$1")
    return bare.str.replace(r"^(-?[0-9]+)\.0+$", "$1").str.normalize("NFC")


def unknown(texts: pl.Series, reading: Reading) -> pl.Series:
    """Which cells mean "not known"."""
    usual = texts.str.to_lowercase().is_in(sorted(UNKNOWN)) & ~texts.is_in(
        [*_ALSO_NAMES, *reading.real_id]
    )
    return (usual | texts.is_in(["", *reading.missing])).fill_null(True)


def all_real(reading: Reading, texts: Iterable[str]) -> Reading:
    """For ids that a program gave, so that none of them can stand for "not known"."""
    return replace(
        reading,
        real_id=[text for text in texts if text.lower() in UNKNOWN or text.lower() in TOTALS],
    )


def without_unknown(texts: pl.Series, reading: Reading) -> pl.Series:
    return pl.select(pl.when(~unknown(texts, reading)).then(texts)).to_series()


def id_column(table: Table, column: int) -> pl.Series:
    """A column as tidy text. Ids that a spreadsheet has already rounded are refused."""
    values = table.columns[column]
    if values.dtype == pl.Object or values.dtype.is_float():
        try:
            texts = [None if is_null(value) else id_text(value) for value in values.to_list()]
        except InputError as error:
            raise InputError(f"{table.origin}, column {table.names[column]!r}: {error}") from error
        return pl.Series(texts, dtype=pl.String)
    if values.dtype.is_nested() or values.dtype == pl.Binary:
        raise InputError(
            f"{table.origin}, column {table.names[column]!r} holds {values.dtype}, not ids. Name "
            "another column."
        )
    ids = tidy(values.cast(pl.String))
    if table.delimiter:  # Undo the apostrophe that keeps a spreadsheet from running text.
        ids = pl.select(unguarded(pl.lit(ids))).to_series()
    rounded = ids.str.contains(r"^[0-9]([.,][0-9]+)?[eE]\+[0-9]{2}$").fill_null(False)
    if rounded.any():  # Spreadsheets round from 12 digits on: 1E+01 is whole, 1.23457E+18 not.
        spelled = {text: Decimal(text.replace(",", ".")) for text in ids.filter(rounded)}
        whole = {
            text: str(int(value))
            for text, value in spelled.items()
            if value == int(value) and (value < 10**11 or int(value.as_tuple().exponent) <= 0)
        }
        rounded, ids = rounded & ~ids.is_in(list(whole)), ids.replace(whole)
    if table.kind == "workbook":
        long = ids.str.contains(r"^[1-9][0-9]{16,24}$").fill_null(False)
        if all(int(float(text)) == int(text) for text in ids.filter(long)):
            rounded |= long
    if rounded.any():
        row = rounded.arg_true()[0]
        raise InputError(
            f"{table.place(row, column)}: the id {ids[row]} has been rounded by a spreadsheet, so "
            "different ids may have become one. Export it again with the column formatted as text."
        )
    return ids


def loose(ids: pl.Expr) -> pl.Expr:
    """What is left of an id without its letter case, spaces and leading zeros."""
    return loose_ascii(ids.str.normalize("NFKC").str.replace_all(r"\s+", ""))


def loose_ascii(ids: pl.Expr) -> pl.Expr:
    """The same, many times faster, for ASCII without spaces."""
    return ids.str.to_lowercase().str.strip_chars_start("0'")


def own_labels(table: Table, column: int, texts: pl.Series) -> dict[str, Hashable]:
    """The way back from `texts` to a column's own values, where those are no text."""
    values = table.columns[column]
    if table.kind != "typed" or not (values.dtype.is_integer() or values.dtype == pl.Object):
        return {}
    return dict(zip(texts.to_list(), map(own_label, values.to_list()), strict=False))
