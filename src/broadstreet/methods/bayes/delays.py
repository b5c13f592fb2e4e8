"""The laws that the delay along a contact may follow, and the choice among them.

A law is a hazard that is constant within each band of age. It need not sum to infinity: some
contacts never transmit.
"""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from broadstreet.support.arrays import Floats
from broadstreet.support.jit import vector_kernel

_AGES = np.concatenate([[0.0], 2.0 ** np.arange(-22, 7.1, 0.5)])
_MEDIANS = 2.0 ** np.arange(-16, 5.1, 1 / 3)
_TRANSMISSIONS = (1.0, 0.8, 0.5, 0.2, 0.04)
_WEIBULL_SHAPES = (0.6, 1.0, 1.4, 2.0, 3.0, 4.5)
_LOG_LOGISTIC_SHAPES = (0.6, 1.0, 1.7, 2.8)


@dataclass(frozen=True)
class Laws:
    """A family of laws on common bands of age."""

    ages: Floats  # band b runs from ages[b] to ages[b + 1]; the last one goes on for ever
    hazards: Floats  # band × law
    log_hazards: Floats
    log_prior: Floats

    @classmethod
    def of(cls, ages: Floats, survival: Floats, log_prior: Floats) -> "Laws":
        exposure = -np.log(np.maximum(survival, 1e-300))
        widths = np.diff(ages)
        # No delay is ever quite impossible, nor quite certain to have ended.
        floor = (
            1e-4 * np.minimum(exposure[:, -1:], 1) / np.maximum(ages[1:], _median(ages, survival))
        )
        steps = np.where(exposure[:, 1:] > 12, 2.0, np.diff(exposure))
        hazards = np.maximum(steps / widths, floor)
        by_band = np.ascontiguousarray(hazards.T, np.float32)
        return cls(ages, by_band, np.log(by_band), log_prior)

    def fitted(self, infections: Floats, exposure: Floats) -> Floats:
        """The hazard that the laws give when weighted by how well each fits these expectations."""
        return _weighted_hazard(
            self.hazards, self.log_hazards, self.log_prior, infections, exposure
        )


def flowing_laws(mean: float | None, deviation: float | None) -> Laws:
    """Rising, flat and heavy-tailed hazards at every scale, or those the user describes."""
    if not (mean or deviation):
        return _all_laws()
    shapes = np.array(_WEIBULL_SHAPES)
    if mean is not None and deviation is not None:
        fine = np.geomspace(0.25, 12, 400)
        shapes = fine[[np.argmin(np.abs(_weibull_variation(fine) - deviation / mean))]]
    means = np.full(len(shapes), mean) if mean else (deviation or 0) / _weibull_variation(shapes)
    scales = np.clip(means, 2.0**-19, 2.0**6) / [math.gamma(1 + 1 / shape) for shape in shapes]
    return _with_transmission(np.exp(-((_AGES / scales[:, None]) ** shapes[:, None])))


def slotted_laws(step: float) -> Laws:
    """One chance in the next slot, or a chance in every slot that fades or stays."""
    slots = np.array([0, 1, 2, 3, 4, 6, 9, 14, 21, 32, 48, 100])
    chances = 1 / (1 + np.exp(-np.linspace(-4, 3, 15)))
    fading = np.arange(1.0, slots[-1] + 1) ** -np.array([[50.0], [1.5], [0.0]])
    survival = np.cumprod(1 - chances[:, None, None] * fading, axis=2).reshape(-1, slots[-1])
    survival = np.pad(survival, ((0, 0), (1, 0)), constant_values=1)[:, [0, *slots]]
    ages = np.concatenate([[0.0], (slots + 0.5) * step])
    return Laws.of(ages, survival, np.repeat(np.log(chances * (1 - chances)), len(fading)))


@cache
def _all_laws() -> Laws:
    ratio = _AGES / _MEDIANS[:, None]
    curves = [0.5 ** (ratio**shape) for shape in _WEIBULL_SHAPES]
    curves += [1 / (1 + ratio**shape) for shape in _LOG_LOGISTIC_SHAPES]
    curves += [0.5 ** (share * ratio + (1 - share) * ratio**2) for share in (0.25, 0.5)]
    return _with_transmission(np.concatenate(curves))


def _with_transmission(survival: Floats) -> Laws:
    curves = np.concatenate([1 - chance * (1 - survival) for chance in _TRANSMISSIONS])
    return Laws.of(_AGES, curves, np.repeat(np.log([3.0, 1, 1, 1, 1]), len(survival)))


@vector_kernel
def _weighted_hazard(
    hazards: Floats, log_hazards: Floats, log_prior: Floats, infections: Floats, exposure: Floats
) -> Floats:
    bands, laws = hazards.shape
    fit = log_prior.copy()
    for band in range(bands):
        count, time = infections[band], exposure[band]
        for law in range(laws):
            fit[law] += count * log_hazards[band, law] - time * hazards[band, law]
    best, total, hazard = fit.max(), 0.0, np.zeros(bands)
    for law in range(laws):
        if fit[law] > best - 10:
            weight = np.exp(fit[law] - best)
            total += weight
            for band in range(bands):
                hazard[band] += weight * hazards[band, law]
    return hazard / total


def _median(ages: Floats, survival: Floats) -> Floats:
    """Roughly the age by which half of those that ever transmit have."""
    middle = (1 + survival[:, -1:]) / 2
    medians: Floats = ages[np.argmax(survival <= middle, axis=1)][:, None]
    return medians


def _weibull_variation(shapes: Floats) -> Floats:
    return np.sqrt([math.gamma(1 + 2 / k) / math.gamma(1 + 1 / k) ** 2 - 1 for k in shapes])
