"""The cost of every root and the cheapest tree of every cluster, whichever solver finds them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from broadstreet.data.graph import Adjacency
from broadstreet.data.outbreak import Outbreak
from broadstreet.methods.paper.eif.plans import Party, Planner
from broadstreet.methods.ranks import levels
from broadstreet.support.arrays import Bools, Floats, Ints
from broadstreet.support.jit import kernel
from broadstreet.support.threads import map_pieces


class Solver(Protocol):
    """Finds cheap trees for roots that share a plan. `Greedy` says what each method returns."""

    def costs(self, roots: Ints, bound: Floats | None) -> Floats: ...

    def tree(self, root: int) -> tuple[Ints, Floats]: ...


SolverMaker = Callable[[Outbreak, Floats, Ints], Solver]


@dataclass(frozen=True)
class Forest:
    """One entry a node. Times are in mean delays from the first stamp, costs in their squares."""

    dropped: Floats  # as a root: stamps that it cannot attach; infinite if it was not tried
    unreached: Floats  # as a root: untimed cases that it cannot reach
    cost: Floats
    parent: Ints
    times: Floats  # for a stamp that is set aside, the time that the tree would give it
    depth: Floats
    set_aside: Bools  # stamps that the cluster's best root cannot attach
    rivals: Bools  # roots that cost the same as their cluster's best


def grow_forest(
    outbreak: Outbreak, times: Floats, solver: SolverMaker, *, all_costs: bool
) -> Forest:
    """Try the roots of each cluster. Without `all_costs`, dearer roots may be given up."""
    size = outbreak.size
    dropped, unreached, cost, depth = np.zeros((4, size))
    set_aside, rivals = np.zeros((2, size), bool)
    parent, tree_times = np.full(size, -1), times.copy()
    for nodes, cluster in outbreak.clusters():
        planner = Planner(cluster)
        keys = _try_roots(planner, times[nodes], solver, all_costs)
        dropped[nodes], unreached[nodes], cost[nodes] = keys
        root, rivals[nodes] = _choose_root(cluster, keys)
        plan, _ = planner.plan(root)
        set_aside[nodes] = cluster.timed
        set_aside[nodes][plan] = False
        if len(plan):
            own, known = solver(cluster, _planned(times[nodes], plan), plan).tree(root)
        else:
            own, known = np.full(cluster.size, -1), np.full(cluster.size, np.nan)
        depth[nodes] = _complete(cluster, times[nodes], root, own, known)
        parent[nodes], tree_times[nodes] = np.where(own >= 0, own + nodes.start, -1), known
    return Forest(dropped, unreached, cost, parent, tree_times, depth, set_aside, rivals)


def _planned(times: Floats, plan: Ints) -> Floats:
    kept = np.full(len(times), np.nan)
    kept[plan] = times[plan]
    return kept


def _try_roots(planner: Planner, times: Floats, solver: SolverMaker, all_costs: bool) -> Floats:
    """Rows of dropped stamps, unreached cases and costs."""
    keys = np.full((3, len(times)), np.inf)
    parties = planner.parties()
    bound = None if all_costs else np.full(1, np.inf)

    def solve(party: Party) -> None:
        plan, _ = planner.plan(party.roots[0])
        keys[:2, party.roots] = np.array(party.faults)[:, None]
        keys[2, party.roots] = (
            solver(planner.cluster, _planned(times, plan), plan).costs(party.roots, bound)
            if len(plan) > 1
            else 0.0
        )

    wanted = [party for party in parties if all_costs or party.faults == parties[0].faults]
    for party in wanted:
        if len(party.roots) > 64:  # These share their own work among the threads.
            solve(party)
    map_pieces(solve, [party for party in wanted if len(party.roots) <= 64], "Trying candidates")
    return keys


def _choose_root(cluster: Outbreak, keys: Floats) -> tuple[int, Bools]:
    """Of the cheapest roots take a case, with the most contacts among the cases, and untimed."""
    cheapest = np.arange(cluster.size)
    for key in keys:
        cheapest = cheapest[levels(key[cheapest]) == 0]
    preferences = (cluster.timed, -cluster.forward.degrees, ~cluster.is_case)
    root = cheapest[np.lexsort([each[cheapest] for each in preferences])[0]]
    return int(root), np.isin(np.arange(cluster.size), cheapest) & cluster.is_case


def _complete(cluster: Outbreak, stamps: Floats, root: int, parent: Ints, times: Floats) -> Floats:
    """Step 5, in place. Nodes that the root cannot reach start trees of their own.

    Returns each node's hops from the tree that step 4 left.
    """
    in_tree = np.union1d(np.flatnonzero(~np.isnan(times)), [root])
    in_tree = in_tree[np.argsort(levels(times[in_tree]), kind="stable")]
    spare_roots = np.lexsort([stamps, cluster.backward.degrees > 0, cluster.infector >= 0])
    return _grow_remaining(cluster.forward, stamps, in_tree, spare_roots, parent, times)


@kernel
def _grow_remaining(
    forward: Adjacency,
    stamps: Floats,
    in_tree: Ints,
    spare_roots: Ints,
    parent: Ints,
    times: Floats,
) -> Floats:
    depth = np.full(len(times), np.inf)
    queue = np.empty(len(times), np.int64)
    done = count = 0
    for node in in_tree:
        depth[node], queue[count] = 0, node
        count += 1
    for spare in range(-1, len(spare_roots)):
        if spare >= 0 and np.isinf(depth[spare_roots[spare]]):
            node = spare_roots[spare]
            depth[node], times[node], queue[count] = len(times), stamps[node], node
            count += 1
        while done < count:
            node = queue[done]
            done += 1
            for edge in range(forward.start[node], forward.start[node + 1]):
                other = forward.nodes[edge]
                if np.isinf(depth[other]):
                    depth[other], parent[other], queue[count] = depth[node] + 1, node, other
                    keeps_stamp = spare >= 0 and not np.isnan(stamps[other])
                    times[other] = stamps[other] if keeps_stamp else times[node] + 1
                    count += 1
    return depth
