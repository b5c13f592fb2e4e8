"""A streamed network gives the answer that the loaded one does."""

import gzip

import networkx as nx
import numpy as np
import polars as pl
import pytest

import broadstreet
from broadstreet.cut import connectors
from broadstreet.readers.networks import edge_files, streaming

GRAPH = nx.connected_watts_strogatz_graph(1_500, 4, 0.03, seed=2)
EDGES = pl.DataFrame(list(GRAPH.edges), schema=["source", "target"], orient="row")


@pytest.fixture(autouse=True)
def scans(monkeypatch):
    """Stream every file, in small blocks, and count the passes."""
    monkeypatch.setattr(streaming, "LARGE_BYTES", 0)
    monkeypatch.setattr(edge_files, "BLOCK_BYTES", 9_000)
    monkeypatch.setattr(edge_files, "_BLOCK_ROWS", 1_100)
    calls, scan = [], streaming.StreamedNetwork._scan
    monkeypatch.setattr(
        streaming.StreamedNetwork, "_scan", lambda *given: calls.append(1) or scan(*given)
    )
    return calls


def saved(form, folder):
    path = folder / "edges"
    if form == "parquet":
        EDGES.write_parquet(path)
    elif form == "folder":
        path.mkdir()
        (path / "_SUCCESS").write_text("done")
        EDGES[:900].write_csv(path / "part-0.csv")
        EDGES[900:].cast(pl.String).write_parquet(path / "part-1.parquet")
    else:
        text = {
            "csv": EDGES.write_csv(),
            "snap": "# Undirected graph\n" + EDGES.write_csv(separator="\t", include_header=False),
            "spaces": EDGES.write_csv(separator=" ", include_header=False).replace("7 ", "7   "),
            "untidy": "Contacts\r\n\r\n"
            + EDGES.write_csv(quote_style="always")
            .replace('3"\n', '3.0"\n\nNA,"5"\n')
            .replace("\n", "\r\n"),
        }
        path.write_bytes(
            gzip.compress(text["csv"].encode()) if form == "gzip" else text[form].encode()
        )
    return path


@pytest.mark.parametrize("reported", [1, 0.3])
@pytest.mark.parametrize("form", ["csv", "gzip", "parquet", "folder", "snap", "spaces", "untidy"])
def test_the_same_answer(form, reported, tmp_path, scans):
    cases = broadstreet.simulate(GRAPH, size=90, reported=reported, seed=1).cases
    network = broadstreet.read_network(saved(form, tmp_path))
    assert isinstance(network, streaming.StreamedNetwork)
    streamed, loaded = (broadstreet.locate(each, cases) for each in (network, GRAPH))
    assert streamed.ranking.equals(loaded.ranking)
    assert streamed.inputs["outbreak"] == loaded.inputs["outbreak"]
    assert streamed.origins.equals(loaded.origins)
    assert len(scans) == 2 if reported == 1 else 2 < len(scans) <= 5
    assert form == "untidy" or streamed.inputs["network"]["rows_read"] == len(EDGES)


@pytest.mark.parametrize("ring", [10, 2_000])
@pytest.mark.parametrize("seed", range(6))
def test_the_same_connectors_on_a_directed_network_with_text_ids(seed, ring, write, monkeypatch):
    for module in (connectors, streaming):
        monkeypatch.setattr(module, "LARGEST_OPEN_RING", ring)
    edges = [
        (f"N{u}", f"N{v}") for u, v in nx.gnm_random_graph(600, 900, seed=seed, directed=True).edges
    ]
    path = write("edges.csv", "".join(f"{u},{v}\n" for u, v in edges))
    cases = {f"n{node}": node for node in range(0, 600, 60)}
    streamed, loaded = (
        broadstreet.locate(each, cases, "bayes", directed=True) for each in (path, edges)
    )
    assert streamed.contacts == loaded.contacts
    assert streamed.ranking.equals(loaded.ranking)


@pytest.mark.parametrize("options", [{"reported": 1}, {"method": "tr"}])
def test_one_pass_is_enough_where_no_unlisted_node_is_wanted(options, tmp_path, scans):
    broadstreet.locate(
        saved("csv", tmp_path), broadstreet.simulate(GRAPH, size=90).cases, **options
    )
    assert len(scans) == 1


def test_the_same_answer_with_watched_nodes(tmp_path):
    outbreak = broadstreet.simulate(GRAPH, size=150, watched=0.2, timed=1)
    streamed, loaded = (
        broadstreet.locate(each, outbreak.cases, **outbreak.options)
        for each in (saved("csv", tmp_path), GRAPH)
    )
    assert streamed.origins.equals(loaded.origins)
    assert streamed.ranking.equals(loaded.ranking)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("form", ["csv", "parquet", "folder"])
@pytest.mark.parametrize("columns", [["w"], ["t"], ["w", "t", "until"]], ids=str)
def test_the_same_answer_with_weights_and_times(columns, form, directed, tmp_path):
    """Pairs have many rows, some of them equal, and later passes fetch rows a second time."""
    rng = np.random.default_rng(0)
    log = EDGES[rng.integers(len(EDGES), size=9_000)].with_columns(
        w=rng.integers(0, 9, 9_000), t=rng.integers(0, 900, 9_000)
    )
    log = log.with_columns(until=pl.col("t") + 300).select("source", "target", *columns)
    flags = {"w": "weight_column", "t": "contact_time_column", "until": "contact_end_column"}
    options = {flags[name]: name for name in columns} | {"directed": directed}
    path = tmp_path / "log"
    if form == "folder":
        path.mkdir()
        log[:4_000].write_csv(path / "a.csv")
        log[4_000:].write_parquet(path / "b.parquet")
    else:
        getattr(log, f"write_{form}")(path)
    cases = broadstreet.simulate(GRAPH, size=50, reported=0.6, seed=1).cases
    streamed, loaded = (broadstreet.locate(each, cases, **options) for each in (path, log))
    assert "streamed" in str(streamed.inputs)
    assert streamed.origins.equals(loaded.origins)
    assert streamed.ranking.equals(loaded.ranking)
    assert not loaded.ranking.equals(
        broadstreet.locate(log[:, :2], cases, directed=directed).ranking
    )


def test_a_bad_weight_in_a_late_block_is_placed(write):
    rows = EDGES.with_columns(w=1).write_csv() + "7,1000,-2\n"
    with pytest.raises(broadstreet.InputError, match=f"row {len(EDGES) + 2}, column 'w': '-2'"):
        broadstreet.locate(write("edges.csv", rows), {7: 1, 8: 2}, weight_column="w")


def test_007_in_a_late_block_is_not_7(write):
    path = write("edges.csv", EDGES.write_csv() + "007,1000\n")
    assert broadstreet.locate(path, {"7": 1, "8": 2, "1000": 3, "007": 4}, "tr").contacts == [
        ("007", "1000"),
        ("7", "8"),
    ]


def test_a_batch_scans_a_fixed_number_of_times(tmp_path, scans):
    cases = pl.concat(
        broadstreet.simulate(GRAPH, size=30, reported=0.5, seed=seed).cases.with_columns(run=seed)
        for seed in range(20)
    )
    streamed, loaded = (
        broadstreet.run_batch(
            network, cases, tmp_path / name, outbreak_column="run", method="cr", workers=1
        ).rankings.collect()
        for name, network in (("streamed", saved("csv", tmp_path)), ("loaded", GRAPH))
    )
    assert streamed.equals(loaded)
    assert len(scans) <= 5
