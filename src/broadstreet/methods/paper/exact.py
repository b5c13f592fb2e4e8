"""The true minimum of the paper's cost, over all spanning trees. For small outbreaks."""

import daqp
import numpy as np

from broadstreet.data.estimate import Estimate
from broadstreet.data.graph import Adjacency, breadth_first
from broadstreet.data.outbreak import Outbreak
from broadstreet.methods.paper.eif import cost_ranking
from broadstreet.options.settings import Settings
from broadstreet.support.arrays import Bools, Floats, Ints
from broadstreet.support.errors import InputError
from broadstreet.support.jit import kernel
from broadstreet.support.threads import map_pieces

MOST_NODES = 100  # in one cluster
MOST_TREES = 100_000  # from one root


def exact(outbreak: Outbreak, settings: Settings) -> Estimate:
    """Rank as CR does, by each root's true cost."""
    for _, cluster in outbreak.clusters():
        _refuse_if_large(cluster)
    return cost_ranking(outbreak, settings, Exhaustive)


def count_trees(forward: Adjacency, root: int) -> float:
    """The spanning trees of what `root` reaches, by the matrix-tree theorem."""
    reached = breadth_first(forward, np.array([root]))[0]
    links = np.zeros((forward.size, forward.size))
    links[forward.edges()] = 1
    links = links[np.ix_(reached, reached)]
    return float(np.round(np.linalg.det((np.diag(links.sum(axis=0)) - links)[1:, 1:])))


def _refuse_if_large(cluster: Outbreak) -> None:
    remedy = "Use the method 'cr', which approximates it, or 'auto'."
    if cluster.size > MOST_NODES:
        raise InputError(
            f"The method 'exact' takes clusters of up to {MOST_NODES} nodes, and this outbreak "
            f"has one of {cluster.size:,}. {remedy}"
        )
    roots = range(cluster.size if cluster.directed else 1)
    trees = max(count_trees(cluster.forward, root) for root in roots)
    if trees > MOST_TREES:
        raise InputError(
            f"The method 'exact' tries every spanning tree, up to a limit of {MOST_TREES:,}, and "
            f"this outbreak has {trees:.3g}. {remedy}"
        )


class Exhaustive:
    """Tries every tree. `times` holds the planned stamps, in mean delays."""

    def __init__(self, cluster: Outbreak, times: Floats, plan: Ints) -> None:
        self.cluster, self.times = cluster, times

    def costs(self, roots: Ints, bound: Floats | None) -> Floats:
        found = map_pieces(self._cheapest, roots.tolist(), "Trying every tree")
        return np.array([cost for cost, _ in found])

    def tree(self, root: int) -> tuple[Ints, Floats]:
        parent = self._cheapest(root)[1]
        return parent, _best_times(parent, root, self.times)[1]

    def _cheapest(self, root: int) -> tuple[float, Ints]:
        """Most trees are settled, or ruled out, by their cost with delays free to be negative."""
        forward, backward = self.cluster.forward, self.cluster.backward
        parents = _spanning_trees(forward, backward, root, int(count_trees(forward, root)))
        bounds, attained = _free_costs(parents, root, self.times)
        best, chosen = np.inf, 0
        for tree in np.argsort(bounds.round(9), kind="stable").tolist():
            if bounds[tree] >= best - 1e-10:
                break
            cost = (
                bounds[tree] if attained[tree] else _best_times(parents[tree], root, self.times)[0]
            )
            if cost < best:
                best, chosen = cost, tree
        return best, parents[chosen].copy()


def _best_times(parent: Ints, root: int, stamps: Floats) -> tuple[float, Floats]:
    """The quadratic program of one tree: its cost, and every node's time."""
    order = _top_down(parent, root)
    on_path = np.zeros((len(parent), len(order)))  # Column k is the delay before `order[k]`.
    for column, node in enumerate(order[1:], start=1):
        on_path[node] = on_path[parent[node]]
        on_path[node, column] = 1
    first, *others = np.flatnonzero(~np.isnan(stamps))
    gaps, count = stamps[others] - stamps[first], len(order)
    delays, _, status, _ = daqp.solve(
        np.eye(count),
        -np.ones(count),
        on_path[others] - on_path[first],
        np.concatenate([np.full(count, 1e30), gaps]),
        np.concatenate([np.zeros(count), gaps]),
        np.array([0] * count + [5] * len(gaps), np.intc),  # 5 marks an equality
        primal_tol=1e-10,
    )
    if status < 1:
        raise ArithmeticError(f"The quadratic program of a feasible tree failed ({status}).")

    times, ceiling = stamps.copy(), np.where(np.isnan(stamps), np.inf, stamps)
    for node in order[:0:-1]:
        ceiling[parent[node]] = min(ceiling[parent[node]], ceiling[node])
    solved = stamps[first] + (on_path - on_path[first]) @ delays
    for node in order[np.isnan(stamps[order])]:  # Rounding must not make a time fall.
        floor = -np.inf if node == root else times[parent[node]]
        times[node] = min(max(solved[node], floor), ceiling[node])
    return float(((delays - 1) ** 2).sum()), times


