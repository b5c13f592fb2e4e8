"""The Gaussian heuristic (Pinto, Thiran and Vetterli, 2012)."""

from dataclasses import replace

import numpy as np

from broadstreet.data.estimate import Estimate
from broadstreet.data.graph import Adjacency, breadth_first
from broadstreet.data.outbreak import Outbreak
from broadstreet.methods.each_root import score_roots, timed_estimate
from broadstreet.methods.paper.mean_delay import mean_delay
from broadstreet.methods.ranks import by_earliest
from broadstreet.options.settings import Settings
from broadstreet.support.arrays import Floats, Ints
from broadstreet.support.jit import kernel


def gau(outbreak: Outbreak, settings: Settings) -> Estimate:
    """Score `μ_sᵀ Λ⁻¹ (d − μ_s/2)` on each candidate's breadth-first tree.

    The spread of a delay only scales the score, and is taken to equal its mean. As in EIF, a
    case timed later than another is no candidate, and follows those that are.
    """
    delay, caveats = mean_delay(outbreak, settings)

    def scorer(cluster: Outbreak, roots: Ints) -> tuple[Floats, Floats]:
        times = (cluster.times - np.fmin.reduce(cluster.times)) / (delay or 1.0)
        return _scores(cluster.forward, times, roots)

    missed, score = score_roots(outbreak, scorer, np.nan)
    too_late = outbreak.times > by_earliest(outbreak, outbreak.times)
    estimate = timed_estimate(outbreak, missed + outbreak.size * too_late, score)
    return replace(estimate, mean_delay=delay, caveats=(*caveats, *estimate.caveats))


@kernel
def _scores(forward: Adjacency, times: Floats, roots: Ints) -> tuple[Floats, Floats]:
    """`xᵀ Λ⁻¹ y` is the energy of a tree of unit springs held at the stamps.

    So one pass from the leaves gives it, merging each node into its parent as a single spring.
    Here x is the hops, and y the times less half the hops.
    """
    missed, score = np.zeros(len(roots)), np.full(len(roots), np.nan)
    stamps = np.sum(~np.isnan(times))
    for index in range(len(roots)):
        order, hops, parent = breadth_first(forward, roots[index : index + 1])
        stiffness, pull_x, pull_y = np.zeros((3, len(times)))
        reached, energy = 0, 0.0
        for node in order[::-1]:
            if not np.isnan(times[node]):
                reached += 1
                x, y, spring = float(hops[node]), times[node] - hops[node] / 2, 1.0
                energy += stiffness[node] * x * y - pull_x[node] * y - pull_y[node] * x
            elif stiffness[node] > 0:
                x, y = pull_x[node] / stiffness[node], pull_y[node] / stiffness[node]
                spring = stiffness[node] / (1 + stiffness[node])
                energy -= stiffness[node] * x * y
            else:
                continue
            if parent[node] >= 0:
                energy += spring * x * y
                stiffness[parent[node]] += spring
                pull_x[parent[node]] += spring * x
                pull_y[parent[node]] += spring * y
        missed[index] = stamps - reached
        if reached > 1:
            score[index] = energy
    return missed, score
