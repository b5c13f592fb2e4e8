"""Real outbreaks whose source is known. None of these was learned from."""

import zlib

import networkx as nx
import numpy as np
import polars as pl

import broadstreet
from broadstreet.options.reading import Reading
from broadstreet.simulation.simulate import generator
from broadstreet.studies.example import example
from broadstreet.studies.real import keep_some_times, real_examples

_DATINGS = 40  # of one epidemic


def find(bench, name):
    return next(bench.data.rglob(name))


def wico(bench, source_time):
    """Retweet cascades of 20 users or more whose name has an odd CRC-32, over follower links."""
    rows = pl.read_csv(find(bench, "wico_retweets.csv.gz"))
    odd = [name for name in rows["outbreak"].unique() if zlib.crc32(name.encode()) % 2]
    rows = rows.filter(pl.col("outbreak").is_in(odd), pl.len().over("outbreak") >= 20)
    reading = Reading(directed=True, outbreak_column="outbreak", source_column="is_source")
    network = find(bench, "wico_followers.csv.gz")
    return real_examples(network, rows, reading, 0.3, source_time, bench.runs, bench.seed)[1]


def among_places(bench, links, arrivals, source):
    """One epidemic many times over, each with another 30% of its dates."""
    network = broadstreet.read_network(find(bench, links))
    rows = pl.read_csv(find(bench, arrivals))
    rows = rows.sort(rows[:, 0] != source, maintain_order=True)
    rows = rows.filter(network.numbers(rows[:, 0]) >= 0)
    nodes, times = network.numbers(rows[:, 0]), rows[:, 1].cast(float).to_numpy()
    for run in range(_DATINGS):
        yield example(
            network, nodes, keep_some_times(times, 0, 0.3, "chance", generator(bench.seed, run))
        )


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
    rows = pl.read_csv(find(bench, "covid_korea_PatientInfo.csv"), infer_schema=False)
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
