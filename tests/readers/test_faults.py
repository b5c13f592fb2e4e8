"""Files like those that people really have, each of which is easy to misread in silence."""

from datetime import UTC, date, datetime
from itertools import pairwise

import networkx as nx
import numpy as np
import openpyxl
import pytest

import broadstreet
from broadstreet import InputError
from broadstreet.readers.networks import streaming
from tests.helpers import CHAIN, ROOT, column, edges_of, read_cases

FAULTS = ROOT / "tests/stored/faults"
FIVE = {("ann", "bo"), ("bo", "cy"), ("cy", "di"), ("di", "ed")}


def locate(folder, network="net.csv", cases="cases.csv", method="tr", **options):
    paths = (name and FAULTS / folder / name for name in (network, cases))
    return broadstreet.locate(*paths, method, **options)


def printed(cli, folder, *more):
    files = ("--network", FAULTS / folder / "net.csv", "--cases", FAULTS / folder / "cases.csv")
    return " ".join(cli("locate", *files, *more).out.split())


def links(name):
    return edges_of(broadstreet.read_network(FAULTS / name))


def observed(result):
    return dict(result.ranking.filter("time_observed")["node", "time"].rows())


def said(result):
    return " ".join(result.warnings)


def count(result, what):
    return result.inputs["outbreak"][what]


class TestColumns:
    def test_ends_that_meet_the_cases_are_taken_over_the_first_columns(self):
        result = locate("tij-no-header", "tij.dat")
        assert (count(result, "links"), count(result, "clusters")) == (3, 1)
        assert "'2' and '3' for the ends" in said(result)

    def test_also_when_streamed_or_in_a_batch(self, write, tmp_path, monkeypatch):
        monkeypatch.setattr(streaming, "LARGE_BYTES", 0)
        assert count(locate("tij-no-header", "tij.dat"), "links") == 3
        cases = write("cases.csv", "run,id,time\n1,12,1\n1,13,2\n2,14,1\n2,15,2\n")
        batch = broadstreet.run_batch(
            FAULTS / "tij-no-header/tij.dat",
            cases,
            tmp_path / "out",
            outbreak_column="run",
            method="tr",
            workers=1,
        )
        assert batch.summary["source", "clusters"].rows() == [("12", 1), ("14", 1)]

    def test_a_column_of_times_is_no_id(self):
        result = locate("splunk-time-as-id")
        assert observed(result)["ann"] == datetime(2024, 3, 2, 14, tzinfo=UTC)

    def test_an_export_with_two_kinds_of_id(self, write):
        cases = write(
            "cases.csv",
            "id,visualId,dateOfOnset\n"
            + "".join(f"9f1c-{n}e,C-{n},2020-03-0{n}\n" for n in range(1, 5)),
        )
        network = write("links.csv", "source,target\nC-1,C-2\nC-2,C-3\nC-3,C-4\n")
        result = broadstreet.locate(network, cases, "tr")
        assert (result.source, count(result, "clusters")) == ("C-1", 1)
        assert "'visualId' for the ids" in said(result)
        with pytest.raises(InputError, match="network"):
            broadstreet.locate(network, cases, "tr", id_column="id")

    def test_two_readings_that_are_as_good_are_refused(self, write):
        network = write("links.dat", "91 a b a\n92 b c b\n93 c d c\n")
        with pytest.raises(InputError, match=r"These would: .*; or .*--from-column"):
            broadstreet.locate(network, {"a": 1, "b": 2, "c": 3, "d": 4}, "tr")

    def test_zeek(self):
        hosts = [f"10.0.0.{n}" for n in range(1, 5)]
        assert links("zeek-fields-shift/flows.log") == set(pairwise(hosts))
        assert count(locate("zeek-fields-shift", "flows.log"), "clusters") == 1

    def test_zeeks_own_names_for_the_ends(self, write):
        log = "#fields\tts\tuid\tid.orig_h\tid.orig_p\tid.resp_h\tid.resp_p\n"
        log += "1709370010.5\tC1\t10.0.0.1\t5001\t10.0.0.2\t445\n"
        network = broadstreet.read_network(write("conn.log", log))
        assert edges_of(network) == {("10.0.0.1", "10.0.0.2")}

    def test_a_row_of_tags(self, write):
        assert count(locate("hxl-row"), "cases") == 5
        hashtags = broadstreet.read_network(write("tags.csv", "from,to\n#flu,#cold\n"))
        assert edges_of(hashtags) == {("#cold", "#flu")}

    def test_a_fuller_column_of_times_is_named(self):
        text = said(locate("sparse-infection-date"))
        assert "'date_of_onset' has 5 and was passed over; --time-column" in text

    def test_a_discarded_row_is_no_case(self):
        result = locate("discarded-case")
        assert (result.source, "1 row that 'classification'" in said(result)) == ("bo", True)
        assert locate("discarded-case", ignore_column="classification").source == "ann"


