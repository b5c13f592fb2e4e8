"""Edges as flat arrays, and the plain searches that many steps share."""

from typing import NamedTuple

import numpy as np

from broadstreet.support.arrays import Bools, Ints
from broadstreet.support.jit import kernel


class Adjacency(NamedTuple):
    """Compressed rows: node v's neighbours are `nodes[start[v]:start[v + 1]]`, in rising order."""

    start: Ints
    nodes: Ints

    @property
    def size(self) -> int:
        return len(self.start) - 1

    @property
    def degrees(self) -> Ints:
        return np.diff(self.start)

    def edges(self) -> tuple[Ints, Ints]:
        """The tail and the head of every edge."""
        return np.repeat(np.arange(self.size), self.degrees), self.nodes

    def edges_from(self, tails: Ints) -> tuple[Ints, Ints]:
        """The edges that leave `tails`: each tail's place in `tails`, and the head."""
        places, edges = ranges(self.start[tails], self.start[tails + 1])
        return places, self.nodes[edges]

    def among(self, nodes: Ints) -> tuple[Ints, Ints]:
        """The edges between `nodes`, by the places of their ends there. -1 stands for no node."""
        present = np.flatnonzero(nodes >= 0)
        places, others = self.edges_from(nodes[present])
        heads = places_among(nodes, others)
        return present[places[heads >= 0]], heads[heads >= 0]

    def places(self, tails: Ints, heads: Ints) -> Ints:
        """Where each of these edges stands in `nodes`, or -1."""
        own_tails, own_heads = self.edges()
        return places_in(own_tails * self.size + own_heads, tails * self.size + heads)

    def block(self, first: int, last: int) -> "Adjacency":
        """Nodes `first` to `last - 1`, numbered from zero. No edge may leave them."""
        begin, end = self.start[first], self.start[last]
        return Adjacency(self.start[first : last + 1] - begin, self.nodes[begin:end] - first)


def adjacency(size: int, tails: Ints, heads: Ints, *, both_ways: bool = False) -> Adjacency:
    """Gather edges into rows, without repeats or loops.

    >>> adjacency(3, np.array([2, 0, 0, 1]), np.array([0, 1, 1, 1])).nodes.tolist()
    [1, 0]
    """
    tails, heads = tails.astype(np.int64, copy=False), heads.astype(np.int64, copy=False)
    if both_ways:
        tails, heads = np.concatenate([tails, heads]), np.concatenate([heads, tails])
    codes = distinct((tails * size + heads)[tails != heads])
    rows, nodes = np.divmod(codes, max(size, 1))
    return Adjacency(np.searchsorted(rows, np.arange(size + 1)), nodes)


def ranges(firsts: Ints, ends: Ints) -> tuple[Ints, Ints]:
    """All the numbers from each first up to its end, and which of the ranges each is from.

    >>> [each.tolist() for each in ranges(np.array([5, 0]), np.array([7, 1]))]
    [[0, 0, 1], [5, 6, 0]]
    """
    counts = ends - firsts
    which = np.repeat(np.arange(len(firsts)), counts)
    return which, np.arange(len(which)) + (firsts - (np.cumsum(counts) - counts))[which]


def distinct(values: Ints) -> Ints:
    """The distinct values in rising order. Several times faster than `np.unique` on integers."""
    ordered = np.sort(values)
    return np.concatenate([ordered[:1], ordered[1:][ordered[1:] != ordered[:-1]]])


def places_in(ordered: Ints, values: Ints) -> Ints:
    """Where each value stands in the sorted array `ordered`, or -1."""
    if not len(ordered):
        return np.full(len(values), -1)
    places = np.minimum(np.searchsorted(ordered, values), len(ordered) - 1)
    return np.where(ordered[places] == values, places, -1)


def places_among(nodes: Ints, values: Ints) -> Ints:
    """The same for `nodes` in any order."""
    if not len(nodes):
        return np.full(len(values), -1)
    order = np.argsort(nodes)
    places = places_in(nodes[order], values)
    return np.where(places >= 0, order[places], -1)


def from_zero(values: Ints) -> Ints:
    """Number the distinct values in rising order.

    >>> from_zero(np.array([7, 2, 7])).tolist()
    [1, 0, 1]
    """
    return np.searchsorted(distinct(values), values)


def with_ancestors(wanted: Bools, parent: Ints) -> Bools:
    """The wanted nodes of a forest and all above them. A root has a negative parent."""
    used = wanted.copy()
    front = np.flatnonzero(wanted)
    while len(front):
        above = parent[front]
        front = above[(above >= 0) & ~used[above]]
        used[front] = True
    return used


def roots_of(parent: Ints) -> Ints:
    """The root above each node of a forest.

    >>> roots_of(np.array([1, 2, -1, -1])).tolist()
    [2, 2, 2, 3]
    """
    root = np.where(parent < 0, np.arange(len(parent)), parent)
    for _ in range(len(parent).bit_length()):
        root = root[root]
    return root


@kernel
def components(size: int, tails: Ints, heads: Ints) -> Ints:
    """For each node the lowest node that edges join it to, whatever their direction."""
    leader = np.arange(size)
    for edge in range(len(tails)):
        one, other = tails[edge], heads[edge]
        while leader[one] != one:
            leader[one] = leader[leader[one]]
            one = leader[one]
        while leader[other] != other:
            leader[other] = leader[leader[other]]
            other = leader[other]
        leader[max(one, other)] = min(one, other)
    for node in range(size):
        leader[node] = leader[leader[node]]
    return leader


@kernel
def breadth_first(graph: Adjacency, roots: Ints) -> tuple[Ints, Ints, Ints]:
    """The nodes reached from `roots` in order, and every node's hops and parent (-1: none)."""
    size = len(graph.start) - 1
    order = np.empty(size, np.int64)
    hops = np.full(size, -1)
    parent = np.full(size, -1)
    count = 0
    for root in roots:
        hops[root] = 0
        order[count] = root
        count += 1
    done = 0
    while done < count:
        node = order[done]
        done += 1
        for edge in range(graph.start[node], graph.start[node + 1]):
            other = graph.nodes[edge]
            if hops[other] < 0:
                hops[other] = hops[node] + 1
                parent[other] = node
                order[count] = other
                count += 1
    return order[:count], hops, parent


@kernel
def on_cycles(graph: Adjacency) -> Bools:
    """The nodes of an undirected graph that are left when dead ends have been peeled off."""
    size = len(graph.start) - 1
    degree, left = np.empty(size, np.int64), np.empty(size, np.bool_)
    for node in range(size):
        degree[node], left[node] = graph.start[node + 1] - graph.start[node], True
    for leaf in range(size):
        node = leaf
        while left[node] and degree[node] < 2:
            left[node] = False
            for edge in range(graph.start[node], graph.start[node + 1]):
                if left[graph.nodes[edge]]:
                    node = graph.nodes[edge]
                    degree[node] -= 1
    return left
