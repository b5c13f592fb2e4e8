"""Where a fit starts from. Its rounds only climb, so a poor start can end on the wrong hill."""

import numpy as np

from broadstreet.data.graph import components, distinct
from broadstreet.methods.bayes.data import Data
from broadstreet.methods.bayes.evidence.exposure import Exposure
from broadstreet.support.arrays import Floats, sums_by

_MADE_UP = 5.0  # infections; more would hold the first law closer to the guess


def times(data: Data) -> Floats:
    by_depth = data.links.depth * data.typical_gap
    return np.where(np.isnan(data.stamps.marks), by_depth, data.stamps.marks)


def delays_about(
    delay: float, shape: float, ages: Floats, data: Data, exposure: Exposure
) -> tuple[Floats, Floats]:
    """Infections and exposure by age, if the delays had a Weibull law and few contacts fell ill."""
    is_case, links = data.outbreak.is_case, data.links
    survival = np.exp(-((ages / delay) ** shape))
    at_risk = (survival[1:] + survival[:-1]) / 2 * np.diff(ages)
    among = exposure.of_edges()[is_case[links.own] & is_case[links.other]].sum()
    others = _to_others(data, exposure).sum()
    rivals = max((among / 2 + others / 3) / is_case.sum(), 1.0)
    return -_MADE_UP * np.diff(survival), _MADE_UP * at_risk * rivals


def room_for(hazard: Floats, ages: Floats, data: Data, exposure: Exposure) -> float:
    """How far to lower a hazard at which the cases would have infected more than there are.

    Otherwise a hub is put too late, to spare its contacts, and their dates are taken for typos.
    """
    outbreak, links, marks = data.outbreak, data.links, data.stamps.marks
    if outbreak.watched:
        return 1.0
    # An undated case comes no later than the second earliest of its contacts.
    order = np.lexsort([marks[links.other], links.own])
    second = np.append(marks[links.other][order], np.nan)[
        np.minimum(links.start[:-1] + 1, len(order))
    ]
    second[np.diff(links.start) < 2] = np.nan
    until_end = 1 - np.nan_to_num(np.where(np.isnan(marks), second, marks), nan=0.8).clip(0, 1)
    summed = np.interp(until_end, ages, np.append(0, np.cumsum(hazard * np.diff(ages))))
    expected = (_to_others(data, exposure) * summed).sum() * (1 - missed_share(data))
    return float(min(1.0, outbreak.is_case.sum() / (expected + 1e-9)))


def _to_others(data: Data, exposure: Exposure) -> Floats:
    """Each case's dose to those that are none."""
    is_case, links = data.outbreak.is_case, data.links
    inside = sums_by(links.own, exposure.of_edges() * ~is_case[links.other], len(is_case))
    doses: Floats = (inside + exposure.of_outside()) * is_case
    return doses


def missed_share(data: Data) -> float:
    """Missed cases leave gaps between the listed ones."""
    outbreak, links = data.outbreak, data.links
    if outbreak.watched or data.settings.reported is not None:
        return 1 - (data.settings.reported or 0.0)
    among = outbreak.is_case[links.own] & outbreak.is_case[links.other]
    part = components(outbreak.size, links.own[among], links.other[among])[outbreak.is_case]
    gaps = len(distinct(part)) - len(distinct(outbreak.cluster[outbreak.is_case]))
    return float(np.clip(1.2 * gaps / outbreak.is_case.sum(), 0.04, 0.6))
