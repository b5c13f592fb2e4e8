"""From beliefs over cells to times on the outbreak's clock."""

from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from broadstreet.data.estimate import SUSPECT
from broadstreet.methods.bayes.first import Causes
from broadstreet.methods.bayes.fit import Fit
from broadstreet.methods.bayes.summary.forest import Window
from broadstreet.options.settings import DEFAULT_LEVEL
from broadstreet.support.arrays import Floats


class Timing(NamedTuple):
    """Each node's time, and an interval. NaN where nothing ties it to the clock."""

    times: Floats
    low: Floats
    high: Floats


def window_of(fit: Fit, typo: Floats) -> Window:
    """Bounds that contradict a trusted date or each other give way."""
    data, records = fit.data, fit.data.outbreak.records
    low = np.nan_to_num(records.earliest, nan=-np.inf)
    high = np.nan_to_num(np.fmin(records.latest, records.removed), nan=np.inf)
    trusted = data.outbreak.timed & (typo < SUSPECT)
    high = np.where(low > high, np.inf, high)
    if data.incubation:
        high = np.where(trusted, np.minimum(high, data.outbreak.times), high)
        low = np.where(low > high, -np.inf, low)
    else:
        low, high = (np.where(trusted, data.outbreak.times, each) for each in (low, high))
    slack = 2 * fit.recording.error + data.stamps.blur * (not data.outbreak.grain)
    return Window(low, high, slack * data.stamps.unit)


def medians(fit: Fit, causes: Causes) -> tuple[Floats, Floats]:
    """Each node's median time, and the same given that none of its contacts infected it."""
    as_root = causes.introduced + causes.unknown + 1e-12 * causes.states
    return _quantiles(fit, causes.states, 0.5)[0], _quantiles(fit, as_root, 0.5)[0]


def infections(fit: Fit, causes: Causes, window: Window, times: Floats) -> Timing:
    data, tail = fit.data, (1 - (fit.data.settings.level or DEFAULT_LEVEL)) / 2
    times = np.where(data.anchored & data.stamps.scaled, times, np.nan)
    low, high = (
        each.clip(window.low, window.high)
        for each in _quantiles(fit, causes.states, tail, 1 - tail)
    )
    return Timing(times, np.minimum(low, times), np.maximum(high, times))


def starts(fit: Fit, window: Window, as_root: Floats) -> Floats:
    """Each node's time if it is where it came in, as an onset if the times are onsets."""
    data = fit.data
    times = as_root.clip(window.low, window.high) + (data.incubation or 0.0) * data.stamps.unit
    return np.where(data.anchored & data.stamps.scaled, times, np.nan)


def onsets(fit: Fit, infection: Timing) -> Timing:
    """An incubation later, and less sure by that much. The same if there is none."""
    data = fit.data
    if not data.incubation:
        return infection
    level = min(data.settings.level or DEFAULT_LEVEL, 1 - 1e-6)
    doubt = NormalDist().inv_cdf((1 + level) / 2) * (data.incubation_sd or 0) * data.stamps.unit
    times = infection.times + data.incubation * data.stamps.unit
    below, above = (np.hypot(end - infection.times, doubt) for end in infection[1:])
    return Timing(times, np.maximum(times - below, infection.low), times + above)


def _quantiles(fit: Fit, states: Floats, *shares: float) -> list[Floats]:
    timeline, stamps = fit.timeline, fit.data.stamps
    cumulative, rows, found = np.cumsum(states + 1e-300, axis=1), np.arange(len(states)), []
    for share in shares:
        wanted = cumulative[:, -1] * min(max(share, 1e-6), 1 - 1e-6)
        cell = np.minimum((cumulative < wanted[:, None]).sum(axis=1), states.shape[1] - 1)
        left = np.clip((cumulative[rows, cell] - wanted) / (states[rows, cell] + 1e-300), 0, 1)
        back = (0.5 if timeline.slotted else left) * timeline.widths[cell]
        found.append(stamps.origin + stamps.unit * (timeline.edges[cell + 1] - back))
    return found
