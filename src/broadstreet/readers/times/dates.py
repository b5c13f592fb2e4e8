"""Settle, once for a whole column, the order of day and month and the time zone."""

import re
from datetime import UTC, date, datetime, timedelta
from functools import cache
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import polars as pl

from broadstreet.readers.times.column import Column
from broadstreet.readers.times.spelling import Spelled, full_year
from broadstreet.support.errors import InputError
from broadstreet.support.words import counted, listed

_EPOCH = datetime(1970, 1, 1)
# Days from all the others at which a date cell is suspect. Text among the dates is itself a sign.
_FAR, _FAR_BESIDE_TEXT = 45, 14
_WORDS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


def calendar_days(cells: dict[str, Spelled], column: Column) -> dict[str, date | None]:
    """Each cell's day, or None if there is no such day."""
    known = {text: _day(cell, "ymd") for text, cell in cells.items() if cell.order == "ymd"}
    unsettled = {text: cell for text, cell in cells.items() if cell.order != "ymd"}
    if any(cell.short_year for cell in cells.values()):
        column.notes.append("Two-digit years were read as 1969 to 2068.")
    if not unsettled:
        return _undo_swaps(known, {}, column) if column.from_workbook else known
    order = _choose_order(unsettled, column)
    column.notes.append(f"Dates in {column.name!r} were read {_WORDS[order]}.")
    days = {text: _day(cell, order) for text, cell in unsettled.items()}
    if column.from_workbook:
        known = _undo_swaps(known, days, column)
    return known | days


def _day(cell: Spelled, order: str) -> date | None:
    parts = dict(zip(order, cell.numbers, strict=True))
    try:
        return date(
            full_year(parts["y"]) if cell.order == "???" else parts["y"], parts["m"], parts["d"]
        )
    except ValueError:
        return None


def _span(days: list[date | None]) -> int:
    real = [day for day in days if day]
    return (max(real) - min(real)).days if real else 0


def _choose_order(cells: dict[str, Spelled], column: Column) -> str:
    reading = column.reading
    if reading.time_format == "year-first":
        return "ymd"
    if reading.day_first is not None:
        return "dmy" if reading.day_first else "mdy"
    if stated := re.search(r"(?i)\b(?:(d+)[-/. ]m+|m+[-/. ]d+)[-/. ]y+\b", column.name):
        return "dmy" if stated[1] else "mdy"
    texts = sorted(cells)
    days = {order: [_day(cells[text], order) for text in texts] for order in _WORDS}
    only = {
        order: [
            text
            for text, own, rival in zip(texts, days[order], days[other], strict=True)
            if own and not rival
        ]
        for order, other in (("dmy", "mdy"), ("mdy", "dmy"))
    }
    order = "mdy" if only["mdy"] else "dmy"
    could_be_year_first = all(cell.order == "???" for cell in cells.values()) and all(days["ymd"])
    if could_be_year_first and _span(days[order]) > max(730, 10 * _span(days["ymd"])):
        raise column.error(
            texts[0],
            "may have its year first or last. Give --time-format year-first, --day-first or "
            "--month-first.",
        )
    if only["dmy"] and only["mdy"]:
        raise column.error(
            only["dmy"][0],
            f"has its day first, but {only['mdy'][0]!r} has its month first. Write all the dates "
            "one way.",
        )
    if not (only["dmy"] or only["mdy"]):
        for text, one, other in zip(texts, days["dmy"], days["mdy"], strict=True):
            if one and other and one != other:
                raise column.error(
                    text,
                    f"may be {one.day} {one:%B} or {other.day} {other:%B}, and no date in the "
                    "column settles it. Give --day-first or --month-first.",
                )
    _warn_if_settled_by_others(texts, days, only[order], order, column)
    return order


def _warn_if_settled_by_others(
    texts: list[str],
    days: dict[str, list[date | None]],
    sure: list[str],
    order: str,
    column: Column,
) -> None:
    """Cells with another separator may have been typed by someone else, in another order."""

    def separator(text: str) -> str:
        return "".join(re.findall(r"[-/.]", text)[:1])

    settled = set(map(separator, sure))
    for text, one, other in zip(texts, days["dmy"], days["mdy"], strict=True):
        if one and other and one != other and separator(text) not in settled:
            column.warnings.append(
                f"In {column.name!r}, {text!r} was read {_WORDS[order]} only because {sure[0]!r} "
                "is, which is written another way. Check it, and write all the dates one way."
            )
            return


