"""What holds whichever method is chosen."""

import json

import networkx as nx
import numba
import numpy as np
import polars as pl
import pytest

import broadstreet
from broadstreet.methods import METHODS
from broadstreet.support import threads
from tests.helpers import CHAIN, PAPER, column, random_case, simulated

every_method = pytest.mark.parametrize("method", METHODS)


@every_method
@pytest.mark.parametrize("seed", range(8))
def test_order_names_and_clock_change_nothing(seed, method):
    graph, cases = random_case(seed, 11 if method == "exact" else 40)
    cases = {node: time for node, time in cases.items() if node % 7 != 3 or seed % 2}
    directed, rng = graph.is_directed(), np.random.default_rng(seed)
    first = broadstreet.locate(list(graph.edges), cases, method, directed=directed)

    edges = [tuple(edge) for edge in rng.permutation(graph.edges).tolist()]
    shuffled = broadstreet.locate(edges, dict(reversed(cases.items())), method, directed=directed)
    assert shuffled.to_dict() == first.to_dict()

    name = {node: f"n{new}" for node, new in zip(graph, rng.permutation(len(graph)), strict=True)}
    moved = {
        name[node]: time if time is None else 3.7 * time + 1000 for node, time in cases.items()
    }
    other = broadstreet.locate(
        [(name[u], name[v]) for u, v in edges], moved, method, directed=directed
    )
    assert {name[node]: rank for node, rank in column(first, "rank").items()} == column(
        other, "rank"
    )
    if first.level:
        expected = {name[node]: chance for node, chance in column(first, "probability").items()}
        assert column(other, "probability") == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("method", ["tr", "cr", "gau", "auto"])
def test_threads_change_nothing(method, monkeypatch):
    graph, outbreak = simulated(3, size=390, timed=0.04)
    monkeypatch.setattr(threads, "_WORTH_THREADS", 0)
    answers = []
    for count in (1, 4):
        monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", count)
        answers.append(broadstreet.locate(graph, outbreak.cases, method).to_dict())
    assert answers[0] == answers[1]


@pytest.mark.parametrize("method", ["tr", "cr", "exact", "auto", "bayes"])
@pytest.mark.parametrize("seed", range(30))
def test_every_tree_is_valid(seed, method):
    graph, cases = random_case(seed, 11 if method == "exact" else 30)
    result = broadstreet.locate(graph, cases, method)
    tree, times = result.to_networkx(), column(result, "time")
    assert set(tree) == set(cases)
    assert nx.is_branching(tree)
    # With probabilities it is a forest: there may be several introductions, or a missing link.
    assert graph.is_directed() or result.level or nx.is_arborescence(tree)
    assert all(graph.has_edge(*edge) for edge in tree.edges)
    assert {
        node: times[node] if seen else None
        for node, seen in column(result, "time_observed").items()
    } == cases
    if any(None not in (times[u], times[v]) and times[v] < times[u] for u, v in tree.edges):
        assert "leaves out" in str(result.warnings) or "comes before" in str(result.warnings)
        assert seed % 3 == 2 or result.level


@every_method
@pytest.mark.parametrize(
    "times",
    [
        [None] * 5,
        [None, None, 3, None, None],
        [2] * 5,
        [1, 2, 3, 4, 5],
        [1, 9, 2, 9, 1],
        [0, 1e-9, None, 1, 1e12],
    ],
    ids=["none", "one", "equal", "all", "impossible", "extreme"],
)
def test_any_pattern_of_times_gets_an_answer(times, method):
    result = broadstreet.locate(
        [*CHAIN, ("e", "well")], dict(zip("abcde", times, strict=True)), method
    )
    assert sorted(result.ranking["node"]) == list("abcde")
    json.dumps(result.to_dict(), allow_nan=False)
    if len(set(times) - {None}) < 2 and method not in ("rum", "ecce", "netsleuth", "degree"):
        assert result.warnings
        assert result.ranking["time"].count() == sum(time is not None for time in times)


@pytest.mark.parametrize("method", ["tr", "cr", "gau", "pearson", "auto", "bayes"])
def test_the_earlier_cluster_leads_and_each_names_its_source(method):
    edges = [*CHAIN, ("x", "y"), ("y", "z")]
    cases = {"a": 50, "b": 52, "c": 54, "d": 56, "x": 1, "y": 3, "z": 5, "stranger": 20}
    result = broadstreet.locate(edges, cases, method)
    assert result.source == "x"
    assert [(each["cases"], each["source"]) for each in result.clusters] == [
        (4, "a"),
        (3, "x"),
        (1, "stranger"),
    ]
    assert "3 unconnected clusters" in str(result.warnings)
    assert "lacks 1 case: stranger" in str(result.warnings)


@every_method
def test_a_case_infected_by_a_case_is_not_the_source(method):
    cases = pl.DataFrame(
        {"id": list("abcde"), "time": [9, 5, 1, 5, 9], "infector": [None, None, "d", None, None]}
    )
    ranks = column(broadstreet.locate(CHAIN, cases, method), "rank")
    assert ranks["c"] == 5


@every_method
def test_one_case_alone_is_the_source(method):
    assert broadstreet.locate(CHAIN, {"c": 3}, method).source == "c"


def test_nothing_to_go_on_is_an_error():
    with pytest.raises(broadstreet.InputError, match="nothing to go on"):
        broadstreet.locate([("a", "x"), ("b", "y")], {"a": None, "b": None})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "best"}, "no method 'best'"),
        ({"method": "degree", "mean_delay": 3}, "does not use --mean-delay"),
        ({"method": "tr", "level": 0.5}, "does not use --level"),
        ({"level": 90}, "such as 0.9"),
        ({"mean_delay": -1}, "above 0"),
        ({"mean_delay": float("nan")}, "above 0"),
        ({"mean_delay": "2h"}, "plain numbers"),
        ({"observed_until": 400}, "before the last case"),
        ({"directed": True, "undirected": True}, "contradict"),
    ],
)
def test_options_that_make_no_sense_are_refused(options, message):
    with pytest.raises(broadstreet.InputError, match=message):
        broadstreet.locate(*PAPER, **options)
