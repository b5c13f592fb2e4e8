"""What the terminal says, and in which order."""

import re

import polars as pl
import pytest
from rich.console import Console

import broadstreet
from broadstreet.methods import METHODS
from broadstreet.views import terminal, wording
from broadstreet.views.cast import cast_of
from broadstreet.views.findings import all_findings
from tests.helpers import EXAMPLES, PAPER, on_the_wards, with_every_oddity


def said(result):
    cast = cast_of(result)
    return {finding.heading: finding.text(cast) for finding in all_findings(cast)}


def shown(result, width=110):
    console = Console(width=width, color_system=None)
    with console.capture() as capture:
        console.print(terminal.render(result))
    return capture.get()


def test_the_four_questions_come_in_order():
    result = with_every_oddity()
    found = said(result)
    order = ["Why", "Unlisted", "Brought in", "Clusters", "Spread", "Test next", "Check", "Trace"]
    assert [heading for heading in found if heading != "Date next"] == order
    assert re.findall(rf"^({'|'.join(order)})  ", shown(result), re.M) == order
    assert "led by n-0" in found["Unlisted"]
    assert found["Brought in"].startswith("Probably twice")
    assert re.findall(r"through (\S+)", found["Brought in"]) in (["n-0", "m-0"], ["m-0", "n-0"])
    assert found["Test next"].startswith("n-0 ")
    assert found["Check"].startswith("n-30 (2120-03-19)")
    assert found["Trace"].startswith("n-33:")
    assert "Infected the most: m-0 (about 6)." in found["Spread"]


def test_rivals_for_one_introduction_are_not_taken_for_two():
    twins = [("a", "b"), ("a", "c"), ("b", "d"), ("x", "y"), ("y", "z")]
    result = broadstreet.locate(
        twins, dict(zip("abcdxyz", [1, 1, 5, 5, 2, 6, 11], strict=True)), sources=2
    )
    text = re.sub(r" \([^)]*%\)", "", said(result)["Brought in"])
    assert re.fullmatch(
        r"Twice \(as given\): (through a or b; and through x|through x; and through a or b)\.", text
    )


def test_known_infectees_are_counted_without_a_hedge():
    cases = {"id": list("abcde"), "time": [1, 4, 5, 6, 7], "infector": [None, *"aaaa"]}
    found = said(broadstreet.locate(None, pl.DataFrame(cases)))
    assert found["Spread"] == "Of 5 cases, the infector is known for 4. Infected the most: a (4)."


def test_the_table_and_the_headline_give_the_same_probability():
    text = shown(on_the_wards())
    assert re.search(r"of (\d+%)\.", text)[1] == re.search(r"\n +1 +pt-140 +(\S+)", text)[1]


@pytest.mark.parametrize("width", [80, 66])
def test_a_narrow_terminal_breaks_no_id_or_date(width):
    result = broadstreet.locate(EXAMPLES / "hospital/contacts.csv", EXAMPLES / "hospital/cases.csv")
    lines = shown(result, width).splitlines()
    for node, time in result.ranking.head(3).select("node", "time").rows():
        assert any(re.search(rf"\d +{node} .* {time} ", line) for line in lines)


def test_each_method_says_why_and_whom_it_ranks():
    for method in set(METHODS) - {"auto", "bayes"}:
        assert method in wording.METHOD_REASONS
    found = said(broadstreet.locate(*PAPER, "degree"))
    assert list(found) == ["Why", "Unlisted"]
    assert found["Unlisted"].startswith("Only listed cases")
