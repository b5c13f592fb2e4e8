"""Find the nodes that are no cases but would join cases that are otherwise apart.

The search spreads from the cases ring by ring. It reads the edges that touch a ring only while
the ring is small, and of the last ring only the edges within it. So a streamed network can fetch
all that the search reads in a fixed number of passes.
"""

from typing import NamedTuple

import numpy as np

from broadstreet.data.graph import (
    adjacency,
    breadth_first,
    components,
    distinct,
    from_zero,
    places_among,
)
from broadstreet.data.network import LoadedNetwork
from broadstreet.support.arrays import Ints

MOST_RINGS = 3  # so at most six connectors stand in a row
LARGEST_OPEN_RING = 2_000


class Search(NamedTuple):
    """What a search found, and which of the network's edges it relied on."""

    connectors: Ints
    rings: tuple[Ints, ...]  # the nodes one, two, ... hops from the nearest case


def edges_touching(network: LoadedNetwork, nodes: Ints) -> tuple[Ints, Ints]:
    """The edges at `nodes` in either direction: the place in `nodes`, and the other end."""
    places, others = network.forward.edges_from(nodes)
    if not network.directed:
        return places, others
    more_places, more_others = network.backward.edges_from(nodes)
    return np.concatenate([places, more_places]), np.concatenate([others, more_others])


def find_connectors(network: LoadedNetwork, cases: Ints, group: Ints) -> Search:
    """All nodes on the shortest links between groups of cases, shorter links first.

    `cases` are nodes of the network, and `group` is equal for cases that are already joined.
    """
    rings: list[Ints] = []
    connectors = np.empty(0, np.int64)
    if len(distinct(group)) < 2:
        return Search(connectors, ())
    region = ring = cases
    joined = from_zero(group)
    for depth in range(1, MOST_RINGS + 1):
        ring = np.setdiff1d(distinct(edges_touching(network, ring)[1]), region, assume_unique=True)
        if not len(ring):
            break
        rings.append(ring)
        region = np.concatenate([region, ring])
        found, joined = _join_groups(network, region, joined, depth)
        connectors = np.concatenate([connectors, found])
        if len(ring) > LARGEST_OPEN_RING or len(distinct(joined)) == 1:
            break
    return Search(distinct(connectors), tuple(rings))


def _join_groups(
    network: LoadedNetwork, region: Ints, group: Ints, depth: int
) -> tuple[Ints, Ints]:
    """Link groups through `2 * depth - 1` connectors, and then those still apart through one more.

    `region` starts with the cases. Returns the connectors and each case's new group.
    """
    tails, others = edges_touching(network, region)
    heads = places_among(region, others)
    tails, heads = tails[heads >= 0], heads[heads >= 0]
    graph = adjacency(len(region), tails, heads)
    _, hops, parent = breadth_first(graph, np.arange(len(group)))
    nearest = np.arange(len(region))
    for _ in range(depth):
        nearest = np.where(parent[nearest] >= 0, parent[nearest], nearest)

    inward = hops[heads] == hops[tails] - 1
    chosen = np.zeros(len(region), np.bool_)
    for step in (inward, hops[heads] == hops[tails]):
        one, other = group[nearest[tails]], group[nearest[heads]]
        bridges = step & (hops[tails] == depth) & (one != other)
        chosen[tails[bridges]] = True
        group = components(len(group), one[bridges], other[bridges])[group]
    for _ in range(depth - 1):
        chosen[heads[inward & chosen[tails]]] = True
    return region[chosen & (hops > 0)], group
