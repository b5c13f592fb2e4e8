"""Columns, ids, and the faults that users of other tools have reported."""

import networkx as nx
import polars as pl
import pytest

import broadstreet
from broadstreet.readers import limits
from tests.helpers import CHAIN, PAPER, column, read_cases


@pytest.fixture
def locate(write):
    def run(cases, network=None, method="tr", **options):
        network = write("network.csv", network) if isinstance(network, str) else network
        return broadstreet.locate(network, write("cases.csv", cases), method, **options)

    return run


def links(result):
    return {"".join(sorted(pair)) for pair in result.contacts}


@pytest.mark.parametrize(
    ("header", "chosen"),
    [
        ("date_of_birth,dateOfOnset,date_reported", "dateOfOnset"),
        ("date onset,infection date,hosp date", "infection date"),
        ("Geburtsdatum,ONSETDATE,DEATHDATE", "ONSETDATE"),
        ("dob,date_of_death,confirmed", "confirmed"),
    ],
)
def test_infection_comes_before_onset_and_never_birth_or_death(header, chosen, locate):
    result = locate(f"id,{header}\na,2020-01-01,2020-01-02,2020-01-03\n", CHAIN)
    assert result.inputs["cases"]["columns"] == {"id": "id", "time": chosen}


def test_other_date_columns_are_asked_about(locate):
    with pytest.raises(broadstreet.InputError, match="'rash' and 'reported' with --time-column"):
        locate("id,rash,reported\na,2020-01-01,2020-01-02\n", CHAIN)


@pytest.mark.parametrize(
    ("name", "cell"), [("weight", 70), ("age", 7), ("date_of_birth", "1990-01-01")]
)
def test_a_weight_or_a_birth_is_never_the_time(name, cell, locate):
    result = locate(f"id,{name}\na,{cell}\nb,{cell}\n", CHAIN)
    assert result.inputs["outbreak"]["timed"] == 0
    assert "--time-column" in result.warnings[0]


def test_the_users_id_column_beats_one_named_id(locate):
    assert locate("id,who,time\nb,a,1\na,b,2\n", CHAIN, id_column="who").source == "a"
    with pytest.raises(broadstreet.InputError, match="no column 'whom'"):
        locate("id,who,time\nb,a,1\n", CHAIN, id_column="whom")


@pytest.mark.parametrize("unknown", ["NA", "", "unknown", "N/A", "?"])
def test_an_unknown_contact_joins_nothing(unknown, locate):
    from_network = locate("id,time\na,1\nb,2\n", f"from,to\n{unknown},a\n{unknown},b\n")
    from_column = locate(f"id,time,infector\na,1,{unknown}\nb,2,{unknown}\n")
    assert [len(each.clusters) for each in (from_network, from_column)] == [2, 2]
    assert from_network.inputs["network"]["set_aside"] == [
        {"reason": "an end is unknown", "rows": 2}
    ]


def test_na_can_be_namibia(locate):
    files = ("id,time\nNA,1\nZA,2\nBW,3\n", "from,to\nNA,ZA\nNA,BW\n")
    assert "--real-id" in locate(*files).warnings[0]
    assert locate(*files, real_id="NA").source == "NA"


def test_ids_match_across_spaces_and_a_spreadsheets_point_zero(locate):
    result = locate("id,time\n12.0,1\n 13\u00a0,2\n", "from,to\n12 ,13.0\n")
    assert (result.contacts, result.warnings) == ([("12", "13")], [])


def test_007_and_7_stay_apart_and_long_ids_stay_whole(locate):
    long = "1234567890123456789"
    result = locate(f"id,time\n007,1\n7,2\n{long},3\n{long[:-1]}8,4\n", f"from,to\n7,{long}\n")
    assert (len(result.ranking), result.contacts) == (4, [(long, "7")])


def test_letter_case_and_zeros_are_matched_only_where_unambiguous(locate):
    result = locate("id,time\nANN,1\n007,2\nbo,3\n", "from,to\nann,7\nBo,x\nBO,x\n")
    assert result.contacts == [("007", "ANN")]
    assert "007 as 7 and ANN as ann" in result.warnings[0]
    assert "lacks 1 case: bo" in result.warnings[1]


@pytest.mark.parametrize(
    "cases",
    [
        pl.DataFrame({"id": ["1.23457E+18"], "time": [1]}),
        pl.DataFrame({"id": [1.2345e18], "time": [1]}),
    ],
)
def test_ids_that_were_already_rounded_are_refused(cases):
    with pytest.raises(broadstreet.InputError, match="rounded"):
        read_cases(cases)


def test_cases_that_are_all_strangers_to_the_network_are_refused(locate):
    with pytest.raises(broadstreet.InputError, match=r"None of the cases.*'x'.*'a'"):
        locate("id,time\nx,1\ny,2\n", CHAIN)


