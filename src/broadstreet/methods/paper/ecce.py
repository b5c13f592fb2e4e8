"""Infection eccentricity (Zhu and Ying, 2013): the Jordan centre comes first."""

import numpy as np

from broadstreet.data.estimate import Estimate
from broadstreet.data.graph import Adjacency, breadth_first
from broadstreet.data.outbreak import Outbreak
from broadstreet.methods.each_root import score_roots
from broadstreet.methods.ranks import by_size
from broadstreet.options.settings import Settings
from broadstreet.support.arrays import Bools, Floats, Ints
from broadstreet.support.jit import kernel


def eccentricity(outbreak: Outbreak, settings: Settings) -> Estimate:
    """Rank first the case whose farthest case is the fewest hops away."""
    missed, hops = score_roots(
        outbreak, lambda cluster, roots: _farthest(cluster.forward, cluster.is_case, roots), 0.0
    )
    return Estimate(np.where(missed > 0, np.inf, hops), (by_size(outbreak), missed, hops))


@kernel
def _farthest(forward: Adjacency, is_case: Bools, roots: Ints) -> tuple[Floats, Floats]:
    missed, farthest = np.full(len(roots), float(is_case.sum())), np.zeros(len(roots))
    for index in range(len(roots)):
        order, hops, _ = breadth_first(forward, roots[index : index + 1])
        for node in order:
            if is_case[node]:
                missed[index] -= 1
                farthest[index] = hops[node]
    return missed, farthest
