"""The tables and the plot of docs/accuracy.md: python -m benchmarks.accuracy --data DIR

DIR holds the data that docs/accuracy.md lists.
"""

import argparse
from dataclasses import replace
from pathlib import Path

import networkx as nx
import numpy as np
import polars as pl

import broadstreet
from benchmarks import real
from benchmarks.common import lattice, markdown, network_of
from broadstreet.batch.workers import start_workers
from broadstreet.options.reading import Reading
from broadstreet.options.scenario import Scenario
from broadstreet.readers.networks.stays import read_stays
from broadstreet.simulation import meetings, networks
from broadstreet.simulation.simulate import generator
from broadstreet.simulation.simulator import Simulator
from broadstreet.studies import measures
from broadstreet.studies.example import simulated_example
from broadstreet.studies.figures import line_panels
from broadstreet.studies.paper.bench import Bench
from broadstreet.studies.paper.synthetic import paper_scenario
from broadstreet.views.pictures import save_figure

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
    "Lattice, SpikeM": (lattice, Scenario(model="spikem", size=150)),
    "Lattice, threshold": (lattice, Scenario(model="lt", size=25)),
}
GENERATIONS = {"model": "gamma", "mean_delay": 5, "transmission": 0.8, "size": 100}
OPEN_WORLD = {
    "60% listed": {"reported": 0.6},
    "A fifth watched": {"watched": 0.2, "timed": 1, "size": 200},
    "Three sources": {"sources": 3, "source_hops": 6},
    "Typos": {"typos": 0.02},
}
AMONG_PLACES = {
    "SARS over air routes": ("flights_by_country.csv", "sars_2003_first_day.csv", "China"),
    "Ebola over borders": ("west_africa_borders.csv", "ebola_2014_first_week.csv", "Gueckedou"),
}
REAL, DRAWN = "Real, independent network", "Real, network from the outbreak"
SIMULATED, IN_THE_FIELD = "Simulated", "Simulated, open world"
METHODS = ("auto", "bayes", "tr", "cr", "gau", "degree")
OF_SETS = {"top5": "First five", "covered": "Set holds it", "set_size": "Set size"}
OF_ORIGINS = {
    "origin_top1": "Very first",
    "origin_covered": "Set holds it",
    "origin_set_size": "Set size",
    "introductions_found": "Introductions",
    "infectors": "Infectors",
}
_RUNS_A_NETWORK = 20


def on_network(bench, place, network, scenario):
    simulator = Simulator(network, scenario)
    return (
        simulated_example(simulator, generator(bench.seed, place, run)) for run in range(bench.runs)
    )


def on_generated_networks(bench, place, shape, scenario):
    for run in range(bench.runs):
        rng = generator(bench.seed, 100 + place, run)
        if run % _RUNS_A_NETWORK == 0:
            simulator = Simulator(networks.build(shape, 3_000, rng), scenario, attempts=200_000)
        yield simulated_example(simulator, rng)


def in_the_field(bench):
    """Each kind with its network and what is simulated on it."""
    rng, grid = generator(bench.seed, 200), bench.network("grid")
    clustered = {"small world": networks.build(networks.small_world, 3_000, rng)}
    clustered["cliques"] = network_of(
        np.array(nx.relaxed_caveman_graph(600, 5, 0.12, seed=0).edges).T, 3_000
    )
    for name, network in {"grid": grid, **clustered}.items():
        for label, changes in OPEN_WORLD.items():
            yield f"{label}, {name}", network, Scenario(**GENERATIONS | changes)
    yield "Weekly tests, grid", grid, Scenario(**GENERATIONS, timed=0.1, tested=0.7, test_every=7)
    day, brief = 86_400, {"model": "gamma", "timed": 0.33}
    flights = broadstreet.read_network(real.find(bench, "flights_by_country.csv"))
    yield "Weighted air routes", flights, Scenario(size=60, **brief)
    office = broadstreet.read_network(
        real.find(bench, "office_contacts.csv.gz"), time_column="time"
    )
    yield "Timed office contacts", office, Scenario(size=40, mean_delay=2 * day, **brief)
    stays = read_stays(Reading(stays=meetings.ward_stays(rng)))
    yield (
        "Ward stays, two sources",
        stays,
        Scenario(size=40, mean_delay=5, sources=2, model="gamma"),
    )


def kinds(bench):
    for source_time, label in (("hidden", "author undated"), ("chance", "author may be dated")):
        yield REAL, f"Retweets over follower links, {label}", real.wico(bench, source_time)
    for label, files in AMONG_PLACES.items():
        yield REAL, label, real.among_places(bench, *files)
    for share in (0.3, 0.1):
        yield DRAWN, f"Weibo, {share:.0%} timed", real.weibo(bench, share)
    yield DRAWN, "Korea, source undated", real.korea(bench, source_dated=False)
    yield DRAWN, "Korea, all dates", real.korea(bench, source_dated=True)
    fewer = replace(bench, runs=bench.runs // 2)
    for place, (label, (name, scenario)) in enumerate(ON_REAL_NETWORKS.items()):
        yield SIMULATED, label, on_network(fewer, place, bench.network(name), scenario)
    for place, (label, (shape, scenario)) in enumerate(UNSEEN.items()):
        yield SIMULATED, label, on_generated_networks(fewer, place, shape, scenario)
    for place, (label, network, scenario) in enumerate(in_the_field(bench)):
        yield IN_THE_FIELD, label, on_network(fewer, 200 + place, network, scenario)


def by_earliest_date(each):
    """The chance that naming the earliest dated case finds the first listed one."""
    times = np.nan_to_num(each.outbreak.best_times, nan=np.inf)[each.outbreak.is_case]
    own = np.nan_to_num(each.outbreak.best_times[each.source], nan=np.inf)
    return float(own == times.min()) / (times == times.min()).sum()


def trials(bench):
    for group, label, examples in kinds(bench):
        for each in examples:
            keys = {"group": group, "kind": label, "earliest": by_earliest_date(each)}
            yield measures.Trial(
                keys, each, ["auto", "degree"] if group == IN_THE_FIELD else METHODS
            )


def print_tables(grades):
    earliest = dict(grades.group_by("kind").agg(pl.col("earliest").mean()).rows())
    scores = measures.scores(grades, ["group", "kind"], [10])
    for (group,), own in scores.partition_by("group", maintain_order=True, as_dict=True).items():
        rows, further = [], OF_ORIGINS if group == IN_THE_FIELD else OF_SETS
        for kind in own.partition_by("kind", maintain_order=True):
            auto = kind.row(0, named=True)
            firsts = [round(value, 2) for value in (*kind["top1"], earliest[auto["kind"]])]
            shown = [f"**{each:.2f}**" if each == max(firsts) else f"{each:.2f}" for each in firsts]
            more = [f"{auto[name]:.{1 if 'size' in name else 2}f}" for name in further]
            rows.append([auto["kind"], auto["runs"], *shown, *more])
        methods = [f"`{name}`" for name in own["method"].unique(maintain_order=True)]
        print(f"{group}\n")
        print(markdown(["Kind", "Runs", *methods, "Earliest date", *further.values()], rows))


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
    bench = Bench(options.data, options.runs, options.seed)
    with start_workers() as workers:
        grades = measures.grade_all(trials(bench), 0, workers, "Grading")
    print_tables(grades)
    save_figure(reliability(grades), options.plot)


if __name__ == "__main__":
    main()
