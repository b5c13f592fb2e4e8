"""Studies 2 to 6: simulated outbreaks of 200 cases on the IAS network and the power grid."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import polars as pl
from numpy.random import Generator
from scipy.sparse import csgraph

from broadstreet.data.network import LoadedNetwork
from broadstreet.options.scenario import Scenario
from broadstreet.simulation.simulate import generator
from broadstreet.simulation.simulator import Simulator
from broadstreet.studies.example import simulated_example
from broadstreet.studies.figures import line_panels
from broadstreet.studies.measures import Trial, accuracy_by_gamma, grade_all
from broadstreet.studies.paper.bench import Bench, Finding, beside_the_paper
from broadstreet.support.arrays import sparse_graph

DEGREE_BINS = {"IAS": 20, "grid": 10}
SIX = ("cr", "tr", "gau", "netsleuth", "ecce", "rum")
GAMMAS = (1, 2, 3, 4, 5, 7, 10, 15, 20, 25, 30)

_TIMED = ("cr", "tr", "gau")
_DELAYS = (1, 10, 100)
_PERCENTS = range(10, 100, 10)
_TABLE_I = {
    "IAS": (0.76, 0.68, 0.57, 0.43, 0.15, 0.15),
    "grid": (0.98, 0.99, 0.98, 0.43, 0.43, 0.39),
}
_BY_TIMESTAMPS: dict[str, Any] = {
    "x": ("timestamps", "Cases with a timestamp (%)"),
    "y": ("accuracy", "10%-accuracy"),
}


class Cell(NamedTuple):
    """One setting of a study."""

    keys: dict[str, Any]
    network: LoadedNetwork
    scenario: Scenario
    methods: Sequence[str]


def paper_scenario(network: str, **changes: Any) -> Scenario:
    usual: dict[str, Any] = {
        "source_rule": "degree-bins",
        "degree_bins": DEGREE_BINS[network],
        "source_time": "hidden",
        "delay_sd": 100.0,
    }
    return Scenario(**usual | changes)


def comparison(bench: Bench) -> Finding:
    cells = [
        Cell(
            {"network": name, "mu": delay},
            bench.network(name),
            paper_scenario(name, mean_delay=delay),
            (*SIX, "auto"),
        )
        for name, delay in product(DEGREE_BINS, _DELAYS)
    ]
    stated: list[tuple[object, ...]] = [
        (name, 100, method, 10, value)
        for name, row in _TABLE_I.items()
        for method, value in zip(SIX, row, strict=True)
    ]
    table = beside_the_paper(
        _run(bench, 2, "comparison", cells, GAMMAS), ["network", "mu", "method", "gamma"], stated
    )
    panel = pl.format("{}, μ = {}", "network", "mu")
    return Finding(
        table,
        line_panels(
            table, x=("gamma", "γ (% of the cases)"), y=("accuracy", "γ%-accuracy"), panel=panel
        ),
    )


def timestamps(bench: Bench) -> Finding:
    cells = [
        Cell(
            {"network": name, "mu": delay, "choice": choice, "timestamps": percent},
            bench.network(name),
            paper_scenario(
                name, mean_delay=delay, timed=percent / 100, time_biased=choice != "unbiased"
            ),
            _with_auto(_TIMED, delay == 100 and percent % 40 == 10),
        )
        for name, delay, choice, percent in product(
            DEGREE_BINS, _DELAYS, ("unbiased", "time-biased"), _PERCENTS
        )
    ]
    stated: list[tuple[object, ...]] = [
        ("grid", 100, "time-biased", 20, "tr", 10, 0.87),
        ("IAS", 100, "time-biased", 20, "tr", 10, 0.52),
        ("IAS", 100, "unbiased", 90, "cr", 10, 1.0),
        ("IAS", 100, "unbiased", 90, "gau", 10, 0.5),
    ]
    table = beside_the_paper(
        _run(bench, 3, "timestamps", cells), [*cells[0].keys, "method", "gamma"], stated
    )
    panel = pl.format("{}, μ = {}", "network", "mu")
    return Finding(
        table, line_panels(table.filter(gamma=10), **_BY_TIMESTAMPS, panel=panel, dashed="choice")
    )


def models(bench: Bench) -> Finding:
    return _by_model(bench, 4, "models", ("ic", "spikem"), reported=1.0)


def partial_reports(bench: Bench) -> Finding:
    return _by_model(bench, 6, "partial", ("spikem",), reported=0.8)


def topology(bench: Bench) -> Finding:
    whole = bench.network("IAS")
    spare = whole.edge_count - whole.node_count + 1
    cells = [
        Cell(
            {"removed": removed},
            thinned(whole, removed, generator(bench.seed, 5)),
            paper_scenario("IAS"),
            _with_auto(SIX, removed % 2_000 == 0 or removed == 11_000),
        )
        for removed in range(0, min(11_000, spare) + 1, 1_000)
    ]
    table = _run(bench, 5, "topology", cells).with_columns(paper=pl.lit(None, pl.Float64))
    return Finding(
        table,
        line_panels(
            table.filter(gamma=5),
            x=("removed", "Edges removed"),
            y=("accuracy", "5%-accuracy"),
            panel=pl.lit("IAS, μ = 100, half of the cases timed"),
        ),
    )


def thinned(network: LoadedNetwork, removed: int, rng: Generator) -> LoadedNetwork:
    """Take edges in random order, and remove each whose ends stay connected without it.

    The edges that this would never remove are the spanning tree that prefers late ones.
    """
    tails, heads = network.forward.edges()
    order = rng.permutation(np.flatnonzero(tails < heads))
    tails, heads, count = tails[order], heads[order], len(order)
    weights = sparse_graph(network.node_count, tails, heads, count - np.arange(count))
    needed = count - csgraph.minimum_spanning_tree(weights).data.astype(np.int64)
    gone = np.setdiff1d(np.arange(count), needed)[:removed]
    return LoadedNetwork(
        network.ids, np.delete(tails, gone), np.delete(heads, gone), directed=False
    )


def _by_model(
    bench: Bench, study: int, label: str, chosen: Sequence[str], reported: float
) -> Finding:
    cells = [
        Cell(
            {"network": name, "model": model, "timestamps": percent},
            bench.network(name),
            paper_scenario(name, model=model, timed=percent / 100, reported=reported),
            _with_auto(_TIMED, percent % 40 == 10),
        )
        for name, model, percent in product(DEGREE_BINS, chosen, _PERCENTS)
    ]
    table = _run(bench, study, label, cells).with_columns(paper=pl.lit(None, pl.Float64))
    panel = pl.format(f"{{}}, {{}}, {reported:.0%} of the cases reported", "network", "model")
    return Finding(
        table, line_panels(table.filter(gamma=10), **_BY_TIMESTAMPS, panel=panel, columns=2)
    )


def _with_auto(methods: Sequence[str], wanted: bool) -> Sequence[str]:
    """`auto` takes ten times as long as the others together, so it runs at some settings only."""
    return (*methods, "auto") if wanted else methods


def _run(
    bench: Bench, study: int, label: str, cells: list[Cell], gammas: Sequence[int] = (5, 10)
) -> pl.DataFrame:
    def trials() -> Iterator[Trial]:
        for place, cell in enumerate(cells):
            simulator = Simulator(cell.network, cell.scenario)
            for run in range(bench.runs):
                yield Trial(
                    cell.keys,
                    simulated_example(simulator, generator(bench.seed, study, place, run)),
                    cell.methods,
                )

    grades = grade_all(trials(), len(cells) * bench.runs, bench.workers, label)
    return accuracy_by_gamma(grades, list(cells[0].keys), gammas)
