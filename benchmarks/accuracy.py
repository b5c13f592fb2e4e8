"""The tables and the plot of docs/accuracy.md: python -m benchmarks.accuracy --data DIR

DIR holds the data that docs/reproduction.md lists, and covid_korea_PatientInfo.csv.
"""

import argparse
from pathlib import Path

import networkx as nx
import numpy as np
import polars as pl

import broadstreet
from benchmarks.common import lattice, markdown
from broadstreet.batch.workers import start_workers
from broadstreet.options.reading import Reading
from broadstreet.options.scenario import Scenario
from broadstreet.simulation import networks
from broadstreet.simulation.simulate import generator
from broadstreet.simulation.simulator import Simulator
from broadstreet.studies import measures
from broadstreet.studies.evaluate import USUAL_METHODS
from broadstreet.studies.example import example, simulated_example
from broadstreet.studies.figures import line_panels
from broadstreet.studies.paper.bench import Bench
from broadstreet.studies.paper.synthetic import paper_scenario
from broadstreet.studies.real import real_examples
from broadstreet.views.plot import save_figure

FIELD = {"model": "gamma", "mean_delay": 5, "delay_sd": 2.5, "transmission": 0.8, "size": 100}
FIELD |= {"reported": 0.8, "lag": 5, "noise": 2.3, "round_to": 1}
ON_REAL_NETWORKS = {
    "IAS, the paper's setting": ("IAS", paper_scenario("IAS")),
    "Grid, the paper's setting": ("grid", paper_scenario("grid")),
    "IAS, any source": ("IAS", Scenario(source_time="hidden")),
    "Grid, a tenth timed": ("grid", paper_scenario("grid", timed=0.1)),
    "Grid, source may be timed": ("grid", Scenario()),
    "IAS, independent cascade": ("IAS", paper_scenario("IAS", model="ic")),
    "Grid, field data": ("grid", Scenario(**FIELD)),
}
UNSEEN = {
    "Small world, SpikeM": (networks.small_world, Scenario(model="spikem", size=150)),
    "Small world, threshold": (networks.small_world, Scenario(model="lt", size=25)),
    "Communities, SpikeM": (networks.communities, Scenario(model="spikem", size=150)),
    "Communities, threshold": (networks.communities, Scenario(model="lt", size=60)),
    "Lattice, SpikeM": (lattice, Scenario(model="spikem", size=150)),
    "Lattice, threshold": (lattice, Scenario(model="lt", size=25)),
}
_RUNS_A_NETWORK = 20


def on_real_network(bench, place, name, scenario):
    simulator = Simulator(bench.network(name), scenario)
    return (
        simulated_example(simulator, generator(bench.seed, place, run)) for run in range(bench.runs)
    )


def on_generated_networks(bench, place, shape, scenario):
    for run in range(bench.runs):
        rng = generator(bench.seed, 100 + place, run)
        if run % _RUNS_A_NETWORK == 0:
            simulator = Simulator(networks.build(shape, 3_000, rng), scenario, attempts=200_000)
        yield simulated_example(simulator, rng)


def weibo(bench, share):
    """Cascades of 100 to 1,000 users, on the undirected union of all repost links."""
    path = bench.find("cascades")
    rows = pl.read_csv(path).filter(
        pl.col("user").n_unique().over("cascade").is_between(100, 1_000)
    )
    reading = Reading(
        source_column="is_source", ignore_column=["parent"], from_column="parent", to_column="user"
    )
    return real_examples(path, rows, reading, share, "hidden", bench.runs, bench.seed)[1]


def korea(bench, source_dated):
    """Traced clusters of six cases or more, with confirmation dates and undirected links."""
    rows = pl.read_csv(next(bench.data.rglob("covid_korea_PatientInfo.csv")), infer_schema=False)
    links = rows.filter(
        pl.col("infected_by").str.contains(r"^\d+$"), pl.col("infected_by") != pl.col("patient_id")
    )
    tree = nx.DiGraph(links.unique("patient_id", keep="last")["infected_by", "patient_id"].rows())
    days = dict(
        rows.select("patient_id", pl.col("confirmed_date").str.to_date().cast(pl.Int64)).rows()
    )
    network = broadstreet.read_network(tree, directed=False)
    for source in sorted(node for node, infectors in tree.in_degree if not infectors):
        cases = [source, *sorted(nx.descendants(tree, source))]
        times = np.array([days.get(case) for case in cases], float)
        times[0] = times[0] if source_dated else np.nan
        if len(cases) >= 6 and len(np.unique(times[~np.isnan(times)])) >= 2:
            yield example(network, network.numbers(pl.Series(cases)), times)


def kinds(bench):
    for place, (label, (name, scenario)) in enumerate(ON_REAL_NETWORKS.items()):
        yield "Simulated on IAS and the grid", label, on_real_network(bench, place, name, scenario)
    for share in (0.3, 0.1):
        yield "Real outbreaks", f"Weibo, {share:.0%} timed", weibo(bench, share)
    yield "Real outbreaks", "Korea, source undated", korea(bench, source_dated=False)
    yield "Real outbreaks", "Korea, all dates", korea(bench, source_dated=True)
    for place, (label, (shape, scenario)) in enumerate(UNSEEN.items()):
        yield (
            "Kinds left out of training",
            label,
            on_generated_networks(bench, place, shape, scenario),
        )


def print_table(grades):
    rows = []
    for scores in measures.scores(grades, ["kind"], [10]).partition_by("kind", maintain_order=True):
        auto = scores.row(0, named=True)
        firsts = [
            f"**{value:.2f}**" if value == scores["top1"].max() else f"{value:.2f}"
            for value in scores["top1"]
        ]
        rows.append(
            [
                auto["kind"],
                auto["runs"],
                *firsts,
                *(f"{auto[name]:.2f}" for name in ("top5", "top10pct", "covered")),
                f"{auto['set_size']:.1f}",
            ]
        )
    print(
        markdown(
            [
                "Kind",
                "Runs",
                *USUAL_METHODS,
                "auto: first 5",
                "first 10%",
                "set holds it",
                "set size",
            ],
            rows,
        )
    )


def reliability(grades):
    """The stated probability of the best candidate, against how often that was the source."""
    stated = grades.drop_nulls("stated").with_columns(bin=(pl.col("stated") * 7).floor().clip(0, 6))
    table = stated.group_by("group", "method", "bin").agg(
        pl.col("stated").mean(), pl.len(), *measures.share(measures.within(1), "observed")
    )
    figure = line_panels(
        table.filter(pl.col("len") >= 15).sort(
            "group", "method", "bin", descending=[True, False, False]
        ),
        x=("stated", "Stated probability of the best candidate"),
        y=("observed", "How often it was the source"),
        panel=pl.col("group"),
    )
    for ax in figure.axes:
        ax.plot([0, 1], [0, 1], ":", color="grey")
    return figure


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True)
    parser.add_argument("--runs", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--plot", type=Path, default=Path("docs/images/reliability.png"))
    options = parser.parse_args()
    trials = (
        measures.Trial({"group": group, "kind": label}, each, USUAL_METHODS)
        for group, label, examples in kinds(Bench(options.data, options.runs, options.seed))
        for each in examples
    )
    with start_workers() as workers:
        grades = measures.grade_all(trials, 0, workers, "Grading")
    print_table(grades)
    save_figure(reliability(grades), options.plot)


if __name__ == "__main__":
    main()
