"""What all kinds of lesson draw alike."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.random import Generator

from broadstreet.data.cases import Reach
from broadstreet.data.clock import Clock
from broadstreet.data.network import LoadedNetwork
from broadstreet.options.scenario import Scenario
from broadstreet.simulation.networks import log_uniform
from broadstreet.simulation.sight import Sight, see
from broadstreet.simulation.spread import Epidemic
from broadstreet.studies.example import Example, seen_example
from broadstreet.support.arrays import Floats

Choice = TypeVar("Choice")

LESSON = 12  # outbreaks from one network
FEWEST_CASES = 2
SOURCE_TIMES = {"chance": 0.72, "hidden": 0.22, "shown": 0.06}


class Lesson(NamedTuple):
    example: Example
    even: bool = False  # whether any node was as likely to start it


def pick(chances: Mapping[Choice, float], rng: Generator) -> Choice:
    weights = np.array(list(chances.values()))
    return list(chances)[rng.choice(len(chances), p=weights / weights.sum())]


def timed_share(rng: Generator) -> float:
    return 1.0 if rng.random() < 0.08 else rng.uniform(0.03, 1) ** 1.3


def told(epidemic: Epidemic, sight: Sight, rng: Generator) -> Example:
    """Now and then the user knows the reported share, or the number of introductions."""
    settings, cases = sight.settings, sight.cases
    share = len(sight.rows) / len(epidemic.nodes)
    if not cases.watched and rng.random() < 0.07:
        settings = replace(settings, reported=share)
        cases = replace(cases, reach=Reach.LISTED if share == 1 else Reach.AROUND)
    if rng.random() < 0.06:
        settings = replace(
            settings, sources=min(int((epidemic.infectors < 0).sum()), len(cases.ids))
        )
    if not cases.watched and rng.random() < 0.3:
        settings = replace(settings, observed_until=None)
    return seen_example(epidemic, sight._replace(cases=cases, settings=settings))


def on_record(
    network: LoadedNetwork, epidemic: Epidemic, recorded: Floats, share: float, rng: Generator
) -> Lesson:
    """From an epidemic whose dates are given, of which `share` are shown."""
    scenario = Scenario(
        timed=share,
        source_time=pick(SOURCE_TIMES, rng),
        reported=rng.uniform(0.6, 1) if rng.random() < 0.1 else 1.0,
    )
    sight = see(network, epidemic, scenario, Clock(), rng)
    assert sight is not None
    times = np.where(np.isnan(sight.cases.times), np.nan, recorded[sight.rows])
    mistyped = ~np.isnan(times) & (rng.random(len(times)) < 0.03 * (rng.random() < 0.06))
    times += mistyped * np.ptp(recorded) * rng.choice([-1, 1]) * log_uniform(rng, 0.2, 3)
    sight = sight._replace(cases=replace(sight.cases, times=times), mistyped=mistyped)
    return Lesson(told(epidemic, sight, rng))


def within(
    network: LoadedNetwork, nodes: np.ndarray, *, directed: bool | None = None
) -> LoadedNetwork:
    """Only the links among `nodes`, as a line list knows no contact who stayed well."""
    rows = network.contacts_from(np.sort(nodes))
    rows = rows.take(np.isin(rows.head, nodes) & (network.directed | (rows.tail < rows.head)))
    return network.with_contacts(rows, directed=directed)
