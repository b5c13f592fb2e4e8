"""What the user may know of the spread."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from numbers import Real
from typing import Any

from broadstreet.options.declare import WITH_PROBABILITIES, Group, declared, flag_of, option
from broadstreet.support.errors import InputError

DEFAULT_LEVEL = 0.9
USUAL_INCUBATION_SPREAD = 0.4  # its standard deviation over its mean, where none is given

_known = partial(option, Group.KNOWLEDGE, methods=WITH_PROBABILITIES)


@dataclass(frozen=True, kw_only=True)
class Settings:
    """What a method is told beside the outbreak, on the outbreak's clock. None means unknown."""

    mean_delay: float | None = _known(
        "X",
        "The mean delay between cases, in the times' unit; with dates in days, or as 90min.",
        form="span",
        methods=(*WITH_PROBABILITIES, "tr", "cr", "exact", "gau"),
    )
    delay_sd: float | None = _known("X", "The standard deviation of that delay.", form="span")
    time_error: float | None = _known(
        "X", "The standard deviation of the errors in the times.", form="span or zero"
    )
    observed_until: float | None = _known(
        "TIME", "Until when contacts are known to have stayed uninfected.", form="moment"
    )
    reported: float | None = _known(
        "P",
        "The share of infections that are listed; 1 if the list is whole. Default: fitted.",
        typed=float,
        form="share",
    )
    sources: int | None = _known(
        "N", "How many times it was brought in. Default: fitted.", typed=int, form="count"
    )
    source_prior: str | None = _known(
        "RULE",
        "even: any node was as likely to be the source. contacts: in proportion to its contacts.",
        form="choice",
        choices=("even", "contacts"),
    )
    incubation: float | None = _known(
        "X", "The times are onsets, on average this long after infection.", form="span"
    )
    incubation_sd: float | None = _known(
        "X", "The standard deviation of that period. Default: 0.4 of it.", form="span or zero"
    )
    level: float | None = _known(
        "P", "Of the credible set and the time intervals. Default: 0.9.", typed=float, form="level"
    )


def check_plain(known: Mapping[str, Any]) -> dict[str, Any]:
    """Refuse what is wrong on any clock, before any input is read. Returns plain values."""
    values = dict(known)
    for name, value in known.items():
        details, wanted = declared(Settings)[name], None
        number = value if isinstance(value, Real) and not isinstance(value, bool) else math.nan
        if details.form == "share":
            values[name] = float(number)
            wanted = None if 0 < values[name] <= 1 else "a share above 0 and up to 1, such as 0.6"
        elif details.form == "count":
            values[name] = int(float(number)) if float(number).is_integer() else 0
            wanted = None if values[name] >= 1 else "a whole number from 1"
        elif details.form == "choice" and value not in details.choices:
            wanted = " or ".join(details.choices)
        if wanted:
            raise InputError(f"{flag_of(name)} is {value!r}. Give {wanted}.")
    if "incubation_sd" in known and "incubation" not in known:
        raise InputError("--incubation-sd is the spread of --incubation. Give that too.")
    return values


def check_level(level: float) -> float:
    if not 0 < level <= 1:
        raise InputError(f"The level is {level}. Give a number above 0 and up to 1, such as 0.9.")
    return level
