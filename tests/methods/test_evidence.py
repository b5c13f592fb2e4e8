"""Times and weights of contacts, stays, kinds, bounds, onsets and removal."""

from datetime import date, timedelta

import networkx as nx
import numpy as np
import polars as pl
import pytest

import broadstreet
from broadstreet.data.cases import Reach
from broadstreet.methods.bayes import fit_models
from broadstreet.methods.bayes.data import Data
from broadstreet.options.settings import Settings
from broadstreet.simulation import meetings, networks
from tests.helpers import CHAIN, column, cut, simulated
from tests.methods.test_open_world import assert_figures_agree

both = pytest.mark.parametrize("method", ["auto", "bayes"])


def frame(rows, *names):
    return pl.DataFrame(rows, schema=list(names), orient="row")


def plain_outbreak(seed=2):
    graph, outbreak = simulated(seed, 40, model="gamma", mean_delay=5)
    return frame(list(graph.edges), "source", "target"), outbreak.cases


@both
@pytest.mark.parametrize(
    "columns",
    [{"weight": 7.5}, {"contact_time": -1e4, "contact_end": 1e4}, {"contact_time": None}],
    ids=str,
)
def test_equal_weights_and_endless_contacts_give_the_plain_answer(columns, method):
    edges, cases = plain_outbreak()
    detailed = edges.with_columns(**{name: pl.lit(value) for name, value in columns.items()})
    one, other = (broadstreet.locate(each, cases, method) for each in (edges, detailed))
    assert one.ranking.equals(other.ranking)


def test_neither_the_unit_of_weights_nor_the_order_of_rows_matters():
    edges, cases = plain_outbreak()
    rng = np.random.default_rng(0)
    log = pl.concat([edges] * 3).with_columns(
        weight=rng.lognormal(size=3 * len(edges)), contact_time=rng.uniform(-5, 40, 3 * len(edges))
    )
    log = log.with_columns(contact_end=pl.col("contact_time") + 15)
    other = log.sample(fraction=1, shuffle=True, seed=1).with_columns(pl.col("weight") * 3600)
    one, two = (broadstreet.locate(each, cases) for each in (log, other))
    assert column(one, "probability") == pytest.approx(column(two, "probability"), abs=1e-9)


@pytest.mark.parametrize(("true_power", "low", "high"), [(1, 0.7, 1.3), (0, -0.25, 0.3)])
def test_how_much_weights_matter_is_fitted(true_power, low, high):
    rng = np.random.default_rng(0)
    tails, heads = networks.uniform_random(600, np.random.default_rng(4))
    edges = pl.DataFrame(
        {"source": tails, "target": heads, "weight": rng.lognormal(0, 1.3, len(tails))}
    )
    truly = edges.with_columns(pl.col("weight") ** true_power)
    cases = broadstreet.simulate(truly, size=150, timed=0.9, model="gamma").cases
    fit = fit_models(Data.of(cut(edges, cases, Reach.AROUND).outbreak, Settings()))[0]
    assert low < fit.exposure.power < high


def test_each_shared_setting_has_a_rate_of_its_own():
    people = pl.DataFrame({"id": range(240)}).with_columns(
        home=pl.col("id") // 4, school=np.random.default_rng(0).permutation(240) // 20
    )
    edges = pl.concat(
        people.join(people, on=name).select(source="id", target="id_right", weight=pl.lit(weight))
        for name, weight in (("home", 20.0), ("school", 1.0))
    )
    outbreak = broadstreet.simulate(edges, size=200, timed=1, transmission=0.08, model="gamma")
    cases = people.join(outbreak.cases, left_on="id", right_on="node")
    found = cut(None, cases, Reach.AROUND, group_column=["school", "home"]).outbreak
    home, school = fit_models(Data.of(found, Settings()))[0].exposure.rates[-2:]
    assert home > 4 * school


@both
def test_the_order_of_meetings_tells_the_source(method):
    log = frame([(u, v, 10 - 2 * at) for at, (u, v) in enumerate(CHAIN)], "source", "target", "day")
    cases = {"a": 10, "b": None, "c": None, "d": None, "e": None}
    result = broadstreet.locate(log, cases, method, contact_time_column="day")
    assert result.source in "de"
    assert [column(result, "time")[node] for node in "bc"] == [8, 6]
    assert [column(result, "infector")[node] for node in "abc"] == list("bcd")


