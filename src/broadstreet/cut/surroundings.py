"""Choose the unlisted nodes that may have been infected, and may even have been first.

The cases give off heat, the earliest the most. Each step admits the warmest of the nodes that could
infect those already chosen, and reads no edges but those of the chosen. So a streamed network can
fetch all that the search reads in one pass a step.
"""

import numpy as np

from broadstreet.data.graph import distinct, places_among, places_in
from broadstreet.data.network import LoadedNetwork
from broadstreet.support.arrays import Floats, Ints

# Steps, and the nodes admitted in each as a number plus a share of the cases. More finds a source
# that lies further from the list, and costs time in proportion.
WHEN_JOINED = (1, 20, 0.1)
WHEN_APART = (3, 30, 0.3)
MOST_STEPS = 7
WHEN_WATCHED = (MOST_STEPS, 50, 0.5)
FEW_CASES = 30  # So few may well join up even if many were missed.
_MOST_A_STEP = 2_000

# Heat is a whole number, so that its sums do not depend on the order of the nodes.
_HOTTEST = 2**24
_COOLEST = _HOTTEST // 30


def find_surroundings(
    network: LoadedNetwork, cases: Ints, times: Floats, well: Ints, plan: tuple[int, int, float]
) -> list[Ints]:
    """The nodes admitted in each step. `well` is sorted, and none of it is admitted."""
    steps, base, share = plan
    room = min(base + int(share * len(cases)), _MOST_A_STEP)
    earlier = np.searchsorted(np.sort(times), times)
    heat = np.where(np.isnan(times), 0, _HOTTEST // (1 + earlier)) + _COOLEST
    chosen, rings = cases, []
    for _ in range(steps):
        takers, givers = network.backward.edges_from(chosen)
        inside = places_among(chosen, givers)
        heat = _conducted(heat, takers[inside >= 0], inside[inside >= 0])

        # Each of a hub's many contacts is less likely to matter than a loner's only one.
        offers = heat // np.sqrt(np.bincount(takers, minlength=len(chosen)).clip(1))
        beyond = (inside < 0) & (places_in(well, givers) < 0)
        offered = distinct(givers[beyond])
        places = np.searchsorted(offered, givers[beyond])
        warmth = np.bincount(places, offers[takers[beyond]], len(offered)).astype(np.int64)
        # Equals come in together or not at all, so that no label decides.
        admitted = warmth > (np.sort(warmth)[-room - 1] if len(warmth) > room else -1)
        if not admitted.any():
            break
        rings.append(offered[admitted])
        chosen = np.concatenate([chosen, rings[-1]])
        heat = np.concatenate([heat, np.zeros(len(rings[-1]), np.int64)])
    return rings


def _conducted(heat: Ints, takers: Ints, givers: Ints) -> Ints:
    """Whoever could have infected a warm node is warm too."""
    heat = heat.copy()
    for _ in range(3):
        np.maximum.at(heat, givers, heat[takers] * 2 // 3)
    return heat
