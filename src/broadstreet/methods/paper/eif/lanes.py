"""Steps 3 and 4 of EIF, for up to 64 roots at once.

Each root has a lane: one bit of every mask, and one column of the times. Near roots grow much the
same tree, so one search from a stamp serves them all. Times are in units of the mean delay.
"""

from typing import NamedTuple

import numpy as np

from broadstreet.data.graph import Adjacency
from broadstreet.support.arrays import Floats, Ints, Masks
from broadstreet.support.jit import inner_kernel, kernel

LANES = 64
TOLERANCE = 1e-9

_SHARED = LANES
# Times a single bit, this number has different top six bits for each of the 64.
_DE_BRUIJN = 0x03F79D71B4CB0A89
_LANE_OF = np.argsort([(_DE_BRUIJN << lane) % 2**64 >> 58 for lane in range(LANES)])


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
    times: Floats  # node × lane; read it through `_time_of`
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
    """Each lane's cheapest path so far, and last the cheapest of those that all lanes share.

    The misfit is the square root of a path's cost.
    """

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
    best = _Best(np.empty(LANES + 1), np.empty(LANES + 1, np.int64), np.empty(LANES + 1, np.int64))
    path, costs = np.empty(size + 1, np.int64), np.zeros(width)
    _run_steps(course, trees, search, best, roots, bound, path, costs)

    times = np.full(size, np.nan)
    for node in range(size):
        if trees.member[node] & _bit(0):
            times[node] = _time_of(trees, node, 0)
    return costs, trees.parent, times


@inner_kernel
def _run_steps(
    course: Course,
    trees: _Trees,
    search: _Search,
    best: _Best,
    roots: Ints,
    bound: Floats,
    path: Ints,
    costs: Floats,
) -> None:
    alive = np.uint64(0)
    for lane in range(len(roots)):
        alive |= _bit(lane)
        _plant(course, trees, roots[lane], lane, path)
    for step in range(1, len(course.plan)):
        visits, own = _find_cheapest(course, trees, search, best, step, alive)
        _attach(course, trees, search, best, step, alive, own, path)
        for node in search.node[:visits]:
            search.seen[node], search.last_visit[node] = 0, -1
        for lane in range(len(roots)):
            costs[lane] += best.misfit[lane if own & _bit(lane) else _SHARED] ** 2
        if step % 8 == 0:
            limit = bound[0] + 100 * TOLERANCE * (1 + bound[0])
            for lane in range(len(roots)):
                if costs[lane] > limit:
                    costs[lane] = np.inf
                    alive &= ~_bit(lane)
            if not alive:
                break


@inner_kernel
def _bit(lane: int) -> np.uint64:
    return np.uint64(1) << np.uint64(lane)


@inner_kernel
def _lowest_lane(lanes: np.uint64) -> int:
    return int(
        _LANE_OF[((lanes & (~lanes + np.uint64(1))) * np.uint64(_DE_BRUIJN)) >> np.uint64(58)]
    )


@inner_kernel
def _time_of(trees: _Trees, node: int, lane: int) -> float:
    if trees.earliest[node] == trees.latest[node]:
        return float(trees.earliest[node])
    return float(trees.times[node, lane])


@inner_kernel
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


