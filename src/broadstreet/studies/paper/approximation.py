"""Study 1: EIF's cost over the true least cost, on the Florentine families."""

from typing import Any

import networkx as nx
import numpy as np
import polars as pl

from broadstreet.data.outbreak import Outbreak
from broadstreet.methods import METHODS
from broadstreet.options.scenario import Scenario
from broadstreet.options.settings import Settings
from broadstreet.readers import read_network
from broadstreet.simulation.simulate import generator
from broadstreet.simulation.simulator import Simulator
from broadstreet.studies.example import simulated_example
from broadstreet.studies.figures import line_panels
from broadstreet.studies.measures import average
from broadstreet.studies.paper.bench import Bench, Finding, beside_the_paper
from broadstreet.support import progress

_STAMPS = range(5, 15)
_DELAYS = {"estimated μ": None, "μ = 100": 100.0}
_STATED = {5: 2.24, 8: 1.5, 14: 1.08}


def study(bench: Bench) -> Finding:
    network = read_network(nx.florentine_families_graph())._whole()
    size = network.node_count
    tasks = (
        (
            stamps,
            run,
            simulated_example(simulator, generator(bench.seed, 1, stamps, run)).narrow.outbreak,
        )
        for stamps in _STAMPS
        for simulator in [
            Simulator(network, Scenario(size=size, timed=stamps / size, source_time="hidden"))
        ]
        for run in range(bench.runs)
    )
    rows = []
    with progress.task("approximation", len(_STAMPS) * bench.runs) as advance:
        for found in bench.workers.map(_least_costs, tasks):
            rows += found
            advance(1)
    ratio = pl.col("greedy") / pl.col("exact")
    table = (
        pl.DataFrame(rows)
        .sort("delay", "timestamps", "run")
        .group_by("delay", "timestamps", maintain_order=True)
        .agg(
            pl.len().alias("runs"),
            *average(ratio, "ratio"),
            median_ratio=ratio.median().round(6),
            ratio_of_means=(pl.col("greedy").mean() / pl.col("exact").mean()).round(6),
        )
    )
    stated: list[tuple[object, ...]] = [
        (delay, stamps, value) for delay in _DELAYS for stamps, value in _STATED.items()
    ]
    table = beside_the_paper(table, ["delay", "timestamps"], stated)
    return Finding(
        table,
        line_panels(
            table,
            x=("timestamps", "Timestamps"),
            y=("ratio", "Mean of EIF's cost over the least"),
            panel=pl.lit("Florentine families"),
            series="delay",
            limits=(1, None),
        ),
    )


def _least_costs(task: tuple[int, int, Outbreak]) -> list[dict[str, Any]]:
    stamps, run, outbreak = task
    return [
        {"delay": name, "timestamps": stamps, "run": run}
        | {
            column: float(np.min(METHODS[method].run(outbreak, Settings(mean_delay=delay)).score))
            for column, method in (("greedy", "cr"), ("exact", "exact"))
        }
        for name, delay in _DELAYS.items()
    ]
