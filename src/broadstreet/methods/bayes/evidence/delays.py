"""The laws that the delay along a contact may follow, and the choice among them.

A law is a hazard that is constant within each band of age. It need not sum to infinity: some
contacts never transmit.
"""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from broadstreet.support.arrays import Floats
from broadstreet.support.vectors import BLOCK, product, single

_AGES = np.concatenate([[0.0], 2.0 ** np.arange(-18, 7.1, 0.5)])
_MEDIANS = 2.0 ** np.arange(-14, 5.1, 0.4)
TRANSMISSIONS = {1.0: 3.0, 0.8: 1.0, 0.5: 1.0, 0.2: 1.0, 0.04: 1.0}  # each with its prior weight
_WEIBULL_SHAPES = (0.6, 1.0, 1.4, 2.0, 3.0, 4.5)
_LOG_LOGISTIC_SHAPES = (0.6, 1.0, 1.7, 2.8)
_DOUBLINGS = (3.0, 6.0)  # of a hazard that grows as an epidemic does, up to its median
_SHORTLIST = 24 * BLOCK
_VAGUENESS = 0.3  # shape of the gamma prior on a free rate; lower lets it stray further from 1


@dataclass(frozen=True)
class Laws:
    """A family of laws on common bands of age."""

    ages: Floats  # band b runs from ages[b] to ages[b + 1]; the last one goes on for ever
    hazards: Floats  # band × law, filled up to whole blocks with laws of no prior weight
    log_hazards: Floats
    log_prior: Floats

    @classmethod
    def of(cls, ages: Floats, survival: Floats, log_prior: Floats) -> "Laws":
        exposure = -np.log(np.maximum(survival, 1e-300))
        # No delay is ever quite impossible, nor quite certain to have ended.
        floor = (
            1e-4 * np.minimum(exposure[:, -1:], 1) / np.maximum(ages[1:], _median(ages, survival))
        )
        steps = np.where(exposure[:, 1:] > 12, 2.0, np.diff(exposure))
        hazards, room = np.maximum(steps / np.diff(ages), floor), -len(survival) % BLOCK
        by_band = single(np.pad(hazards.T, ((0, 0), (0, room)), constant_values=1))
        log_prior = np.pad(log_prior, (0, room), constant_values=-np.inf)
        return cls(ages, by_band, np.log(by_band), log_prior)

    def fitted(
        self, infections: Floats, exposure: Floats, *, free_rate: bool = False
    ) -> tuple[Floats, Floats]:
        """The hazard that the laws give when weighted by how well each fits these expectations,
        and the log of each one's weight.

        With `free_rate`, exposure has no natural unit, and each law is scaled to fit it.
        """
        fit = self.log_prior + product(infections[None], self.log_hazards)[0]
        expected = product(exposure[None], self.hazards)[0].astype(np.float64)
        rates = np.ones(len(fit))
        if free_rate:
            count = infections.sum() + _VAGUENESS
            rates = count / (expected + _VAGUENESS)
            fit += count * np.log(rates)
        else:
            fit -= expected
        weights = np.exp(np.maximum(fit - fit.max(), -30))
        hazard = np.einsum("bl,l->b", self.hazards, single(weights * rates / weights.sum()))
        return hazard.astype(np.float64), fit

    def best(self, fit: Floats) -> "Laws":
        """The few that are worth trying again while the expectations stay much the same."""
        if len(fit) <= _SHORTLIST:
            return self
        kept = np.sort(np.argpartition(-fit, _SHORTLIST)[:_SHORTLIST])
        columns = (each.take(kept, axis=1) for each in (self.hazards, self.log_hazards))
        return Laws(self.ages, *columns, self.log_prior[kept])  # type: ignore[call-arg]


def flowing_laws(mean: float | None, deviation: float | None, *, fading: bool = False) -> Laws:
    """Rising, flat and heavy-tailed hazards at every scale, or those that the user describes.

    With `fading`, the user's law is one of infectiousness by age, to be scaled by a free rate.
    """
    if not (mean or deviation):
        return _all_laws()
    shapes = np.array(_WEIBULL_SHAPES)
    if mean is not None and deviation is not None:
        fine = np.geomspace(0.25, 12, 400)
        shapes = fine[[np.argmin(np.abs(_weibull_variation(fine) - deviation / mean))]]
    means = np.full(len(shapes), mean) if mean else (deviation or 0) / _weibull_variation(shapes)
    scales = np.clip(means, 2.0**-16, 2.0**6) / [math.gamma(1 + 1 / shape) for shape in shapes]
    survival = np.exp(-((_AGES / scales[:, None]) ** shapes[:, None]))
    return _as_infectiousness(survival) if fading else _with_transmission(survival)


def fading_laws(delay: float) -> Laws:
    """Infectiousness that rises and is gone again, on average at about this age."""
    scales = np.clip(delay * 2.0 ** np.arange(-1, 0.6, 0.125), 2.0**-16, 2.0**6)
    shapes = (1.0, 1.4, 2.0, 3.0, 4.5, 7.0)
    survival = np.concatenate([np.exp(-((_AGES / scales[:, None]) ** shape)) for shape in shapes])
    return _as_infectiousness(survival)


def _as_infectiousness(survival: Floats) -> Laws:
    return Laws.of(_AGES, np.exp((survival - 1) / 4), np.zeros(len(survival)))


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
    curves += [0.5 ** ((2 ** np.minimum(k * ratio, 99) - 1) / (2**k - 1)) for k in _DOUBLINGS]
    return _with_transmission(np.concatenate(curves))


def _with_transmission(survival: Floats) -> Laws:
    curves = np.concatenate([1 - chance * (1 - survival) for chance in TRANSMISSIONS])
    return Laws.of(_AGES, curves, np.repeat(np.log(list(TRANSMISSIONS.values())), len(survival)))


def _median(ages: Floats, survival: Floats) -> Floats:
    """Roughly the age by which half of those that ever transmit have."""
    middle = (1 + survival[:, -1:]) / 2
    medians: Floats = ages[np.argmax(survival <= middle, axis=1)][:, None]
    return medians


def _weibull_variation(shapes: Floats) -> Floats:
    return np.sqrt([math.gamma(1 + 2 / k) / math.gamma(1 + 1 / k) ** 2 - 1 for k in shapes])
