"""EIF's costs and trees for roots that share a plan, doing no work twice."""

import numpy as np

from broadstreet.data.graph import Adjacency
from broadstreet.data.outbreak import Outbreak
from broadstreet.methods.paper.eif.lanes import LANES, Course, grow_trees
from broadstreet.support.arrays import Floats, Ints
from broadstreet.support.jit import kernel
from broadstreet.support.threads import map_pieces


class Greedy:
    """The paper's greedy solver. `times` holds the planned stamps, in mean delays."""

    def __init__(self, cluster: Outbreak, times: Floats, plan: Ints) -> None:
        needed_from = _needed_from(cluster.contacts, plan)
        toward_first, self.stand_in, self.place, self.hops = _toward_first(
            cluster.backward, cluster.forward.degrees, times, plan, needed_from
        )
        self.course = Course(
            cluster.forward, cluster.backward, times, plan, needed_from, toward_first
        )

    def costs(self, roots: Ints, bound: Floats | None) -> Floats:
        """Each root's cost. Those above `bound`, the lowest so far, may come out infinite."""
        tried = np.unique(self.stand_in[roots])
        # The cheapest root tends to lie near the first stamp, and its cost lets others stop early.
        is_far = np.argsort(np.argsort(self.hops[tried], kind="stable")) >= LANES
        tried = tried[np.lexsort([self.place[tried], is_far])]
        costs = np.full(len(self.place), np.inf)

        def grow(batch: Ints) -> None:
            limit = np.full(1, np.inf) if bound is None else bound
            costs[batch] = grow_trees(self.course, batch, limit)[0]
            limit[0] = min(limit[0], costs[batch].min())

        batches = [tried[first : first + LANES] for first in range(0, len(tried), LANES)]
        map_pieces(grow, batches, "Growing a tree from each candidate")
        return costs[self.stand_in[roots]]

    def tree(self, root: int) -> tuple[Ints, Floats]:
        """The parents and times of the nodes that lie on paths to stamps."""
        return grow_trees(self.course, np.array([root]), np.full(1, np.inf))[1:]


@kernel
def _needed_from(contacts: Adjacency, plan: Ints) -> Ints:
    """The first step at which each node is more than a dead end.

    Going back from the last step, take each stamp away and peel off the untimed leaves.
    """
    degree = contacts.start[1:] - contacts.start[:-1]
    needed_from = np.zeros(len(degree), np.int64)
    peelable = np.ones(len(degree), np.bool_)
    peelable[plan] = False
    stack = np.empty(len(degree), np.int64)
    waiting = 0
    for node in range(len(degree)):
        if peelable[node] and degree[node] < 2:
            peelable[node], stack[waiting] = False, node
            waiting += 1
    for step in range(len(plan), 0, -1):
        if step < len(plan):
            stack[0], waiting = plan[step], 1
        while waiting:
            waiting -= 1
            node = stack[waiting]
            needed_from[node] = step
            for edge in range(contacts.start[node], contacts.start[node + 1]):
                other = contacts.nodes[edge]
                degree[other] -= 1
                if peelable[other] and degree[other] < 2:
                    peelable[other], stack[waiting] = False, other
                    waiting += 1
    return needed_from


@kernel
def _toward_first(
    backward: Adjacency, degrees: Ints, times: Floats, plan: Ints, needed_from: Ints
) -> tuple[Ints, Ints, Ints, Ints]:
    """Search back from the first stamp through untimed nodes.

    Of equally short paths, take the one by the node with fewer contacts: it blocks fewer others.
    Returns each node's next node; the root that costs the same, which for a dead end is the node
    it hangs from; a depth-first numbering, which puts like paths side by side; and the hops.
    """
    size = len(times)
    toward, hops = np.full(size, -1), np.full(size, -1)
    order = np.empty(size, np.int64)
    order[0], hops[plan[0]] = plan[0], 0
    done, count = 0, 1
    while done < count:
        node = order[done]
        done += 1
        for edge in range(backward.start[node], backward.start[node + 1]):
            other = backward.nodes[edge]
            if hops[other] < 0 and np.isnan(times[other]):
                hops[other], toward[other], order[count] = hops[node] + 1, node, other
                count += 1
            elif hops[other] == hops[node] + 1:
                rival = toward[other]
                if (degrees[node], node) < (degrees[rival], rival):
                    toward[other] = node

    stand_in, place, behind = np.arange(size), np.zeros(size, np.int64), np.ones(size, np.int64)
    for index in range(count - 1, 0, -1):
        node = order[index]
        place[node] = behind[toward[node]]
        behind[toward[node]] += behind[node]
    for node in order[1:count]:
        place[node] += place[toward[node]]
        if needed_from[node] == len(plan):
            stand_in[node] = stand_in[toward[node]]
    return toward, stand_in, place, hops
