"""The contagion models, as one compiled queue of infections."""

import heapq
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from broadstreet.data.graph import Adjacency
from broadstreet.data.network import LoadedNetwork
from broadstreet.options.scenario import MODELS, Scenario
from broadstreet.support.arrays import Floats, Ints
from broadstreet.support.jit import kernel

_GAUSSIAN, _IC, _SPIKEM, _LT, _EXPONENTIAL, _GAMMA, _LOGNORMAL = range(len(MODELS))
SPIKEM_HORIZON = 10_000  # slots after which a case infects no one


class Epidemic(NamedTuple):
    """The infected nodes in order of infection, the source first."""

    nodes: Ints
    times: Floats
    infectors: Ints  # nodes of the network; -1 for an introduction
    removed: Floats | None = None


class Starts(NamedTuple):
    """Where and when it is brought in, unless it has got there by then."""

    nodes: Ints
    times: Floats


class _Law(NamedTuple):
    model: int
    mean: float
    spread: float
    transmission: float
    superspreaders: float
    boost: int
    exposure: Floats  # SpikeM: the hazard summed up to each age, at full activity
    amplitude: float
    phase: float
    period: float


def spread(
    network: LoadedNetwork,
    scenario: Scenario,
    starts: Starts,
    infectious_for: Floats,
    rng: Generator,
) -> Epidemic:
    """One epidemic, stopped at `scenario.size` cases. It may die out before that.

    `infectious_for` has a span for each case, in order of infection.
    """
    law = _Law(
        list(MODELS).index(scenario.model),
        float(scenario.mean_delay),
        float(scenario.spread),
        float(scenario.transmission),
        float(scenario.superspreaders),
        int(scenario.boost),
        _exposure(scenario.beta),
        float(scenario.activity_amplitude),
        float(scenario.activity_phase),
        float(scenario.activity_period),
    )
    return Epidemic(*_run(network.forward, network.backward, law, starts, infectious_for, rng))


@cache
def _exposure(beta: float) -> Floats:
    chance = np.minimum(beta * np.arange(1, SPIKEM_HORIZON + 1) ** -1.5, 1 - 1e-15)
    return np.concatenate([[0.0], np.cumsum(-np.log1p(-chance))])


@kernel
def _run(
    forward: Adjacency,
    backward: Adjacency,
    law: _Law,
    starts: Starts,
    infectious_for: Floats,
    rng: Generator,
) -> tuple[Ints, Floats, Ints]:
    count, size = len(forward.start) - 1, len(infectious_for)
    infected = np.zeros(count, np.bool_)
    resistance = np.zeros(count if law.model == _LT else 0, np.int64)
    nodes, infectors, times = np.empty(size, np.int64), np.empty(size, np.int64), np.empty(size)
    # The second number breaks ties within a slot by lot.
    queue = [(starts.times[at], 0.0, starts.nodes[at], -1) for at in range(len(starts.nodes))]
    heapq.heapify(queue)
    found = 0
    while queue and found < size:
        now, _, node, infector = heapq.heappop(queue)
        if infected[node]:
            continue
        infected[node] = True
        nodes[found], times[found], infectors[found] = node, now, infector
        found += 1
        tries = law.boost if rng.random() < law.superspreaders else 1
        for other in forward.nodes[forward.start[node] : forward.start[node + 1]]:
            if infected[other]:
                continue
            delay = np.inf
            if law.model == _LT:
                # With equal weights, a uniform threshold is a uniform number of contacts.
                if not resistance[other]:
                    contacts = backward.start[other + 1] - backward.start[other]
                    resistance[other] = 2 + int(rng.random() * contacts)
                if resistance[other] == 2:
                    delay = 1.0
                resistance[other] = max(resistance[other] - 1, 1)
            else:
                for _ in range(tries):
                    delay = min(delay, _delay(law, now, rng))
            if delay < np.inf and delay <= infectious_for[found - 1]:
                heapq.heappush(queue, (now + delay, rng.random(), other, node))
    return nodes[:found], times[:found], infectors[:found]


@kernel
def _delay(law: _Law, now: float, rng: Generator) -> float:
    """The time that a case takes to infect one contact. Infinite if it never does."""
    if law.model == _IC:
        chance = rng.random()
        return 1.0 if rng.random() < chance else np.inf
    if law.model == _SPIKEM:
        age = 0
        while True:  # Jump to the next slot that would infect at full activity, then thin.
            needed = law.exposure[age] + rng.standard_exponential()
            age = int(np.searchsorted(law.exposure, needed, side="right"))
            if age == len(law.exposure):
                return np.inf
            wave = np.sin(2 * np.pi * (now + age + law.phase) / law.period)
            if rng.random() < 1 - law.amplitude * (wave + 1) / 2:
                return float(age)
    if rng.random() >= law.transmission:
        return np.inf
    if law.model == _EXPONENTIAL:
        return law.mean * rng.standard_exponential()
    relative_variance = (law.spread / law.mean) ** 2
    if law.model == _GAMMA:
        return law.mean * relative_variance * rng.standard_gamma(1 / relative_variance)
    if law.model == _LOGNORMAL:
        variance = np.log1p(relative_variance)
        return float(law.mean * np.exp(np.sqrt(variance) * rng.standard_normal() - variance / 2))
    while True:
        delay = law.mean + law.spread * rng.standard_normal()
        if delay > 0:
            return delay
