"""Read back a result that was stored as JSON."""

from collections.abc import Iterable
from datetime import date, datetime
from functools import partial
from pathlib import Path
from typing import Any

import polars as pl

from broadstreet.data.answer import (
    BEGINNING_FIGURES,
    DETAIL_COLUMNS,
    LABEL_COLUMNS,
    ORIGIN_COLUMNS,
    SCHEMA,
    TIME_COLUMNS,
    UNREPORTED_COLUMNS,
    Details,
    table_of,
)
from broadstreet.pipeline.result import Result
from broadstreet.readers.tables.records import parse_json
from broadstreet.readers.tables.sources import decode, read_source
from broadstreet.support.errors import InputError
from broadstreet.support.files import PathLike


def read_result(stored: PathLike | dict[str, Any]) -> Result:
    """The result in a JSON file, or in what `Result.to_dict` gave.

    It has no `contacts`, `second_opinions` or `why`, which are not stored.
    """
    origin, data = "The result", stored
    if not isinstance(stored, dict):
        source = read_source(Path(stored))
        origin, data = (
            source.origin,
            parse_json(source.origin, decode(source, None)[0], exact=False),
        )
    if not isinstance(data, dict) or "schema" not in data:
        raise InputError(f"{origin} is no result of Broadstreet. Write one with --format json.")
    if data["schema"] != SCHEMA:
        raise InputError(
            f"{origin} has schema {data['schema']!r}, and this release reads {SCHEMA}. Upgrade "
            "Broadstreet."
        )
    try:
        return _result(data)
    except (KeyError, IndexError, TypeError, ValueError, pl.exceptions.PolarsError) as error:
        raise InputError(
            f"{origin} is incomplete or has been edited ({error!r}). Write it again."
        ) from error


def _result(data: dict[str, Any]) -> Result:
    kind, zone = data["inputs"]["cases"]["time_kind"], data["inputs"]["cases"]["time_zone"]
    figures: dict[str, Any] = {name: data.get(name) for name in BEGINNING_FIGURES}
    names = ("ranking", "unreported", "origins", *DETAIL_COLUMNS)
    rows = {name: data[name] if name in names[:2] else data.get(name) or [] for name in names}
    time = {"date": pl.Date(), "datetime": pl.Datetime("us", zone)}.get(kind, pl.Float64())
    parse = (date if kind == "date" else datetime).fromisoformat

    moments = set(TIME_COLUMNS) if time.is_temporal() else set()
    labels = _labels_in([*rows["ranking"], *rows["unreported"], *rows["origins"]])

    def table(name: str, columns: Iterable[str]) -> pl.DataFrame:
        own = [
            {key: row[key] and parse(row[key]) if key in moments else row[key] for key in columns}
            for row in rows[name]
        ]
        return table_of(own, columns, labels + _labels_in(own), time)

    details = [table(*each) for each in DETAIL_COLUMNS.items()]
    return Result(
        method=data["method"],
        ranking=table("ranking", data["ranking"][0]),
        unreported=table("unreported", UNREPORTED_COLUMNS),
        mean_delay=data["mean_delay"],
        time_unit=data["time_unit"],
        level=data["credible_set"] and data["credible_set"]["level"],
        warnings=list(data["warnings"]),
        inputs=data["inputs"],
        options=data["options"],
        version=data["version"],
        **figures,
        _origins=table("origins", ORIGIN_COLUMNS) if rows["origins"] else None,
        _details=partial(Details, *details) if "transmissions" in data else None,
    )


def _labels_in(rows: list[dict[str, Any]]) -> list[Any]:
    return [row[key] for row in rows for key in LABEL_COLUMNS if row.get(key) is not None]
