"""Unlisted and several sources, missing links and typos, in both methods with probabilities."""

import json
import re
from datetime import date, datetime, timedelta

import networkx as nx
import numpy as np
import polars as pl
import pytest

import broadstreet
from broadstreet.simulation import networks
from tests.helpers import CHAIN, PAPER, column, random_case, simulated

both = pytest.mark.parametrize("method", ["auto", "bayes"])

TREE = nx.balanced_tree(3, 3)
DEPTH = nx.shortest_path_length(TREE, 0)
FROM_THE_ROOT = {node: 5 * depth + node % 5 * 0.37 for node, depth in DEPTH.items()}


def origin(result, name):
    return dict(zip(result.origins["node"], result.origins[name], strict=True))


@both
def test_an_unlisted_node_can_be_the_source(method):
    cases = {node: time for node, time in FROM_THE_ROOT.items() if node}
    result = broadstreet.locate(TREE, cases, method)
    assert result.origins.row(0)[:2] == (0, False)
    assert result.unlisted_probability > 0.5
    assert result.source in (1, 2, 3)
    assert column(result, "infector")[result.source] == 0
    assert 0 in result.origin_set()
    assert 0 not in result.credible_set()


@both
def test_a_whole_list_leaves_no_unlisted_suspect(method):
    cases = {node: time for node, time in FROM_THE_ROOT.items() if node}
    result = broadstreet.locate(TREE, cases, method, reported=1)
    assert result.origins["listed"].all()
    assert (result.unlisted_probability, result.reported_share) == pytest.approx((0, 1))
    assert result.unreported.is_empty()


@pytest.mark.parametrize("share", [1.0, 0.6])
def test_the_reported_share_is_fitted(share):
    found = [
        broadstreet.locate(graph, outbreak.cases).reported_share
        for graph, outbreak in (
            simulated(seed, 120, model="gamma", reported=share) for seed in range(5)
        )
    ]
    assert np.median(found) == pytest.approx(share, abs=0.1)


@both
def test_watched_nodes_that_stayed_well_count_and_are_never_named(method):
    ill = {3: 9.0, 4: 6.1, 8: 6.0, 9: 9.2, 11: 15.0}
    rows = [(node, ill.get(node), node in ill) for node in (*ill, 0, 14)]
    cases = pl.DataFrame(rows, schema=["id", "time", "infected"], orient="row")
    result = broadstreet.locate(nx.path_graph(20), cases, method, watched=True)
    assert result.origins["node"][0] in (5, 6, 7)
    assert not {0, 14} & set(result.origins["node"])
    assert result.inputs["cases"]["rows_used"] == 7


def test_without_watching_a_row_that_is_no_case_is_still_no_suspect():
    cases = pl.DataFrame(
        {
            "id": list(TREE),
            "time": [FROM_THE_ROOT[n] for n in TREE],
            "infected": [n > 0 for n in TREE],
        }
    )
    assert broadstreet.locate(TREE, cases).origins["listed"].all()


TWO_ENDS = {node: 3.1 * min(node, 31.3 - node) + node % 2 * 0.4 for node in range(31)}


@both
def test_two_introductions_are_found_and_root_a_forest(method):
    result = broadstreet.locate(nx.path_graph(31), TWO_ENDS, method)
    roots = result.ranking.filter(pl.col("infector").is_null())["node"].to_list()
    assert (result.source, sorted(roots)) == (0, [0, 30])
    assert result.expected_introductions == pytest.approx(2, abs=0.5)
    assert origin(result, "introduction")[30] > 0.5


@both
@pytest.mark.parametrize("sources", [1, 2, 5])
def test_a_given_number_of_introductions_is_kept(sources, method):
    result = broadstreet.locate(nx.path_graph(31), TWO_ENDS, method, sources=sources)
    assert result.expected_introductions == pytest.approx(sources)
    assert result.options["sources"] == sources


