"""A result as CSV, JSON, a workbook or GraphML. A user's text stays text in each."""

import io
import json
import re
from datetime import date, datetime
from pathlib import Path
from typing import Any

import polars as pl

from broadstreet.data.answer import LABEL_COLUMNS, Answer
from broadstreet.support.errors import InputError
from broadstreet.support.files import PathLike, whole_file
from broadstreet.support.formulas import guarded
from broadstreet.views import wording
from broadstreet.views.text import printable, short

FORMATS = ("csv", "json", "xlsx", "graphml")

_WORKBOOK_ROWS = 1_048_575
_LONGEST_CELL = 32_767


def save(result: Answer, path: PathLike) -> None:
    """Write in the format that the file's ending names."""
    ending = Path(path).suffix.lower().removeprefix(".")
    if ending not in FORMATS:
        raise InputError(
            f"Cannot tell a format from the name {path}. End it in one of {', '.join(FORMATS)}."
        )
    content = encoded(result, ending)
    with whole_file(path) as scratch:
        scratch.write_bytes(content)


def check_edge_list(path: PathLike) -> None:
    if Path(path).suffix.lower() != ".csv":
        raise InputError(f"The transmissions are written as CSV. End the name {path} in .csv.")


def save_transmissions(result: Answer, path: PathLike) -> None:
    check_edge_list(path)
    with whole_file(path) as scratch:
        scratch.write_text(csv_text(_edge_list(result)), "utf-8", newline="")


def _edge_list(result: Answer) -> pl.DataFrame:
    """Epicontacts takes the first two columns for the ends. Gephi goes by the first four names,
    and drops a link that weighs nothing."""
    return text_labels(result.transmissions).select(
        pl.col("infector").alias("source"),
        pl.col("node").alias("target"),
        pl.lit("Directed").alias("type"),
        pl.col("probability").fill_null(1).clip(1e-6).alias("weight"),
        pl.exclude(LABEL_COLUMNS),
    )


def encoded(result: Answer, form: str, top: int | None = None) -> bytes:
    """`top` shortens the ranking, but not GraphML's tree."""
    if form == "graphml":
        return _graphml(result)
    if form == "json":
        data = result.to_dict()
        return json_text(data | {"ranking": data["ranking"][:top]}).encode()
    ranking = text_labels(result.ranking.head(top or len(result.ranking)))
    return csv_text(ranking).encode() if form == "csv" else _workbook(result, ranking)


def json_text(data: Any) -> str:
    text = json.dumps(data, indent=1, allow_nan=False, ensure_ascii=False)
    return (
        re.sub(
            "[\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]",
            lambda found: f"\\u{ord(found[0]):04x}",
            text,
        )
        + "\n"
    )


def text_labels(table: pl.DataFrame) -> pl.DataFrame:
    """Labels of any kind as text."""
    return pl.DataFrame(
        [
            pl.Series(
                each.name,
                [None if label is None else str(label) for label in each],
                dtype=pl.String,
            )
            if each.name in LABEL_COLUMNS and each.dtype != pl.String
            else each
            for each in table.iter_columns()
        ]
    )


def csv_text(table: pl.DataFrame) -> str:
    """Text that a spreadsheet would run as a formula gets an apostrophe, which reading removes."""
    return (
        table.with_columns(guarded(pl.col(pl.String))).with_columns(_iso_times(table)).write_csv()
    )


def _iso_times(table: pl.DataFrame) -> list[pl.Expr]:
    return [
        pl.col(name).dt.strftime("%Y-%m-%dT%H:%M:%S%.f" + "%:z" * bool(dtype.time_zone))
        for name, dtype in table.schema.items()
        if isinstance(dtype, pl.Datetime)
    ]


def _workbook(result: Answer, ranking: pl.DataFrame) -> bytes:
    import xlsxwriter

    from broadstreet.views.cast import cast_of
    from broadstreet.views.findings import all_findings

    if len(ranking) > _WORKBOOK_ROWS:
        raise InputError(
            f"A workbook holds {_WORKBOOK_ROWS:,} rows at most. Write CSV, or give --top."
        )
    cast = cast_of(result)
    buffer = io.BytesIO()
    options = {
        "strings_to_formulas": False,
        "strings_to_urls": False,
        "in_memory": True,
        "default_date_format": "yyyy-mm-dd",
    }
    about = [
        *(("Answer", text) for text in (*wording.answer(result), wording.LEAD_NOT_PROOF)),
        *((each.heading, each.text(cast)) for each in all_findings(cast)),
        *(("Warning", text) for text in result.warnings),
        *wording.what_was_read(result),
        ("Version", f"Broadstreet {result.version}, method {result.method}"),
    ]
    sheets = {"Ranking": _cells(ranking), "About": about}
    if result.expected_introductions is not None:
        further = {"Origins": result.origins, "Transmissions": result.transmissions}
        for title, table in further.items():
            if len(table) > _WORKBOOK_ROWS:
                about.append((title, "There are too many for a sheet. Write JSON."))
            else:
                sheets[title] = _cells(text_labels(table))
    with xlsxwriter.Workbook(buffer, options) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})  # so that the bytes repeat
        for title, content in sheets.items():
            sheet = book.add_worksheet(title)
            sheet.add_write_handler(str, _write_text)
            sheet.add_write_handler(date, _write_date)
            for at, row in enumerate(content):
                sheet.write_row(at, 0, row)
            sheet.set_column(0, len(content[0]), 19)
            if title != "About":
                sheet.freeze_panes(1, 0)
    return buffer.getvalue()


def _cells(table: pl.DataFrame) -> list[tuple[Any, ...]]:
    return [tuple(table.columns), *table.with_columns(_iso_times(table)).rows()]


def _write_text(sheet: Any, row: int, column: int, text: str, *_: object) -> Any:
    if len(text) > _LONGEST_CELL:
        raise InputError(
            f"{short(text)!r} has {len(text):,} characters, and a workbook's cell holds "
            f"{_LONGEST_CELL:,}. Write CSV or JSON."
        )
    return sheet.write_string(row, column, text)


def _write_date(sheet: Any, row: int, column: int, day: date, *_: object) -> Any:
    """Excel has no days before 1900, and counts the first of that year wrongly."""
    return sheet.write_string(row, column, day.isoformat()) if day < date(1900, 3, 1) else None


def _graphml(result: Answer) -> bytes:
    import networkx as nx

    def plain(attributes: dict[str, Any]) -> dict[str, Any]:
        known = {name: value for name, value in attributes.items() if value is not None}
        return {
            name: value.isoformat() if hasattr(value, "isoformat") else value
            for name, value in known.items()
        }

    tree, graph = result.to_networkx(), nx.DiGraph(method=result.method)
    for node, attributes in tree.nodes(data=True):
        own = plain(attributes)
        own["is_case"] = own.pop("reported")
        graph.add_node(printable(node), **own)
    for tail, head, attributes in tree.edges(data=True):
        graph.add_edge(printable(tail), printable(head), **plain(attributes))
    buffer = io.BytesIO()
    nx.write_graphml_xml(graph, buffer)
    return buffer.getvalue()
