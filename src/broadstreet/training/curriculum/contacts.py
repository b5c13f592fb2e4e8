"""Lessons in spread from person to person, over contacts of every kind."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import polars as pl
from numpy.random import Generator

from broadstreet.data.network import LoadedNetwork
from broadstreet.options.reading import Reading
from broadstreet.options.scenario import Scenario
from broadstreet.readers.networks.stays import read_stays
from broadstreet.simulation import meetings, networks
from broadstreet.simulation.networks import log_uniform
from broadstreet.simulation.sight import Sight, without_links
from broadstreet.simulation.simulator import Simulator
from broadstreet.simulation.spread import Epidemic
from broadstreet.support.errors import InputError
from broadstreet.training.curriculum.drawing import (
    FEWEST_CASES,
    LESSON,
    SOURCE_TIMES,
    Lesson,
    pick,
    timed_share,
    told,
    within,
)

_SHAPES = {
    networks.infrastructure: 0.33,
    networks.hubs: 0.22,
    networks.cliques: 0.11,
    networks.preferential: 0.06,
    networks.uniform_random: 0.05,
    networks.households: 0.06,
    networks.communities: 0.04,
    networks.proximity: 0.05,
    networks.village: 0.03,
    networks.random_tree: 0.05,
}
_SOCIAL = {networks.communities: 0.4, networks.hubs: 0.3, networks.preferential: 0.1}
_SOCIAL |= {networks.uniform_random: 0.1, networks.households: 0.1}
_MODELS = {"gaussian": 0.24, "gamma": 0.36, "exponential": 0.11, "lognormal": 0.16, "ic": 0.13}
_VARIATION = {"gaussian": (0.25, 2.0), "gamma": (0.25, 1.2), "lognormal": (0.4, 5.0)}
# An outbreak must reach its size to count, which by itself favours well-placed sources.
_SOURCE_RULES = {"uniform": 0.58, "degree-bins": 0.3, "degree": 0.12}
_SIZES = {(2, 10): 0.04, (10, 40): 0.2, (40, 240): 0.745, (240, 800): 0.014, (800, 2500): 0.001}
_ATTEMPTS = 60


def on_plain_links(rng: Generator) -> Iterator[Lesson]:
    shape = pick(_SHAPES, rng)
    small = shape is networks.village or rng.random() < 0.12  # An outbreak may then fill it.
    largest = 120 if shape is networks.village else 400
    nodes = int(log_uniform(rng, 8, largest) if small else log_uniform(rng, 1_200, 12_000))
    network = networks.build(shape, nodes, rng, directed=rng.random() < 0.1)
    contacts = len(network.forward.nodes) / nodes
    for _ in range(LESSON):
        size = int(nodes * min(1, rng.uniform(0.15, 1.3))) if small else min(_size(rng), nodes // 2)
        scenario = _spreading(max(size, 2), pick(_MODELS, rng), 1.0, rng)
        if contacts > 8 and rng.random() < 0.7:  # Each of many contacts is seldom infected.
            scenario = replace(scenario, transmission=min(1, log_uniform(rng, 2, 9) / contacts))
        yield from _drawn(network, network, scenario, rng, line_list=0.4 if small else 0.05)


def on_weights(rng: Generator) -> Iterator[Lesson]:
    shape = pick({**_SOCIAL, networks.infrastructure: 0.3}, rng)
    true, shown = meetings.weighted(shape, int(log_uniform(rng, 200, 2_000)), rng)
    for _ in range(LESSON):
        scenario = _spreading(int(log_uniform(rng, 10, 130)), _flowing(rng), 1.0, rng)
        yield from _drawn(true, shown, scenario, rng)


def in_settings(rng: Generator) -> Iterator[Lesson]:
    nodes = int(log_uniform(rng, 30, 260))
    true, shown = meetings.in_settings(nodes, rng)
    assert true.contacts is not None
    for _ in range(LESSON):
        scenario = _spreading(int(nodes * rng.uniform(0.25, 0.9)), _flowing(rng), 1.0, rng)
        # The simulator takes the median weight as one.
        usual = float(np.median(true.contacts.weight)) * rng.uniform(0.7, 2)
        scenario = replace(scenario, transmission=min(usual, 1.0), timed=scenario.timed**0.4)
        scenario = replace(scenario, superspreaders=scenario.superspreaders or rng.uniform(0, 0.1))
        if rng.random() < 0.5 and not (scenario.noise or scenario.incubation):  # dates of onset
            noise = log_uniform(rng, 0.1, 0.5)
            scenario = replace(scenario, noise=noise, lag=2.5 * noise, round_to=0.1)
        yield from _drawn(true, shown, scenario, rng, line_list=0.7)


def on_logs(rng: Generator) -> Iterator[Lesson]:
    network = meetings.logged(pick(_SOCIAL, rng), int(log_uniform(rng, 80, 1_200)), rng)
    for _ in range(LESSON):
        size = min(int(log_uniform(rng, 12, 100)), network.node_count // 3)
        scenario = _spreading(size, _flowing(rng), log_uniform(rng, 3, 25), rng)
        scenario = replace(scenario, infectees=log_uniform(rng, 1.3, 7), transmission=1.0)
        yield from _drawn(network, network, scenario, rng)


def on_wards(rng: Generator) -> Iterator[Lesson]:
    network = read_stays(Reading(stays=meetings.ward_stays(rng)))
    assert network is not None
    for _ in range(LESSON):
        scenario = _spreading(
            int(log_uniform(rng, 8, 60)), _flowing(rng), log_uniform(rng, 2.5, 9), rng
        )
        scenario = replace(
            scenario,
            infectees=log_uniform(rng, 1.5, 5),
            transmission=1.0,
            sources=pick({1: 0.45, 2: 0.28, 3: 0.2, 4: 0.07}, rng),
            source_hops=None,
            source_rule="uniform",
        )
        yield from _drawn(network, network, scenario, rng)


def _size(rng: Generator) -> int:
    return int(log_uniform(rng, *pick(_SIZES, rng)))


def _flowing(rng: Generator) -> str:
    return pick({model: share for model, share in _MODELS.items() if model != "ic"}, rng)


def _spreading(size: int, model: str, delay: float, rng: Generator) -> Scenario:
    several = size >= 12 and rng.random() < 0.19
    scenario = Scenario(
        size=size,
        model=model,
        mean_delay=delay,
        delay_sd=delay * log_uniform(rng, *_VARIATION.get(model, (1, 1))),
        transmission=1.0 if rng.random() < 0.45 else rng.uniform(0.15, 1) ** 0.6,
        superspreaders=log_uniform(rng, 0.02, 0.25) if rng.random() < 0.15 else 0.0,
        boost=int(log_uniform(rng, 3, 30)),
        source_rule=pick(_SOURCE_RULES, rng),
        degree_bins=int(log_uniform(rng, 6, 30)),
        sources=int(rng.integers(2, 6)) if several else 1,
        source_hops=int(rng.integers(3, 9)) if rng.random() < 0.8 else None,
        removed_after=delay * log_uniform(rng, 1, 4) if rng.random() < 0.04 else None,
    )
    return _seen(scenario, rng)


def _seen(scenario: Scenario, rng: Generator) -> Scenario:
    """Each way in which the record may fall short comes by its own lot."""
    delay, field_data = scenario.generation, rng.random() < 0.2
    scenario = replace(
        scenario,
        timed=timed_share(rng),
        time_biased=rng.random() < 0.06,
        source_time=pick(SOURCE_TIMES, rng),
        typos=log_uniform(rng, 0.008, 0.06) if rng.random() < 0.14 else 0.0,
        missing_links=log_uniform(rng, 0.02, 0.5) if rng.random() < 0.12 else 0.0,
    )
    if scenario.size >= 30 and rng.random() < 0.17:
        share = log_uniform(rng, max(0.08, 6 / scenario.size), 0.6)
        timed = 1.0 if rng.random() < 0.8 else scenario.timed
        scenario = replace(scenario, watched=share, timed=timed, source_time="chance")
    elif rng.random() < (0.6 if field_data else 0.17):
        scenario = replace(scenario, reported=rng.uniform(0.35, 0.97))
    if rng.random() < 0.07:
        every, timed = delay * log_uniform(rng, 0.4, 3), scenario.timed * rng.random()
        scenario = replace(scenario, tested=rng.uniform(0.3, 1), test_every=every, timed=timed)
    if rng.random() < (0.85 if field_data else 0.02):
        noise = delay * log_uniform(rng, 0.1, 0.9)
        if rng.random() < 0.15 or scenario.tested or scenario.removed_after:
            scenario = replace(scenario, incubation=2.5 * noise)
        else:
            scenario = replace(scenario, noise=noise, lag=noise * rng.choice([0, 1.5, 2.5]))
    if rng.random() < (0.8 if field_data else 0.08) and not scenario.slotted:
        scenario = replace(scenario, round_to=delay * log_uniform(rng, 0.05, 0.7))
    return scenario


def _drawn(
    true: LoadedNetwork,
    shown: LoadedNetwork,
    scenario: Scenario,
    rng: Generator,
    line_list: float = 0.05,
) -> Iterator[Lesson]:
    """One lesson, or none if it would not spread."""
    try:
        epidemic, sight = Simulator(true, replace(scenario, missing_links=0.0), _ATTEMPTS).draw(rng)
    except InputError:
        return
    if scenario.missing_links:
        shown = without_links(shown, scenario.missing_links, rng)
    if not sight.cases.watched and rng.random() < line_list:
        shown = within(shown, epidemic.nodes[sight.rows])
    if scenario.round_to:  # Dates stand for the middle of their day, not its start.
        cases = replace(sight.cases, times=sight.cases.times + scenario.round_to / 2)
        sight = sight._replace(cases=cases)
    if rng.random() < 0.04:
        sight = _with_infectors(epidemic, sight, rng)
    if len(sight.rows) >= FEWEST_CASES:
        example = told(epidemic, sight._replace(network=shown), rng)
        yield Lesson(example, even=scenario.source_rule == "uniform")


def _with_infectors(epidemic: Epidemic, sight: Sight, rng: Generator) -> Sight:
    infectors = epidemic.infectors[sight.rows]
    known = pl.Series((infectors >= 0) & (rng.random(len(infectors)) < rng.random()))
    named = pl.select(pl.when(known).then(sight.network.ids.gather(infectors.clip(0)))).to_series()
    return sight._replace(cases=replace(sight.cases, infectors=named))
