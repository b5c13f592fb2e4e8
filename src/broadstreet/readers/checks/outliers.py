"""Warn of times so far from the rest that they may be mistyped."""

from collections.abc import Callable

import numpy as np

from broadstreet.data.clock import Clock
from broadstreet.support.arrays import Floats
from broadstreet.support.words import listed

_HALF_A_YEAR = 183.0


def outlier_warnings(name: Callable[[int], str], times: Floats, clock: Clock) -> list[str]:
    """A few cases at one end, across a gap wide beside what the others span. They are kept."""
    rows = np.flatnonzero(~np.isnan(times))
    if len(rows) < 3:
        return []
    on_calendar, found = clock.on_calendar, []
    # Spread often has a long tail, so a late time must be further out, and on a calendar.
    for sign, word, factor in ((1, "before", 0.5 if on_calendar else 20), (-1, "after", 10)):
        if sign < 0 and not on_calendar:
            continue
        order = rows[np.argsort(sign * times[rows])]
        ordered = sign * times[order]
        few = np.arange(1, max(1, len(rows) // 5) + 1)
        gaps, rest = ordered[few] - ordered[few - 1], ordered[-1] - ordered[few]
        least = _HALF_A_YEAR if on_calendar else np.where(rest > 0, 0, np.inf)
        if len(apart := few[(gaps > factor * rest) & (gaps > least)]):
            odd = order[: apart[-1]]
            shown = sorted(
                f"{name(row)} ({time})"
                for row, time in zip(odd, clock.column(times[odd]), strict=True)
            )
            effect = " An early time can make a case look like the source." if sign > 0 else ""
            found.append(
                f"Possible outlier: the time of {listed(shown)} lies far {word} all the others. "
                f"Check it for a mistyped {'year' if on_calendar else 'value'}.{effect}"
            )
    return found
