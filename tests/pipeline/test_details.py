"""Transmissions, unlisted nodes and stays."""

import csv
from datetime import date

import networkx as nx
import openpyxl
import polars as pl
import pytest

import broadstreet
from tests.helpers import CHAIN, EXAMPLES, PAPER, column, on_the_wards


@pytest.fixture(scope="module")
def wards():
    return on_the_wards()


def test_every_way_of_being_infected_adds_up_to_one(wards):
    links = dict(wards.transmissions.group_by("node").agg(pl.sum("probability")).rows())
    for row in wards.ranking.rows(named=True):
        total = links.get(row["node"], 0) + row["introduction"] + row["unknown_contact"]
        assert total == pytest.approx(1, abs=0.02)


def test_the_trees_links_are_among_the_transmissions(wards):
    tree = wards.transmissions.filter("in_tree")
    assert set(tree.select("infector", "node").rows()) == set(wards.to_networkx().edges)
    assert len(wards.transmissions) > 2 * len(tree)
    assert (wards.transmissions.filter(in_tree=False)["probability"] >= 0.001).all()
    for node, chance in tree.select("node", "probability").rows():
        assert chance == pytest.approx(column(wards, "infector_probability")[node])


def test_both_were_on_that_ward_when_they_are_said_to_have_met(wards):
    stays = pl.read_csv(EXAMPLES / "hospital/stays.csv", try_parse_dates=True)
    for link in wards.transmissions.rows(named=True):
        there = stays.filter(
            pl.col("admitted") <= link["met_from"],
            pl.col("discharged") >= link["met_until"],
            ward=link["place"],
        )
        assert {link["infector"], link["node"]} <= set(there["patient"])
    assert set(wards.stays.rows()) <= set(stays.rows())
    assert set(wards.stays["node"]) >= set(wards.ranking["node"])


def test_of_several_meetings_the_one_at_the_infection_is_given():
    days = [date(2020, 3, day) for day in (2, 9, 25, 14)]
    log = pl.DataFrame({"from": list("aaab"), "to": list("bbbc"), "contact_time": days})
    result = broadstreet.locate(log, {"a": date(2020, 3, 4), "b": days[1], "c": days[3]})
    link = result.transmissions.filter(infector="a", node="b")
    assert link.select("meetings", "met_from", "met_until").row(0) == (3, days[1], days[1])


def test_the_order_of_rows_does_not_matter(wards):
    stays, cases = (
        pl.read_csv(EXAMPLES / f"hospital/{name}.csv").reverse() for name in ("stays", "patients")
    )
    again = broadstreet.locate(
        None, cases, stays=stays, earliest_column="negative", latest_column="positive", incubation=3
    )
    for name in ("transmissions", "unlisted", "stays"):
        assert getattr(again, name).equals(getattr(wards, name))


def test_the_tables_read_back_from_json(wards):
    again = broadstreet.read_result(wards.to_dict())
    for name in ("transmissions", "unlisted", "stays"):
        assert getattr(again, name).equals(getattr(wards, name))


def test_the_gap_in_a_chain_is_worth_a_test_and_one_who_stayed_well_is_not():
    path = nx.path_graph(12)
    cases = pl.DataFrame({"id": [2, 3, 4, 6, 7, 8, 1], "time": [1, 4, 7, 13, 16, 20, None]})
    result = broadstreet.locate(path, cases.with_columns(infected=pl.col("id") != 1))
    assert 5 in result.test_next()
    assert result.unlisted.filter(node=5)["infected"][0] > 0.5
    assert not set(result.unlisted["node"]) & set(cases["id"])
    assert broadstreet.locate(path, cases.head(6), reported=1).test_next() == []


@pytest.mark.parametrize("cases", [{"a": 1}, dict.fromkeys("abc")])
def test_on_thin_data_no_far_node_looks_infected(cases):
    assert (broadstreet.locate(CHAIN, cases).unlisted["infected"] < 0.3).all()


def test_the_edge_list_is_what_epicontacts_and_gephi_expect(wards, tmp_path):
    wards.save_transmissions(tmp_path / "links.csv")
    rows = list(csv.DictReader((tmp_path / "links.csv").read_text().splitlines()))
    assert list(rows[0])[:5] == ["source", "target", "type", "weight", "probability"]
    assert {row["type"] for row in rows} == {"Directed"}
    assert [(row["source"], row["target"], float(row["weight"])) for row in rows] == (
        wards.transmissions.select("infector", "node", "probability").rows()
    )


def test_a_method_without_probabilities_exports_its_tree(cli, tmp_path):
    files = ("--network", PAPER[0], "--cases", PAPER[1])
    assert (
        cli("locate", *files, "--method", "tr", "--transmissions", tmp_path / "t.csv").status == 0
    )
    links = pl.read_csv(tmp_path / "t.csv")
    assert (len(links), set(links["weight"]), links["probability"].null_count()) == (12, {1}, 12)
    broadstreet.locate(CHAIN, {"a": 1, "b": 2}, "degree").save_transmissions(tmp_path / "none.csv")
    assert pl.read_csv(tmp_path / "none.csv").is_empty()


def test_places_stay_text_in_spreadsheets(tmp_path):
    result = on_the_wards({"Stroke": "=1+1"})
    result.save_transmissions(tmp_path / "links.csv")
    assert "'=1+1" in set(pl.read_csv(tmp_path / "links.csv")["place"])
    result.save(tmp_path / "result.xlsx")
    book = openpyxl.load_workbook(tmp_path / "result.xlsx")
    assert book.sheetnames == ["Ranking", "About", "Origins", "Transmissions"]
    assert {
        cell.data_type for row in book["Transmissions"] for cell in row if cell.value == "=1+1"
    } == {"s"}
