"""Take one written date or time apart. What it leaves open is settled for the whole column."""

import re
import unicodedata
from datetime import datetime, timedelta
from typing import NamedTuple

_MONTHS = {
    name: number
    for number, spellings in enumerate(
        (
            "jan january januar janvier janv enero ene gennaio gen januari janeiro",
            "feb february februar fevrier fevr fev febrero febbraio februari fevereiro",
            "mar march marz maerz mrz mars marzo maart mrt marco",
            "apr april avril avr abril abr aprile",
            "may mai mayo maggio mag mei maio",
            "jun june juni juin junio giugno giu junho",
            "jul july juli juillet juil julio luglio lug julho",
            "aug august aout agosto ago augustus",
            "sep sept september septembre septiembre settembre set setembro",
            "oct october oktober okt octobre octubre ottobre ott outubro out",
            "nov november novembre noviembre novembro",
            "dec december dezember dez decembre diciembre dic dicembre dezembro",
        ),
        start=1,
    )
    for name in spellings.split()
}
_FILLERS = {
    *["mon", "monday", "tue", "tues", "tuesday", "wed", "wednesday", "thu", "thur", "thurs"],
    *["thursday", "fri", "friday", "sat", "saturday", "sun", "sunday"],
    *["st", "nd", "rd", "th", "er", "of", "de", "at", "t", "年", "月", "日", "년", "월", "일"],
}
_HOURS_EAST = {"Z": 0, "UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "BST": 1, "CET": 1, "CEST": 2}
_HOURS_EAST |= {"EET": 2, "EEST": 3, "JST": 9, "KST": 9, "AEST": 10, "AEDT": 11, "NZST": 12}
_HOURS_EAST |= {"NZDT": 13, "EST": -5, "EDT": -4, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8}
_HOURS_EAST |= {"PDT": -7}

_TIME = re.compile(
    r"(?<![\d])(?P<hour>\d{1,2})"
    r"(?:[:h](?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?|(?=\s?[AaPp]\.?[Mm]\b))"
    r"\s*(?:(?P<half>[AaPp])\.?\s?[Mm]\b\.?)?"
    r"\s*(?:(?:UTC|GMT)?\s?(?P<sign>[-+])(?P<hours>\d\d?)(?::?(?P<minutes>\d\d))?(?!\d)"
    r"(?:\s*\([A-Za-z ]+\)|\s?UTC|\[[\w/+-]+\])?"
    r"|\[?(?P<zone>[A-Z][a-z]+/[\w/+-]+|[A-Z]{3,4}\b|[Zz]\b)\]?)?",
    re.ASCII,
)


class Spelled(NamedTuple):
    """`numbers` is empty for a bare time of day, and `seconds` None for a bare date."""

    numbers: tuple[int, ...]
    order: str  # "ymd" once known; "??y" or "???" while day, month or year may be swapped
    seconds: float | None = None
    zone: int | str | None = None  # seconds east of UTC, or a name
    short_year: bool = False
    letters: str | None = None  # the zone as it was abbreviated


def spelled(text: str) -> Spelled | None:
    """
    >>> spelled("Mon, 11 May 2015 6:05 PM +0900")[:4]
    ((2015, 5, 11), 'ymd', 65100.0, 32400)
    >>> spelled("03/04/20").order
    '???'
    """
    text = unicodedata.normalize("NFKC", text[:100]).replace(" @ ", " ")  # as Kibana writes
    if found := re.fullmatch(r"\\?/Date\((-?\d{1,13})(?:[-+]\d{4})?\)\\?/", text):  # and PowerShell
        return of_moment(datetime(1970, 1, 1) + timedelta(milliseconds=int(found[1])), 0)
    text = re.sub(
        r"^(\d{4})(\d\d)(\d\d)(?:T?(\d\d)(\d\d)(\d\d))?(?=$|[Z+ ])", _expand_compact, text
    )
    text = re.sub(r"(?<=/\d{4}):", " ", text)  # as web servers log
    seconds, zone, letters = None, None, None
    if found := _TIME.search(text):
        seconds, zone, letters = _seconds(found), _zone(found), found["zone"]
        if seconds is None:
            return None
        text = f"{text[: found.start()]} {text[found.end() :]}"
    plain = "".join(
        each for each in unicodedata.normalize("NFD", text) if not unicodedata.combining(each)
    )
    plain = unicodedata.normalize("NFC", plain).lower()
    if re.search(r"[^\w\s,./-]", plain):
        return None
    tokens = [each for each in re.findall(r"[0-9]+|[^\W0-9_]+", plain) if each not in _FILLERS]
    if not tokens:
        return None if seconds is None else Spelled((), "", seconds, zone)
    date = _date(tokens)
    return date and date._replace(seconds=seconds, zone=zone, letters=letters)


def full_year(year: int) -> int:
    """Two digits stand for 1969 to 2068, as in POSIX."""
    return year + (1900 if year >= 69 else 2000)


def _expand_compact(found: re.Match[str]) -> str:
    return "{}-{}-{}".format(*found.groups()) + (
        " {}:{}:{}".format(*found.groups()[3:]) if found[4] else ""
    )


def _seconds(found: re.Match[str]) -> float | None:
    hour, minute = int(found["hour"]), int(found["minute"] or 0)
    second = float((found["second"] or "0").replace(",", "."))
    if minute > 59 or second >= 61 or (found["half"] and not 1 <= hour <= 12):
        return None
    if found["half"]:
        hour = hour % 12 + 12 * (found["half"] in "Pp")
    return 3600 * hour + 60 * minute + second


def _zone(found: re.Match[str]) -> int | str | None:
    if found["sign"]:
        return int(found["sign"] + "1") * (
            3600 * int(found["hours"]) + 60 * int(found["minutes"] or 0)
        )
    name = found["zone"]
    return 3600 * _HOURS_EAST[name.upper()] if name and name.upper() in _HOURS_EAST else name


def _date(tokens: list[str]) -> Spelled | None:
    figures = [each for each in tokens if each.isascii() and each.isdigit()]
    if len(tokens) != 3 or len(figures) < 2 or any(len(each) not in (1, 2, 4) for each in figures):
        return None
    numbers = tuple(map(int, figures))
    if len(figures) == 3:
        if len(figures[0]) == 4:
            return Spelled(numbers, "ymd")
        if len(figures[2]) == 1:
            return None
        return Spelled(
            numbers, "??y" if len(figures[2]) == 4 else "???", short_year=len(figures[2]) == 2
        )
    month = next((_MONTHS[each] for each in tokens if each in _MONTHS), None)
    day, year = figures[::-1] if len(figures[0]) == 4 else figures
    if month is None or len(year) == 1:
        return None
    short = len(year) == 2
    return Spelled(
        (full_year(int(year)) if short else int(year), month, int(day)), "ymd", short_year=short
    )


def of_moment(moment: datetime, zone: int | None = None) -> Spelled:
    seconds = 3600 * moment.hour + 60 * moment.minute + moment.second + moment.microsecond / 1e6
    offset = moment.utcoffset()
    return Spelled(
        (moment.year, moment.month, moment.day),
        "ymd",
        seconds,
        zone if offset is None else int(offset.total_seconds()),
    )
