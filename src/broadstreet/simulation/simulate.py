"""The front door of simulation."""

from collections.abc import Hashable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
from numpy.random import Generator

from broadstreet.data.answer import label_columns
from broadstreet.data.network import LoadedNetwork, Network
from broadstreet.options.scenario import scenario_from
from broadstreet.readers import read_network
from broadstreet.simulation.simulator import Simulator
from broadstreet.support.errors import InputError
from broadstreet.support.files import PathLike, make_folder, whole_file
from broadstreet.views.export import csv_text, text_labels

FILES = ("cases.csv", "network.csv", "truth.csv")


@dataclass(frozen=True, eq=False)
class Simulation:
    """One simulated outbreak. Give its `network` and `cases` to `locate`."""

    network: Network
    cases: pl.DataFrame  # node, time: what an investigator sees, in the order of the ids
    truth: pl.DataFrame  # node, time, infector, reported: all who were infected, in order
    source: Hashable
    first_reported: Hashable

    def write(self, folder: PathLike) -> None:
        """Write cases.csv and network.csv for `locate`, and truth.csv."""
        network = self.network._whole()
        tails, heads = network.forward.edges()
        once = network.directed | (tails < heads)
        edges = pl.DataFrame(
            {"source": network.ids.gather(tails[once]), "target": network.ids.gather(heads[once])}
        )
        if network.directed:
            edges = edges.with_columns(type=pl.lit("Directed"))
        make_folder(folder)
        for name, table in zip(FILES, (self.cases, edges, self.truth), strict=True):
            with whole_file(Path(folder, name)) as scratch:
                scratch.write_text(csv_text(text_labels(table)), "utf-8")


def simulate(network: Any, *, seed: int = 0, **scenario: Any) -> Simulation:
    """Spread a contagion over a network, and hide part of it.

    The keywords are the flags of `broadstreet simulate`; docs/simulation.md explains each.

    >>> ring = [(node, (node + 1) % 30) for node in range(30)]
    >>> outbreak = simulate(ring, size=10, source=4, timed=0.3, seed=1)
    >>> outbreak.source, len(outbreak.cases), outbreak.cases["time"].count()
    (4, 10, 3)
    """
    chosen = scenario_from(scenario)
    loaded = read_network(network)._whole()
    epidemic, (rows, stamps) = Simulator(loaded, chosen).draw(generator(seed))
    nodes = _labels(loaded, epidemic.nodes)
    named: dict[str, list[Any]] = {
        "node": nodes,
        "infector": [None, *_labels(loaded, epidemic.infectors[1:])],
    }
    node, infector = label_columns(named, nodes)
    reported = pl.Series("reported", np.isin(np.arange(len(nodes)), rows))
    by_id = np.argsort(epidemic.nodes[rows])
    return Simulation(
        network=loaded,
        cases=pl.DataFrame(
            [node.gather(rows[by_id]), pl.Series("time", stamps[by_id], nan_to_null=True)]
        ),
        truth=pl.DataFrame([node, pl.Series("time", epidemic.times), infector, reported]),
        source=nodes[0],
        first_reported=nodes[rows[0]],
    )


def generator(seed: int, *place: int) -> Generator:
    """Random numbers that depend only on the seed and on a place within a study."""
    if not hasattr(seed, "__index__") or seed < 0:
        raise InputError(f"--seed is {seed!r}. Give a whole number of 0 or more.")
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=place))


def _labels(network: LoadedNetwork, nodes: np.ndarray) -> list[Hashable]:
    return [network.labels.get(name, name) for name in network.ids.gather(nodes)]