@kernel
def _top_down(parent: Ints, root: int) -> Ints:
    """The nodes of the root's tree, each after its parent."""
    order, chain = np.empty((2, len(parent)), np.int64)
    placed = np.zeros(len(parent), np.bool_)
    order[0], placed[root], count = root, True, 1
    for node in range(len(parent)):
        length = 0
        while not placed[node] and parent[node] >= 0:
            chain[length], placed[node] = node, True
            node, length = parent[node], length + 1
        for link in chain[:length][::-1]:
            order[count] = link
            count += 1
    return order[:count]


@kernel
def _spanning_trees(forward: Adjacency, backward: Adjacency, root: int, count: int) -> Ints:
    """Give each node each parent in turn, going on only while the root still reaches every node."""
    nodes = breadth_first(forward, np.full(1, root))[0]
    size = len(forward.start) - 1
    trees = np.full((count, size), -1)
    parent, tried = np.full(size, -1), np.zeros(size, np.int64)
    queue, seen_in = np.empty(size, np.int64), np.zeros(size, np.int64)
    found, place, search = 0, 1, 0
    while 0 < place < len(nodes):
        node = nodes[place]
        if backward.start[node] + tried[node] == backward.start[node + 1]:
            parent[node], tried[node] = -1, 0
            place -= 1
            continue
        parent[node] = backward.nodes[backward.start[node] + tried[node]]
        tried[node] += 1

        search += 1
        queue[0], seen_in[root], done, reached = root, search, 0, 1
        while done < reached and seen_in[node] != search:
            for edge in range(forward.start[queue[done]], forward.start[queue[done] + 1]):
                other = forward.nodes[edge]
                if seen_in[other] != search and (parent[other] < 0 or parent[other] == queue[done]):
                    seen_in[other], queue[reached] = search, other
                    reached += 1
            done += 1
        if seen_in[node] != search:
            continue
        if place + 1 < len(nodes):
            place += 1
        else:
            for other in range(size):
                trees[found, other] = parent[other]
            found += 1
    return trees


@kernel
def _free_costs(parents: Ints, root: int, stamps: Floats) -> tuple[Floats, Bools]:
    """Each tree's least cost if delays may be negative, and whether none then is.

    Infinite where a stamp is earlier than one above it. Each subtree acts on its parent as one
    spring, with a stiffness and a time that it pulls toward.
    """
    costs, attained = np.zeros(len(parents)), np.ones(len(parents), np.bool_)
    stiffness, pull, ceiling, times = np.empty((4, len(stamps)))
    for tree, parent in enumerate(parents):
        order = _top_down(parent, root)
        stiffness[:], pull[:], ceiling[:] = 0.0, 0.0, np.inf
        for node in order[:0:-1]:
            if np.isnan(stamps[node]):
                spring, toward = stiffness[node], pull[node] - stiffness[node]
                spring, toward = spring / (1 + spring), toward / (1 + spring)
            else:
                spring, toward = 1.0, stamps[node] - 1
                ceiling[node] = min(ceiling[node], stamps[node])
            stiffness[parent[node]] += spring
            pull[parent[node]] += toward
            ceiling[parent[node]] = min(ceiling[parent[node]], ceiling[node])

        times[root] = pull[root] / stiffness[root] if np.isnan(stamps[root]) else stamps[root]
        for node in order:
            if stamps[node] > ceiling[node]:
                costs[tree] = np.inf
            if node != root:
                free = (times[parent[node]] + 1 + pull[node]) / (1 + stiffness[node])
                times[node] = free if np.isnan(stamps[node]) else stamps[node]
                costs[tree] += (times[node] - times[parent[node]] - 1) ** 2
                attained[tree] &= times[node] >= times[parent[node]] - 1e-12
    return costs, attained