def test_repeated_rows_merge_to_the_earliest_and_every_row_is_accounted_for(locate):
    result = locate("id,time\na,5\na,1\nb,3\nb,3\nb,\n,9\n", CHAIN)
    assert column(result, "time") == {"a": 1, "b": 3}
    assert "times of a differ, and the earliest counts" in str(result.warnings)
    read = result.inputs["cases"]
    assert (read["rows_read"], read["rows_used"], [each["rows"] for each in read["set_aside"]]) == (
        6,
        2,
        [1, 3],
    )


@pytest.mark.parametrize(
    ("rows", "known", "warning"),
    [
        ("a,1,a\nb,2,a\n", {"b": "a"}, "cannot infect itself"),
        ("a,1,b\nb,2,a\nc,3,b\n", {"c": "b"}, "a and b are said to have infected each other"),
        ("a,1,x\nb,2,x\n", {"a": "x", "b": "x"}, "not in the list of cases: x"),
        ('a,1,\nb,2,a\nc,3,"a, b"\n', {"b": "a"}, "Several infectors are named for c"),
        ("a,1,\nb,2,a\nc,9,b\nc,3,a\n", {"b": "a", "c": "a"}, "Repeated rows"),
        ("a,1,\nb,2,a\na,7,b\n", {"b": "a"}, "Repeated rows"),
        ("a,1,0\nb,2,A\n", {"b": "a"}, "'0' is no case"),
    ],
)
@pytest.mark.parametrize("method", ["tr", "auto"])
def test_untidy_infectors(rows, known, warning, method, locate):
    result = locate("id,time,infected_by\n" + rows, method=method)
    assert dict(result.ranking.filter("infector_observed")["node", "infector"].rows()) == known
    assert warning in " ".join(result.warnings)
    assert (result.source, len(result.clusters)) == ("a", 1)


def test_a_contacts_column_and_contacts_who_are_no_cases(locate):
    result = locate('id,time,contacts\n1,1,"2,3"\n2,2,3; 4; 9\n3,3,\n4,4,1.0\n')
    assert links(result) == {"12", "13", "23", "24", "14"}
    assert len(result.ranking) == 4


def test_contacts_that_may_be_counts_are_warned_of(locate):
    assert "If they count contacts" in locate("id,time,contacts\n1,1,2\n2,2,2\n").warnings[0]


def test_a_kind_of_exposure_is_no_infector(locate):
    assert (
        "infector"
        not in locate("id,time,source\na,1,funeral\nb,2,funeral\n", CHAIN).inputs["cases"][
            "columns"
        ]
    )


def test_shared_settings_add_to_the_network(locate):
    cases = "id,time,home,class\na,1,1,x\nb,2,1,NA\nc,3,2,x\nd,4,,\ne,5,,NA\n"
    assert links(locate(cases, group_column=["home", "class"])) == {"ab", "ac"}
    assert links(locate(cases, [("d", "e")], group_column="home")) == {"ab", "de"}


def test_a_large_group_is_announced_and_a_huge_one_refused(locate, monkeypatch):
    cases = "id,time,city\n" + "".join(f"{case},{case},Daegu\n" for case in range(210))
    assert "city 'Daegu', has 210 cases" in locate(cases, group_column="city").warnings[0]
    monkeypatch.setattr(limits, "GROUP_PAIRS", 1_000)
    with pytest.raises(broadstreet.InputError, match="21,945 links"):
        locate(cases, group_column="city")


def test_repost_paths(locate):
    two = "5\ta\t1464739201\t3\ta:0 a/b:60 a/c/d:120\n6\tx\t1464739300\t1\tx:0 x/y:5\n"
    with pytest.raises(broadstreet.InputError, match="2 outbreaks"):
        locate(two)
    for result in (locate(two, outbreak=5), locate("path,time\na,0\na/b,60\na -> c -> d,120\n")):
        assert column(result, "infector") == {"a": None, "b": "a", "c": "a", "d": "c"}
        assert [node for node, seen in column(result, "time_observed").items() if not seen] == ["c"]


@pytest.mark.parametrize("ending", ["csv", "json", "xlsx", "graphml"])
def test_our_own_export_reads_back_without_what_was_inferred(ending, tmp_path):
    odd = {"1": "=1+1", "2": "NA", "3": "'@x", "4": "-4", "5": "Total", "7": "007"}
    graph = nx.relabel_nodes(nx.Graph(pl.read_csv(PAPER[0], infer_schema=False).rows()), odd)
    first = broadstreet.locate(
        graph, {odd.get(node, node): time for node, time in read_cases(PAPER[1]).items()}
    )
    first.save(tmp_path / f"out.{ending}")
    assert broadstreet.locate(graph, tmp_path / f"out.{ending}").ranking.equals(first.ranking)