class TestIdsThatNearlyMeet:
    def test_a_prefix_on_the_infectors(self):
        result = locate("infector-prefix", None)
        assert (result.source, count(result, "clusters")) == ("1", 1)

    def test_an_id_within_words(self):
        assert column(locate("infector-free-text", None), "infector")["K4"] == "K3"

    @pytest.mark.parametrize(
        ("node", "case"), [("P{}", "{}"), ("{}", "case-0{}"), ("ws{}.corp.example", "WS{}")]
    )
    def test_between_the_network_and_the_cases(self, node, case):
        edges = [(node.format(n), node.format(n + 1)) for n in range(1, 4)]
        result = broadstreet.locate(edges, {case.format(n): n for n in range(1, 5)}, "tr")
        assert (result.source, count(result, "clusters")) == (case.format(1), 1)
        assert "matched to the network despite a" in said(result)

    def test_a_host_in_two_domains_is_not_guessed(self):
        with pytest.raises(InputError):
            broadstreet.locate([("ws1.east.example", "ws1.west.example")], {"ws1": 1}, "tr")

    def test_beside_ids_that_meet_they_are_only_named(self):
        result = broadstreet.locate([("1", "2"), ("2", "3")], {"1": 1, "2": 2, "P3": 3}, "tr")
        assert (count(result, "clusters"), "P3 as 3" in said(result)) == (2, True)


def test_a_ward_spelled_in_two_ways_is_named():
    stays = [("a", "ICU", 1, 5), ("b", "ICU", 2, 6), ("c", "icu", 3, 7)]
    result = broadstreet.locate(None, {"a": 2, "b": 4, "c": 5}, stays=stays)
    assert "kept apart: 'ICU' and 'icu'" in said(result)


class TestDirection:
    def test_the_header_states_it(self):
        assert locate("infector-infectee-undirected", method="auto").source == "ann"
        network = FAULTS / "infector-infectee-undirected/net.csv"
        assert not broadstreet.read_network(network, directed=False).directed

    def test_links_against_the_times(self):
        given = ("twarc-reversed-edges", "g.gexf", None, "auto")
        assert "give --reverse" in said(locate(*given, day_first=True))
        turned = locate(*given, day_first=True, reverse=True)
        assert (turned.source, "--reverse" in said(turned)) == ("101", False)

    def test_a_comment_that_denies_it(self):
        assert not broadstreet.read_network(FAULTS / "comment-directed-false/net.txt").directed