@both
def test_a_missing_link_is_no_introduction(method):
    edges = [edge for edge in TREE.edges if edge[1] not in (15, 21, 27, 33, 38)]
    result = broadstreet.locate(edges, FROM_THE_ROOT, method)
    assert result.expected_introductions < 1.6
    assert all(column(result, "unknown_contact")[node] > 0.7 for node in (15, 21, 27, 33, 38))
    assert "through a contact that nobody listed: 15, 21, 27, 33 and 38." in str(result.warnings)


@both
def test_a_lone_undated_case_gets_no_more_than_its_share(method):
    cases = {
        node: date(2020, 3, 2) + timedelta(round(time)) for node, time in FROM_THE_ROOT.items()
    }
    result = broadstreet.locate(TREE, cases | {99: None}, method)
    assert result.source == 0
    assert column(result, "probability")[99] < 2 / 41


@both
def test_the_only_contact_of_the_source_was_infected_by_it(method):
    cases = {"ann": datetime(2019, 12, 3, 22, 44, 27), "bo": datetime(2019, 12, 3, 22, 50)}
    ann, bo = broadstreet.locate([("ann", "bo")], cases, method).ranking.rows(named=True)
    assert (ann["node"], bo["infector"]) == ("ann", "ann")
    assert bo["infector_probability"] == pytest.approx(ann["probability"], abs=0.06)


@both
@pytest.mark.parametrize("slip", [-40, -365])
def test_one_typo_is_named_and_does_not_decide(slip, method):
    result = broadstreet.locate(TREE, FROM_THE_ROOT | {25: FROM_THE_ROOT[25] + slip}, method)
    assert result.source == 0
    assert column(result, "typo_probability")[25] > 0.5
    assert "Possible typo: the time of 25 " in str(result.warnings)


def test_bayes_says_when_its_model_fits_badly():
    edges = [edge for edge in TREE.edges if edge[1] % 3]
    warnings = [broadstreet.locate(each, FROM_THE_ROOT, "bayes").warnings for each in (TREE, edges)]
    assert ["fits this outbreak badly" in str(each) for each in warnings] == [False, True]


def assert_figures_agree(result):
    origins, ranking, close = result.origins, result.ranking, 1e-6
    first, outside = origin(result, "probability"), origin(result, "introduction")
    assert origins["probability"].to_list() == pytest.approx(sorted(first.values(), reverse=True))
    assert sum(first.values()) < 1 + close
    assert ranking["probability"].sum() == pytest.approx(1)
    listed = origins.filter(origins["listed"])
    assert sorted(listed["node"]) == sorted(ranking["node"])
    assert listed["probability"].sum() + result.unlisted_probability == pytest.approx(1)
    assert 1 - close < result.expected_introductions > sum(outside.values()) - close

    tree, rows = result.to_networkx(), {row["node"]: row for row in ranking.rows(named=True)}
    assert nx.is_branching(tree)
    for node, row in rows.items():
        assert first[node] - close < row["probability"] < row["cluster_probability"] + close
        assert first[node] - close < row["introduction"] == outside[node] < 1 + close
        by_infector = row["infector_probability"] or 0
        assert by_infector + row["introduction"] + row["unknown_contact"] < 1 + close
        if row["infector"] in rows:
            assert by_infector + row["probability"] < 1 + close
        if row["time_low"] is not None:
            assert row["time_low"] <= row["time"] <= row["time_high"]
    times = dict(tree.nodes(data="time"))
    late = [v for u, v in tree.edges if None not in (times[u], times[v]) and times[v] < times[u]]
    assert not late or "comes before the likeliest infector's" in str(result.warnings)
    if (lead := origins["node"][0]) in rows and first[lead] > 0.5:
        assert rows[lead]["infector"] is None
    json.dumps(result.to_dict(), allow_nan=False)


@both
@pytest.mark.parametrize("seed", range(40))
def test_the_figures_agree_with_each_other(seed, method):
    graph, cases = random_case(seed, 40)
    rng = np.random.default_rng(seed)
    graph.remove_edges_from([edge for edge in graph.edges if rng.random() < 0.1 * (seed % 2)])
    cases = {node: time for node, time in cases.items() if node == 1 or node % 5 != seed % 7}
    options = [{}, {"sources": 1}, {"reported": 0.5}, {"watched": True}, {"reported": 1}][seed % 5]
    assert_figures_agree(broadstreet.locate(graph, cases, method, **options))


