"""The outbreaks that the scorer learns from.

Left out on purpose, to be measured on: small-world and community networks, lattices, and the
SpikeM and linear threshold models.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np
from numpy.random import Generator

from broadstreet.data.network import LoadedNetwork
from broadstreet.options.scenario import Scenario
from broadstreet.simulation import networks
from broadstreet.simulation.drawn import repost_cascades, traced_cluster
from broadstreet.simulation.networks import log_uniform
from broadstreet.simulation.observe import observe
from broadstreet.simulation.simulator import Simulator
from broadstreet.studies.example import Example, example
from broadstreet.support.arrays import Bools, Floats
from broadstreet.support.errors import InputError

LESSON = 24  # outbreaks from one network

_KINDS = {"spread": 0.8, "traced": 0.11, "reposts": 0.09}
_SHAPES = {
    networks.hubs: 0.34,
    networks.infrastructure: 0.25,
    networks.preferential: 0.1,
    networks.uniform_random: 0.08,
    networks.households: 0.07,
    networks.village: 0.05,
    networks.proximity: 0.05,
    networks.random_tree: 0.06,
}
_MODELS = {"gaussian": 0.28, "gamma": 0.25, "exponential": 0.14, "lognormal": 0.15, "ic": 0.18}
_SOURCE_RULES = {"uniform": 0.55, "degree-bins": 0.35, "degree": 0.1}
_SOURCE_TIMES = {"chance": 0.67, "hidden": 0.25, "shown": 0.08}


def lesson(rng: Generator) -> Iterator[tuple[Example, float]]:
    """About `LESSON` examples of one kind, each with its weight."""
    kind = _pick(_KINDS, rng)
    for drawn in {"spread": _spread_on_a_network, "traced": _traced, "reposts": _reposts}[kind](
        rng
    ):
        outbreak, source = drawn
        contacts = outbreak.forward.degrees[source] + outbreak.outside[source]
        yield drawn, _weight(contacts, outbreak.timed[source]) if kind == "spread" else 1.0


def _weight(contacts: int, timed: bool) -> float:
    """A hub that was infected early looks much like a source, and so does the first dated case.

    Outbreaks that truly began at one count for less, so that neither is blamed on looks alone.
    """
    weight = float(min(max(contacts, 1), 20) ** -0.2)
    return weight * (0.25 if contacts > 100 else 1) * (0.6 if timed else 1)


def _pick(chances: dict[Any, float], rng: Generator) -> Any:
    return list(chances)[rng.choice(len(chances), p=list(chances.values()))]


def _size(rng: Generator) -> int:
    low, high = _pick(
        {(5, 40): 0.22, (40, 330): 0.75, (330, 1000): 0.025, (1000, 4000): 0.005}, rng
    )
    return int(log_uniform(rng, low, high))


def _timed_share(rng: Generator) -> float:
    return 1.0 if rng.random() < 0.08 else rng.random() ** 1.3


def _scenario(size: int, rng: Generator) -> Scenario:
    model = _pick(_MODELS, rng)
    variation = {"gaussian": (0.25, 2.0), "gamma": (0.25, 1.3), "lognormal": (0.4, 4.0)}
    scenario = Scenario(
        size=size,
        model=model,
        mean_delay=1.0,
        delay_sd=log_uniform(rng, *variation.get(model, (1, 1))),
        transmission=1.0 if rng.random() < 0.6 else rng.uniform(0.15, 1),
        superspreaders=log_uniform(rng, 0.02, 0.25) if rng.random() < 0.15 else 0.0,
        boost=int(log_uniform(rng, 3, 30)),
        source_rule=_pick(_SOURCE_RULES, rng),
        degree_bins=int(log_uniform(rng, 6, 30)),
        timed=_timed_share(rng),
        time_biased=rng.random() < 0.1,
        source_time=_pick(_SOURCE_TIMES, rng),
    )
    field_data = rng.random() < 0.28
    if rng.random() < (0.65 if field_data else 0.07):
        scenario = replace(scenario, reported=rng.uniform(0.55, 1))
    if rng.random() < (0.85 if field_data else 0.03):
        noise = log_uniform(rng, 0.1, 0.9)
        scenario = replace(scenario, noise=noise, lag=noise * rng.choice([0, 1.5, 2.5]))
    if rng.random() < (0.8 if field_data else 0.1) and model != "ic":
        scenario = replace(scenario, round_to=log_uniform(rng, 0.05, 0.7))
    return scenario


def _spread_on_a_network(rng: Generator) -> Iterator[Example]:
    shape = _pick(_SHAPES, rng)
    small = shape is networks.village or rng.random() < 0.15  # An outbreak may then fill it.
    largest = 130 if shape is networks.village else 500
    nodes = int(log_uniform(rng, 12, largest) if small else log_uniform(rng, 1_500, 20_000))
    network = networks.build(shape, nodes, rng, directed=rng.random() < 0.12)
    contacts = len(network.forward.nodes) / nodes
    links_known = 1 - log_uniform(rng, 0.03, 0.5) if rng.random() < 0.12 else 1.0
    tails, heads = network.forward.edges()
    listed = (rng.random(len(tails)) < links_known) & (network.directed | (tails < heads))
    known = _part(network, listed)

    for _ in range(LESSON):
        size = int(nodes * min(1, rng.uniform(0.2, 1.3))) if small else min(_size(rng), nodes // 2)
        scenario = _scenario(max(size, 5), rng)
        if contacts > 8 and rng.random() < 0.7:  # Each of many contacts is seldom infected.
            scenario = replace(scenario, transmission=min(1, log_uniform(rng, 2, 9) / contacts))
        try:
            epidemic, (rows, stamps) = Simulator(network, scenario, 60).draw(rng)
        except InputError:
            continue
        cases, infectors, seen = epidemic.nodes[rows], None, known
        if rng.random() < 0.06:
            infectors = np.where(rng.random(len(rows)) < rng.random(), epidemic.infectors[rows], -1)
        if rng.random() < (0.4 if small else 0.07):  # A line list knows no contact who stayed well.
            seen = _part(network, listed & np.isin(tails, cases) & np.isin(heads, cases))
        if len(rows) >= 4:
            yield example(seen, cases, _with_mistakes(stamps, rng), infectors)


def _part(network: LoadedNetwork, kept: Bools) -> LoadedNetwork:
    tails, heads = network.forward.edges()
    return LoadedNetwork(network.ids, tails[kept], heads[kept], directed=network.directed)


def _with_mistakes(stamps: Floats, rng: Generator) -> Floats:
    """Now and then a few stamps are those of other cases, or one is far too early."""
    timed = np.flatnonzero(~np.isnan(stamps))
    if len(timed) < 5 or rng.random() > 0.05:
        return stamps
    wrong = rng.choice(timed, 1 + len(timed) // 30)
    stamps[wrong] = stamps[rng.choice(timed, len(wrong))]
    stamps[wrong[0]] -= np.ptp(stamps[timed]) * (rng.random() < 0.3)
    return stamps


def _traced(rng: Generator) -> Iterator[Example]:
    for _ in range(LESSON):
        infector, infected, recorded = traced_cluster(int(log_uniform(rng, 6, 300)), rng)
        size = len(infector)
        linked = (infector >= 0) & (rng.random(size) >= rng.uniform(0, 0.5) * (rng.random() < 0.2))
        # Besides infectors, tracing may list other cases and contacts who stayed well.
        chance_met = rng.integers(size, size=(2, int(size * rng.random() * (rng.random() < 0.15))))
        well = rng.integers(size, size=int(size * log_uniform(rng, 0.5, 10) * (rng.random() < 0.2)))
        network = LoadedNetwork.from_numbers(
            size + len(well),
            np.concatenate([infector[linked], chance_met[0], well]),
            np.concatenate([np.flatnonzero(linked), chance_met[1], size + np.arange(len(well))]),
            directed=rng.random() < 0.1,
        )
        scenario = Scenario(
            timed=1.0 if rng.random() < 0.4 else rng.uniform(0.2, 1),
            source_time=_pick(_SOURCE_TIMES, rng),
        )
        hidden = np.isnan(observe(infected, scenario, rng).stamps)
        yield example(network, np.arange(size), np.where(hidden, np.nan, recorded))


def _reposts(rng: Generator) -> Iterator[Example]:
    others = int(log_uniform(rng, 1, 600))
    sizes = np.array([_size(rng) * rng.choice([1, 1, 2]) for _ in range(LESSON + others)])
    network, cascades = repost_cascades(sizes, rng)
    for cascade in islice(cascades, LESSON):
        scenario = Scenario(
            timed=min(1.0, log_uniform(rng, 0.05, 1.3)),
            source_time=_pick(_SOURCE_TIMES, rng),
            reported=rng.uniform(0.7, 1) if rng.random() < 0.08 else 1.0,
        )
        rows, stamps = observe(cascade.times, scenario, rng)
        yield example(network, cascade.nodes[rows], stamps)