@inner_kernel
def _find_cheapest(
    course: Course, trees: _Trees, search: _Search, best: _Best, step: int, alive: np.uint64
) -> tuple[int, np.uint64]:
    """Steps 4(a) and (b). Returns the visits made, and the lanes with paths of their own."""
    target = course.plan[step]
    time = course.times[target]
    tolerance = TOLERANCE * (1 + time)
    best.misfit[_SHARED], best.hops[_SHARED] = np.inf, 0
    own, worst = np.uint64(0), np.inf  # No lane's best is above `worst`.

    search.node[0], search.lanes[0], search.earlier_visit[0] = target, alive, -1
    search.seen[target], search.last_visit[target] = alive, 0
    search.level_start[0], search.level_start[1] = 0, 1
    hops, lanes = 0, alive
    while lanes:
        hops += 1
        _next_level(course, search, step, hops, lanes)
        scale, going_on, improved = 1 / np.sqrt(hops), np.uint64(0), False
        ideal = time - hops  # the time of a node from which a path of this length is free
        for visit in range(search.level_start[hops], search.level_start[hops + 1]):
            node = search.node[visit]
            hits = search.lanes[visit] & trees.member[node]
            search.lanes[visit] ^= hits
            going_on |= search.lanes[visit]
            if not hits:
                continue
            at_least = max(trees.earliest[node] - ideal, ideal - trees.latest[node]) * scale
            if at_least > worst + tolerance:
                continue
            if hits == alive and trees.earliest[node] == trees.latest[node]:
                if _beats(best, _SHARED, at_least, node, hops, tolerance):
                    best.misfit[_SHARED], best.node[_SHARED], best.hops[_SHARED] = (
                        at_least,
                        node,
                        hops,
                    )
                    worst = min(worst, at_least)
                continue
            while hits:
                lane = _lowest_lane(hits)
                hits &= hits - np.uint64(1)
                misfit = abs(ideal - _time_of(trees, node, lane)) * scale
                if not own & _bit(lane) or _beats(best, lane, misfit, node, hops, tolerance):
                    best.misfit[lane], best.node[lane], best.hops[lane] = misfit, node, hops
                    own, improved = own | _bit(lane), True

        lanes &= going_on
        if lanes and (improved or ideal - 1 < course.times[course.plan[0]]):
            worst, scale = 0.0, 1 / np.sqrt(hops + 1)
            for lane in range(len(trees.root_time)):
                if lanes & _bit(lane):
                    least = min(
                        best.misfit[lane] if own & _bit(lane) else np.inf, best.misfit[_SHARED]
                    )
                    worst = max(worst, least)
                    # Once a path is too long even for the root's time, a longer one costs more.
                    if (trees.root_time[lane] - (ideal - 1)) * scale > least:
                        lanes ^= _bit(lane)

    left = own
    while left:
        lane = _lowest_lane(left)
        left &= left - np.uint64(1)
        if not _beats(
            best, _SHARED, best.misfit[lane], best.node[lane], best.hops[lane], tolerance
        ):
            own ^= _bit(lane)
    return int(search.level_start[hops + 1]), own


@inner_kernel
def _beats(best: _Best, slot: int, misfit: float, node: int, hops: int, tolerance: float) -> bool:
    """Of equal costs the shorter path wins, then the one from the lower node."""
    gain = best.misfit[slot] - misfit
    if abs(gain) > tolerance:
        return bool(gain > 0)
    return bool(hops < best.hops[slot] or (hops == best.hops[slot] and node < best.node[slot]))


@inner_kernel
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


@inner_kernel
def _attach(
    course: Course,
    trees: _Trees,
    search: _Search,
    best: _Best,
    step: int,
    waiting: np.uint64,
    own: np.uint64,
    path: Ints,
) -> None:
    """Step 4(c), once for each set of lanes that take the same path."""
    target = course.plan[step]
    time = course.times[target]
    while waiting:
        leader = _lowest_lane(waiting)
        slot = leader if own & _bit(leader) else _SHARED
        path[0], hops = best.node[slot], best.hops[slot]
        lanes, left = waiting & ~own, np.uint64(0)
        if slot != _SHARED:
            lanes, left = _bit(leader), waiting & own if hops > 1 else np.uint64(0)
        while left:
            lane = _lowest_lane(left)
            left &= left - np.uint64(1)
            if best.node[lane] == path[0] and best.hops[lane] == hops:
                lanes |= _bit(lane)
        for hop in range(1, hops):
            path[hop], lanes = _next_hop(course, search, path[hop - 1], hops - hop, leader, lanes)
        waiting &= ~lanes

        for hop in range(1, hops):
            node, left = path[hop], lanes
            trees.member[node] |= lanes
            earliest, latest = trees.earliest[node], trees.latest[node]
            while left:
                lane = _lowest_lane(left)
                left &= left - np.uint64(1)
                start = _time_of(trees, path[0], lane)
                trees.times[node, lane] = between = start + (time - start) * (hop / hops)
                earliest, latest = min(earliest, between), max(latest, between)
            trees.earliest[node], trees.latest[node] = earliest, latest
        if leader == 0:
            path[hops] = target
            for hop in range(hops):
                trees.parent[path[hop + 1]] = path[hop]
    trees.member[target] = ~np.uint64(0)
    trees.earliest[target] = trees.latest[target] = time


@inner_kernel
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
    return -1, lanes  # Not reached: the search came by one of these.
