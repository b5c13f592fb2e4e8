"""The likeliest infectors that together form a tree, with times that never fall along it."""

import heapq

import numpy as np

from broadstreet.methods.bayes.links import Links
from broadstreet.support.arrays import Bools, Floats, Ints
from broadstreet.support.jit import kernel

_AGAINST_THE_STAMPS = 10.0  # A link back in time is taken only where no fair one is left.
_PAST_A_CONNECTOR = 1e-3


@kernel
def likeliest_tree(
    links: Links, chances: Floats, stamps: Floats, is_case: Bools, roots: Ints
) -> tuple[Ints, Floats, Ints]:
    """Grow from the first of `roots` not yet reached, always by the link that gives up the least.

    Where each node's likeliest infector makes a tree, that is the tree. Returns the parents, their
    chances, and the nodes from the top down.
    """
    size = len(stamps)
    best = np.full(size, 1e-300)
    for node in range(size):
        for edge in range(links.start[node], links.start[node + 1]):
            best[node] = max(best[node], chances[edge])
    parent, chance = np.full(size, -1), np.full(size, np.nan)
    latest = np.full(size, -np.inf)  # stamp among each node's ancestors and itself
    placed, order, count = np.zeros(size, np.bool_), np.empty(size, np.int64), 0
    for root in roots:
        queue = [(0.0, root, -1)]
        while queue:
            _, node, edge = heapq.heappop(queue)
            if placed[node]:
                continue
            placed[node], order[count] = True, node
            count += 1
            if edge >= 0:
                parent[node], chance[node] = links.other[edge], min(chances[edge], 1.0)
                latest[node] = latest[parent[node]]
            if not np.isnan(stamps[node]):
                latest[node] = stamps[node]
            for onward in range(links.start[node], links.start[node + 1]):
                other, back = links.other[onward], links.back[onward]
                if placed[other] or not links.kind[onward] & 1:
                    continue
                regret = 1 - chances[back] / best[other] + _PAST_A_CONNECTOR * (not is_case[node])
                if stamps[other] < latest[node]:
                    regret += _AGAINST_THE_STAMPS
                heapq.heappush(queue, (regret, other, back))
    return parent, chance, order


@kernel
def in_order(times: Floats, stamps: Floats, parent: Ints, order: Ints) -> Floats:
    """Move inferred times no further than it takes for each to precede its infectees'."""
    floor = np.full(len(times), -np.inf)
    for node in order:
        if not np.isnan(stamps[node]):
            floor[node] = stamps[node]
        elif parent[node] >= 0:
            floor[node] = floor[parent[node]]
    moved = np.where(np.isnan(stamps), times, stamps)
    for node in order[::-1]:
        if np.isnan(stamps[node]):
            moved[node] = max(moved[node], floor[node])
        if parent[node] >= 0 and np.isnan(stamps[parent[node]]):
            moved[parent[node]] = min(moved[parent[node]], moved[node])
    return moved
