"""The evidence about each node, as numbers that mean the same in any outbreak.

Nothing here depends on labels or on the clock's unit, and all of it takes linear time.
"""

import numpy as np

from broadstreet.methods.auto.features import distances, likelihood, nearby, whole
from broadstreet.methods.auto.features.columns import Neighbours
from broadstreet.methods.bayes.data import Data
from broadstreet.methods.bayes.fit import Fit
from broadstreet.support.arrays import Bools, Floats

# The table ends in the features of the outbreak as a whole. The last of them is whether the user
# said that any node was as likely to be the source.
SHARED = 62


def feature_table(fits: list[Fit]) -> Floats:
    """Node × feature. It starts with the likelihood's log odds for each of the scorer's heads."""
    data, doses = fits[0].data, fits[0].exposure.of_edges()
    # The first fit stands in for a model that was not tried.
    each_model = [
        next((fit for fit in fits if fit.model.name == name), fits[0])
        for name in ("clean", "noisy", "slotted", "traced")
    ]
    around = Neighbours(data.links)
    own = [
        *likelihood.of_nodes(fits, each_model, around),
        *nearby.of_contacts(data, around),
        *nearby.of_doses(fits[0], doses, around),
        *nearby.of_times(data, around),
        *distances.of_nodes(data, doses),
    ]
    shared = [*whole.of_fits(fits, each_model), *whole.of_outbreak(data, doses)]
    table = np.empty((data.outbreak.size, len(own) + SHARED), np.float32)
    table[:, : len(own)], table[:, len(own) :] = np.array(own, np.float32).T, shared
    return table


def allowed_heads(data: Data) -> Bools:
    """Node × head: what is not ruled out."""
    outbreak = data.outbreak
    is_open = outbreak.infector < 0
    behind = is_open & (outbreak.records.behind > 0) & (data.settings.reported != 1)
    typo = outbreak.timed & (data.time_error != 0)
    return np.stack([is_open, behind, outbreak.may_be_first, is_open, typo], axis=1)
