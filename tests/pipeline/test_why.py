"""The reason given is what a user would find by running again without that evidence."""

import re

import networkx as nx
import polars as pl
import pytest

import broadstreet
from broadstreet.pipeline import why
from broadstreet.views.wording import percent
from tests.helpers import CHAIN, on_the_wards

PATH = nx.path_graph(9)
FROM_ONE_END = {node: 3.0 * node + node % 2 for node in PATH}


def chance(result, node):
    return percent(result.origins.filter(node=node)["probability"][0])


def test_the_times_are_credited_with_what_they_add():
    result = broadstreet.locate(PATH, FROM_ONE_END)
    undated = broadstreet.locate(PATH, dict.fromkeys(PATH))
    assert result.why.startswith(
        f"The cases' times count most, raising it from {chance(undated, 0)} to "
        f"{chance(result, 0)}: it is dated first, with a lead of 4."
    )


def test_tests_are_credited_with_what_they_add():
    result, untested = on_the_wards(), on_the_wards(earliest_column=None, latest_column=None)
    before = re.search(r"The tests and other bounds [^%]*from (\S+%)", result.why)[1]
    assert before == chance(untested, result.source)


def test_a_prior_that_decides_is_named():
    cases = pl.DataFrame({"id": list("abcde"), "travel": [1, 1, 1, 1, 500]})
    result = broadstreet.locate(CHAIN, cases, prior_column="travel")
    assert result.source == "e"
    assert result.why.startswith("Your prior weights count most")
    assert "500 times the median" in result.why


def test_without_times_the_network_is_the_reason():
    result = broadstreet.locate(nx.star_graph(12), dict.fromkeys(range(13)))
    assert "it could have infected 12 cases directly, the most of any" in result.why


def test_no_reason_is_made_up():
    ring = nx.cycle_graph(8)
    assert broadstreet.locate(ring, dict.fromkeys(ring)).why.startswith("Little in the data")
    assert broadstreet.locate(CHAIN, {"a": 1}).why == "It is the only case."
    assert broadstreet.locate(PATH, FROM_ONE_END, "tr").why is None


def test_a_large_outbreak_is_not_run_again(monkeypatch):
    monkeypatch.setattr(why, "_MOST_NODES", 5)
    reason = broadstreet.locate(PATH, FROM_ONE_END).why
    assert reason.startswith("The outbreak is too large to weigh")
    assert "it is dated first" in reason


@pytest.mark.parametrize("method", ["auto", "bayes"])
def test_asking_why_changes_nothing(method):
    result = broadstreet.locate(PATH, FROM_ONE_END, method)
    assert result.why
    assert result.to_dict() == broadstreet.locate(PATH, FROM_ONE_END, method).to_dict()
