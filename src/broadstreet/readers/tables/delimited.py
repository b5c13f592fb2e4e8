"""Split text into cells: CSV with any usual separator, or columns parted by white space."""

import csv
import io
import re
from collections import Counter

import polars as pl

from broadstreet.readers import limits
from broadstreet.readers.tables import names
from broadstreet.support.errors import InputError

WHITESPACE = " "
_SEPARATORS = ("\t", ";", "|", ",")  # Of two that fit, the later may be part of a value.
_SAMPLE_LINES = 300

csv.field_size_limit(max(csv.field_size_limit(), 50_000_000))


def sniff_separator(text: str) -> str:
    """The separator that gives the most rows the same number of cells, and a likely header."""
    if declared := re.match(r'"?sep=(.)"?[,;]*\n', text):
        return declared[1]
    lines = [line for line in text[:1_000_000].split("\n")[:_SAMPLE_LINES] if line.strip()]
    lines = [line for line in lines if line.lstrip()[0] not in "#%"] or lines
    sample = re.sub(r"\{[^\n]*\}", "{}", "\n".join(lines))  # NetworkX writes a dict after an edge

    def merit(separator: str) -> float:
        try:
            rows = list(csv.reader(io.StringIO(sample), delimiter=separator, skipinitialspace=True))
        except csv.Error:
            return 0.0
        widths = Counter(len(row) for row in rows if len(row) > 1)
        if not widths:
            return 0.0
        headed = any(len(row) > 1 and any(map(names.is_heading, row)) for row in rows[:10])
        return (max(widths.values()) + widths.total()) / len(rows) / 2 + headed

    best = max(_SEPARATORS, key=merit)
    first = lines[0].split() if lines else []
    spaced_header = len(first) > 1 and all(map(names.is_heading, first)) and best not in lines[0]
    if merit(best) >= 0.3 and not (spaced_header and merit(best) <= 1):
        return best
    # One column of names may hold spaces.
    one_column = bool(lines) and names.key(lines[0]) in names.ID
    return "," if one_column else WHITESPACE


def split_rows(
    origin: str, text: str, separator: str, first_line: int = 1
) -> tuple[pl.Series, pl.Series]:
    """Each row's cells as a list, and the line that it starts on."""
    if '"' in text and separator != WHITESPACE:
        return _split_quoted(origin, text, separator, first_line)
    lines = pl.Series([text.removesuffix("\n")]).str.split("\n").explode()
    if separator == WHITESPACE:
        cells = lines.str.extract_all(r'"[^"]*"|\{.*\}|[^ \t]+')
        if '"' in text:
            cells = cells.list.eval(pl.element().str.replace(r'^"(.*)"$', "$1"))
    else:
        cells = lines.str.split(separator)
    check_width(origin, cells)
    return cells, pl.int_range(first_line, first_line + len(cells), eager=True)


def check_width(origin: str, cells: pl.Series) -> None:
    if (cells.list.len() > limits.COLUMNS).any():
        raise InputError(
            f"{origin} has more than {limits.COLUMNS:,} columns. Keep one case or link a row."
        )


def declared_direction(origin: str, comments: list[str]) -> bool | None:
    """What the comments of a SNAP or KONECT file say."""
    for comment in comments:
        if re.match(r"%\s*bip\b", comment):
            raise InputError(
                f"{origin} is bipartite: its two columns number different things, and each from "
                "1. Put a letter before the numbers of one column, and remove the line '% bip'."
            )
        said = r"(?i)[#%]\s*(undirected|directed|sym|asym)\b(?:\s*[:=]?\s*(false|no|0)\s*$)?"
        if found := re.match(said, comment):
            return (found[1].lower() in ("directed", "asym")) != bool(found[2])
    return None


def _split_quoted(
    origin: str, text: str, separator: str, first_line: int
) -> tuple[pl.Series, pl.Series]:
    # Spaces between a closing quote and the separator are harmless, and would be an error here.
    text = re.sub(rf'" +(?={re.escape(separator)}|\n|$)', '"', text)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    rows, starts, line = [], [], first_line
    try:
        for row in reader:
            rows.append(row or [""])
            starts.append(line)
            line = first_line + reader.line_num
    except csv.Error as error:
        raise InputError(
            f"{origin}, row {line}: a quotation mark is not closed where the cell ends ({error}). "
            "Put the whole cell in quotation marks and double any inside it."
        ) from error
    cells = pl.Series(rows, dtype=pl.List(pl.String))
    check_width(origin, cells)
    return cells, pl.Series(starts, dtype=pl.Int64)
