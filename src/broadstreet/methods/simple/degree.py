"""Count contacts. Strong where the network was drawn from the outbreak, as reposts are."""

import numpy as np

from broadstreet.data.estimate import Estimate
from broadstreet.data.outbreak import Outbreak
from broadstreet.options.settings import Settings


def degree(outbreak: Outbreak, settings: Settings) -> Estimate:
    """Rank first the case that could have infected the most other cases."""
    tails, heads = outbreak.forward.edges()
    counts = np.bincount(tails[outbreak.is_case[heads]], minlength=outbreak.size).astype(np.float64)
    return Estimate(score=counts, order=(-counts,))
