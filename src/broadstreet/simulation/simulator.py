"""Draw outbreaks of one scenario on one network."""

import numpy as np
import polars as pl
from numpy.random import Generator

from broadstreet.data.graph import breadth_first, components
from broadstreet.data.network import LoadedNetwork
from broadstreet.options.scenario import Scenario
from broadstreet.simulation.exposed import Exposed, clock_of, period_of
from broadstreet.simulation.sight import Sight, see
from broadstreet.simulation.spread import Epidemic, Starts, spread
from broadstreet.support.arrays import Floats
from broadstreet.support.errors import InputError

MOST_ATTEMPTS = 2_000
_IMPORTS_WITHIN = 2.0  # mean delays
_REMOVAL_SHAPE = 4.0  # of a gamma law


class Simulator:
    """Chooses the sources, spreads from them, and starts over if the epidemic dies out too soon."""

    def __init__(
        self, network: LoadedNetwork, scenario: Scenario, attempts: int = MOST_ATTEMPTS
    ) -> None:
        self.network, self.scenario, self.attempts = network, scenario, attempts
        self.clock, self._exposed = clock_of(network), None
        if network.contacts is not None and not scenario.slotted:
            self._exposed = Exposed(network, scenario)
        elif period_of(network):
            raise InputError(
                f"The model {scenario.model!r} counts in steps, and cannot use the times of "
                "contacts. Choose gaussian, exponential, gamma or lognormal."
            )
        size = network.node_count
        stays = network.stays_of(np.arange(size), self.clock)
        self._admitted = stays.admissions(size) if stays else np.full(size, np.nan)
        self._cumulative = np.cumsum(self._source_weights())

    def draw(self, rng: Generator) -> tuple[Epidemic, Sight]:
        largest, scenario = 0, self.scenario
        for _ in range(self.attempts):
            epidemic = self._spread(rng)
            largest = max(largest, len(epidemic.nodes))
            whole = len(epidemic.nodes) == scenario.size
            whole &= (epidemic.infectors < 0).sum() == scenario.sources
            if whole and (sight := see(self.network, epidemic, scenario, self.clock, rng)):
                return epidemic, sight
        if largest == scenario.size:
            raise InputError(
                f"In {self.attempts:,} attempts no outbreak had all its introductions and a case "
                "that was seen. Lower --sources, or raise --size or --watched."
            )
        raise InputError(
            f"No outbreak reached {self.scenario.size:,} cases in {self.attempts:,} attempts; the "
            f"largest had {largest:,}. Lower --size, or choose a model that spreads more readily."
        )

    def _spread(self, rng: Generator) -> Epidemic:
        scenario, starts = self.scenario, self._starts(rng)
        spans = np.full(scenario.size, np.inf)
        if scenario.removed_after:
            spans = rng.gamma(
                _REMOVAL_SHAPE, scenario.removed_after / _REMOVAL_SHAPE, scenario.size
            )
        if self._exposed is None:
            epidemic = spread(self.network, scenario, starts, spans, rng)
        else:
            epidemic = self._exposed.spread(starts, spans, rng)
        removed = epidemic.times + spans[: len(epidemic.times)]
        return epidemic._replace(removed=removed if scenario.removed_after else None)

    def _starts(self, rng: Generator) -> Starts:
        """With timed contacts it begins in their first third, and with stays on admission."""
        scenario, admitted = self.scenario, self._admitted
        lot = rng.random() * self._cumulative[-1]
        source, start = int(np.searchsorted(self._cumulative, lot, side="right")), 0.0
        if self._exposed is not None and (period := self._exposed.period):
            start = float(
                np.nan_to_num(admitted[source], nan=rng.uniform(*period) / 3 + period[0] * 2 / 3)
            )
        if scenario.sources == 1:
            return Starts(np.array([source]), np.array([start]))

        window = _IMPORTS_WITHIN * scenario.generation
        may = (self.network.forward.degrees > 0) & ~(
            np.abs(admitted - start - window / 2) > window / 2
        )
        if scenario.source_hops:
            hops = breadth_first(self.network.forward, np.array([source]))[1]
            may &= (hops > 0) & (hops <= scenario.source_hops)
        may[source] = False
        others = rng.permutation(np.flatnonzero(may))[: scenario.sources - 1]
        later = window * rng.random(len(others))
        times = start + (np.ceil(later) if scenario.slotted else later)
        times = np.where(np.isnan(admitted[others]), times, admitted[others])
        return Starts(np.append(source, others), np.append(start, times))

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
