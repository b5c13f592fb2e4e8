"""The likeliest infectors that together form a forest, with times that its contacts allow."""

import heapq
import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from broadstreet.data.outbreak import Outbreak
from broadstreet.methods.bayes.propagation.links import Links
from broadstreet.support.arrays import Floats, Ints

_AGAINST_THE_TIMES = 0.5  # A link back in time must be twice as likely as a fair one.
_PAST_AN_UNLISTED = 1e-3  # settles a tie in favour of a listed infector
_HOPELESS = 1e-3  # of a node's likeliest cause


class Window(NamedTuple):
    """When each node can have been infected. The two are equal where its time is taken as read."""

    low: Floats
    high: Floats
    slack: float  # how far a contact may miss a time by, for rounding and errors


class Forest(NamedTuple):
    parent: Ints  # -1 for a root
    chance: Floats  # of that parent
    times: Floats


class Openings:
    """When the edges that are not always open are so."""

    def __init__(self, outbreak: Outbreak, links: Links, wanted: Ints) -> None:
        self._until = np.nan_to_num(outbreak.records.removed, nan=np.inf)[links.own]
        self._spans: dict[int, list[tuple[float, float]]] = defaultdict(list)
        rows = outbreak.occasions
        if rows is not None and rows.timed:
            rows = rows.take(rows.head >= 0)
            edge = links.graph.places(rows.tail, rows.head)
            kept = np.isin(edge, wanted)
            # A day's contact must not round to the day before or after.
            inset = np.minimum(outbreak.grain * 1e-6, (rows.end - rows.begin) / 2)
            columns = (each[kept].tolist() for each in (edge, rows.begin + inset, rows.end - inset))
            for number, begin, end in zip(*columns, strict=True):
                self._spans[number].append((begin, end))

    def limited(self) -> list[bool]:
        limited = np.isfinite(self._until)
        limited[list(self._spans)] = True
        return list(limited.tolist())

    def nearest(self, edge: int, time: float, low: float, high: float) -> float | None:
        """The moment nearest `time` from `low` to `high` at which the edge is open, if any."""
        high = min(high, float(self._until[edge]))
        moments = [
            min(max(time, begin, low), end, high)
            for begin, end in self._spans.get(edge, [(-math.inf, math.inf)])
            if max(begin, low) <= min(end, high)
        ]
        return min(moments, key=lambda moment: (abs(moment - time), moment), default=None)


def likeliest_forest(
    outbreak: Outbreak,
    links: Links,
    chances: Floats,
    unprompted: Floats,
    lead: int,
    window: Window,
    guesses: tuple[Floats, Floats],
) -> Forest:
    """Grow from `lead`, always by the step that gives up least against a node's likeliest cause.

    `chances` are the infectors', by edge, and `unprompted` each node's of having none. `guesses`
    are its likeliest times as an infectee and as a root.
    """
    best = unprompted + 1e-300
    np.maximum.at(best, links.own, chances)
    # From here on an edge leaves the infector.
    chances, regrets = chances[links.back], 1 - chances[links.back] / best[links.other]
    usable = np.flatnonzero(links.can_infect & (regrets < 1 - _HOPELESS))
    regrets += _PAST_AN_UNLISTED * ~outbreak.is_case[links.own]
    openings = Openings(outbreak, links, usable)
    as_root = np.where(outbreak.infector >= 0, np.inf, 1 - unprompted / best)
    as_root[lead] = -1

    order, by_edge, floor = _grow(outbreak, links, usable, regrets, as_root, openings, window)
    reached = by_edge >= 0
    parent, chance = np.full(outbreak.size, -1), np.full(outbreak.size, np.nan)
    parent[reached], chance[reached] = links.own[by_edge[reached]], chances[by_edge[reached]]
    times = np.where(reached, *guesses)
    if window.low[lead] < window.high[lead]:
        times[lead] = times[outbreak.surely_infected].min(initial=times[lead])
    times = _in_order(times, order, parent, by_edge, floor, openings, window)
    return Forest(parent, chance, times)


def _grow(
    outbreak: Outbreak,
    links: Links,
    usable: Ints,
    regrets: Floats,
    as_root: Floats,
    openings: Openings,
    window: Window,
) -> tuple[list[int], Ints, list[float]]:
    """The nodes from the top down, the edge that reaches each, and its earliest possible time."""
    start = np.searchsorted(links.own[usable], np.arange(outbreak.size + 1)).tolist()
    steps = list(
        zip(*(x.tolist() for x in (usable, links.other[usable], regrets[usable])), strict=True)
    )
    low, high, known = window.low.tolist(), window.high.tolist(), outbreak.infector.tolist()
    queue = [(regret, node, -1, -math.inf) for node, regret in enumerate(as_root.tolist())]
    heapq.heapify(queue)
    order: list[int] = []
    by_edge, floor = np.full(outbreak.size, -1), list(low)
    placed, limited = [False] * outbreak.size, openings.limited()
    while len(order) < outbreak.size:
        _, node, edge, moment = heapq.heappop(queue)
        if placed[node]:
            continue
        placed[node], by_edge[node] = True, edge
        order.append(node)
        since = floor[node] = min(max(moment, low[node]), high[node])
        for edge, other, regret in steps[start[node] : start[node + 1]]:
            if placed[other]:
                continue
            moment = since
            if limited[edge] and known[other] != node:
                soonest = since if low[other] == high[other] else max(since, low[other])
                ends = (soonest - window.slack, high[other] + window.slack)
                if (met := openings.nearest(edge, max(soonest, -1e300), *ends)) is None:
                    continue
                moment = met
            regret += _AGAINST_THE_TIMES * (since > high[other])
            heapq.heappush(queue, (regret, other, edge, moment))
    return order, by_edge, floor


def _in_order(
    guesses: Floats,
    order: list[int],
    parent: Ints,
    by_edge: Ints,
    floor: list[float],
    openings: Openings,
    window: Window,
) -> Floats:
    """Move each time no further than it takes to precede its infectees' and to fall on a contact
    with its infector."""
    times, ceiling, limited = guesses.tolist(), window.high.tolist(), openings.limited()
    parents, edges, fixed = parent.tolist(), by_edge.tolist(), (window.low == window.high).tolist()
    for node in reversed(order):
        top = max(ceiling[node], floor[node])
        moment = times[node] = min(max(times[node], floor[node]), top)
        if (above := parents[node]) < 0:
            continue
        if limited[edges[node]]:
            bottom = floor[above] if fixed[node] else floor[node]
            met = openings.nearest(edges[node], moment, bottom, top)
            moment = moment if met is None else met
            times[node] = times[node] if fixed[node] else moment
        ceiling[above] = min(ceiling[above], moment)
    return np.array(times)
