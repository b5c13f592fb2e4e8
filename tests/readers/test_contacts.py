"""Weights, times and stays, as they are read."""

from datetime import UTC, date, datetime
from itertools import combinations

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import sparse

import broadstreet
from broadstreet.data.cases import Reach
from broadstreet.options.reading import Reading
from broadstreet.readers import limits, read_inputs
from broadstreet.readers.networks.stays import read_stays

WEIGHTS = {("a", "b"): 2.0, ("b", "c"): 0.5}
GRAPH = nx.Graph([(u, v, {"weight": weight}) for (u, v), weight in WEIGHTS.items()])


def weights_of(network):
    rows = network.contacts
    ends = zip(*(network.ids.gather(end) for end in rows[:2]), strict=True)
    return {
        pair: weight for pair, weight in zip(ends, rows.weight, strict=True) if pair[0] < pair[1]
    }


def spans(network, cases, **options):
    """Each contact of the case `a`, on the cases' clock."""
    loaded, read = read_inputs(network, cases, Reading.of(**options), Reach.AROUND)
    rows = loaded.contacts_from(loaded.numbers(pl.Series(["a"])), read.clock)
    return sorted(zip(rows.begin.round(6), rows.end.round(6), strict=True))


@pytest.mark.parametrize("form", ["graphml", "gexf", "gml", "pajek"])
def test_weights_in_graph_files(form, tmp_path):
    getattr(nx, f"write_{form}")(GRAPH, tmp_path / "graph")
    assert weights_of(broadstreet.read_network(tmp_path / "graph")) == WEIGHTS


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("source,target,weight\na,b,2\nb,c,0.5\n", {}),
        ("source;target;Weight\na;b;2\nb;c;0,5\n", {}),
        ("hours,x,y\n2,a,b\n0.5,b,c\n0,a,c\n", {"weight_column": "hours"}),
        ("a b 2\nb c 0.5\n", {"weight_column": 3}),
        (",a,b,c\na,0,2,0\nb,2,0,0.5\nc,0,0.5,0\n", {}),
        (
            '{"nodes":[{"id":"a"},{"id":"b"},{"id":"c"}],"links":[{"source":"a","target":"b",'
            '"value":2},{"source":"b","target":"c","value":0.5}]}',
            {"weight_column": "value"},
        ),
    ],
)
def test_weights_in_tables(content, options, write):
    assert weights_of(broadstreet.read_network(write("links", content), **options)) == WEIGHTS


def test_weights_of_python_objects(write):
    triples = [(*pair, weight) for pair, weight in WEIGHTS.items()]
    for thing in (
        GRAPH,
        triples,
        igraph.Graph.TupleList(triples, weights=True),
        nx.to_pandas_edgelist(GRAPH),
    ):
        assert weights_of(broadstreet.read_network(thing)) == WEIGHTS
    matrix = nx.to_numpy_array(GRAPH)
    for thing in (matrix, sparse.coo_array(matrix)):
        assert weights_of(broadstreet.read_network(thing)) == {("0", "1"): 2, ("1", "2"): 0.5}
    market = write(
        "m.mtx", "%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 2\n3 2 0.5\n"
    )
    assert weights_of(broadstreet.read_network(market)) == {("1", "2"): 2, ("2", "3"): 0.5}


@pytest.mark.parametrize("cell", ["-3", "strong", "inf"])
def test_a_bad_weight_is_refused_only_if_the_column_was_named(cell, write):
    path = write("links.csv", f"source,target,weight\na,b,2\nb,c,{cell}\n")
    with pytest.raises(
        broadstreet.InputError, match=f"row 3, column 'weight': '{cell}' is no weight"
    ):
        broadstreet.read_network(path, weight_column="weight")
    network = broadstreet.read_network(path)
    assert (network.contacts, network.edge_count) == (None, 2)
    assert "'weight' was not used" in network.account.notes[0]


def test_columns_that_might_be_evidence_name_their_flag(write):
    network = write("links.csv", "source,target,date,bytes\na,b,2020-01-02,5\n")
    cases = write(
        "cases.csv", "id,onset,last_negative,isolated\na,2020-01-01,2019-12-25,2020-01-04\n"
    )
    read = str(broadstreet.locate(network, cases).inputs)
    for flag in ("contact-time", "weight", "earliest", "removed"):
        assert f"give --{flag}-column" in read


ON_DAYS = {"a": date(2020, 3, 1), "b": date(2020, 3, 3)}
AT_NOON = {"a": datetime(2020, 3, 1, 12), "b": datetime(2020, 3, 2, 12)}
IN_UTC = {node: time.replace(tzinfo=UTC) for node, time in AT_NOON.items()}


@pytest.mark.parametrize(
    ("rows", "cases", "expected"),
    [
        (
            ["3,", "4,6", ",", ",2"],
            {"a": 1, "b": 5},
            [(-np.inf, 2), (-np.inf, np.inf), (3, 3), (4, 6)],
        ),
        (["2020-03-02,", "2020-03-04,2020-03-05"], ON_DAYS, [(0.5, 1.5), (2.5, 4.5)]),
        (["13/03/2020,", "02/03/2020,"], ON_DAYS, [(0.5, 1.5), (11.5, 12.5)]),
        (["2020-03-02 18:00,"], ON_DAYS, [(1.25, 1.25)]),
        (["2020-03-02,"], AT_NOON, [(0.5, 1.5)]),
        (["2020-03-02 06:00,2020-03-02"], AT_NOON, [(0.75, 1.5)]),
        (["2020-03-01T20:00+02:00,"], IN_UTC, [(0.25, 0.25)]),
        (["1583085600,"], IN_UTC, [(0.25, 0.25)]),
        (["1583085600,"], {"a": 1583064000, "b": 1583150400}, [(1583085600, 1583085600)]),
    ],
)
def test_contacts_come_onto_the_cases_clock(rows, cases, expected, write):
    path = write("log.csv", "from,to,when,until\n" + "".join(f"a,b,{row}\n" for row in rows))
    assert spans(path, cases, contact_time_column="when", contact_end_column="until") == expected


