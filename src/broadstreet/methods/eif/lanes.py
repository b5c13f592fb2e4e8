"""Steps 3 and 4 of EIF, for up to 64 roots at once.

Each root has a lane: one bit of every mask, and one column of the times. Near roots grow much the
same tree, so one search from a stamp serves them all. Times are in units of the mean delay.
"""

from typing import NamedTuple

import numpy as np

from broadstreet.core.arrays import Floats, Ints, Masks
from broadstreet.core.graph import Adjacency
from broadstreet.core.jit import kernel

LANES = 64
TOLERANCE = 1e-9


class Course(NamedTuple):
    """What all roots with one plan share."""

    forward: Adjacency
    backward: Adjacency
    times: Floats  # of the planned stamps; NaN elsewhere
    plan: Ints
    needed_from: Ints  # the first step whose path could use the node
    toward_first: Ints  # the next node on the way to the first stamp


class _Trees(NamedTuple):
    member: Masks  # the lanes whose tree holds each node
    times: Floats  # node × lane
    earliest: Floats  # bounds on each node's time over the lanes
    latest: Floats
    parent: Ints  # in lane 0
    root_time: Floats


class _Search(NamedTuple):
    """A backward search, level by level. A visit is a node with the lanes that arrive together."""

    seen: Masks
    last_visit: Ints
    node: Ints
    lanes: Masks
    earlier_visit: Ints  # of the same node
    level_start: Ints


class _Best(NamedTuple):
    """Each lane's cheapest path so far. The misfit is the square root of its cost."""

    misfit: Floats
    node: Ints
    hops: Ints


@kernel
def grow_trees(course: Course, roots: Ints, bound: Floats) -> tuple[Floats, Ints, Floats]:
    """Each root's cost, and the first root's parents and times.

    A root whose cost passes `bound[0]`, which other threads may lower, is given up as infinite.
    """
    size, width = len(course.times), len(roots)
    trees = _Trees(
        np.zeros(size, np.uint64),
        np.empty((size, width)),
        np.full(size, np.inf),
        np.full(size, -np.inf),
        np.full(size, -1),
        np.empty(width),
    )
    room = size * width + 1
    search = _Search(
        np.zeros(size, np.uint64),
        np.full(size, -1),
        np.empty(room, np.int64),
        np.empty(room, np.uint64),
        np.empty(room, np.int64),
        np.empty(size + 3, np.int64),
    )
    best = _Best(np.empty(width), np.empty(width, np.int64), np.empty(width, np.int64))
    path, costs = np.empty(size + 1, np.int64), np.zeros(width)

    alive = np.uint64(0)
    for lane in range(width):
        alive |= _bit(lane)
        _plant(course, trees, roots[lane], lane, path)
    for step in range(1, len(course.plan)):
        visits = _find_cheapest(course, trees, search, best, step, alive)
        _attach(course, trees, search, best, step, alive, path)
        for node in search.node[:visits]:
            search.seen[node], search.last_visit[node] = 0, -1
        limit = bound[0] + 100 * TOLERANCE * (1 + bound[0])
        for lane in range(width):
            costs[lane] += best.misfit[lane] ** 2
            if costs[lane] > limit:
                costs[lane] = np.inf
                alive &= ~_bit(lane)
        if not alive:
            break

    times = np.full(size, np.nan)
    for node in range(size):
        if trees.member[node] & _bit(0):
            times[node] = trees.times[node, 0]
    return costs, trees.parent, times


@kernel
def _bit(lane: int) -> np.uint64:
    return np.uint64(1) << np.uint64(lane)


@kernel
def _plant(course: Course, trees: _Trees, root: int, lane: int, path: Ints) -> None:
    """The path from the root to the first stamp is free: one mean delay a hop."""
    hops = 0
    path[0] = root
    while path[hops] != course.plan[0]:
        path[hops + 1] = course.toward_first[path[hops]]
        hops += 1
    trees.root_time[lane] = course.times[course.plan[0]] - hops
    for hop in range(hops + 1):
        node, time = path[hop], course.times[course.plan[0]] - (hops - hop)
        trees.member[node] |= _bit(lane)
        trees.times[node, lane] = trees.earliest[node] = trees.latest[node] = time
        if hop and lane == 0:
            trees.parent[node] = path[hop - 1]


