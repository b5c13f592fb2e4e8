"""An outbreak with its answer."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.random import Generator

from broadstreet.cut import cut_outbreak
from broadstreet.cut.numbering import narrowed
from broadstreet.data.cases import Cases, Reach
from broadstreet.data.graph import places_among, with_ancestors
from broadstreet.data.network import LoadedNetwork
from broadstreet.data.outbreak import Outbreak
from broadstreet.options.settings import Settings
from broadstreet.simulation.sight import Sight
from broadstreet.simulation.simulator import Simulator
from broadstreet.simulation.spread import Epidemic
from broadstreet.support.arrays import Bools, Floats, Ints

BEYOND = -2  # an infector that is no node of the outbreak


class Truth(NamedTuple):
    """How a simulated outbreak came about, by the nodes of the outbreak."""

    entry: int  # the very first if it is a node here, or else the first that is
    is_origin: bool  # whether `entry` is the very first
    introduced: Bools
    introductions: int  # with those that are no nodes here
    infector: Ints  # -1 for an introduction, or for a node that was not infected
    mistyped: Bools

    def led_to_a_case(self, is_case: Bools) -> Bools:
        return with_ancestors(is_case, self.infector)


@dataclass(frozen=True)
class Example:
    outbreak: Outbreak
    source: int  # the first reported case, as a node of the outbreak
    truth: Truth | None = None
    settings: Settings = field(default_factory=Settings)

    @cached_property
    def narrow(self) -> "Example":
        """As the paper's methods see it."""
        outbreak, kept = narrowed(self.outbreak)
        return Example(outbreak, int(np.flatnonzero(kept == self.source)[0]))


def example(network: LoadedNetwork, nodes: Ints, stamps: Floats) -> Example:
    """Cut out the cases `nodes`, of which the first is the one to find."""
    return example_of(network, Cases(network.ids.gather(nodes), stamps, reach=Reach.AROUND), 0)


def example_of(network: LoadedNetwork, cases: Cases, source: int) -> Example:
    cut = cut_outbreak(network, cases)
    return Example(cut.outbreak, _place_of(cut.ids, cases.ids[source]))


def simulated_example(simulator: Simulator, rng: Generator) -> Example:
    return seen_example(*simulator.draw(rng))


def seen_example(epidemic: Epidemic, sight: Sight) -> Example:
    cut = cut_outbreak(sight.network, sight.cases)
    size, nodes = cut.outbreak.size, sight.network.numbers(cut.ids)
    place = places_among(nodes, epidemic.nodes)
    here, from_outside = place >= 0, epidemic.infectors < 0
    infector, by = np.full(size, -1), places_among(nodes, epidemic.infectors)
    infector[place[here]] = np.where(from_outside, -1, np.where(by < 0, BEYOND, by))[here]
    introduced, mistyped = np.zeros((2, size), bool)
    introduced[place[here & from_outside]] = True
    mistyped[place[sight.rows]] = sight.mistyped
    truth = Truth(
        int(place[here][0]), bool(here[0]), introduced, int(from_outside.sum()), infector, mistyped
    )
    return replace(Example(cut.outbreak, int(place[sight.rows[0]]), truth), settings=sight.settings)


def _place_of(ids: pl.Series, wanted: str) -> int:
    return int((ids == wanted).arg_true()[0])
