"""JSON and JSON Lines, and tables from lists of records."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import polars as pl

from broadstreet.readers import limits
from broadstreet.readers.tables.table import Table
from broadstreet.support.errors import InputError
from broadstreet.support.words import listed


def parse_json(origin: str, text: str, *, exact: bool = True) -> Any:
    """One document, or a list of those on each line. With `exact`, numbers stay as written."""
    limits.check_nesting(origin, _depth(text))

    def pairs(items: list[tuple[str, Any]]) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for key, value in items:
            if found.setdefault(key, value) != value:
                raise InputError(f"{origin} has the key {key!r} twice in one object. Keep one.")
        return found

    number = str if exact else None
    decoder = json.JSONDecoder(
        parse_int=number,
        parse_float=number,
        parse_constant=lambda word: None if word == "NaN" else word,
        object_pairs_hook=pairs,
    )
    documents, at, text = [], 0, text.rstrip()
    try:
        while at < len(text):
            while text[at].isspace():
                at += 1
            document, at = decoder.raw_decode(text, at)
            documents.append(document)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{origin}, line {error.lineno}, column {error.colno}: this is not valid JSON "
            f"({error.msg}). Export it again."
        ) from error
    return documents[0] if len(documents) == 1 else documents


def _depth(text: str) -> int:
    bare = pl.Series([text]).str.replace_all(r'"(?:[^"\\]|\\.)*"|[^\[\]{}"]+', "")[0]
    codes = np.frombuffer(bare.encode(), np.uint8)
    steps = np.isin(codes, (91, 123)).astype(np.int64) - np.isin(codes, (93, 125))
    return int(np.cumsum(steps).max(initial=0))


def json_table(origin: str, document: Any, usual_keys: Sequence[str]) -> Table:
    """A list of records or of rows, an object of columns, or an object from id to value."""
    if isinstance(document, dict):
        if {"columns", "data"} <= document.keys() and isinstance(document["columns"], list):
            rows = document["data"] if isinstance(document["data"], list) else []
            titles = list(map(str, document["columns"]))
            return records_table(
                origin,
                [dict(zip(titles, row, strict=False)) for row in rows if isinstance(row, list)],
            )
        lists = [key for key, value in document.items() if isinstance(value, list)]
        tables = [
            key for key in lists if document[key] and isinstance(document[key][0], dict | list)
        ]
        chosen = [key for key in usual_keys if key in tables][:1] or tables
        if len(chosen) > 1:
            raise InputError(
                f"{origin} holds several tables: {listed(map(repr, chosen))}. Save the one that "
                f"is meant by itself, or call it {usual_keys[0]!r}."
            )
        if chosen:
            document = document[chosen[0]]
        elif any(key.lower() in ("id", "source", "from", "node", "case_id") for key in document):
            return _columns_table(origin, document)
        else:
            document = [
                {
                    "id": key,
                    **(
                        value
                        if isinstance(value, dict)
                        else {"contacts" if key in lists else "time": value}
                    ),
                }
                for key, value in document.items()
            ]
    if not isinstance(document, list) or not document:
        raise InputError(f"{origin} holds no rows. Give a list with one object for each row.")
    return records_table(origin, document)


def records_table(origin: str, records: Sequence[Any]) -> Table:
    """Values become text. Objects within a record give columns such as `user.id`."""
    keyed = any(isinstance(record, Mapping) for record in records)
    rows = [_flat(record) for record in records]
    titles = list(dict.fromkeys(key for row in rows for key in row))
    if len(titles) > limits.COLUMNS:
        raise InputError(
            f"{origin} has more than {limits.COLUMNS:,} fields. Keep one case or link a record."
        )
    columns = [pl.Series([row.get(title) for row in rows], dtype=pl.String) for title in titles]
    numbers = pl.int_range(1, len(rows) + 1, eager=True)
    return Table(
        origin, [_text(title) or "" for title in titles], columns, numbers, has_header=keyed
    )


def _columns_table(origin: str, document: dict[str, Any]) -> Table:
    if all(isinstance(value, dict) for value in document.values()):  # pandas' default
        index = dict.fromkeys(key for column in document.values() for key in column)
        return records_table(
            origin, [{name: column.get(key) for name, column in document.items()} for key in index]
        )
    if not all(isinstance(value, list) for value in document.values()):
        return records_table(origin, [document])
    if len(set(map(len, document.values()))) > 1:
        raise InputError(f"{origin} has columns of different lengths. Fill the gaps with null.")
    return records_table(
        origin,
        [dict(zip(document, row, strict=True)) for row in zip(*document.values(), strict=True)],
    )


def _flat(record: Any, prefix: str = "") -> dict[str, str | None]:
    if not isinstance(record, Mapping):
        cells = record if isinstance(record, list) else [record]
        return {f"column {at}": _text(cell) for at, cell in enumerate(cells, start=1)}
    flat: dict[str, str | None] = {}
    for key, value in record.items():
        if isinstance(value, Mapping):
            flat |= _flat(value, f"{prefix}{key}.")
        else:
            flat[f"{prefix}{key}"] = _text(value)
    return flat


def _text(value: Any) -> str | None:
    if isinstance(value, list):
        return ";".join(_text(each) or "" for each in value) or None
    return None if value is None else str(value).encode(errors="replace").decode().strip() or None