@both
@pytest.mark.parametrize("seed", range(8))
def test_no_tree_uses_a_contact_that_did_not_exist_then(seed, method):
    network = meetings.logged(networks.communities, 150, np.random.default_rng(seed))
    outbreak = broadstreet.simulate(
        network, size=25, timed=0.3, model="gamma", infectees=6, seed=seed
    )
    result = broadstreet.locate(network, outbreak.cases, method, **outbreak.options)
    assert_figures_agree(result)
    tree, rows = result.to_networkx(), network.contacts
    assert tree.number_of_edges() > 15
    for u, v in tree.edges:
        own = rows.take((rows.tail == int(u)) & (rows.head == int(v)))
        since, until = tree.nodes[u]["time"], tree.nodes[v]["time"]
        if not tree.nodes[v].get("time_observed"):
            since = until
        assert ((own.begin <= until + 0.02) & (own.end >= since - 0.02)).any()


DAY = date(2025, 3, 1)
STAYS = frame(
    [
        ("ann", "A", DAY, DAY + timedelta(6)),
        ("bo", "A", DAY + timedelta(3), DAY + timedelta(9)),
        ("bo", "B", DAY + timedelta(9), DAY + timedelta(16)),
        ("cy", "B", DAY + timedelta(11), None),
        ("di", "A", DAY + timedelta(12), None),
        ("ed", "B", DAY + timedelta(17), None),
    ],
    "patient",
    "ward",
    "admission",
    "discharge",
)


@both
def test_stays_alone_give_the_chain(method):
    cases = {"ann": DAY, "bo": None, "cy": DAY + timedelta(13), "ed": DAY + timedelta(19)}
    result = broadstreet.locate(None, cases, method, stays=STAYS)
    assert column(result, "infector") == {"ann": None, "bo": "ann", "cy": "bo", "ed": "cy"}
    assert DAY + timedelta(3) <= column(result, "time")["bo"] <= DAY + timedelta(6)
    assert result.options["stays"] is True


def test_stays_and_a_network_are_used_together():
    cases = {
        "ann": DAY,
        "bo": DAY + timedelta(5),
        "nurse": DAY + timedelta(10),
        "di": DAY + timedelta(15),
    }
    result = broadstreet.locate([("nurse", "bo"), ("nurse", "di")], cases, stays=STAYS)
    assert column(result, "infector") == {"ann": None, "bo": "ann", "nurse": "bo", "di": "nurse"}
    assert "Stays: 6 rows read" in str(result.inputs["network"]["notes"])


@both
def test_bounds_alone_place_the_source_and_hold_the_times(method):
    rows = [(node, 20 - 5 * at, 24 - 5 * at) for at, node in enumerate("abcde")]
    result = broadstreet.locate(
        CHAIN, frame(rows, "id", "neg", "pos"), method, earliest_column="neg", latest_column="pos"
    )
    assert result.source == "e"
    within = pl.col("time", "time_low", "time_high").is_between(
        "earliest_infection", "latest_infection"
    )
    assert all(result.ranking.select(within.all()).row(0))


@both
def test_a_removed_case_infects_no_one_afterwards(method):
    rows = [("a", 0.0, 4.0), ("b", 3.1, None), ("c", 6.3, None), ("d", 7.0, None), ("e", 9.9, None)]
    edges, cases = (
        [("a", "b"), ("b", "c"), ("a", "e"), ("b", "d"), ("d", "e")],
        frame(rows, "id", "time", "left"),
    )
    kept, removed = (
        column(broadstreet.locate(edges, cases, method, **options), "infector_probability")["e"]
        for options in ({}, {"removed_column": "left"})
    )
    assert removed > max(kept, 0.9)