@kernel
def _find_cheapest(
    course: Course, trees: _Trees, search: _Search, best: _Best, step: int, lanes: np.uint64
) -> int:
    """Steps 4(a) and (b). Of equal costs the shorter path wins, then the lower node."""
    target = course.plan[step]
    time = course.times[target]
    tolerance = TOLERANCE * (1 + time)
    for lane in range(len(best.misfit)):
        best.misfit[lane] = np.inf if lanes & _bit(lane) else 0.0
        best.hops[lane] = 0
    worst = np.inf

    search.node[0], search.lanes[0], search.earlier_visit[0] = target, lanes, -1
    search.seen[target], search.last_visit[target] = lanes, 0
    search.level_start[0], search.level_start[1] = 0, 1
    hops = 0
    while lanes:
        hops += 1
        _next_level(course, search, step, hops, lanes)
        scale, going_on = 1 / np.sqrt(hops), np.uint64(0)
        for visit in range(search.level_start[hops], search.level_start[hops + 1]):
            node = search.node[visit]
            hits = search.lanes[visit] & trees.member[node]
            search.lanes[visit] ^= hits
            going_on |= search.lanes[visit]
            if not hits:
                continue
            at_least = max(trees.earliest[node] - (time - hops), time - hops - trees.latest[node])
            if at_least * scale > worst + tolerance:
                continue
            worst = 0.0
            for lane in range(len(best.misfit)):
                if hits & _bit(lane):
                    misfit = abs(time - hops - trees.times[node, lane]) * scale
                    gain = best.misfit[lane] - misfit
                    if gain > tolerance or (
                        gain >= -tolerance and best.hops[lane] == hops and node < best.node[lane]
                    ):
                        best.misfit[lane], best.node[lane], best.hops[lane] = misfit, node, hops
                worst = max(worst, best.misfit[lane])

        # Once a path is too long even for the root's time, a longer one only costs more.
        lanes &= going_on
        if lanes and hops + 1 > time - course.times[course.plan[0]]:
            scale = 1 / np.sqrt(hops + 1)
            for lane in range(len(best.misfit)):
                if (hops + 1 - time + trees.root_time[lane]) * scale > best.misfit[lane]:
                    lanes &= ~_bit(lane)
    return int(search.level_start[hops + 1])


@kernel
def _next_level(course: Course, search: _Search, step: int, level: int, active: np.uint64) -> None:
    first = count = search.level_start[level]
    for visit in range(search.level_start[level - 1], first):
        node, lanes = search.node[visit], search.lanes[visit] & active
        if not lanes:
            continue
        for edge in range(course.backward.start[node], course.backward.start[node + 1]):
            other = course.backward.nodes[edge]
            new = lanes & ~search.seen[other]
            if not new or course.needed_from[other] > step:
                continue
            search.seen[other] |= new
            if search.last_visit[other] >= first:
                search.lanes[search.last_visit[other]] |= new
            else:
                search.node[count], search.lanes[count] = other, new
                search.earlier_visit[count] = search.last_visit[other]
                search.last_visit[other] = count
                count += 1
    search.level_start[level + 1] = count


@kernel
def _attach(
    course: Course,
    trees: _Trees,
    search: _Search,
    best: _Best,
    step: int,
    waiting: np.uint64,
    path: Ints,
) -> None:
    """Step 4(c), once for each set of lanes that take the same path."""
    target, width = course.plan[step], len(best.misfit)
    time = course.times[target]
    for leader in range(width):
        if not waiting & _bit(leader):
            continue
        path[0], hops = best.node[leader], best.hops[leader]
        lanes = np.uint64(0)
        for lane in range(leader, width):
            if best.node[lane] == path[0] and best.hops[lane] == hops:
                lanes |= _bit(lane) & waiting
        for hop in range(1, hops):
            path[hop], lanes = _next_hop(course, search, path[hop - 1], hops - hop, leader, lanes)
        waiting &= ~lanes

        for hop in range(1, hops):
            node = path[hop]
            trees.member[node] |= lanes
            for lane in range(leader, width):
                if lanes & _bit(lane):
                    start = trees.times[path[0], lane]
                    trees.times[node, lane] = start + hop * (time - start) / hops
                    trees.earliest[node] = min(trees.earliest[node], trees.times[node, lane])
                    trees.latest[node] = max(trees.latest[node], trees.times[node, lane])
        if leader == 0:
            path[hops] = target
            for hop in range(hops):
                trees.parent[path[hop + 1]] = path[hop]
    trees.member[target] = ~np.uint64(0)
    trees.earliest[target] = trees.latest[target] = time
    for lane in range(width):
        trees.times[target, lane] = time


@kernel
def _next_hop(
    course: Course, search: _Search, node: int, level: int, leader: int, lanes: np.uint64
) -> tuple[int, np.uint64]:
    """The lowest neighbour at `level` in the leader's lane, and the lanes where it is so too."""
    first, last = search.level_start[level], search.level_start[level + 1]
    for edge in range(course.forward.start[node], course.forward.start[node + 1]):
        other = course.forward.nodes[edge]
        visit = search.last_visit[other]
        while visit >= last:
            visit = search.earlier_visit[visit]
        if visit >= first:
            if search.lanes[visit] & _bit(leader):
                return other, lanes & search.lanes[visit]
            lanes &= ~search.lanes[visit]
    raise AssertionError("A node that the search reached has no way back.")