class TestCodesAndCalendars:
    def test_a_code_among_times(self):
        result = locate("missing-code-time")
        assert (result.source, "--missing -99" in said(result)) == ("ann", True)
        assert observed(locate("missing-code-time", time_format="number"))["cy"] == -99

    @pytest.mark.parametrize(
        ("times", "kept"),
        [([1, 4, 999], 2), ([1, 4, "n.a"], 2), ([90, 95, 99], 3), ([-1, 0, 4], 3)],
    )
    def test_a_code_is_told_from_a_time_by_the_others(self, times, kept):
        found = read_cases(dict(zip("abc", times, strict=True)))
        assert sum(time is not None for time in found.values()) == kept

    def test_a_code_among_groups(self):
        given = {"network": None, "group_column": "household"}
        assert "--missing -99" in said(locate("missing-code-group", **given))
        assert count(locate("missing-code-group", **given, missing="-99"), "clusters") == 3

    def test_a_code_among_nodes(self):
        result = broadstreet.locate([(1, 2), (2, -99), (-99, 3)], {1: 1, 2: 2, 3: 3}, "tr")
        assert "--missing -99" in said(result)

    def test_iso_weeks(self):
        result = locate("epiweek-iso")
        assert (result.source, observed(result)["di"]) == ("ann", date(2021, 1, 11))

    @pytest.mark.parametrize(
        "spelling", ["2020W{}", "2020-{}", "2020{}", "{}/2020", "Week {} 2020", "2020 KW{}"]
    )
    def test_weeks_in_other_spellings(self, spelling, write):
        rows = "".join(f"{name},{spelling.format(week)}\n" for name, week in (("a", 10), ("b", 14)))
        found = read_cases(write("cases.csv", "id,epiweek\n" + rows))
        assert found == {"a": date(2020, 3, 2), "b": date(2020, 3, 30)}

    def test_bare_weeks_over_a_new_year(self):
        result = locate("epiweek-wraps")
        assert (result.source, "new year" in said(result)) == ("ann", True)

    def test_day_dot_month(self):
        with pytest.raises(InputError, match=r"row 5.*a day and a month"):
            locate("day-dot-month")
        assert locate("day-dot-month", time_format="%d.%m").source == "ann"

    def test_a_pattern_without_a_year(self):
        result = locate("no-year-pattern", time_format="%d-%b")
        assert (observed(result)["ed"] - observed(result)["ann"]).days == 12
        assert "no year" in said(result)

    def test_a_pattern_of_weeks(self):
        times = observed(locate("week-pattern-drops-week", time_format="%Y-W%W"))
        assert [(times[name] - times["ann"]).days for name in ("bo", "di", "ed")] == [7, 21, 28]

    @pytest.mark.parametrize(
        ("folder", "first"),
        [
            ("kibana-timestamp", datetime(2024, 3, 2, 9, 0, 1, 120_000)),
            ("powershell-json-date", datetime(2024, 3, 2, 9, tzinfo=UTC)),
            ("format-in-header", date(2021, 3, 2)),
        ],
    )
    def test_stamps(self, folder, first):
        assert observed(locate(folder))["ann"] == first

    @pytest.mark.parametrize(
        ("times", "source"),
        [([(1, "D"), ("NaT",), (3, "D")], "a"), ([(2, "h"), (30, "m"), (1, "D")], "b")],
    )
    def test_numpys_durations(self, times, source):
        cases = {name: np.timedelta64(*time) for name, time in zip("abc", times, strict=True)}
        assert broadstreet.locate(CHAIN, cases, "tr").source == source

    def test_the_zones_own_abbreviation(self):
        result = locate("zone-abbreviation", cases="manila.csv", time_zone="Asia/Manila")
        assert (observed(result)["b"] - observed(result)["a"]).total_seconds() == 3600

    @pytest.mark.parametrize("zone", ["localtime", "Asia", "posixrules", "../UTC"])
    def test_what_is_no_zone(self, zone):
        with pytest.raises(InputError, match="--time-zone"):
            locate("zone-abbreviation", cases="manila.csv", time_zone=zone)

    def test_a_year_among_day_numbers(self):
        with pytest.raises(InputError, match="'2019' is a number among dates"):
            locate("year-among-excel-days")

    def test_times_of_day_before_midnight_are_shown_as_such(self, cli):
        text = printed(cli, "clock-negative-time")
        assert "23:00" in text
        assert not any(f" -{digit}" in text.replace("(-1 d)", "") for digit in range(10))

    def test_cells_that_hold_a_time_of_day(self):
        assert observed(locate("ods-time-cells", cases="tt.ods")) == {"a": 365, "b": 425, "c": 545}


class TestDayAndMonth:
    def test_settled_only_by_another_spelling(self):
        assert "written another way" in said(locate("mixed-separator-order"))

    def test_swapped_in_one_cell(self):
        assert "swapped day and month" in said(locate("xlsx-partly-swapped", cases="cases.xlsx"))
        result = locate("xlsx-partly-swapped", cases="cases.xlsx", day_first=True)
        assert (result.source, observed(result)["cy"]) == ("ann", date(2020, 2, 1))

    def test_the_summary_gives_the_range_and_the_order(self, cli):
        text = printed(cli, "format-in-header", "--method", "tr")
        assert "from 2021-03-02 to 2021-03-11" in text
        assert "month first" in text


