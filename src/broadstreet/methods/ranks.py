"""Turn a method's keys into ranks that rounding and labels cannot change."""

import numpy as np

from broadstreet.data.estimate import Caveat, Estimate
from broadstreet.data.outbreak import Outbreak
from broadstreet.support.arrays import Floats, Ints

TOLERANCE = 1e-9

NO_TIMES = Caveat("No case has a time, so the ranking rests on the shape of the network alone.")


def levels(values: Floats) -> Floats:
    """Number the values from the lowest, giving those that differ only by rounding one number.

    >>> levels(np.array([5.0, 0.3, 0.1 + 0.2, np.inf])).tolist()
    [1.0, 0.0, 0.0, 2.0]
    """
    values = np.nan_to_num(values.astype(np.float64), nan=1e300, posinf=1e300, neginf=-1e300)
    order = np.argsort(values)
    ordered = values[order]
    steps = np.diff(ordered) > TOLERANCE * (1 + np.abs(ordered[:-1]))
    numbered = np.zeros(len(values))
    numbered[order[1:]] = np.cumsum(steps)
    return numbered


def by_size(outbreak: Outbreak) -> Floats:
    """A key that puts the nodes of larger clusters first."""
    return -outbreak.cluster_total(outbreak.is_case)


def by_earliest(outbreak: Outbreak, times: Floats) -> Floats:
    """A key that puts the nodes of clusters with earlier cases first, and untimed clusters last."""
    of_cases = np.where(outbreak.is_case, times, np.nan)
    earliest: Floats = np.fmin.reduceat(of_cases, outbreak.cluster_start[:-1])
    return earliest[outbreak.cluster]


def rank_cases(outbreak: Outbreak, estimate: Estimate) -> Ints:
    """Each case's rank (1, 1, 3), and 0 for a connector.

    A case known to have been infected by a case comes after all that may be the source. Cases that
    the data do not tell apart share the best rank that any of them has.
    """
    keys = [~outbreak.may_be_first, *(levels(key) for key in estimate.order)]
    order = np.lexsort(keys[::-1])
    steps = np.any([key[order][1:] != key[order][:-1] for key in keys], axis=0)
    standing = np.zeros(outbreak.size, np.int64)
    standing[order[1:]] = np.cumsum(steps)

    best = np.full(outbreak.likeness.max() + 1, outbreak.size)
    np.minimum.at(best, outbreak.likeness, standing)
    standing = best[outbreak.likeness]
    ranks = np.searchsorted(np.sort(standing[outbreak.is_case]), standing) + 1
    return np.where(outbreak.is_case, ranks, 0)
