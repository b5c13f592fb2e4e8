"""Simulated outbreaks as they are met in the field."""

from datetime import datetime, timedelta

import networkx as nx
import numpy as np
import polars as pl
import pytest
from scipy import stats

import broadstreet
from broadstreet.simulation import meetings, networks
from tests.helpers import edges_of, simulated

LEAVES = 3_000


def from_a_hub(size, **columns):
    edges = pl.DataFrame({"source": 0, "target": range(1, LEAVES + 1), **columns})
    return edges, {"source": 0, "size": size, "model": "exponential", "mean_delay": 2}


def test_a_weight_multiplies_the_hazard():
    edges, scenario = from_a_hub(LEAVES + 1, weight=np.resize([1, 2, 6], LEAVES))
    truth = broadstreet.simulate(edges, **scenario).truth.join(
        edges, left_on="node", right_on="target"
    )
    for (weight,), rows in truth.group_by("weight"):
        assert stats.kstest(rows["time"], stats.expon(scale=4 / weight).cdf).pvalue > 0.001


def test_meetings_infect_in_proportion_to_infectiousness():
    days = np.resize(np.arange(30.0), LEAVES)
    edges, scenario = from_a_hub(60, contact_time=days)
    ages = []
    for seed in range(30):
        truth = broadstreet.simulate(edges, seed=seed, infectees=40, **scenario).truth
        met = truth.join(edges, left_on="node", right_on="target")
        assert met["time"].to_list() == pytest.approx(met["contact_time"].to_list())
        ages += (met["time"] - truth["time"][0]).to_list()
    assert 0 < min(ages) < np.median(ages) < 2


def test_further_introductions_are_near_and_soon():
    graph, outbreak = simulated(0, 100, sources=3, source_hops=5)
    starts = outbreak.truth.filter(pl.col("infector").is_null())
    assert len(starts) == 3
    assert starts["time"].max() <= 200
    assert all(nx.shortest_path_length(graph, outbreak.source, n) <= 5 for n in starts["node"])


def test_watched_nodes_report_whether_they_fell_ill():
    _, outbreak = simulated(0, 100, watched=0.3, timed=1)
    assert len(outbreak.cases) == pytest.approx(120, abs=30)
    ill = outbreak.cases["node"].is_in(outbreak.truth["node"].implode())
    assert outbreak.cases["infected"].to_list() == ill.to_list()
    assert outbreak.options == {"watched": True, "observed_until": outbreak.truth["time"].max()}


def test_typos_tests_removal_and_missing_links():
    options = {"typos": 0.2, "tested": 1, "test_every": 70, "removed_after": 400}
    graph, outbreak = simulated(0, 150, missing_links=0.25, **options)
    rows = outbreak.cases.join(outbreak.truth, on="node", suffix="_true")
    dated, tested = rows.drop_nulls("time"), rows.filter(pl.col("time").is_null())
    assert ((dated["time"] - dated["time_true"]).abs() >= 100).to_list() == dated[
        "mistyped"
    ].to_list()
    assert 5 < dated["mistyped"].sum() < 28
    assert (
        tested["time_true"]
        .is_between(tested["earliest_infection"], tested["latest_infection"])
        .all()
    )
    infected = rows.join(rows, left_on="infector", right_on="node")
    assert (infected["time_true"] <= infected["removed_at_right"]).all()
    assert len(edges_of(outbreak.network)) == pytest.approx(0.75 * len(graph.edges), rel=0.08)


@pytest.mark.parametrize("calendar", [False, True])
def test_timed_and_weighted_contacts_are_written_and_read_back(calendar, tmp_path):
    rng = np.random.default_rng(0)
    times = pl.Series(rng.uniform(0, 60, 4_000))
    if calendar:
        times = pl.Series([datetime(2024, 5, 1) + timedelta(days=day) for day in times])
    log = pl.DataFrame(rng.integers(80, size=(4_000, 2)), schema=["source", "target"]).with_columns(
        when=times, bytes=rng.integers(1, 9, 4_000)
    )
    outbreak = broadstreet.simulate(log, contact_time_column="when", weight_column="bytes", size=20)
    outbreak.write(tmp_path)
    direct = broadstreet.locate(outbreak.network, outbreak.cases, **outbreak.options)
    again = broadstreet.locate(tmp_path / "network.csv", tmp_path / "cases.csv", **outbreak.options)
    assert again.ranking["probability"].to_list() == pytest.approx(
        direct.ranking["probability"].to_list(), abs=1e-3
    )


def test_evaluate_grades_origins_introductions_and_infectors():
    stays = meetings.ward_stays(np.random.default_rng(1))
    scenario = {"size": 20, "sources": 2, "model": "gamma", "mean_delay": 5}
    table = broadstreet.evaluate(
        None, stays=stays, methods=["auto", "tr"], runs=12, workers=1, **scenario
    ).table
    auto, tr = table.rows(named=True)
    assert auto["origin_top1"] > max(tr["top1"], 0.4)
    assert auto["introductions_found"] > 0.5
    assert 0.2 < auto["infectors"] <= 1
    assert tr["origin_top1"] is None


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sources": 0}, "--sources is 0"),
        ({"sources": 30, "size": 20}, "no more than --size"),
        ({"watched": 0}, "--watched is 0"),
        ({"watched": 0.5, "reported": 0.5}, "takes the place of --reported"),
        ({"test_every": 3}, "only with --tested"),
        ({"model": "ic"}, "cannot use the times of contacts"),
    ],
)
def test_impossible_scenarios_are_refused(options, message):
    network = meetings.logged(networks.communities, 300, np.random.default_rng(0))
    with pytest.raises(broadstreet.InputError, match=message):
        broadstreet.simulate(network, **options)
