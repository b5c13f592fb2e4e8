"""What release 0.1 stored opens whole, and draws. The files in tests/stored are its own."""

import json

import pytest
from matplotlib.figure import Figure

import broadstreet
from broadstreet.views import export
from tests.helpers import ROOT, with_every_oddity

STORED = ROOT / "tests/stored"


def drawn(result):
    """The title of its plot, and how many of its cases have a mark there."""
    assert "Where the outbreak began" in result.to_html()
    assert export.encoded(result, "xlsx").startswith(b"PK")
    ax = result.plot(Figure().add_subplot())
    kinds = ("Observed time", "Inferred time", "No time", "Suspected typo")
    marks = sum(len(each.get_offsets()) for each in ax.collections if each.get_label() in kinds)
    return ax.get_title("left").split()[2].rstrip(","), marks


@pytest.mark.parametrize("name", ["result-1", "result-1-dates", "result-1-tr"])
def test_a_result_of_schema_1(name):
    data = json.loads((STORED / f"{name}.json").read_text())
    result = broadstreet.read_result(STORED / f"{name}.json")
    assert drawn(result) == (data["source"], len(data["ranking"]))
    assert result.to_dict() == data


@pytest.mark.parametrize(
    ("name", "outbreak"),
    [
        ("batch-1-parquet", "=x"),
        ("batch-1-csv", "=x"),
        ("batch-1-moments", "one"),
        ("batch-1-moments", "two"),
    ],
)
def test_an_outbreak_of_a_batch_of_format_1(name, outbreak):
    batch = broadstreet.read_batch(STORED / name)
    summary, result = batch.summary.filter(outbreak=outbreak), batch.result(outbreak)
    assert drawn(result) == summary.select("source", "cases").row(0)
    assert (
        result.ranking.rows()
        == batch.rankings.filter(outbreak=outbreak).drop("outbreak").collect().rows()
    )


@pytest.mark.parametrize(
    ("outbreak", "message"), [("bad", "'soon' is no"), ("x", "It has '=x', 'bad'")]
)
def test_an_outbreak_that_a_batch_cannot_give(outbreak, message):
    with pytest.raises(broadstreet.InputError, match=message):
        broadstreet.read_batch(STORED / "batch-1-csv").result(outbreak)


def test_json_that_top_cut_short_draws_what_it_has():
    short = broadstreet.read_result(json.loads(export.encoded(with_every_oddity(), "json", 4)))
    assert drawn(short)[1] >= 4