def _undo_swaps(
    cells: dict[str, date | None], typed: dict[str, date | None], column: Column
) -> dict[str, date | None]:
    """A spreadsheet set to the other order turns the dates that it can into wrong date cells, and
    leaves the rest as text."""
    swapped = {
        text: day.replace(month=day.day, day=day.month)
        for text, day in cells.items()
        if day and day.day <= 12 and day.day != day.month
    }
    others = [day for text, day in (cells | typed).items() if day and text not in swapped]
    if not swapped or not others:
        return cells
    wholly = (
        all(day and day.day <= 12 for day in cells.values())
        and all(not day or day.day > 12 for day in typed.values())
        and 2 * _span([*swapped.values(), *others]) < _span([*cells.values(), *others])
    )
    if not wholly:
        swapped = _that_fit_better(cells, swapped, others, _FAR_BESIDE_TEXT if typed else _FAR)
    if not swapped:
        return cells
    if typed and column.reading.day_first is not None:
        column.warnings.append(
            f"Day and month were swapped back in {counted(len(swapped), 'date')} of "
            f"{column.name!r}, which the spreadsheet seems to have misread. Check a few against "
            "the original."
        )
        return cells | swapped
    if not typed:
        column.warnings.append(
            f"In {column.name!r}, {listed(sorted(str(cells[text]) for text in swapped))} would lie "
            "among the other dates with day and month swapped. Check whether the spreadsheet "
            "misread what was typed."
        )
        return cells
    problem = (
        f"is a date cell while {min(typed)!r} stayed text, so the spreadsheet seems to have "
        "swapped day and month where it could. Say how the dates were typed, with --day-first "
        "or --month-first, to swap them back."
    )
    if wholly:
        raise column.error(min(swapped), problem)
    column.warnings.append(str(column.error(min(swapped), problem)))
    return cells


def _that_fit_better(
    cells: dict[str, date | None], swapped: dict[str, date], others: list[date], far: int
) -> dict[str, date]:
    def off(day: date | None) -> int:
        return max((min(others) - day).days, (day - max(others)).days, 0) if day else 0

    return {text: day for text, day in swapped.items() if off(cells[text]) > far + 4 * off(day)}


@cache
def zone_named(name: str) -> ZoneInfo:
    try:
        pl.Series([0], dtype=pl.Datetime).dt.replace_time_zone(name)  # Results must show it too.
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError, pl.exceptions.PolarsError) as error:
        raise InputError(
            f"There is no time zone {name!r}. Give --time-zone a name such as Europe/Paris."
        ) from error


def microseconds(
    cells: dict[str, Spelled], days: dict[str, date], column: Column
) -> tuple[dict[str, int], str | None]:
    """Each cell's time from 1970, and the zone to show times in if they have one."""
    given = column.reading.time_zone
    if given:
        cells = {text: _in_given_zone(cell, days[text], given) for text, cell in cells.items()}
    zones = {cell.zone for cell in cells.values()}
    if "CST" in zones and -5 * 3600 in zones:  # Beside CDT it can only be American.
        cells = {
            text: cell._replace(zone=-6 * 3600) if cell.zone == "CST" else cell
            for text, cell in cells.items()
        }
    lettered = {zone for zone in zones if isinstance(zone, str) and "/" not in zone}
    if zones == lettered and len(zones) == 1:  # One zone throughout need not be understood.
        cells = {text: cell._replace(zone=None) for text, cell in cells.items()}
    aware = sorted(text for text, cell in cells.items() if cell.zone is not None)
    if aware and given is None and len(aware) < len(cells):
        raise column.error(
            min(set(cells) - set(aware)),
            f"has no time zone, while {aware[0]!r} has one. Give --time-zone for those without.",
        )

    found = {}
    for text, cell in cells.items():
        local = (
            datetime.combine(days[text], datetime.min.time())
            - _EPOCH
            + timedelta(seconds=cell.seconds or 0)
        )
        found[text] = (local - _offset(text, cell.zone, local, column)) // timedelta(microseconds=1)
    if aware and given is None:
        column.notes.append("Times with zones were compared, and are shown, in UTC.")
    return found, given or (str(UTC) if aware else None)


def _in_given_zone(cell: Spelled, day: date, zone: str) -> Spelled:
    """Letters that the user's own zone goes by mean that zone, as PST does in Manila."""
    if cell.letters:
        moment = datetime.combine(day, datetime.min.time(), zone_named(zone))
        for fold in (0, 1):
            then = (moment + timedelta(seconds=cell.seconds or 0)).replace(fold=fold)
            if then.tzname() == cell.letters:
                return cell._replace(zone=int((then.utcoffset() or timedelta()).total_seconds()))
    return cell


def _offset(text: str, zone: int | str | None, local: timedelta, column: Column) -> timedelta:
    name = column.reading.time_zone if zone is None else zone
    if not isinstance(name, str):
        return timedelta(seconds=name or 0)
    if zone is not None and "/" not in name:
        raise column.error(
            text,
            f"is in the zone {name}, which can mean several. Write its offset, such as +08:00.",
        )
    moment = (_EPOCH + local).replace(tzinfo=zone_named(name))
    if moment.utcoffset() != moment.replace(fold=1).utcoffset():
        raise column.error(
            text,
            f"falls in the hour when the clocks change in {name}, so it happened twice or never. "
            "Write its offset after it, such as +01:00.",
        )
    return moment.utcoffset() or timedelta()
