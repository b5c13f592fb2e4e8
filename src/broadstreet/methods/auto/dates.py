"""A second opinion from the dates alone, where propagation is least to be trusted.

In classes and households every link lies on many short loops. Messages then count the same evidence
many times, and may settle on one story of an early case while others fit its date as well.
"""

import numpy as np

from broadstreet.methods.bayes.fit import NOISY, Fit
from broadstreet.support.arrays import Floats

_SPARSE, _DENSE = 4, 10  # the median case's contacts
# On simulated schools these take the mean log probability of the source from -0.60 to -0.42. A
# smaller scale does a little better there, but real errors have longer tails.
_SHARE = 0.6
_SCALE = 0.5  # of the dates' error: a date that is so much later has its odds divided by e


def with_dates_alone(first: Floats, typo: Floats, fits: list[Fit]) -> Floats:
    """Belief moves only among the dated cases, and only if their dates may have errors."""
    fit = next((each for each in fits if each.model is NOISY), fits[0])
    data, outbreak = fit.data, fit.data.outbreak
    dated = np.flatnonzero(outbreak.timed & outbreak.may_be_first)
    contacts = np.median(outbreak.contacts.degrees[outbreak.is_case])
    share = _SHARE * np.clip((contacts - _SPARSE) / (_DENSE - _SPARSE), 0, 1)
    alike = not (outbreak.directed or data.has_meetings or fit.exposure.weighted)
    if not (share and alike and fit.recording.error and len(dated) > 1):
        return first
    earliest = earliest_of(data.stamps.values[dated] / (_SCALE * fit.recording.error), typo[dated])
    first = first.copy()
    first[dated] += share * (first[dated].sum() * earliest - first[dated])
    return first


def earliest_of(times: Floats, typo: Floats) -> Floats:
    """Each one's chance of being the earliest. However early, a time that is wrong says nothing.

    >>> earliest_of(np.array([-50.0, 1.0, 1.0]), np.array([0.9, 0, 0])).round(2).tolist()
    [0.1, 0.45, 0.45]
    """
    order = np.argsort(times, kind="stable")
    logs, right = -times[order], (1 - typo[order]).clip(1e-12)
    onward = np.logaddexp.accumulate((logs + np.log(right))[::-1])[::-1]
    leads = right * np.exp(logs - np.logaddexp(logs, np.append(onward[1:], -np.inf)))
    chances = np.empty(len(times))
    chances[order] = leads * np.append(1, np.cumprod(1 - leads)[:-1])
    found: Floats = chances / chances.sum()
    return found
