"""Make the figures for infectors agree with those for sources and introductions."""

from typing import NamedTuple

import numpy as np

from broadstreet.data.outbreak import Outbreak
from broadstreet.methods.bayes.first import Causes, Origins
from broadstreet.methods.bayes.fit import Fit
from broadstreet.methods.bayes.propagation.links import Links
from broadstreet.support.arrays import Floats, sums_by

_CLOSE_ENOUGH = 0.15  # A gap smaller than this is not worth another round; `reconciled` closes it.
_MOST_ROUNDS = 4
_STRONGEST = 1e3  # of one round's change to a node's odds


class Routes(NamedTuple):
    """With its chance of being an introduction, these sum to one for each case."""

    infectors: Floats  # for each edge of `Links`
    unknown: Floats  # for each node


def lean_toward(fit: Fit, origins: Origins) -> Causes:
    """Reweigh each node's odds of being an introduction, and its date's of being a typo, until the
    fit believes much as `origins` does. Its times and infectors then tell the same story."""
    causes, dated = fit.causes, fit.recording.dated
    for _ in range(_MOST_ROUNDS):
        introduced = causes.introduced.sum(axis=1) + 1e-300
        introduced = (introduced / min(introduced.sum(), 1)).clip(0, 1)
        typo = fit.recording.mistyped(fit.beliefs.states)
        gaps = np.abs(introduced - origins.introduction), np.abs(typo - origins.typo)
        if max(gap.max() for gap in gaps) < _CLOSE_ENOUGH:
            break
        fit.arrivals.leaning = fit.arrivals.leaning * _odds_ratio(origins.introduction, introduced)
        fit.recording.suspicion = fit.recording.suspicion * _odds_ratio(origins.typo, typo)[dated]
        fit.advance()
        causes = fit.read_causes()
    return causes


def _odds_ratio(wanted: Floats, present: Floats) -> Floats:
    ratio = (wanted + 1e-6) / (present + 1e-6) * (1.02 - present) / (1.02 - wanted)
    found: Floats = ratio.clip(1 / _STRONGEST, _STRONGEST)
    return found


def chance_infected(outbreak: Outbreak, causes: Causes) -> Floats:
    return np.where(outbreak.surely_infected, 1.0, causes.states.sum(axis=1))


def reconciled(outbreak: Outbreak, links: Links, causes: Causes, origins: Origins) -> Routes:
    """Share out what introductions leave of each node among its infectors, within two limits: no
    two nodes infect each other, and no listed case infected the first listed one."""
    size, own = outbreak.size, links.own
    left = (chance_infected(outbreak, causes) - origins.introduction).clip(0)
    is_known = outbreak.infector[own] == links.other
    chances = np.where(outbreak.infector[own] >= 0, is_known, causes.infectors)
    unknown = (causes.unknown.sum(axis=1) + 1e-30) * (outbreak.infector < 0)
    # Where the fit took a node for a source and `origins` does not, a source beside it will do.
    lacking = (left - sums_by(own, chances, size) - unknown).clip(0)[own]
    chances = chances + lacking * links.can_infect[links.back] * origins.introduction[links.other]
    by_listed, room = outbreak.is_case[links.other], (1 - origins.first_listed(outbreak)).clip(0)
    for _ in range(3):
        scale = left / (sums_by(own, chances, size) + unknown + 1e-300)
        chances, unknown = chances * scale[own], unknown * scale
        excess = sums_by(own, chances * by_listed, size) / (room + 1e-300)
        chances /= np.where(by_listed, np.maximum(excess, 1)[own], 1)
        chances /= np.maximum(chances + chances[links.back], 1)
    chances[is_known] = 1
    return Routes(chances, (left - sums_by(own, chances, size)).clip(0))
