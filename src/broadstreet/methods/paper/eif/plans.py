"""Step 2 of EIF: which stamps a root can attach, and in what order.

Whether a stamp can be attached does not depend on the paths that EIF picks, only on whether the
root reaches it without passing a stamp whose turn is still to come. One flood finds that out. A
stamp that misses its turn counts as untimed from then on, so it blocks no later one.
"""

import hashlib
from dataclasses import dataclass

import numpy as np

from broadstreet.data.graph import Adjacency, adjacency, breadth_first, components
from broadstreet.data.outbreak import Outbreak
from broadstreet.support.arrays import Bools, Floats, Ints, sparse_graph
from broadstreet.support.jit import kernel
from broadstreet.support.threads import map_pieces


@dataclass(frozen=True)
class Party:
    """Roots that attach the same stamps in the same order."""

    roots: Ints
    dropped: int  # stamps that they cannot attach
    unreached: int  # untimed cases that no path from them reaches

    @property
    def faults(self) -> tuple[int, int]:
        return self.dropped, self.unreached


class Planner:
    """Plans for the roots of one cluster."""

    def __init__(self, cluster: Outbreak) -> None:
        self.cluster = cluster
        timed = np.flatnonzero(cluster.timed)
        self.stamps = timed[np.argsort(cluster.times[timed], kind="stable")]

    def plan(self, root: int) -> tuple[Ints, int]:
        """The stamps that `root` attaches, in order, and how many untimed cases it misses."""
        cluster = self.cluster
        return _flood(cluster.forward, cluster.times, cluster.is_case, self.stamps, root)

    def parties(self) -> list[Party]:
        """The roots that explain everything or, if no case does, all roots. Fewest faults first."""
        cluster = self.cluster
        eligible = cluster.may_be_first | (~cluster.is_case & cluster.directed)
        tails, heads = cluster.forward.edges()
        from_untimed = ~cluster.timed[tails]
        tails, heads = tails[from_untimed], heads[from_untimed]
        region = _untimed_regions(cluster, tails, heads)

        if len(self.stamps):
            first = self.stamps[cluster.times[self.stamps] == cluster.times[self.stamps[0]]]
            hops = breadth_first(adjacency(cluster.size, heads, tails), first)[1]
            upstream = self._gather(np.flatnonzero(eligible & (hops >= 0)), region)
            sound = [party for party in upstream if party.faults == (0, 0)]
            if any(cluster.is_case[party.roots].any() for party in sound):
                return sound
        return sorted(self._gather(np.flatnonzero(eligible), region), key=lambda each: each.faults)

    def _gather(self, roots: Ints, region: Ints) -> list[Party]:
        if not len(roots):
            return []
        roots = roots[np.argsort(region[roots], kind="stable")]
        groups = np.split(roots, np.flatnonzero(np.diff(region[roots])) + 1)

        def describe(group: Ints) -> tuple[bytes, int, int]:
            plan, unreached = self.plan(group[0])
            return hashlib.sha256(plan.data).digest(), len(self.stamps) - len(plan), unreached

        pieces = [groups[first : first + 64] for first in range(0, len(groups), 64)]
        described = map_pieces(
            lambda piece: [describe(group) for group in piece], pieces, "Finding candidate sources"
        )
        alike: dict[tuple[bytes, int, int], list[Ints]] = {}
        for group, key in zip(groups, (key for piece in described for key in piece), strict=True):
            alike.setdefault(key, []).append(group)
        return [Party(np.concatenate(groups), *key[1:]) for key, groups in alike.items()]


def _untimed_regions(cluster: Outbreak, tails: Ints, heads: Ints) -> Ints:
    """Equal for untimed nodes that reach each other through untimed nodes: they share a plan."""
    inside = ~cluster.timed[heads]
    if not cluster.directed:
        return components(cluster.size, tails[inside], heads[inside])
    from scipy.sparse import csgraph

    matrix = sparse_graph(cluster.size, tails[inside], heads[inside], np.ones(inside.sum()))
    regions: Ints = csgraph.connected_components(matrix, connection="strong")[1]
    return regions


@kernel
def _flood(
    forward: Adjacency, times: Floats, is_case: Bools, stamps: Ints, root: int
) -> tuple[Ints, int]:
    """Tied stamps go in waves: first all that are within reach, then those that these open up."""
    size = len(times)
    passable = np.isnan(times)
    touched = np.zeros(size, np.bool_)
    stack, plan = np.empty((2, size), np.int64)
    touched[root] = True
    stack[0] = root
    waiting = int(passable[root])

    planned = first = last = 0  # stamps[first:last] are tied and have their turn
    now = -np.inf
    while True:
        wave = planned
        if not waiting:
            for stamp in stamps[first:last]:
                passable[stamp] = True
            if last == len(stamps):
                break
            first, now = last, times[stamps[last]]
            while last < len(stamps) and times[stamps[last]] == now:
                if touched[stamps[last]]:
                    plan[planned] = stamps[last]
                    planned += 1
                last += 1
        while waiting:
            waiting -= 1
            node = stack[waiting]
            for edge in range(forward.start[node], forward.start[node + 1]):
                other = forward.nodes[edge]
                if touched[other]:
                    continue
                touched[other] = True
                if passable[other]:
                    stack[waiting] = other
                    waiting += 1
                elif times[other] == now:
                    plan[planned] = other
                    planned += 1
        if planned - wave > 1:
            plan[wave:planned].sort()
        for stamp in plan[wave:planned]:
            stack[waiting] = stamp
            waiting += 1

    unreached = 0
    for node in range(size):
        unreached += is_case[node] and np.isnan(times[node]) and not touched[node]
    return plan[:planned].copy(), unreached
