"""How much it would tell about the source to date a case, or to test a node that is not listed.

Each figure counts only what would be learned of that one node, so it is a lower bound.
"""

import numpy as np

from broadstreet.methods.bayes.first import Causes
from broadstreet.methods.bayes.fit import Fit
from broadstreet.support.arrays import Bools, Floats


def dating_gain(fit: Fit, causes: Causes, first_listed: Floats) -> Floats:
    """The mutual information, in bits, between a case's time and whether it is the source."""
    outbreak = fit.data.outbreak
    asked = outbreak.is_case & ~outbreak.timed
    return _information(fit, causes, first_listed * outbreak.may_be_first, asked)


def testing_gain(fit: Fit, causes: Causes, first: Floats) -> Floats:
    """The same for whether an unlisted node was infected at all, and if so when."""
    return _information(fit, causes, first, ~fit.data.outbreak.is_case)


def _information(fit: Fit, causes: Causes, probability: Floats, asked: Bools) -> Floats:
    outbreak = fit.data.outbreak
    rows, gain = np.flatnonzero(asked & (probability > 1e-6)), np.where(asked, 0.0, np.nan)
    states, introduced = causes.states[rows], causes.introduced[rows]
    if_source = introduced + 1e-30
    # A case alone in its cluster is the source only if it is also the earliest.
    alone = outbreak.contacts.degrees[rows] == 0
    if_source[alone] *= np.where(fit.timeline.edges[:-1] <= 0, 1.0, 1e-9)
    if_not = np.maximum(states - introduced, 0) + 1e-9 * states + 1e-30
    never = np.where(outbreak.surely_infected[rows], 0, 1 - states.sum(axis=1)).clip(1e-300)
    given = np.stack([np.c_[if_source, np.full(len(rows), 1e-300)], np.c_[if_not, never]])
    given /= given.sum(axis=2, keepdims=True)
    chance = np.stack([probability[rows], 1 - probability[rows]])[..., None].clip(0)
    gain[rows] = (chance * given * np.log2(given / (chance * given).sum(axis=0))).sum(axis=(0, 2))
    return np.maximum(gain, 0)
