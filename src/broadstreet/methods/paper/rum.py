"""Rumor centrality (Shah and Zaman, 2011), on each candidate's breadth-first tree."""

import math

import numpy as np

from broadstreet.data.estimate import Estimate
from broadstreet.data.graph import Adjacency, breadth_first
from broadstreet.data.outbreak import Outbreak
from broadstreet.methods.each_root import score_roots
from broadstreet.methods.ranks import by_size
from broadstreet.options.settings import Settings
from broadstreet.support.arrays import Bools, Floats, Ints
from broadstreet.support.jit import kernel


def rumor_centrality(outbreak: Outbreak, settings: Settings) -> Estimate:
    """Rank first the root with the most orders of infection. The score is their logarithm."""
    missed, score = score_roots(
        outbreak, lambda cluster, roots: _log_orders(cluster.forward, cluster.is_case, roots), 0.0
    )
    return Estimate(score, (by_size(outbreak), missed, -score))


@kernel
def _log_orders(forward: Adjacency, is_case: Bools, roots: Ints) -> tuple[Floats, Floats]:
    missed, score = np.full(len(roots), float(is_case.sum())), np.empty(len(roots))
    for index in range(len(roots)):
        order, _, parent = breadth_first(forward, roots[index : index + 1])
        subtree = np.ones(len(is_case))
        score[index] = math.lgamma(len(order) + 1)
        for node in order[::-1]:
            missed[index] -= is_case[node]
            if subtree[node] > 1:
                score[index] -= math.log(subtree[node])
            if parent[node] >= 0:
                subtree[parent[node]] += subtree[node]
    return missed, score