@both
def test_onsets_are_told_from_infections(method):
    graph, outbreak = simulated(1, model="gamma", mean_delay=5, incubation=6, incubation_sd=1.5)
    result = broadstreet.locate(graph, outbreak.cases, method, **outbreak.options)
    rows = result.ranking.join(outbreak.truth, on="node", suffix="_true")
    assert (rows["infection_time"] - rows["time_true"]).mean() == pytest.approx(0, abs=1)
    assert (rows["time"] - rows["time_true"]).mean() == pytest.approx(6, abs=1)
    assert rows["time_true"].is_between(rows["infection_low"], rows["infection_high"]).mean() > 0.8
    assert broadstreet.read_result(result.to_dict()).ranking.equals(result.ranking)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (("c", 5, 8, None), "for c: the time is before the earliest"),
        (("c", 5, None, 2), "for c: the time is after the latest.*--incubation"),
        (("c", None, 8, 4), "for c: the earliest possible infection is after the latest"),
    ],
)
def test_records_that_contradict_each_other_are_named(row, message):
    rows = [("a", 1, None, None), ("b", 3, 1, 4), row, ("d", 7, None, None)]
    result = broadstreet.locate(
        CHAIN, frame(rows, "id", "time", "neg", "pos"), earliest_column="neg", latest_column="pos"
    )
    assert pl.Series(result.warnings).str.contains(message).any()


@pytest.mark.parametrize("form", ["csv", "json", "xlsx"])
def test_bounds_survive_an_export(form, tmp_path):
    days = [DAY + timedelta(3 * at) for at in range(7)]
    rows = [
        (n, days[at + 1] if at % 2 else None, days[at], days[at + 2])
        for at, n in enumerate("abcde")
    ]
    result = broadstreet.locate(
        CHAIN,
        frame(rows, "id", "onset", "neg", "gone"),
        earliest_column="neg",
        removed_column="gone",
    )
    result.save(path := tmp_path / f"out.{form}")
    again = broadstreet.locate(CHAIN, path, sheet="Ranking" if form == "xlsx" else None)
    assert again.ranking.equals(result.ranking)


def test_the_papers_methods_note_weights_and_refuse_the_keywords():
    graph, cases = (
        nx.Graph([(u, v, {"weight": at + 1}) for at, (u, v) in enumerate(CHAIN)]),
        {"a": 1, "b": None, "c": 3},
    )
    weighted, plain = (broadstreet.locate(each, cases, "tr") for each in (graph, CHAIN))
    assert weighted.ranking.equals(plain.ranking)
    assert "does not use the network's weights" in str(weighted.warnings)
    for option in ("weight_column", "stays", "latest_column", "incubation"):
        with pytest.raises(broadstreet.InputError, match=f"does not use --{option[:5]}"):
            broadstreet.locate(graph, cases, "tr", **{option: "1"})


def test_second_opinions_are_those_of_the_methods_alone():
    graph, outbreak = simulated(4, reported=0.7)
    opinions = broadstreet.locate(graph, outbreak.cases).second_opinions
    for method in ("tr", "netsleuth"):
        alone = broadstreet.locate(graph, outbreak.cases, method).ranking
        assert opinions[method]["node", "rank"].equals(alone["node", "rank"])


def test_a_batch_takes_all_the_evidence(tmp_path):
    stays = meetings.ward_stays(np.random.default_rng(1))
    scenario = {"stays": stays, "size": 12, "model": "gamma", "mean_delay": 5, "tested": 0.5}
    outbreaks = [
        broadstreet.simulate(seed=seed, watched=0.8, **scenario).cases for seed in range(3)
    ]
    cases = pl.concat(each.with_columns(run=at) for at, each in enumerate(outbreaks))
    options = {"stays": stays, "watched": True, "sources": 1}
    batch = broadstreet.run_batch(
        None, cases, tmp_path, outbreak_column="run", workers=1, **options
    )
    alone = [broadstreet.locate(None, each, **options).origins.row(0) for each in outbreaks]
    assert batch.summary["origin", "origin_probability"].rows() == [
        (str(r[0]), r[2]) for r in alone
    ]
    with pytest.raises(broadstreet.InputError, match="differs from this run in its network"):
        broadstreet.run_batch(
            None, cases, tmp_path, outbreak_column="run", **options | {"stays": stays[1:]}
        )