@pytest.mark.parametrize(
    "scenario",
    [
        {"reported": 0.6},
        {"watched": 0.25, "timed": 1},
        {"sources": 3, "source_hops": 6},
        {"typos": 0.03},
    ],
    ids=str,
)
def test_sets_hold_on_a_clustered_network(scenario):
    network = networks.build(networks.small_world, 1_500, np.random.default_rng(3))
    found = broadstreet.evaluate(
        network, methods="auto", runs=25, workers=1, size=80, model="gamma", **scenario
    )
    assert found.table["origin_covered"][0] >= 0.8


def test_the_new_members_are_stored_and_read_back(tmp_path):
    result = broadstreet.locate(TREE, {node: time for node, time in FROM_THE_ROOT.items() if node})
    result.save(tmp_path / "result.json")
    again, stored = broadstreet.read_result(tmp_path / "result.json"), result.to_dict()
    assert again.origins.equals(result.origins)
    assert again.to_dict() == stored
    assert stored["origin_set"] == {"level": 0.9, "nodes": result.origin_set()}
    assert list(stored["origins"][0]) == ["node", "listed", "probability", "introduction"]


def test_the_terminal_leads_with_the_very_first(cli, write):
    network = write("net.csv", "".join(f"n{u},n{v}\n" for u, v in TREE.edges))
    rows = "".join(f"n{node},{time}\n" for node, time in FROM_THE_ROOT.items() if node)
    shown = cli(
        "locate", "--network", network, "--cases", write("cases.csv", f"id,time\n{rows}")
    ).out
    assert shown.startswith("The likeliest source is n0 (not listed)")
    assert re.search(r"\n +1 +n0 .* not listed", shown)
    assert re.search(r"Of\s+the\s+cases,\s+n[123]\s+likeliest\s+came\s+first", shown)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"reported": 0}, "--reported is 0. Give a share above 0"),
        ({"reported": 60}, "such as 0.6"),
        ({"reported": "most"}, "--reported is 'most'"),
        ({"sources": 0}, "whole number from 1"),
        ({"sources": 1.5}, "whole number from 1"),
        ({"sources": 99}, "--sources is 99, but only 13 cases"),
        ({"watched": True, "reported": 0.5}, "Leave out --reported"),
        ({"source_prior": "hubs"}, "even or contacts"),
        ({"incubation_sd": 2}, "spread of --incubation"),
        ({"method": "tr", "watched": True}, "does not use --watched"),
        ({"method": "cr", "sources": 2}, "does not use --sources"),
    ],
)
def test_impossible_settings_are_refused(options, message):
    with pytest.raises(broadstreet.InputError, match=message):
        broadstreet.locate(*PAPER, **options)


def test_a_row_both_well_and_dated_is_refused_only_where_nodes_were_watched(write):
    cases = write("cases.csv", "id,time,infected\na,1,yes\nb,2,yes\nc,3,no\n")
    with pytest.raises(broadstreet.InputError, match=r"row 4, column 'time': '3'.*stayed well"):
        broadstreet.locate(CHAIN, cases, watched=True)
    assert broadstreet.locate(CHAIN, cases).ranking["node"].to_list() == ["a", "b"]


@both
def test_what_is_known_of_the_source_moves_the_odds(method):
    graph = nx.Graph([*CHAIN, *(("d", f"x{at}") for at in range(4))])
    cases = {"a": 9, "b": None, "c": None, "d": None, "e": 9} | {
        f"x{at}": 9 + at for at in range(4)
    }
    even, contacts = (
        column(
            broadstreet.locate(graph, cases, method, source_prior=rule, sources=1), "probability"
        )
        for rule in ("even", "contacts")
    )
    assert contacts["d"] / contacts["b"] == pytest.approx(3 * even["d"] / even["b"], rel=0.3)
