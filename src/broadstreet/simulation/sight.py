"""All that an investigator is handed of an epidemic: a line list, and a list of contacts."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from broadstreet.data.cases import Cases, Reach, Well
from broadstreet.data.clock import Clock
from broadstreet.data.graph import from_zero
from broadstreet.data.network import LoadedNetwork
from broadstreet.options.scenario import Scenario
from broadstreet.options.settings import Settings
from broadstreet.simulation.observe import observe
from broadstreet.simulation.spread import Epidemic
from broadstreet.support.arrays import Bools, Floats, Ints

_LARGEST_TYPO = 20.0  # mean delays; sizes are drawn evenly in the logarithm, from one


class Sight(NamedTuple):
    network: LoadedNetwork  # without the links that are missing
    cases: Cases  # in order of infection
    rows: Ints  # their places in the epidemic
    mistyped: Bools
    settings: Settings  # what is known beside them


def see(
    network: LoadedNetwork, epidemic: Epidemic, scenario: Scenario, clock: Clock, rng: Generator
) -> Sight | None:
    """None if no case was seen."""
    well, among = None, np.arange(len(epidemic.nodes))
    if scenario.watched is not None:
        watched = rng.random(network.node_count) < scenario.watched
        among = np.flatnonzero(watched[epidemic.nodes])
        if not len(among):
            return None
        watched[epidemic.nodes] = False
        well = Well(network.ids.filter(watched), np.full(watched.sum(), np.nan))
    rows, stamps = observe(epidemic.times[among], scenario, rng)
    rows = among[rows]
    mistyped = np.zeros(len(rows), bool)
    if scenario.typos:
        mistyped = ~np.isnan(stamps) & (rng.random(len(rows)) < scenario.typos)
        stamps = stamps + mistyped * _slips(len(rows), scenario, rng)

    cases = Cases(
        network.ids.gather(epidemic.nodes[rows]),
        stamps,
        clock,
        removed=None if epidemic.removed is None else epidemic.removed[rows],
        well=well,
        watched=well is not None,
        reach=Reach.AROUND,
    )
    if scenario.tested:
        cases = _with_tests(cases, epidemic.times[rows], scenario, rng)
    settings = Settings(incubation=scenario.incubation, incubation_sd=scenario.incubation_sd)
    if well is not None or (network.contacts is not None and network.contacts.timed):
        last = np.fmax.reduce(stamps, initial=epidemic.times[-1])
        settings = replace(settings, observed_until=float(last))
    if scenario.missing_links:
        network = without_links(network, scenario.missing_links, rng)
    return Sight(network, cases, rows, mistyped, settings)


def _slips(count: int, scenario: Scenario, rng: Generator) -> Floats:
    sizes = scenario.generation * np.exp(rng.random(count) * np.log(_LARGEST_TYPO))
    if step := scenario.round_to or float(scenario.slotted):
        sizes = np.ceil(sizes / step) * step
    slips: Floats = sizes * rng.choice([-1, 1], count)
    return slips


def _with_tests(cases: Cases, times: Floats, scenario: Scenario, rng: Generator) -> Cases:
    """Undated cases that were tested at intervals, with the tests on either side of infection."""
    every = scenario.test_every or scenario.generation
    tested = np.isnan(cases.times) & (rng.random(len(times)) < scenario.tested)
    negative = np.where(tested, times - every * rng.random(len(times)), np.nan)
    return replace(cases, earliest=negative, latest=negative + every)


def without_links(network: LoadedNetwork, share: float, rng: Generator) -> LoadedNetwork:
    """Each pair's contacts are all lost with the chance `share`."""
    rows = network.each_contact()
    pair = from_zero(rows.tail * network.node_count + rows.head)
    lost = rng.random(pair.max(initial=-1) + 1) < share
    return network.with_contacts(rows.take(~lost[pair]))
