import networkx as nx
import numpy as np
import polars as pl
import pytest

import broadstreet
from broadstreet.studies import measures
from broadstreet.studies.example import example
from broadstreet.studies.paper import STUDIES, synthetic, weibo
from tests.helpers import edges_of, simulated


def test_ties_are_split_evenly():
    network = broadstreet.read_network(nx.path_graph(6))
    graded = measures.grade(
        example(network, np.array([1, 0, 2, 3, 4, 5]), np.full(6, np.nan)), "degree"
    )
    assert (graded["ahead"], graded["level"], graded["hops"]) == (0, 4, 1.5)
    row = measures.scores(
        pl.DataFrame([graded], schema_overrides={"covered": float, "set_size": float}), [], [50]
    ).row(0, named=True)
    assert (row["top1"], row["top5"], row["top50pct"]) == (0.25, 1, 0.75)


def test_intervals_are_wilsons():
    found = pl.DataFrame({"hit": [1.0] * 81 + [0.0] * 182}).select(
        measures.share(pl.col("hit"), "share")
    )
    assert found.row(0) == pytest.approx((0.308, 0.2553, 0.3662), abs=1e-4)


def test_evaluation_does_not_depend_on_the_workers():
    graph, _ = simulated(0)
    alone, shared = (
        broadstreet.evaluate(graph, methods=["auto", "degree"], size=40, runs=40, workers=count)
        for count in (1, 2)
    )
    assert alone.grades.equals(shared.grades)
    assert alone.table["top5"][0] > alone.table["top5_high"][1]


@pytest.mark.parametrize("source", [[1, 0, 0, 0, 0, 1], ["a", "a", "a", "z", None, None]])
def test_real_outbreaks_are_graded_without_their_infectors(source):
    cases = pl.DataFrame(
        {
            "run": [1, 1, 1, 2, 2, 2],
            "id": list("abcxyz"),
            "time": [1, 2, 3, 1, 2, 3],
            "parent": [None, "a", "b", "y", "z", None],
            "truth": source,
        }
    )
    found = broadstreet.evaluate(
        None, cases, methods="tr", outbreak_column="run", source_column="truth", workers=1
    )
    assert found.grades["outbreak", "ahead", "hops"].rows() == [("1", 0, 0), ("2", 2, 2)]


def test_thinning_is_the_papers_one_by_one_removal():
    graph = nx.relabel_nodes(nx.connected_watts_strogatz_graph(30, 6, 0.3, seed=0), "{:02d}".format)
    network, removed = broadstreet.read_network(graph), 0
    edges = sorted(edges_of(network))
    for at in np.random.default_rng(3).permutation(len(edges)):
        graph.remove_edge(*edges[at])
        if removed < 55 and nx.is_connected(graph):
            removed += 1
        else:
            graph.add_edge(*edges[at])
    assert edges_of(synthetic.thinned(network, 55, np.random.default_rng(3))) == edges_of(
        broadstreet.read_network(graph)
    )


def test_users_with_no_rising_path_are_removed():
    network = broadstreet.read_network([(0, 1), (1, 2), (2, 3), (3, 4), (0, 5)])
    cascade = weibo.Cascade(np.arange(6), np.array([0, 5, np.nan, 4, 9, 0]))
    assert weibo.reachable_in_time(network, cascade).nodes.tolist() == [0, 1, 2, 5]


def test_resampling_takes_up_to_30_from_each_bin():
    degrees = np.repeat([1, 30, 55, 80, 100], [500, 10, 40, 40, 300])
    assert np.unique(degrees[list(weibo.resample_by_degree(degrees, 0))], return_counts=True)[
        1
    ].tolist() == [30, 10, 30, 30, 30]


def test_every_study_writes_its_table_and_figure(tmp_path):
    graph = nx.barabasi_albert_graph(600, 4, seed=0)
    nx.write_edgelist(graph, tmp_path / "as-oregon1.txt")
    nx.write_gml(nx.random_regular_graph(7, 400, seed=0), tmp_path / "power.gml")
    posts = [
        broadstreet.simulate(graph, size=50, seed=seed).truth.with_columns(cascade=seed)
        for seed in range(3)
    ]
    pl.concat(posts).select("cascade", user="node", parent="infector", time="time").write_csv(
        tmp_path / "weibo_reposts.csv"
    )

    tables = broadstreet.reproduce(
        data=tmp_path,
        output=tmp_path / "out",
        runs=1,
        workers=1,
        friendships=tmp_path / "as-oregon1.txt",
        min_reposts=10,
    )
    assert sorted(each.name for each in (tmp_path / "out").iterdir()) == sorted(
        f"{name}.{end}" for name in STUDIES for end in ("csv", "png")
    )
    assert (
        tables["comparison"].filter(network="IAS", mu=100, method="cr", gamma=10)["paper"].item()
        == 0.76
    )
    assert (tables["approximation"]["ratio"] >= 1).all()
    assert tables["weibo"]["runs"].max() == 3
    assert all(
        "auto" in table["method"] for name, table in tables.items() if name != "approximation"
    )


def test_missing_data_is_reported_before_any_study_runs(tmp_path):
    with pytest.raises(broadstreet.InputError, match=r"oregon1_010331\.txt"):
        broadstreet.reproduce(data=tmp_path, output=tmp_path / "out")
    assert not (tmp_path / "out").exists()
