import inspect
import json
from datetime import UTC, date, datetime, timedelta

import networkx as nx
import polars as pl
import pytest

import broadstreet
from broadstreet.support.files import whole_file
from tests.helpers import CHAIN, PAPER, ROOT


def test_json_is_strict_and_has_the_promised_fields():
    data = json.loads(
        json.dumps(broadstreet.locate(*PAPER, method="cr").to_dict(), allow_nan=False)
    )
    assert (data["schema"], data["method"], data["time_unit"], data["credible_set"]) == (
        1,
        "cr",
        None,
        None,
    )
    assert data["ranking"][-1]["score"] is None
    assert list(data["ranking"][0])[:8] == [
        "rank",
        "node",
        "score",
        "probability",
        "cluster",
        "time",
        "time_observed",
        "infector",
    ]
    assert (data["inputs"]["cases"]["rows_read"], data["inputs"]["network"]["rows_used"]) == (
        13,
        16,
    )


@pytest.mark.parametrize(
    "label",
    [
        lambda n: n,
        lambda n: (n, "x"),
        lambda n: f"n{n}",
        lambda n: n or "zero",
        lambda n: 2**70 + n,
    ],
)
def test_results_carry_the_users_own_labels(label):
    graph = nx.relabel_nodes(nx.path_graph(4), label)
    result = broadstreet.locate(graph, {label(n): n for n in range(4)}, "tr")
    assert result.source == label(0)
    assert set(result.to_networkx().edges) == {(label(n), label(n + 1)) for n in range(3)}
    assert len(json.loads(json.dumps(result.to_dict()))["ranking"]) == 4


def test_the_credible_set_is_the_fewest_cases_and_keeps_ties_together():
    result = broadstreet.locate(*PAPER)
    for level in (0.3, 0.9, 0.99):
        members = result.ranking.head(len(result.credible_set(level)))
        assert members["probability"].sum() >= level - 1e-9
        assert members.filter(pl.col("rank") < members["rank"][-1])["probability"].sum() < level
    twins = broadstreet.locate([("a", "b")], {"a": 1, "b": 1})
    assert twins.credible_set(0.1) == ["a", "b"]


def test_a_method_without_probabilities_has_no_credible_set():
    with pytest.raises(broadstreet.InputError, match="no probabilities"):
        broadstreet.locate(*PAPER, method="tr").credible_set(0.9)


@pytest.mark.parametrize(
    "start", [0, date(2020, 3, 1), datetime(2020, 3, 1, 8), datetime(2020, 3, 1, 8, tzinfo=UTC)]
)
def test_a_stored_result_reads_back_whole(start, tmp_path):
    step = timedelta(days=2) if start else 2
    result = broadstreet.locate(
        CHAIN, {"a": start, "b": None, "d": start + 3 * step, "e": start + 4 * step}
    )
    result.save(tmp_path / "result.json")
    again = broadstreet.read_result(tmp_path / "result.json")
    assert again.to_dict() == result.to_dict()
    assert again.ranking.equals(result.ranking)
    assert "Where the outbreak began" in again.to_html()


@pytest.mark.parametrize(
    ("stored", "message"),
    [({"schema": 2}, "Upgrade"), ({"schema": 1}, "incomplete"), ({}, "no result")],
)
def test_other_json_is_refused(stored, message):
    with pytest.raises(broadstreet.InputError, match=message):
        broadstreet.read_result(stored)


def test_a_failed_write_leaves_the_old_file(write):
    path = write("out.csv", "old")

    def fail_midway():
        with whole_file(path) as scratch:
            scratch.write_text("half")
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fail_midway()
    assert [(each.name, each.read_text()) for each in path.parent.iterdir()] == [("out.csv", "old")]


def test_every_public_name_loads_and_is_documented():
    reference = (ROOT / "docs/reference.md").read_text()
    for name in broadstreet.__all__:
        assert getattr(broadstreet, name).__doc__
        assert f"`{name}" in reference
    assert inspect.isfunction(broadstreet.locate)
