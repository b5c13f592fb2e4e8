"""Numbers as written anywhere, with the decimal mark decided once for the column."""

import math
import re
import unicodedata

from broadstreet.readers.times.column import Column

_PLAIN = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_GROUPED = {
    mark: re.compile(
        rf"[-+]?[1-9][0-9]{{0,2}}({re.escape(mark)}[0-9]{{3}})+({re.escape(other)}[0-9]+)?"
    )
    for mark, other in (",.", ".,")
}
_SPACED = re.compile(r"[-+]?[0-9]{1,3}([ '’][0-9]{3})+([.,][0-9]+)?")


def read_numbers(texts: list[str], column: Column) -> dict[str, float]:
    """The value of each text that is a finite number."""
    readings = {mark: {text: _number(text, mark) for text in texts} for mark in ".,"}
    differ = [text for text in texts if readings["."][text] != readings[","][text]]
    only = {
        mark: [text for text in differ if readings[other][text] is None]
        for mark, other in (".,", ",.")
    }
    mark = column.reading.decimal
    if mark is None:
        both = sorted(set(differ) - set(only["."]) - set(only[","]))
        if only["."] and only[","]:
            if both:
                raise column.error(
                    both[0], "stands among both decimal points and decimal commas. Give --decimal."
                )
            return {
                text: value
                for each in readings.values()
                for text, value in each.items()
                if value is not None
            }
        # A point before three digits is a decimal point unless the file has the look of Europe.
        doubtful = [text for text in both if "," in text or column.delimiter == ";"]
        if doubtful and not (only["."] or only[","]):
            raise column.error(
                doubtful[0],
                f"may be {readings['.'][doubtful[0]]:g} or {readings[','][doubtful[0]]:g}. Name "
                "the decimal mark with --decimal . or --decimal ,",
            )
        mark = "," if only[","] else "."
    if mark == "," and differ:
        column.notes.append(f"Commas in {column.name!r} were read as decimal marks.")
    return {text: value for text, value in readings[mark].items() if value is not None}


def _number(text: str, mark: str) -> float | None:
    grouping = "," if mark == "." else "."
    text = text if text.isascii() else unicodedata.normalize("NFKC", text).replace("\u2212", "-")
    if _SPACED.fullmatch(text):
        text = re.sub(r"[^-+0-9.,]", "", text)
    if grouping in text:
        if not _GROUPED[grouping].fullmatch(text):
            return None
        text = text.replace(grouping, "")
    text = text.replace(",", ".")
    return float(text) if _PLAIN.fullmatch(text) and math.isfinite(float(text)) else None
