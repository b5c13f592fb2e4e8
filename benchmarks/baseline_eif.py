"""EIF compiled as the paper states it: every candidate root, a fresh search for every stamp, one
thread. It takes distinct stamps, and breaks ties as Broadstreet does, so costs are equal."""

import numba
import numpy as np


def baseline_costs(outbreak):
    return _costs(outbreak.forward, outbreak.backward, outbreak.times)


@numba.njit(cache=True)
def _search(graph, start, stops):
    """Hops from `start`, going on from no node that `stops`. Also the nodes in the order found."""
    hops, queue = np.full(len(stops), -1), np.empty(len(stops), np.int64)
    hops[start], queue[0] = 0, start
    done, count = 0, 1
    while done < count:
        node = queue[done]
        done += 1
        if node == start or not stops[node]:
            for edge in range(graph.start[node], graph.start[node + 1]):
                other = graph.nodes[edge]
                if hops[other] < 0:
                    hops[other], queue[count] = hops[node] + 1, other
                    count += 1
    return hops, queue[:count]


@numba.njit(cache=True)
def _mean_delay(forward, stamps, order):
    gaps = lengths = 0.0
    for place, early in enumerate(order):
        hops, _ = _search(forward, early, np.zeros(len(stamps), np.bool_))
        for late in order[place + 1 :]:
            if hops[late] > 0:
                gaps += stamps[late] - stamps[early]
                lengths += hops[late]
    return gaps / lengths


@numba.njit(cache=True)
def _next_node(forward, node, hops, stops, by_contacts):
    best, fewest = -1, len(hops)
    for edge in range(forward.start[node], forward.start[node + 1]):
        other = forward.nodes[edge]
        contacts = (forward.start[other + 1] - forward.start[other]) * by_contacts
        if hops[other] == hops[node] - 1 and not stops[other] and contacts < fewest:
            best, fewest = other, contacts
    return best


@numba.njit(cache=True)
def _root_cost(forward, backward, stamps, order, mu, root):
    times, stops = np.full(len(stamps), np.nan), ~np.isnan(stamps)
    times[root], stops[root] = stamps[order[0]], True
    cost = 0.0
    for step, target in enumerate(order):
        if target == root:
            continue
        hops, found = _search(backward, target, stops)
        if step == 0:
            times[root] -= hops[root] * mu
        best, least, tolerance = -1, np.inf, 1e-9 * (mu + stamps[target] - stamps[order[0]])
        for node in found[1:]:
            if not np.isnan(times[node]):
                misfit = abs(stamps[target] - times[node] - hops[node] * mu) / np.sqrt(hops[node])
                tied = misfit <= least + tolerance and hops[node] == hops[best] and node < best
                if misfit < least - tolerance or tied:
                    best, least = node, misfit
        if best < 0:
            return np.inf
        cost += least**2
        node = best
        for hop in range(1, hops[best]):
            node = _next_node(forward, node, hops, stops, step == 0)
            times[node] = times[best] + hop * (stamps[target] - times[best]) / hops[best]
            stops[node] = True
        times[target] = stamps[target]
    return cost


@numba.njit(cache=True)
def _costs(forward, backward, stamps):
    order = np.argsort(stamps)[: np.sum(~np.isnan(stamps))]
    mu = _mean_delay(forward, stamps, order)
    costs = np.full(len(stamps), np.inf)
    for root in range(len(stamps)):
        if np.isnan(stamps[root]) or root == order[0]:
            costs[root] = _root_cost(forward, backward, stamps, order, mu, root)
    return costs
