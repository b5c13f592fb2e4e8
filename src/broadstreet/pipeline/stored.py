"""Read back a result that was stored as JSON."""

from datetime import date, datetime
from pathlib import Path
from typing import Any

import polars as pl

from broadstreet.data.answer import (
    BEGINNING_FIGURES,
    ORIGIN_COLUMNS,
    SCHEMA,
    TIME_COLUMNS,
    UNREPORTED_COLUMNS,
    label_columns,
)
from broadstreet.pipeline.result import Result
from broadstreet.readers.tables.records import parse_json
from broadstreet.readers.tables.sources import decode, read_source
from broadstreet.support.errors import InputError
from broadstreet.support.files import PathLike

_WHOLE = {
    "rank": pl.Int64,
    "cluster": pl.Int64,
    "listed": pl.Boolean,
    "time_observed": pl.Boolean,
    "infector_observed": pl.Boolean,
}


def read_result(stored: PathLike | dict[str, Any]) -> Result:
    """The result in a JSON file, or in what `Result.to_dict` gave.

    It has no `contacts` or `second_opinions`, which are not stored.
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
    origins = data.get("origins") or []
    labels = [row["node"] for row in (*data["ranking"], *data["unreported"], *origins)]

    def column(name: str, rows: list[dict[str, Any]]) -> pl.Series:
        values = [row[name] for row in rows]
        if name in ("node", "infector"):
            return label_columns({name: values}, labels)[0]
        if name in TIME_COLUMNS and kind in ("date", "datetime"):
            parse, dtype = (
                (date, pl.Date()) if kind == "date" else (datetime, pl.Datetime("us", zone))
            )
            return pl.Series(
                name, [value and parse.fromisoformat(value) for value in values], dtype=dtype
            )
        return pl.Series(name, values, dtype=_WHOLE.get(name, pl.Float64))

    return Result(
        method=data["method"],
        ranking=pl.DataFrame([column(name, data["ranking"]) for name in data["ranking"][0]]),
        unreported=pl.DataFrame([column(name, data["unreported"]) for name in UNREPORTED_COLUMNS]),
        mean_delay=data["mean_delay"],
        time_unit=data["time_unit"],
        level=data["credible_set"] and data["credible_set"]["level"],
        warnings=list(data["warnings"]),
        inputs=data["inputs"],
        options=data["options"],
        version=data["version"],
        **figures,
        _origins=pl.DataFrame([column(name, origins) for name in ORIGIN_COLUMNS])
        if origins
        else None,
    )
