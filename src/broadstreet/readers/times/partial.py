"""Times that name only a week, or a day and a month."""

import re
from datetime import date, datetime, timedelta
from itertools import pairwise

from broadstreet.readers.tables import names
from broadstreet.readers.times.column import Column
from broadstreet.readers.times.spelling import Spelled, of_moment

_WEEK = r"(?:epi\s?)?(?:week|wk|w|kw|se|semana|semaine|ew|s)[.\s]*(?P<week>\d\d?)"
_YEAR = r"(?P<year>(?:18|19|20)\d\d)"
_SAID = [rf"{_YEAR}[-_/., ]*{_WEEK}(?:-(?P<day>[1-7]))?", rf"{_WEEK}(?:[-_/., ]+| of ){_YEAR}"]
_IMPLIED = [rf"{_YEAR}(?:[-_/. ]|(?=\d\d$))(?P<week>\d\d?)", rf"(?P<week>\d\d?)[-_/. ]{_YEAR}"]
_LEAP_YEAR = 2000


def is_of_weeks(name: str) -> bool:
    """
    >>> is_of_weeks("EpiWeek"), is_of_weeks("weekday")
    (True, False)
    """
    return any(
        re.fullmatch(r"\w*week|\w*woche|wk|kw|semana|semaine", word) for word in names.words(name)
    )


def as_weeks(texts: list[str], column: Column) -> dict[str, Spelled]:
    """Each week as its first day. Without a word for week, the column's name must have one."""
    patterns = _SAID + _IMPLIED * is_of_weeks(column.name)
    found = {
        text: match
        for text in texts
        if len(text) < 24
        for pattern in patterns
        if (match := re.fullmatch(pattern, text, re.I)) and 1 <= int(match["week"]) <= 53
    }
    if column.reading.time_format == "number" or 2 * len(found) <= len(texts):
        return {}
    calendar = "ISO weeks, as their Mondays"
    days = {text: _week_start(match, 0) for text, match in found.items()}
    if not all(days.values()):  # The two calendars give a week 53 to different years.
        calendar = "MMWR weeks, as their Sundays"
        days = {text: _week_start(match, 6) for text, match in found.items()}
    column.notes.append(f"The times in {column.name!r} were read as {calendar}.")
    return {text: Spelled(day.timetuple()[:3], "ymd") for text, day in days.items() if day}


def _week_start(match: re.Match[str], first_day: int) -> date | None:
    """A year's first week holds 4 January. None for a week 53 that the year does not have."""
    year = int(match["year"])
    this, following = (
        fourth - timedelta((fourth.weekday() - first_day) % 7)
        for fourth in (date(year, 1, 4), date(year + 1, 1, 4))
    )
    start = this + timedelta(weeks=int(match["week"]) - 1)
    day = int(match.groupdict().get("day") or 1)
    return start + timedelta(day - 1) if start < following else None


def past_new_year(figures: dict[str, float], column: Column) -> dict[str, float]:
    """Bare numbers of weeks with more than half a year between two of them began in the later."""
    weeks = sorted(set(figures.values()))
    if (
        column.reading.time_format
        or not is_of_weeks(column.name)
        or not set(weeks) <= set(range(1, 54))
    ):
        return figures
    gap, first = max(((late - early, late) for early, late in pairwise(weeks)), default=(0, 0))
    if gap <= 26:
        return figures
    column.warnings.append(
        f"The weeks in {column.name!r} seem to run over a new year, so they were counted on from "
        f"week {first:g}. Add the years, as in 2020-W52, or keep them with --time-format number."
    )
    year = max(weeks[-1], 52)
    return {text: week + year * (week < first) for text, week in figures.items()}


def refuse_day_dot_month(figures: dict[str, float], column: Column) -> None:
    """28.01 and 06.02 are no decimals under the name of a date, or with a leading zero."""
    if column.reading.time_format or column.reading.decimal or len(figures) < 2:
        return
    if not all(re.fullmatch(r"(0?[1-9]|[12]\d|3[01])\.(0[1-9]|1[012]?)", text) for text in figures):
        return
    dated = {"date", "dt", "datum", "fecha"} & set(names.words(column.name))
    if dated or any(text[0] == "0" for text in figures):
        raise column.error(
            min(figures),
            "looks like a day and a month. Add the years, or give --time-format %d.%m; if these "
            "are decimals, give --time-format number.",
        )


def by_pattern(texts: list[str], pattern: str, column: Column) -> dict[str, Spelled | None]:
    """As `strptime` reads them, which by itself drops a week that has no day and puts a date that
    has no year in 1900."""
    used, more_pattern, more_text = set(re.findall(r"%(.)", pattern)), "", ""
    if used & set("UWV") and not used & set("aAuw"):
        more_pattern, more_text = "|%w", "|0" if "U" in used else "|1"
    if "V" in used:
        pattern = pattern.replace("%Y", "%G")
    if yearless := bool(used & set("dmbBjUW")) and not used & set("YyGcx"):
        more_pattern, more_text = f"{more_pattern}|%Y", f"{more_text}|{_LEAP_YEAR}"
    moments = {}
    for text in texts:
        try:
            moments[text] = datetime.strptime(text + more_text, pattern + more_pattern)
        except (ValueError, re.error):
            continue
    if yearless and moments:
        moments = _in_shortest_run(moments, column)
    return {text: of_moment(moments[text]) if text in moments else None for text in texts}


def _in_shortest_run(moments: dict[str, datetime], column: Column) -> dict[str, datetime]:
    ordered = sorted(moments.values())
    gap, first = max(
        ((late - early, late) for early, late in pairwise(ordered)),
        default=(timedelta(), ordered[0]),
    )
    wraps = gap > timedelta(366) - (ordered[-1] - ordered[0])
    start = min(
        text for text, moment in moments.items() if moment == (first if wraps else ordered[0])
    )
    column.warnings.append(
        f"--time-format has no year, so the times in {column.name!r} were taken to run from "
        f"{start!r} for less than a year. The years that are shown mean nothing."
    )
    if not wraps:
        return moments
    # The later part goes into the year before, so that a leap day stays where it can.
    return {
        text: each - timedelta(365 + (each.month > 2)) if each >= first else each
        for text, each in moments.items()
    }
