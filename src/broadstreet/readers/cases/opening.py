"""Anything that a user may give as cases."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from broadstreet.data.account import Account
from broadstreet.data.cases import Cases
from broadstreet.data.clock import Clock
from broadstreet.options.reading import Reading
from broadstreet.readers import ids
from broadstreet.readers.cases.line_list import LineList, merge_rows
from broadstreet.readers.cases.rows import CaseRows, case_rows
from broadstreet.readers.checks.codes import without_coded_times
from broadstreet.readers.checks.outliers import outlier_warnings
from broadstreet.readers.documents import Role, frame_table, read_document
from broadstreet.readers.networks.formats.document import GraphDocument
from broadstreet.readers.networks.graph_nodes import document_edges, library_graph
from broadstreet.readers.tables.sources import is_path
from broadstreet.readers.tables.table import Table
from broadstreet.support.errors import InputError
from broadstreet.support.words import listed

_NUMBERS = (int, float, np.integer, np.floating, type(None))


def read_line_list(thing: Any, reading: Reading) -> LineList:
    """The cases of one outbreak."""
    table = cases_table(thing, reading)
    if table is not None:
        return merge_rows(_one_outbreak(case_rows(table, reading), reading), reading)
    if reading.case_columns:
        raise InputError(
            f"The cases are no table, so they have no column {reading.case_columns[0]!r}. Give "
            "them as a file or a frame."
        )
    return _from_mapping(_as_mapping(thing), reading)


def cases_table(thing: Any, reading: Reading) -> Table | None:
    """The cases as a table, or None if they are given as plain Python values."""
    if is_path(thing):
        thing = read_document(Path(thing), Role.cases(reading))
    if isinstance(thing, GraphDocument):
        return document_edges(thing)[1].table()
    if isinstance(thing, Table):
        return thing
    if found := library_graph(thing):
        return found[1].table()
    return frame_table(thing, Role.cases(reading))


def _one_outbreak(rows: CaseRows, reading: Reading) -> CaseRows:
    if "outbreak" not in rows.frame.columns:
        if reading.outbreak is not None:
            raise InputError("--outbreak needs --outbreak-column, to say where its value stands.")
        return rows
    column, outbreaks = (
        rows.account.columns["outbreak"],
        rows.frame["outbreak"].drop_nulls().unique().sort(),
    )
    if reading.outbreak is None:
        if len(outbreaks) > 1:
            raise InputError(
                f"{rows.origin} holds {len(outbreaks):,} outbreaks, by its column {column!r}. "
                f"Choose one with --outbreak ({listed(outbreaks, most=3)}), or run them all with "
                "'broadstreet batch'."
            )
        return rows
    frame = rows.frame.filter(pl.col("outbreak") == ids.id_text(reading.outbreak))
    if frame.is_empty():
        raise InputError(
            f"{rows.origin} has no outbreak {reading.outbreak!r}. Give --outbreak one of "
            f"{listed(outbreaks)}."
        )
    set_aside = rows.account.set_aside | {"of another outbreak": len(rows.frame) - len(frame)}
    account = replace(rows.account, set_aside=set_aside)
    return rows.of_outbreak(ids.id_text(reading.outbreak), frame, account)


def _as_mapping(thing: Any) -> Mapping[Any, Any]:
    """A mapping, a pandas Series, pairs of id and time, or ids alone."""
    if isinstance(thing, Mapping):
        return thing
    if not isinstance(thing, Iterable) or isinstance(thing, bytes):
        raise InputError(
            f"A {type(thing).__name__} cannot be the cases. Give a path, a frame, or a mapping "
            "from id to time."
        )
    items = list(thing.items() if hasattr(thing, "items") else thing)
    if not all(isinstance(item, tuple | list) and len(item) == 2 for item in items):
        items = [(item, None) for item in items]
    try:
        mapping = dict(items)
    except TypeError as error:
        raise InputError(
            f"The cases hold something that cannot be an id ({error}). Give a mapping from id to "
            "time."
        ) from error
    if len(mapping) < len(items):
        raise InputError(
            "The cases repeat an id. Give each once, or give them as a frame, whose repeated rows "
            "are merged."
        )
    return mapping


def _from_mapping(mapping: Mapping[Any, Any], reading: Reading) -> LineList:
    if not mapping:
        raise InputError("There are no cases. Give at least one, with its time or None.")
    texts, labels = ids.distinct_ids("The cases", mapping)
    values = list(mapping.values())
    plain = all(
        kind not in (bool, np.timedelta64) and issubclass(kind, _NUMBERS)
        for kind in set(map(type, values))
    )
    if plain and not reading.time_format and not np.isinf(times := np.array(values, float)).any():
        times, warnings = without_coded_times(texts.__getitem__, times)
        warnings += outlier_warnings(texts.__getitem__, times, Clock())
        account = Account(len(texts), warnings=tuple(warnings))
        watched = reading.watched
        return LineList(
            Cases(pl.Series(texts), times, labels=labels, account=account, watched=watched)
        )

    columns = [pl.Series(texts), pl.Series(values, dtype=pl.Object)]
    table = Table(
        "The cases",
        ["id", "time"],
        columns,
        pl.int_range(1, len(texts) + 1, eager=True),
        kind="typed",
    )
    own = replace(ids.all_real(reading, texts), id_column="id", time_column="time")
    rows = case_rows(table, own)
    return merge_rows(replace(rows, labels=labels, account=replace(rows.account, columns={})), own)
