"""Outbreaks of their own making: traced contacts, reposts, and cascades among followers."""

import heapq
from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from broadstreet.data.network import LoadedNetwork
from broadstreet.simulation.networks import log_uniform
from broadstreet.simulation.spread import Epidemic
from broadstreet.support.arrays import Floats, Ints


def traced_cluster(size: int, rng: Generator) -> tuple[Ints, Floats, Floats]:
    """Up to `size` cases from a branching process with superspreaders, in order of infection.

    Returns their infectors, their days of infection, and the days that would be on record.
    """
    dispersion, growth = log_uniform(rng, 0.08, 1.5), rng.uniform(0.5, 1.8)
    fading, head_start = rng.uniform(0.45, 1), log_uniform(rng, 1, 6)
    generation, shape = log_uniform(rng, 2.5, 14), log_uniform(rng, 1.5, 8)
    parents, days, depths = [-1], [0.0], [0]
    while len(parents) < 4:
        parents, days, depths = [-1], [0.0], [0]
        for case, depth in enumerate(depths):
            # A first case goes unnoticed for longer, and tracing then cuts each generation short.
            mean = growth * (fading**depth if depth else head_start)
            count = rng.poisson(rng.gamma(dispersion, mean / dispersion))
            days += (days[case] + rng.gamma(shape, generation / shape, count)).tolist()
            parents += [case] * count
            depths += [depth + 1] * count
            if len(parents) > 3 * size:
                break
    order = np.argsort(days, kind="stable")[:size]
    infected, place = np.array(days)[order], np.argsort(np.argsort(days, kind="stable"))
    infector = np.append(-1, place[np.array(parents)[order[1:]]])

    recorded = infected + generation * rng.lognormal(0, rng.uniform(0.1, 0.7), len(order))
    if rng.random() < 0.6:  # Days of confirmation: a known case has its contacts tested at once.
        recorded += generation * rng.uniform(0, 1) * rng.standard_exponential(len(order))
        thorough, wait = rng.uniform(0.3, 1), generation * log_uniform(rng, 0.15, 1)
        for case in range(1, len(order)):
            if rng.random() < thorough:
                recorded[case] = max(recorded[infector[case]], infected[case]) + rng.exponential(
                    wait
                )
    return infector, infected, np.floor(recorded + rng.random())


def repost_cascades(sizes: Ints, rng: Generator) -> tuple[LoadedNetwork, Iterator[Epidemic]]:
    """Cascades among one population, and the union of their links as the network."""
    population = int(sizes.sum() * log_uniform(rng, 0.4, 30)) + 2 * int(sizes.max())
    activity = rng.lognormal(0, rng.uniform(0.5, 1.6), population)
    audience = (1 + rng.pareto(rng.uniform(0.6, 1.3), population)) * activity**0.3
    authors = np.cumsum(
        np.minimum(audience, np.quantile(audience, 0.9995)) ** rng.uniform(0.5, 1.8)
    )
    readers = np.cumsum(activity)
    direct_share, tail = rng.uniform(0.3, 0.75), rng.uniform(1.0, 2.4)

    cascades = []
    for size in sizes.tolist():
        author = np.searchsorted(authors, rng.random() * authors[-1])
        others = np.searchsorted(readers, rng.random(size) * readers[-1])
        nodes = np.append(author, rng.permutation(np.setdiff1d(others, [author])))
        direct = rng.beta(3 * direct_share, 3 * (1 - direct_share))
        cascades.append(_cascade(nodes, audience[nodes], direct, tail, rng))
    tails = np.concatenate([each.infectors[1:] for each in cascades])
    heads = np.concatenate([each.nodes[1:] for each in cascades])
    return LoadedNetwork.from_numbers(population, tails, heads, directed=False), iter(cascades)


def _cascade(nodes: Ints, audience: Floats, direct: float, tail: float, rng: Generator) -> Epidemic:
    """Each user reposts the author, or an earlier user in proportion to that user's audience."""
    count = len(nodes)
    reach = np.cumsum(np.append(0.0, audience[1:]))
    parent = np.searchsorted(reach, rng.random(count) * np.append(0.0, reach[:-1]))
    parent[rng.random(count) < direct] = 0
    delays = np.ceil(log_uniform(rng, 200, 20_000) * rng.lognormal(0, tail, count))
    delays[parent > 0] *= log_uniform(rng, 0.3, 1.5)
    times = np.zeros(count)
    for user in range(1, count):
        times[user] = np.ceil(times[parent[user]] + delays[user])
    order = np.argsort(times, kind="stable")
    return Epidemic(nodes[order], times[order], np.append(-1, nodes[parent[order[1:]]]))


def follower_graph(size: int, rng: Generator) -> LoadedNetwork:
    """Edges run from the followed to their followers, who cluster by interest and follow back."""
    audience = np.minimum(1 + rng.pareto(rng.uniform(0.8, 1.6), size), size / 10)
    appetite = rng.lognormal(0, rng.uniform(0.6, 1.3), size) * audience ** rng.uniform(0, 0.4)
    follower = np.repeat(
        np.arange(size), rng.poisson(appetite / appetite.mean() * log_uniform(rng, 3, 22))
    )
    cumulative, circle = np.append(0, np.cumsum(audience)), int(log_uniform(rng, 60, size))
    inside = rng.random(len(follower)) < rng.uniform(0.4, 0.9)
    low = np.where(inside, follower // circle * circle, 0)
    high = np.where(inside, np.minimum(low + circle, size), size)
    followed = np.searchsorted(cumulative, rng.uniform(cumulative[low], cumulative[high])) - 1
    followed = followed.clip(0, size - 1)
    back = rng.random(len(follower)) < rng.uniform(0.05, 0.8) / audience[followed] ** 0.25
    tails, heads = np.append(followed, follower[back]), np.append(follower, followed[back])
    return LoadedNetwork.from_numbers(size, tails, heads, directed=True)


def follower_cascade(network: LoadedNetwork, source: int, most: int, rng: Generator) -> Epidemic:
    """Followers pass it on after heavy-tailed delays, and some find it without following anyone."""
    graph, count = network.forward, network.node_count
    onward, strays = log_uniform(rng, 0.2, 1.1), rng.uniform(0, 0.5) * (rng.random() < 0.8)
    tail, slower = rng.uniform(1.0, 2.3), log_uniform(rng, 0.5, 2)
    direct = min(most * rng.uniform(0.1, 0.9) / max(graph.degrees[source], 1), 0.9)
    chance = min(onward / (len(graph.nodes) / count), direct)
    found, queue = dict[int, tuple[float, int]](), [(0.0, source, -1)]
    while queue and len(found) < most:
        now, user, infector = heapq.heappop(queue)
        if user in found:
            continue
        found[user] = (now, infector)
        followers = graph.nodes[graph.start[user] : graph.start[user + 1]]
        takers = followers[rng.random(len(followers)) < (chance if infector >= 0 else direct)]
        others = graph.nodes[
            rng.integers(len(graph.nodes), size=rng.poisson(len(takers) * strays / (1 - strays)))
        ]
        for group, pace in ((takers, slower if infector >= 0 else 1), (others, 2)):
            times = now + pace * rng.lognormal(0, tail, len(group))
            for time, other in zip(times.tolist(), group.tolist(), strict=True):
                heapq.heappush(queue, (time, other, user))
    when, infectors = zip(*found.values(), strict=True)
    return Epidemic(np.array(list(found)), np.array(when), np.array(infectors))
