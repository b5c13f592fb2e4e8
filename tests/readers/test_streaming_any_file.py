"""However a file of edges is written, streaming it gives what loading it gives, or stops."""

import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import broadstreet
from broadstreet.readers.networks import edge_files, streaming
from tests.helpers import ROOT, column

NAMINGS = ["{}", "00{}", "n{}", "N {}", "o'{}", 'a"{}', "x,{}", "é{}", "{}.0", "#{}"]
NOTES = ["x", "", "two\nlines", 'a "quote"', "a,b;c", "5'10\"", "# no comment"]


def outcome(path, cases, *, streamed, method="tr", block=40):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(streaming, "LARGE_BYTES", 0 if streamed else 10**12)
        patch.setattr(edge_files, "BLOCK_BYTES", block)
        patch.setattr(edge_files, "_HEAD_BYTES", 2 * block)
        try:
            result = broadstreet.locate(path, cases, method)
        except broadstreet.InputError:
            return None
    return result.source, sorted(result.contacts), column(result, "rank")


@st.composite
def files(draw):
    name = draw(st.sampled_from(NAMINGS)).format
    node = st.integers(1, 9)
    pairs = [(1, 2), (2, 3), *draw(st.lists(st.tuples(node, node), min_size=8, max_size=25))]
    columns = {"source": [name(u) for u, _ in pairs], "target": [name(v) for _, v in pairs]}
    for title, values in (("note", NOTES), ("type", ["Directed", "Undirected"])):
        if draw(st.booleans()):
            columns[title] = sorted(draw(st.sampled_from(values)) for _ in pairs)
            columns[title].sort(reverse=draw(st.booleans()))
    titles = draw(st.permutations(list(columns)))
    writer = csv.writer(
        text := io.StringIO(),
        delimiter=draw(st.sampled_from(",;\t")),
        lineterminator=draw(st.sampled_from(["\n", "\r\n", "\r\r\n", "\r", "\n\n"])),
        quoting=draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])),
    )
    writer.writerows([titles, *zip(*(columns[title] for title in titles), strict=True)])
    content = draw(st.sampled_from(["", "\ufeff"])) + text.getvalue()
    cases = {name(number): number for number in range(1, 7)}
    return (content.rstrip() if draw(st.booleans()) else content), cases


@settings(max_examples=120)
@given(files(), st.integers(30, 200))
def test_generated_files(tmp_path_factory, file, block):
    path = tmp_path_factory.getbasetemp() / "generated.csv"
    path.write_bytes(file[0].encode())
    loaded = outcome(path, file[1], streamed=False)
    assert outcome(path, file[1], streamed=True, block=block) == loaded


FIVE = [("ann", "bo"), ("bo", "cy"), ("cy", "di"), ("di", "ed")]
OTHERS = [(f"u{number}", f"u{number + 1}") for number in range(60)]


@pytest.mark.parametrize(
    ("header", "other", "own"),
    [
        ("note,from,to\r\r\n", "x,{},{}\r\r\n", "x,{},{}\r\r\n"),
        ("note,from,to\n", '"x\nmore",{},{}\n', '"x\nmore",{},{}\n'),
        ("Source,Target,Type\n", "{},{},Directed\n", "{},{},Undirected\n"),
    ],
    ids=["doubled line ends", "cells of two lines", "mixed directions"],
)
def test_the_rows_that_matter_come_last(header, other, own, write):
    rows = [*(other.format(*pair) for pair in OTHERS), *(own.format(*pair) for pair in FIVE)]
    path = write("edges.csv", header + "".join(rows))
    cases = ROOT / "tests/stored/faults/stream-crcrlf/cases.csv"
    streamed = outcome(path, cases, streamed=True)
    assert (streamed[0], streamed) == ("cy", outcome(path, cases, streamed=False))


def test_a_matrix_is_no_list_of_edges(write):
    rows = [[row, *(int(abs(row - each) == 1) for each in range(40))] for row in range(40)]
    path = write(
        "m.csv", "".join(",".join(map(str, row)) + "\n" for row in [["", *range(40)], *rows])
    )
    cases = {"3": 9, "4": 5, "5": None, "6": 5, "7": 9}
    assert outcome(path, cases, streamed=True, block=200)[0] == "5"
