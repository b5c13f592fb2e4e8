"""The front door of simulation."""

from collections.abc import Hashable
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
from numpy.random import Generator

from broadstreet.data.answer import BOUND_COLUMNS, label_columns
from broadstreet.data.cases import Cases
from broadstreet.data.network import LoadedNetwork, Network
from broadstreet.options.declare import declared
from broadstreet.options.reading import Reading
from broadstreet.options.scenario import scenario_from
from broadstreet.readers.networks.opening import open_network
from broadstreet.readers.networks.stays import read_stays
from broadstreet.simulation.exposed import clock_of, period_of
from broadstreet.simulation.simulator import Simulator
from broadstreet.support.errors import InputError
from broadstreet.support.files import PathLike, make_folder, whole_file
from broadstreet.views.export import csv_text, text_labels

FILES = ("cases.csv", "network.csv", "truth.csv")


@dataclass(frozen=True, eq=False)
class Simulation:
    """One simulated outbreak. Give its `network`, `cases` and `options` to `locate`."""

    network: Network
    cases: pl.DataFrame  # node, time: what an investigator sees, in the order of the ids
    truth: pl.DataFrame  # node, time, infector, reported: all who were infected, in order
    source: Hashable
    first_reported: Hashable
    options: dict[str, Any] = field(default_factory=dict)  # the keywords that `locate` should get

    def write(self, folder: PathLike) -> None:
        """Write cases.csv and network.csv for `locate`, and truth.csv."""
        edges = _edge_table(self.network._whole())
        make_folder(folder)
        for name, table in zip(FILES, (self.cases, edges, self.truth), strict=True):
            with whole_file(Path(folder, name)) as scratch:
                scratch.write_text(csv_text(text_labels(table)), "utf-8")


def simulate(network: Any = None, *, seed: int = 0, **scenario: Any) -> Simulation:
    """Spread a contagion over a network, and hide part of it.

    The keywords are the flags of `broadstreet simulate`; docs/simulation.md explains each.

    >>> ring = [(node, (node + 1) % 30) for node in range(30)]
    >>> outbreak = simulate(ring, size=10, source=4, timed=0.3, seed=1)
    >>> outbreak.source, len(outbreak.cases), outbreak.cases["time"].count()
    (4, 10, 3)
    """
    simulator = simulator_for(network, *sort_keywords(scenario))
    epidemic, sight = simulator.draw(generator(seed))
    loaded, clock, cases = sight.network, simulator.clock, sight.cases
    nodes = _labels(loaded, epidemic.nodes)
    by = _labels(loaded, epidemic.infectors.clip(0))
    well = [] if cases.well is None else _labels(loaded, loaded.numbers(cases.well.ids))
    named: dict[str, list[Any]] = {
        "node": nodes,
        "infector": [
            label if at >= 0 else None for label, at in zip(by, epidemic.infectors, strict=True)
        ],
        "listed": [*(nodes[row] for row in sight.rows), *well],
    }
    node, infector, listed = label_columns(named, [*nodes, *well])
    reported = pl.Series("reported", np.isin(np.arange(len(nodes)), sight.rows))
    truth = [node, clock.column(epidemic.times).rename("time"), infector, reported]
    if simulator.scenario.typos:
        truth.append(
            pl.Series("mistyped", np.isin(np.arange(len(nodes)), sight.rows[sight.mistyped]))
        )
    options = {name: value for name, value in asdict(sight.settings).items() if value is not None}
    if "observed_until" in options:
        options["observed_until"] = clock.column(np.array([options["observed_until"]]))[0]
    return Simulation(
        network=loaded,
        cases=_line_list(cases, listed.rename("node")),
        truth=pl.DataFrame(truth),
        source=nodes[0],
        first_reported=nodes[sight.rows[0]],
        options=options | ({"watched": True} if cases.watched else {}),
    )


def sort_keywords(given: dict[str, Any]) -> tuple[Reading, dict[str, Any]]:
    """Those that say how to read the network, and the rest."""
    reading = {
        name: given[name] for name in declared(Reading) if name in given and name != "watched"
    }
    return Reading.of(**reading), {name: given[name] for name in given if name not in reading}


def simulator_for(network: Any, reading: Reading, given: dict[str, Any]) -> Simulator:
    """With timed contacts, a delay is by default a tenth of the time that they span."""
    scenario, stays = scenario_from(given), read_stays(reading)
    if (network is None) == (stays is None):
        raise InputError("Give either --network or --stays to simulate on.")
    if reading.case_columns:
        raise InputError(
            f"The column {reading.case_columns[0]!r} is one of the cases. Give --cases, or leave "
            "it out."
        )
    loaded = stays or open_network(network, reading)._whole()
    if (period := period_of(loaded)) and given.get("mean_delay") is None:
        scenario = replace(scenario, mean_delay=(period[1] - period[0]) / 10)
    return Simulator(loaded, scenario)


def _line_list(cases: Cases, labels: pl.Series) -> pl.DataFrame:
    """`labels` are those of the cases and then of the well. Rows come in the order of the ids."""
    ids = cases.ids if cases.well is None else pl.concat([cases.ids, cases.well.ids])
    order, room = ids.arg_sort().to_numpy(), (0, len(ids) - len(cases.ids))
    moments = {"time": cases.times} | {
        name: getattr(cases, role) for role, name in BOUND_COLUMNS.items()
    }
    columns = [
        cases.clock.column(np.pad(values, room, constant_values=np.nan)[order]).rename(name)
        for name, values in moments.items()
        if values is not None
    ]
    if cases.watched:
        columns.append(pl.Series("infected", order < len(cases.ids)))
    return pl.DataFrame([labels.gather(order), *columns])


def _edge_table(network: LoadedNetwork) -> pl.DataFrame:
    """Under names that are read back without a flag."""
    clock = clock_of(network)
    rows = network.each_contact(clock)
    columns = {"source": network.ids.gather(rows.tail), "target": network.ids.gather(rows.head)}
    if network.directed:
        columns["type"] = pl.Series(["Directed"] * len(rows.tail), dtype=pl.String)
    if rows.weighted:
        columns["weight"] = pl.Series(rows.weight, nan_to_null=True)
    if period := period_of(network):
        columns["contact_time"] = clock.column(rows.begin)
        if (lasting := ~rows.steady & (rows.end > rows.begin)).any():
            ends = np.where(lasting, np.minimum(rows.end, period[1]), np.nan)
            columns["contact_end"] = clock.column(ends)
    return pl.DataFrame(columns)


def generator(seed: int, *place: int) -> Generator:
    """Random numbers that depend only on the seed and on a place within a study."""
    if not hasattr(seed, "__index__") or seed < 0:
        raise InputError(f"--seed is {seed!r}. Give a whole number of 0 or more.")
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=place))


def _labels(network: LoadedNetwork, nodes: np.ndarray) -> list[Hashable]:
    return [network.labels.get(name, name) for name in network.ids.gather(nodes)]
