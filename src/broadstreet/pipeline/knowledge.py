"""Put what the user knows of delays and of the observation onto the cases' clock."""

import math
import re
from datetime import timedelta
from typing import Any

import numpy as np
import polars as pl

from broadstreet.data.cases import Cases
from broadstreet.data.clock import MICROSECONDS_A_DAY, Clock
from broadstreet.options.declare import declared, flag_of
from broadstreet.options.reading import Reading
from broadstreet.options.settings import Settings, check_level
from broadstreet.readers.times import read_times, time_text
from broadstreet.readers.times.column import Column
from broadstreet.support.errors import InputError

_SECONDS = {
    "s": 1,
    "sec": 1,
    "second": 1,
    "m": 60,
    "min": 60,
    "minute": 60,
    "h": 3600,
    "hour": 3600,
}
_SECONDS |= {"d": 86_400, "day": 86_400, "w": 604_800, "week": 604_800}


def settings_for(cases: Cases, reading: Reading, known: dict[str, Any]) -> Settings:
    """`known` has the keywords of `locate` that are fields of `Settings` and were given."""
    values: dict[str, Any] = {}
    for name, value in known.items():
        match form := declared(Settings)[name].form:
            case "span" | "span or zero":
                value = _span(flag_of(name), value, cases.clock, may_be_zero=form != "span")
            case "moment":
                value = _moment(flag_of(name), value, cases, reading)
            case "level":
                value = check_level(value)
        values[name] = value
    return Settings(**values)


def _span(flag: str, value: Any, clock: Clock, *, may_be_zero: bool) -> float:
    """A number in the clock's unit, a timedelta, or text such as `90min`."""
    seconds, number = None, math.nan
    if isinstance(value, timedelta):
        seconds = value.total_seconds()
    elif found := re.fullmatch(
        r"([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*([a-z]*?)(?:(?<=[a-z]{3})s)?",
        str(value).strip().lower(),
    ):
        if not found[2]:
            number = float(found[1])
        elif found[2] in _SECONDS:
            seconds = float(found[1]) * _SECONDS[found[2]]
    if seconds is not None:
        if clock.unit is None:
            raise InputError(
                f"{flag} is {value}, but the times are plain numbers. Give a plain number in "
                "their unit."
            )
        number = seconds / _SECONDS[clock.unit.removesuffix("s")]
    if not (0 < number < math.inf or (number == 0 and may_be_zero)):
        raise InputError(
            f"{flag} is {value!r}. Give a number above 0 or, with dates, a span such as 5d or "
            "90min."
        )
    return number


def _moment(flag: str, value: Any, cases: Cases, reading: Reading) -> float:
    text, clock = time_text(value), cases.clock
    column = Column("time", reading, lambda _: flag, typed=clock.kind == "number")
    read = read_times(pl.Series([text], dtype=pl.String), column)
    calendar = ("date", "datetime")
    if np.isnan(read.values[0]) or (
        read.kind != clock.kind and not (read.kind in calendar and clock.kind in calendar)
    ):
        raise InputError(f"{flag} is {text!r}. Give a {clock.kind}, like the cases' times.")
    moment = float(read.values[0])
    if read.kind in calendar:
        whole_day = read.kind == "date" and clock.kind == "datetime"
        moment = (moment - clock.origin) / MICROSECONDS_A_DAY + whole_day
    if (cases.times > moment).any():
        last = clock.column(np.array([np.nanmax(cases.times)]))[0]
        raise InputError(
            f"{flag} is {text}, before the last case's time, {last}. Give a time no "
            "earlier than that."
        )
    return moment
