"""Draw outbreaks of one scenario on one network."""

import numpy as np
import polars as pl
from numpy.random import Generator

from broadstreet.data.graph import breadth_first, components
from broadstreet.data.network import LoadedNetwork
from broadstreet.options.scenario import Scenario
from broadstreet.simulation.observe import Sighting, observe
from broadstreet.simulation.spread import Epidemic, spread
from broadstreet.support.arrays import Floats
from broadstreet.support.errors import InputError

MOST_ATTEMPTS = 2_000


class Simulator:
    """Chooses a source, spreads from it, and starts over if the epidemic dies out too soon."""

    def __init__(
        self, network: LoadedNetwork, scenario: Scenario, attempts: int = MOST_ATTEMPTS
    ) -> None:
        self.network, self.scenario, self.attempts = network, scenario, attempts
        self._cumulative = np.cumsum(self._source_weights())

    def draw(self, rng: Generator) -> tuple[Epidemic, Sighting]:
        largest = 0
        for _ in range(self.attempts):
            lot = rng.random() * self._cumulative[-1]
            source = int(np.searchsorted(self._cumulative, lot, side="right"))
            epidemic = spread(self.network, self.scenario, source, rng)
            if len(epidemic.nodes) == self.scenario.size:
                return epidemic, observe(epidemic.times, self.scenario, rng)
            largest = max(largest, len(epidemic.nodes))
        raise InputError(
            f"No outbreak reached {self.scenario.size:,} cases in {self.attempts:,} attempts; the "
            f"largest had {largest:,}. Lower --size, or choose a model that spreads more readily."
        )

    def _source_weights(self) -> Floats:
        network, scenario = self.network, self.scenario
        if scenario.source is not None:
            return self._named_source()
        cluster = components(network.node_count, *network.forward.edges())
        reach = np.bincount(cluster, minlength=1)[cluster]
        degrees = network.forward.degrees
        eligible = (reach >= scenario.size) & ((degrees > 0) | (scenario.size == 1))
        if not eligible.any():
            raise InputError(
                f"No outbreak can reach {scenario.size:,} cases: the network's largest connected "
                f"part has {reach.max(initial=0):,} nodes. Lower --size."
            )
        weights = eligible.astype(np.float64)
        if scenario.source_rule == "degree":
            weights *= np.maximum(degrees, 1)
        elif scenario.source_rule == "degree-bins":
            bins = np.minimum(degrees, scenario.degree_bins)
            weights /= np.maximum(np.bincount(bins, weights), 1)[bins]
        return weights

    def _named_source(self) -> Floats:
        network, source = self.network, self.scenario.source
        own = [name for name, label in network.labels.items() if label == source]
        node = network.numbers(pl.Series(own or [str(source)]))[:1]
        if node[0] < 0:
            raise InputError(f"The network has no node {source!r}. Give --source one of its ids.")
        reach = len(breadth_first(network.forward, node)[0])
        if reach < self.scenario.size:
            raise InputError(
                f"No outbreak from {source!r} can reach {self.scenario.size:,} cases: paths from "
                f"it lead to {reach:,} nodes, itself included. Lower --size."
            )
        weights: Floats = (np.arange(network.node_count) == node[0]).astype(np.float64)
        return weights
