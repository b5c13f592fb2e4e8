"""Cases differ in how infectious they are: many infect no one, and a few infect very many."""

import math
from typing import NamedTuple

import numpy as np

from broadstreet.support.arrays import Floats, Ints

LEVELS = np.array([0.1, 0.35, 1.0, 3.0, 9.0])  # Each costs a table for each strength of contact.
# Shapes of the gamma law of vigour, from very uneven to all but even, and the log prior of each.
_SHAPES = {0.25: -2.0, 0.7: -2.0, 2.0: -2.0, 1e3: 0.0}
_COUNTS = np.append(np.arange(0, 4, 0.25), np.geomspace(4, 1e6, 200))
_LOG_RISING = {
    shape: np.array([math.lgamma(shape + count) - math.lgamma(shape) for count in _COUNTS])
    for shape in _SHAPES
}


class Vigour(NamedTuple):
    level: Ints | None  # for each node; None if all seem alike
    dispersion: float  # the variance of vigour
    log_weight: float  # what the evidence is due for summing over vigour, in place of these levels


def fitted_vigour(infectees: Floats, expected: Floats, *, uneven: bool) -> Vigour:
    """`expected` is how many each node would have infected at the usual vigour.

    Infectees that were shared out on the belief that all are alike look even, so `uneven` rules
    that belief out.
    """
    expected = expected * (infectees.sum() / (expected.sum() + 1e-300))
    fits = {}
    for shape, log_prior in _SHAPES.items():  # negative binomial, less the terms that all share
        rising = np.interp(infectees, _COUNTS, _LOG_RISING[shape])
        own = (
            rising - infectees * math.log(shape) - (shape + infectees) * np.log1p(expected / shape)
        )
        fits[shape] = float(own.sum()) + log_prior
    shape = max(list(fits)[: 2 if uneven else None], key=fits.__getitem__)
    if shape == max(_SHAPES):
        return Vigour(None, 0.0, 0.0)
    mean = (shape + infectees) / (shape + expected)
    level = np.searchsorted(np.sqrt(LEVELS[1:] * LEVELS[:-1]), mean)
    at_levels = (infectees * np.log(LEVELS[level]) - LEVELS[level] * expected).sum()
    return Vigour(level, 1 / shape, fits[shape] - float(at_levels))
