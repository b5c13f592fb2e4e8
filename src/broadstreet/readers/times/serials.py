"""Numbers that stand for dates."""

import re
from datetime import datetime, timedelta

from broadstreet.readers.tables import names
from broadstreet.readers.times.column import Column
from broadstreet.readers.times.spelling import Spelled, of_moment, spelled

_EXCEL_ZERO = datetime(1899, 12, 30)
_CALENDAR_WORDS = {"date", "dt", "datetime", "onset", "datum", "fecha"}


def figures_as_dates(
    figures: dict[str, float], column: Column, *, among_dates: bool
) -> dict[str, Spelled]:
    """Excel's day numbers, Unix time and 20200131, where the column leaves little doubt."""
    if among_dates and set(figures.values()) == {0}:  # what a spreadsheet makes of an empty date
        return dict.fromkeys(figures, of_moment(_EXCEL_ZERO))
    form, values = column.reading.time_format, [value for value in figures.values() if value]
    if form == "number" or not values or (column.typed and not form):
        return {}
    calendar_name = bool(_CALENDAR_WORDS & set(names.words(column.name)))
    compact = {
        text: cell
        for text in figures
        if re.fullmatch(r"(18|19|20)\d{6}(\d{6})?", text) and (cell := spelled(text))
    }
    compact = {
        text: cell
        for text, cell in compact.items()
        if cell.numbers[1] <= 12 and cell.numbers[2] <= 31
    }
    if not form and compact and (among_dates or len(compact) == len(values)):
        return compact

    def per_second(value: float) -> float | None:
        return next((unit for unit in (1.0, 1e3, 1e6, 1e9) if 5e8 <= value / unit < 4.2e9), None)

    serial = [10_000 <= value < 80_000 for value in values]
    if form == "excel" or (
        not form
        and (any(serial) if among_dates else calendar_name and 2 * sum(serial) > len(serial))
    ):
        column.notes.append(f"Numbers in {column.name!r} were read as Excel's day numbers.")
        return {
            text: of_moment(_EXCEL_ZERO + timedelta(seconds=round(value * 86_400)))
            for text, value in figures.items()
            if value == 0 or (1 if form else 10_000) <= value < 80_000
        }
    if form == "epoch" or (any if among_dates else all)(map(per_second, values)):
        column.notes.append(f"Numbers in {column.name!r} were read as Unix time.")
        return {
            text: of_moment(
                datetime(1970, 1, 1) + timedelta(seconds=value / (per_second(value) or 1)), 0
            )
            for text, value in figures.items()
            if per_second(value) or value == 0 or (form and abs(value) < 5e8)
        }
    return {}
