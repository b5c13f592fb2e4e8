"""What the user may know of the spread."""

from dataclasses import dataclass
from functools import partial

from broadstreet.options.declare import WITH_PROBABILITIES, Group, option
from broadstreet.support.errors import InputError

DEFAULT_LEVEL = 0.9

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
    level: float | None = _known(
        "P", "Of the credible set and the time intervals. Default: 0.9.", typed=float, form="level"
    )


def check_level(level: float) -> float:
    if not 0 < level <= 1:
        raise InputError(f"The level is {level}. Give a number above 0 and up to 1, such as 0.9.")
    return level
