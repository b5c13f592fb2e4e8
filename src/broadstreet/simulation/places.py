"""Epidemics among places, which grow in each, travel between them, and are noticed late."""

import heapq
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.spatial import Delaunay

from broadstreet.data.contacts import Contacts
from broadstreet.data.network import LoadedNetwork
from broadstreet.simulation.networks import log_uniform
from broadstreet.simulation.spread import Epidemic
from broadstreet.support.arrays import Floats


class World(NamedTuple):
    network: LoadedNetwork  # as it is on record
    people: Floats
    traffic: Floats  # place × place, as it truly is; a usual route has 1


def draw_world(rng: Generator, *, exact: bool) -> World:
    """Routes by gravity, or shared borders. If `exact`, the record has the true traffic."""
    size = int(log_uniform(rng, 35, 320))
    regions = rng.random((int(rng.integers(3, 12)), 2))
    spots = regions[rng.integers(len(regions), size=size)] + rng.normal(
        0, rng.uniform(0.05, 0.3), (size, 2)
    )
    people = rng.lognormal(0, rng.uniform(0.8, 1.9), size)
    apart = np.hypot(*(spots[:, None] - spots).T) + 0.03
    gravity = np.outer(people, people) ** rng.uniform(0.6, 1) / apart ** rng.uniform(0.8, 2.5)
    np.fill_diagonal(gravity, 0)

    if borders := not exact and rng.random() < 0.3:
        corners, linked = Delaunay(spots).simplices, np.zeros((size, size), bool)
        linked[corners, np.roll(corners, 1, axis=1)] = True
        linked &= (apart < np.quantile(apart[linked], 0.93)) & (rng.random((size, size)) < 0.85)
        recorded = (linked | linked.T) * 1.0
    else:
        flow = gravity * rng.lognormal(0, 0.6, (size, size))
        flow = (flow + flow.T) / 2
        flow /= np.quantile(flow, 1 - min(log_uniform(rng, 5, 36) / size, 0.5))
        recorded = np.floor(flow) if rng.random() < 0.6 else flow * (flow >= 1)
        recorded[np.arange(size), flow.argmax(axis=1)] += ~recorded.any(axis=1)
        recorded = np.maximum(recorded, recorded.T)
    traffic = recorded / np.median(recorded[recorded > 0])
    if not exact:  # The record is only a guide to who travels, and some go by other ways.
        traffic = traffic * rng.lognormal(0, rng.uniform(0.3, 1.3), (size, size))
        other_ways = log_uniform(rng, 0.02, 0.8 if borders else 0.3)
        traffic += gravity * (other_ways * traffic.sum() / gravity.sum())

    tails, heads = np.nonzero(np.triu(recorded))
    weighted = not borders and rng.random() < (0.85 if exact else 0.6)
    contacts = Contacts.always(tails, heads)._replace(weight=recorded[tails, heads])
    network = LoadedNetwork.from_numbers(
        size, tails, heads, directed=False, contacts=contacts if weighted else None
    )
    return World(network, people, traffic)


def spread_among(world: World, source: int, size: int, rng: Generator, *, exact: bool) -> Epidemic:
    """Times are in spans of growth by a factor e. Unless `exact`, places differ in their growth,
    and many stop theirs before it is exported."""
    count = len(world.people)
    chance = log_uniform(rng, 2e-5, 2e-2)  # of an export by a usual route, from one case
    growth, lasts, shares = np.ones(count), np.full(count, np.inf), np.ones(count)
    if not exact:
        growth = rng.lognormal(0, rng.uniform(0.1, 0.5), count)
        shares = (world.people / np.median(world.people)) ** -rng.uniform(0, 0.7)
        lasts = rng.exponential(-np.log(chance) * log_uniform(rng, 0.3, 6), count)
        lasts[source] = np.inf
        growth[source] *= log_uniform(rng, 0.4, 1)  # Nothing is known of it yet, but it is slow.
    due, found, queue = np.full(count, np.inf), dict[int, tuple[float, int]](), [(0.0, source, -1)]
    while queue and len(found) < size:
        now, place, infector = heapq.heappop(queue)
        if place in found:
            continue
        found[place], due[place] = (now, infector), -np.inf
        hazard = chance * shares[place] * world.traffic[place] / growth[place] + 1e-300
        delays = np.log1p(rng.standard_exponential(count) / hazard) / growth[place]
        for other in np.flatnonzero((now + delays < due) & (delays < min(lasts[place], 100))):
            due[other] = now + delays[other]
            heapq.heappush(queue, (due[other], int(other), place))
    times, infectors = zip(*found.values(), strict=True)
    return Epidemic(np.array(list(found)), np.array(times), np.array(infectors))


def noticed(epidemic: Epidemic, rng: Generator) -> Floats:
    """When each place says that it began there. The first is often dated in hindsight, and may
    have smouldered for long before it took off."""
    times = epidemic.times
    usual = (np.ptp(times[1:]) + 1) * log_uniform(rng, 0.02, 0.4)
    lags = usual * rng.lognormal(0, rng.uniform(0.4, 1.1), len(times))
    smouldered = np.ptp(times) * rng.uniform(0, 2) ** 2 / 2 * (rng.random() < 0.6)
    lags[0] = (
        lags[0] * rng.random() - smouldered
        if rng.random() < 0.65
        else times[1] * rng.random() + lags[0]
    )
    step = (np.ptp(times) + 1) / log_uniform(rng, 15, 300)
    return np.floor((times + lags) / step)