@pytest.mark.parametrize("library", [pl, pd])
def test_typed_times_of_contacts(library):
    log = library.DataFrame({"from": ["a"], "to": ["b"], "t": [datetime(2020, 3, 1, 18)]})
    assert spans(log, AT_NOON, contact_time_column="t") == [(0.25, 0.25)]


@pytest.mark.parametrize(
    ("row", "cases", "message"),
    [
        ("5,3", {"a": 1}, r"row 2, column 'until': the end, 3, is before the start, 5"),
        ("2020-03-02,2020-03-01", ON_DAYS, "is before the start"),
        ("soon,", {"a": 1}, "row 2, column 'when': 'soon' is no number"),
        ("2020-03-02,", {"a": 1}, "in 'when' are dates, and those of the cases are plain numbers"),
        ("3,", ON_DAYS, "are plain numbers, and those of the cases are dates"),
        ("2020-03-01T20:00Z,", AT_NOON, "--time-zone"),
    ],
)
def test_bad_times_of_contacts_are_refused(row, cases, message, write):
    path = write("log.csv", f"from,to,when,until\na,b,{row}\n")
    with pytest.raises(broadstreet.InputError, match=message):
        broadstreet.locate(path, cases, contact_time_column="when", contact_end_column="until")


def test_times_that_nobody_asked_for_are_never_a_reason_to_refuse(write):
    path = write("log.csv", "from,to,contact_time\na,b,2020-03-02\n")
    assert "Only the bare links were used" in str(
        broadstreet.locate(path, {"a": 1, "b": 2}).warnings
    )
    cases = write("cases.csv", "id,time,removed_at\na,1,later\nb,2,3\n")
    assert "'removed_at' was not used" in str(broadstreet.locate([("a", "b")], cases).inputs)


def test_contacts_in_another_unit_are_warned_of():
    log = pl.DataFrame({"from": ["a"], "to": ["b"], "t": [86_400 * 3]})
    result = broadstreet.locate(log, {"a": 1, "b": 3}, contact_time_column="t")
    assert "Every contact of the cases lies after their times" in str(result.warnings)


@pytest.mark.parametrize("seed", range(10))
def test_stays_give_every_overlap_and_no_other(seed):
    rng = np.random.default_rng(seed)
    starts = rng.uniform(0, 20, 30)
    rows = list(
        zip(
            rng.integers(12, size=30),
            rng.integers(3, size=30),
            starts,
            starts + rng.exponential(4, 30),
            strict=True,
        )
    )
    network = read_stays(
        Reading(stays=pl.DataFrame(rows, schema=["id", "place", "start", "end"], orient="row"))
    )
    expected = [
        (*sorted((str(one[0]), str(two[0]))), max(one[2], two[2]), min(one[3], two[3]))
        for one, two in combinations(rows, 2)
        if one[0] != two[0] and one[1] == two[1] and max(one[2], two[2]) < min(one[3], two[3])
    ]
    met = network.contacts.take(network.contacts.tail < network.contacts.head)
    found = zip(*(network.ids.gather(end) for end in met[:2]), met.begin, met.end, strict=True)
    assert sorted(found) == sorted(expected)


@pytest.mark.parametrize(
    ("header", "options"),
    [
        ("patient,ward,admission,discharge\n", {}),
        ("Patient ID,Ward name,Date of admission,Date of discharge\n", {}),
        ("", {}),
        ("wer,wo,von,bis\n", {"stays_columns": "wer,wo,von,bis"}),
    ],
)
def test_the_columns_of_stays_and_an_empty_end(header, options, write):
    stays = write(
        "stays.csv", header + "a,W,2020-03-01,\nb,W,2020-03-03,2020-03-04\nc,W,2020-03-09,\n"
    )
    assert spans(None, ON_DAYS, stays=stays, **options) == [(1.5, 3.5), (7.5, np.inf)]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("id,ward,start,end\na,W,5,3\n", "row 2, column 'end': the end, 3, is before"),
        ("id,ward,start,colour\na,W,5,red\n", "which column is the end.*--stays-columns"),
        ("id,ward,start,end\nx,W,1,3\n", "None of the cases is in the table of stays"),
        ("id,ward,start,end\n" + "".join(f"p{n},W,1,\n" for n in range(9)), "36 meetings.*'W'.*30"),
    ],
)
def test_bad_stays_are_refused(content, message, write, monkeypatch):
    monkeypatch.setattr(limits, "STAY_PAIRS", 30)
    with pytest.raises(broadstreet.InputError, match=message):
        broadstreet.locate(None, {"a": 1, "b": 2}, stays=write("stays.csv", content))


def test_a_stay_with_no_place_is_reported(write):
    stays = write("stays.csv", "id,ward,start,end\na,W,0,3\nb,W,1,4\nb,,4,9\n")
    result = broadstreet.locate(None, {"a": 1, "b": 2}, stays=stays)
    assert "1 row of the stays with no place" in str(result.warnings)


def test_bounds_share_the_order_of_day_and_month_and_last_to_the_days_end(write):
    cases = write("cases.csv", "id,time,pos\na,01/03/2020 12:00,13/03/2020\nb,02/03/2020 12:00,\n")
    read = read_inputs([("a", "b")], cases, Reading.of(latest_column="pos"))[1]
    assert (read.times.tolist(), read.latest[0]) == ([0, 1], 12.5)
