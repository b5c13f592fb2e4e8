"""Settle, once for a whole column, the order of day and month and the time zone."""

from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from broadstreet.readers.times.column import Column
from broadstreet.readers.times.spelling import Spelled, full_year
from broadstreet.support.errors import InputError

_EPOCH = datetime(1970, 1, 1)
_WORDS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


def calendar_days(cells: dict[str, Spelled], column: Column) -> dict[str, date | None]:
    """Each cell's day, or None if there is no such day."""
    known = {text: _day(cell, "ymd") for text, cell in cells.items() if cell.order == "ymd"}
    unsettled = {text: cell for text, cell in cells.items() if cell.order != "ymd"}
    if any(cell.short_year for cell in cells.values()):
        column.notes.append("Two-digit years were read as 1969 to 2068.")
    if not unsettled:
        return known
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
    return order


def _undo_swaps(
    cells: dict[str, date | None], typed: dict[str, date | None], column: Column
) -> dict[str, date | None]:
    """A spreadsheet set to the other order turns each date that it can into a wrong date cell,
    and leaves the rest as text."""
    if not all(day and day.day <= 12 for day in cells.values()) or any(
        day and day.day <= 12 for day in typed.values()
    ):
        return cells
    swapped = {
        text: day and day.replace(month=day.day, day=day.month) for text, day in cells.items()
    }
    if 2 * _span([*swapped.values(), *typed.values()]) >= _span([*cells.values(), *typed.values()]):
        return cells
    if column.reading.day_first is None:
        raise column.error(
            min(text for text in cells if cells[text] != swapped[text]),
            f"is a date cell while {min(typed)!r} stayed text, so the spreadsheet seems to have "
            "swapped day and month where it could. Say how the dates were typed, with --day-first "
            "or --month-first, to swap them back.",
        )
    column.warnings.append(
        f"Day and month were swapped back in the date cells of {column.name!r}, which the "
        "spreadsheet seems to have misread. Check a few against the original."
    )
    return swapped


def zone_named(name: str) -> ZoneInfo:
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError) as error:
        raise InputError(
            f"There is no time zone {name!r}. Give a name such as Europe/Paris."
        ) from error


def microseconds(
    cells: dict[str, Spelled], days: dict[str, date], column: Column
) -> tuple[dict[str, int], str | None]:
    """Each cell's time from 1970, and the zone to show times in if they have one."""
    zones = {cell.zone for cell in cells.values()}
    given = column.reading.time_zone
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
