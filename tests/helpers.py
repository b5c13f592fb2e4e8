"""Inputs that many tests share."""

from datetime import date, timedelta
from pathlib import Path

import networkx as nx
import numpy as np
import polars as pl

import broadstreet
from broadstreet.cut import cut_outbreak
from broadstreet.data.cases import Reach
from broadstreet.options.reading import Reading
from broadstreet.readers import read_inputs

ROOT = Path(__file__).parents[1]
EXAMPLES = ROOT / "examples"
PAPER = (EXAMPLES / "paper/network.csv", EXAMPLES / "paper/cases.csv")
CHAIN = [("a", "b"), ("b", "c"), ("c", "d"), ("d", "e")]


def cut(network, cases, reach=Reach.CONNECTORS, **options):
    return cut_outbreak(*read_inputs(network, cases, Reading.of(**options), reach))


def read_cases(cases, **options):
    """Each case's time as a result would show it, whatever the network."""
    from broadstreet.readers.cases.opening import read_line_list

    found = read_line_list(cases, Reading.of(**options)).cases
    return dict(zip(found.ids, found.clock.column(found.times), strict=True))


def edges_of(network):
    """A read network's edges by id. An undirected edge has its ends in order."""
    loaded = network._whole()
    pairs = zip(*(loaded.ids.gather(end) for end in loaded.forward.edges()), strict=True)
    return {(tail, head) for tail, head in pairs if loaded.directed or tail < head}


def column(result, name):
    return dict(zip(result.ranking["node"], result.ranking[name], strict=True))


def random_case(seed, largest=22, *, directed=None, kind=None):
    """A connected graph and times for some of its nodes: true ones, rounded ones, or any at all."""
    rng = np.random.default_rng(seed)
    size = int(rng.integers(max(3, largest // 4), largest))
    graph = nx.random_labeled_tree(size, seed=seed)
    graph.add_edges_from(rng.integers(size, size=(int(size * rng.random() ** 2), 2)).tolist())
    graph.remove_edges_from(list(nx.selfloop_edges(graph)))
    times = nx.single_source_dijkstra_path_length(graph, 0, weight=lambda *_: rng.exponential())
    kind = kind or ("true", "rounded", "any")[seed % 3]
    if kind == "rounded":
        times = {node: float(round(time)) for node, time in times.items()}
    elif kind == "any":
        times = {node: float(rng.integers(8)) for node in times}
    if directed or (directed is None and seed % 4 == 0):
        graph = graph.to_directed()
        graph.remove_edges_from(
            [(u, v) for u, v in graph.edges if times[u] > times[v] and rng.random() < 0.6]
        )
    share = rng.uniform(0.1, 0.9)
    timed = set(rng.permutation(size)[: max(2, int(share * size))].tolist())
    return graph, {node: times[node] if node in timed else None for node in graph}


def as_graph(outbreak):
    """An outbreak under its own numbering, for the plain twins."""
    graph = nx.DiGraph()
    graph.add_nodes_from(range(outbreak.size))
    graph.add_edges_from(zip(*(end.tolist() for end in outbreak.forward.edges()), strict=True))
    return graph, {node: float(outbreak.times[node]) for node in graph if outbreak.timed[node]}


def simulated(seed, size=60, **scenario):
    graph = nx.connected_watts_strogatz_graph(400, 4, 0.1, seed=1)
    return graph, broadstreet.simulate(graph, size=size, seed=seed, **scenario)


def on_the_wards(names=None, **options):
    """The hospital example, with wards renamed by `names`."""
    stays = pl.read_csv(EXAMPLES / "hospital/stays.csv")
    given = {"earliest_column": "negative", "latest_column": "positive", "incubation": 3}
    return broadstreet.locate(
        None,
        EXAMPLES / "hospital/patients.csv",
        stays=stays.with_columns(pl.col("ward").replace(names or {})),
        **given | options,
    )


def with_every_oddity():
    """A tree whose root n-0 is unlisted. n-30 is dated a century late, n-33 has no link, n-20 has
    only tests, and the tree of m-0 is a second introduction."""
    tree, second = nx.balanced_tree(3, 3), nx.star_graph(6)
    depth = nx.shortest_path_length(tree, 0)
    days = {f"n-{node}": 6 * depth[node] + node % 3 for node in tree if node}
    days |= {f"m-{node}": 2 + 5 * (node > 0) + node % 3 for node in second}
    dates = {node: date(2020, 3, 1) + timedelta(day) for node, day in days.items()}
    dates |= {"n-30": dates["n-30"].replace(year=2120), "n-20": None}
    tested = pl.when(pl.col("id") == "n-20")
    cases = pl.DataFrame({"id": list(dates), "time": list(dates.values())}).with_columns(
        earliest_infection=tested.then(date(2020, 3, 17)),
        latest_infection=tested.then(date(2020, 3, 21)),
    )
    links = [(f"n-{u}", f"n-{v}") for u, v in tree.edges if v != 33]
    return broadstreet.locate(links + [(f"m-{u}", f"m-{v}") for u, v in second.edges], cases)