class TestMatricesAndGraphs:
    @pytest.mark.parametrize("name", ["comma", "logical", "nan"])
    def test_the_cells_of_a_matrix(self, name):
        assert links(f"matrix-cells/{name}.csv") == FIVE

    def test_a_cell_that_is_no_entry(self, write):
        with pytest.raises(InputError, match=r"row 3.*'often'"):
            broadstreet.read_network(write("m.csv", ",a,b,c\na,0,1,0\nb,often,0,1\nc,0,1,0\n"))

    @pytest.mark.parametrize(
        "text",
        [
            ",a,b,c\na,0,1,0\nb,1,0,1\nc,0,1,0\ntotal,1,2,1\n",
            ",A,B,C\na,0,1,0\nb,1,0,1\nc,0,1,0\n",
            "who,to,to,to\n,a,b,c\na,0,1,0\nb,1,0,1\nc,0,1,0\n",
            "a,b,c,id\n0,1,0,a\n1,0,1,b\n0,1,0,c\n",
        ],
    )
    def test_what_is_nearly_a_matrix_is_no_list_of_links(self, text, write):
        with pytest.raises(InputError, match="looks like a matrix"):
            broadstreet.read_network(write("m.csv", text))

    def test_columns_in_another_order(self, write):
        network = broadstreet.read_network(write("m.csv", ",c,a,b\na,0,0,1\nb,1,1,0\nc,0,0,1\n"))
        assert edges_of(network) == {("a", "b"), ("b", "c")}

    def test_a_frame_of_pandas(self):
        frame, cases = nx.to_pandas_adjacency(nx.path_graph(5)), {0: 9, 1: 5, 2: None, 3: 5, 4: 9}
        assert len(edges_of(broadstreet.read_network(frame))) == 4
        assert broadstreet.locate(frame, cases, "tr").source == 2

    @pytest.mark.parametrize(
        ("name", "expected"),
        [
            ("adjlist-comment/net.adjlist", "a b, c d"),
            ("pajek/twomode.net", "ann ward1, ann ward2, bo ward2, bo ward3"),
            ("pajek/relations.net", "a b, b c"),
            ("pajek/quote.net", 'a d"q'),
        ],
    )
    def test_files_that_are_read(self, name, expected):
        assert links(name) == {tuple(pair.split()) for pair in expected.split(", ")}

    @pytest.mark.parametrize(
        ("name", "why"),
        [
            ("gephi-adjacency/list.csv", "many lengths"),
            ("gephi-adjacency/looks_square.csv", "many lengths"),
            ("konect-bip/out.txt", "bipartite"),
            ("pajek/project.paj", "second network"),
        ],
    )
    def test_files_that_are_refused(self, name, why):
        with pytest.raises(InputError, match=why):
            links(name)

    @pytest.mark.parametrize(
        ("given", "source"),
        [
            (("bzip2-level", "net.bz2"), "a"),
            (("gml-numeric-names", "num.gml"), "4"),
            (("gml-numeric-names", "num.graphml"), "4"),
            (("graphml-id-attribute", "id.graphml"), "ann"),
            (("json-nan", "graph.json", None), "a"),
        ],
    )
    def test_the_source(self, given, source):
        assert locate(*given).source == source

    @pytest.mark.parametrize("name", ["far_x.xlsx", "near.xlsx"])
    def test_a_stray_cell_far_away(self, name):
        with pytest.raises(InputError, match="stray cells"):
            locate("xlsx-far-cell", cases=name)


def test_dates_before_1900_are_text_in_a_workbook(tmp_path):
    locate("xlsx-before-1900").save(tmp_path / "out.xlsx")
    rows = list(openpyxl.load_workbook(tmp_path / "out.xlsx")["Ranking"].values)
    assert rows[1][rows[0].index("time")] == "1854-08-31"
