"""Numbers such as -99 and 999, which many line lists write for "not known"."""

from collections.abc import Callable, Iterable

import numpy as np
import polars as pl

from broadstreet.support.arrays import Floats
from broadstreet.support.words import listed

_CODES = (-9999, -999, -99, -88, -9, -1, 99, 888, 999, 9999, 99999)
# As an id or a group, -1 and 99 are often meant.
TELLING = frozenset(str(code) for code in _CODES if code not in (-1, 99))
_APART = 2.0  # A code lies so many times the span of the other values away from them.


def _apart(values: Floats, codes: Iterable[int]) -> list[int]:
    others = values[~np.isnan(values) & ~np.isin(values, _CODES)]
    if len(np.unique(others)) < 2:
        return []
    low, high, gap = others.min(), others.max(), _APART * np.ptp(others)
    return [
        code
        for code in codes
        if (code < low - gap or code > high + gap or (code < -9 and low >= 0)) and code in values
    ]


def without_coded_times(name: Callable[[int], str], times: Floats) -> tuple[Floats, list[str]]:
    """For times that are plain numbers."""
    warnings = []
    for code in _apart(times, _CODES) if np.isin(times, _CODES).any() else ():
        cases = sorted({f"{name(int(row))} ({code:.1f})" for row in np.flatnonzero(times == code)})
        warnings.append(
            f"The time of {listed(cases)} lies far {'before' if code < 0 else 'after'} all the "
            f"others and looks like a code, so it was read as unknown. Confirm that with --missing "
            f"{code}, or keep it with --time-format number."
        )
        times = np.where(times == code, np.nan, times)
    return times, warnings


def coded_labels(values: pl.Series, what: str, real: Iterable[str]) -> list[str]:
    """A warning if something that joins people looks like a code. It is kept."""
    present = set(values.filter(values.is_in(sorted(TELLING - set(real)))))
    if not present:
        return []
    numbers = values.unique().cast(pl.Float64, strict=False).to_numpy()
    worded = np.isnan(numbers).mean() > 0.5
    apart = _apart(numbers, map(int, present))
    few = len(numbers) < 3
    codes = sorted(
        code for code in present if code[0] == "-" or worded or few or int(code) in apart
    )
    return [
        f'{code} was taken for {what} like any other. If it is a code for "not known", give '
        f"--missing {code}."
        for code in codes
    ]
