"""What `auto` and `bayes` add. The bounds leave room for sampling error, and for retraining."""

from datetime import date, timedelta

import networkx as nx
import numpy as np
import polars as pl
import pytest

import broadstreet
from broadstreet.methods.bayes import fit
from tests.helpers import CHAIN, PAPER, column, simulated
from tests.reference.likelihood import source_posterior, weibull

both = pytest.mark.parametrize("method", ["auto", "bayes"])


@pytest.mark.parametrize(("loops", "mean_error", "worst_error"), [(0, 0.04, 0.1), (3, 0.08, 0.25)])
def test_bayes_agrees_with_brute_force_integration(loops, mean_error, worst_error):
    """Errors are total variation distances. Propagation is exact on trees but for its cells."""
    delay, errors = weibull(5, 3), []
    for seed in range(12):
        rng, graph = np.random.default_rng(seed), nx.random_labeled_tree(11, seed=seed)
        while graph.number_of_edges() < 10 + loops:
            graph.add_edge(*rng.choice(11, 2, replace=False).tolist())
        graph = graph.to_directed()
        nx.set_edge_attributes(
            graph, {edge: delay.rvs(random_state=rng) for edge in graph.edges}, "weight"
        )
        infected = list(nx.single_source_dijkstra_path_length(graph, 0).items())[:7]
        graph = nx.DiGraph(graph.edges)  # without the delays, which would be read as weights
        hidden, end = rng.choice(5, 3, replace=False), infected[-1][1] + 0.3
        cases = {node: None if at in hidden else time for at, (node, time) in enumerate(infected)}
        found = broadstreet.locate(
            graph,
            cases,
            "bayes",
            mean_delay=5,
            delay_sd=3,
            time_error=0,
            observed_until=end,
            reported=1,
            sources=1,
        )
        expected = source_posterior(graph, cases, delay, end, points=50)
        errors.append(
            sum(
                abs(chance - expected[node])
                for node, chance in column(found, "probability").items()
            )
            / 2
        )
    assert np.mean(errors) < mean_error
    assert max(errors) < worst_error


@both
def test_sets_intervals_infectors_and_delay_are_honest(method):
    held, inside, right, stated, delays = [], [], [], [], []
    for seed in range(40):
        graph, outbreak = simulated(seed, model="gamma", mean_delay=5)
        result = broadstreet.locate(graph, outbreak.cases, method)
        held.append(outbreak.source in result.credible_set())
        rows = result.ranking.join(outbreak.truth, on="node", suffix="_true")
        inside.extend(
            rows.filter(~pl.col("time_observed"))
            .select(pl.col("time_true").is_between("time_low", "time_high"))
            .to_series()
        )
        linked = rows.drop_nulls("infector")
        right.extend((linked["infector"] == linked["infector_true"]).fill_null(False))
        stated.extend(linked["infector_probability"])
        true = outbreak.truth.join(outbreak.truth, left_on="infector", right_on="node")
        delays.append(result.mean_delay / (true["time"] - true["time_right"]).mean())
        assert result.ranking["probability"].sum() == pytest.approx(1)
    assert np.mean(held) >= 0.8
    assert 0.84 < np.mean(inside) < 0.96
    assert -0.02 < np.mean(right) - np.mean(stated) < 0.07  # It errs on the modest side.
    assert np.median(delays) == pytest.approx(1, abs=0.1)


def test_an_untimed_hub_is_held_to_its_many_uninfected_contacts():
    star = nx.star_graph(6_000)
    outbreak = broadstreet.simulate(
        star, size=600, source=0, timed=0.1, source_time="hidden", model="exponential"
    )
    result = broadstreet.locate(star, outbreak.cases, "bayes")
    assert result.mean_delay == pytest.approx(outbreak.truth["time"].mean(), rel=0.4)


@both
def test_a_timed_case_can_be_the_source_even_if_it_is_not_the_earliest(method):
    cases = {0: 3, 1: 2, **{leaf: 4 + leaf % 4 for leaf in range(2, 15)}}
    result = broadstreet.locate(nx.star_graph(14), cases, method, time_error=2, mean_delay=3)
    # Integration gives the hub 0.13 to 0.27 by the law of the delays; `auto` also favours hubs.
    hub = column(result, "probability")[0]
    assert hub > 0.5 if method == "auto" else 0.13 < hub < 0.3


def test_a_lone_untimed_case_is_not_blamed_for_being_untimed():
    tree = nx.balanced_tree(2, 4)
    cases = {node: 5 * depth + node % 3 for node, depth in nx.shortest_path_length(tree, 0).items()}
    assert column(broadstreet.locate(tree, cases | {30: None}), "probability")[0] > 0.8


@both
def test_priors_scale_the_odds(method):
    cases = pl.DataFrame(
        {"id": list("abcde"), "time": [9, None, None, None, 9], "travel": [1, 5, 0, 1, 1]}
    )
    chance = column(broadstreet.locate(CHAIN, cases, method, prior_column="travel"), "probability")
    assert chance["b"] == pytest.approx(5 * chance["d"], rel=0.1)
    assert chance["c"] == 0


@both
def test_probabilities_sum_to_one_within_each_cluster(method):
    result = broadstreet.locate(
        [*CHAIN, ("x", "y")], {"a": 1, "b": None, "c": 4, "x": None, "y": None, "z": 3}, method
    )
    assert result.ranking.group_by("cluster").agg(pl.col("cluster_probability").sum())[
        "cluster_probability"
    ].to_list() == pytest.approx([1] * 3)


def test_the_case_to_date_next_is_an_undated_candidate():
    result = broadstreet.locate(*PAPER)
    assert result.date_next()[0] in result.credible_set()
    assert not any(column(result, "time_observed")[node] for node in result.date_next())


def test_spans_may_be_given_in_words_where_times_are_dates():
    cases = {node: date(2020, 3, 1) + timedelta(days=3 * at) for at, node in enumerate("abcd")} | {
        "e": None
    }
    results = [
        broadstreet.locate(CHAIN, cases, mean_delay=given)
        for given in (3, "3", "72h", "3 days", timedelta(days=3))
    ]
    assert {(each.mean_delay, each.time_unit) for each in results} == {(3.0, "days")}
    assert isinstance(column(results[0], "time")["e"], date)


@pytest.mark.parametrize(
    ("graph", "cases", "warning"),
    [
        (nx.cycle_graph(40), dict.fromkeys(range(40)) | {0: 1, 20: 1.5}, "evidence is thin"),
        (
            nx.path_graph(31),
            {node: 3.1 * min(node, 30.3 - node) + node % 2 for node in range(31)},
            "single source badly",
        ),
    ],
)
def test_weak_evidence_is_said_in_plain_words(graph, cases, warning):
    assert warning in str(broadstreet.locate(graph, cases).warnings)


def test_inference_that_does_not_settle_says_so(monkeypatch):
    graph, outbreak = simulated(0, source_time="shown")
    assert not broadstreet.locate(graph, outbreak.cases, "bayes", time_error=0).warnings
    monkeypatch.setattr("broadstreet.methods.bayes.CLEAN", fit.Model("clean", most_rounds=1))
    assert "did not settle" in str(
        broadstreet.locate(graph, outbreak.cases, "bayes", time_error=0).warnings
    )


def test_a_cluster_with_no_time_at_all_is_given_none():
    cases = {"a": 1, "b": None, "c": 5, "x": None, "y": None}
    times = column(broadstreet.locate([*CHAIN, ("x", "y")], cases), "time")
    assert [node for node, time in sorted(times.items()) if time is None] == ["x", "y"]
