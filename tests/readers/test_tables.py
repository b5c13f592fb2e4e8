"""A file as people save it gives the same cases as a clean one."""

import gzip
import json
import zipfile
from datetime import date, datetime

import openpyxl
import pandas as pd
import polars as pl
import pytest

import broadstreet
from broadstreet.readers import limits
from tests.helpers import edges_of, read_cases

CLEAN = "id,time\nZoë,1.5\nbo,\ncy,12\n"
EXPECTED = {"Zoë": 1.5, "bo": None, "cy": 12}
RECORDS = [{"id": name, "time": time} for name, time in EXPECTED.items()]
SAVINGS = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf16": CLEAN.encode("utf-16"),
    "utf16 unmarked": CLEAN.encode("utf-16-le"),
    "cp1252": CLEAN.encode("cp1252"),
    "decomposed": CLEAN.replace("ë", "e\u0308"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "pipes": CLEAN.replace(",", " | "),
    "european": CLEAN.replace(",", ";").replace(".", ","),
    "declared separator": "sep=;\n" + CLEAN.replace(",", ";"),
    "spaces": "# cases\nZoë   1.5\nbo\ncy 12\n",
    "commented header": "# id time\nZoë 1.5\nbo NA\ncy 12\n",
    "quoted": '"id","time"\n"Zoë", "1.5" \n"bo",""\n"cy","12"',
    "titles": "Ward 4 line list, by case id\nExported,2020-03-01\n\n" + CLEAN,
    "padded title": "Line list,\n,\n" + CLEAN,
    "empty rows": CLEAN.replace("\nbo", "\n\n,\nbo") + ",\n\n",
    "no header": CLEAN.partition("\n")[2],
    "header spelling": CLEAN.replace("id,time", " Case ID ,TIME "),
    "foreign header": CLEAN.replace("id,time", "Fall,Zeit"),
    "row numbers": ",who,time\n0,Zoë,1.5\n1,bo,\n2,cy,12\n",
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "header again": CLEAN.replace("cy", "id,time\ncy"),
    "totals": CLEAN + "Total,13.5\n",
    "markdown": f"```csv\n{CLEAN}```\n",
    "wide digits": CLEAN.replace("12", "\uff11\uff12"),
    "gzip": gzip.compress(CLEAN.encode()),
    "json": json.dumps(RECORDS),
    "json wrapped": json.dumps({"version": 2, "cases": RECORDS}),
    "json lines": "\n".join(map(json.dumps, RECORDS)),
    "json mapping": json.dumps(EXPECTED),
    "json columns": json.dumps({"id": list(EXPECTED), "time": list(EXPECTED.values())}),
}


@pytest.mark.parametrize("saving", SAVINGS)
def test_each_saving_reads_like_the_clean_file(saving, write):
    assert read_cases(write("cases.txt", SAVINGS[saving])) == EXPECTED


def test_frames_and_parquet(tmp_path):
    pl.DataFrame(RECORDS).write_parquet(tmp_path / "cases.parquet")
    frame = pd.DataFrame(RECORDS)
    for cases in (
        tmp_path / "cases.parquet",
        pl.LazyFrame(RECORDS),
        frame,
        frame.set_index("id"),
        frame.set_index("id")["time"],
    ):
        assert read_cases(cases) == EXPECTED


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_a_workbook_with_titles_and_dates_as_cells_text_and_serials(tmp_path):
    rows = [
        ["Line list"],
        [],
        ["id", "onset"],
        [12, datetime(2020, 3, 14)],
        ["007", "15/03/2020"],
        ["x", 43906],
        ["y", None],
    ]
    path = workbook(tmp_path / "book.xlsx", Contacts=[["from", "to"], [12, "007"]], Cases=rows)
    assert read_cases(path) == {
        "12": date(2020, 3, 14),
        "007": date(2020, 3, 15),
        "x": date(2020, 3, 16),
        "y": None,
    }
    assert broadstreet.locate(path, path, "tr").source == "12"


def test_a_choice_of_sheets_is_the_users(tmp_path):
    path = workbook(
        tmp_path / "book.xlsx", May=[["id", "time"], ["a", 1]], June=[["id", "time"], ["b", 2]]
    )
    with pytest.raises(broadstreet.InputError, match="--sheet: 'May' and 'June'"):
        read_cases(path)
    assert read_cases(path, sheet="june") == {"b": 2}


def test_date_cells_that_a_spreadsheet_swapped_are_noticed(tmp_path):
    rows = [
        ["id", "onset"],
        ["a", datetime(2020, 1, 3)],
        ["b", datetime(2020, 11, 3)],
        ["c", "14/03/2020"],
    ]
    path = workbook(tmp_path / "book.xlsx", Cases=rows)
    with pytest.raises(broadstreet.InputError, match="swapped day and month"):
        read_cases(path)
    assert [day.day for day in read_cases(path, day_first=True).values()] == [1, 11, 14]


def test_an_opendocument_sheet(tmp_path):
    space = "urn:oasis:names:tc:opendocument:xmlns"
    cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    rows = "".join(
        f"<table:table-row>{''.join(map(cell.format, line.split(',')))}</table:table-row>"
        for line in CLEAN.split()
    )
    spaces = " ".join(f'xmlns:{name}="{space}:{name}:1.0"' for name in ("office", "table", "text"))
    with zipfile.ZipFile(tmp_path / "cases.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet><table:table "
            f'table:name="A">{rows}'
            "</table:table></office:spreadsheet></office:body></office:document-content>",
        )
    assert read_cases(tmp_path / "cases.ods") == EXPECTED


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("id,time\n", "no cases"),
        ("id,time\na,1\nb,2,5\n", "row 3: there are more cells"),
        ('id,time\na,1\n"b,2\nc,3\n', "row 3: a quotation mark"),
        ("id,time\na,1\n\nb,soon\n", "row 4, column 'time': 'soon'"),
        ("id,time,time\na,1,2\n", "--time-column"),
        ('[{"id": "a",]', "line 1, column 13"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\xff", "not text"),
        (gzip.compress(CLEAN.encode())[:-9], "cut short"),
        ("id\néèêë\n".encode() + b"\xe9\n", "line 3: this is not utf-8"),
        (b"PK\x03\x04junk", "workbook"),
        ("[" * 100 + "]" * 100, "nested more than"),
        ("a" + ",a" * 30_000, "columns"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_bad_files_name_the_place(content, message, write):
    with pytest.raises(broadstreet.InputError, match=message):
        read_cases(write("cases.csv", content))


def test_a_file_that_unpacks_without_measure_is_refused(write, monkeypatch):
    monkeypatch.setattr(limits, "FREE_BYTES", 1_000)
    with pytest.raises(broadstreet.InputError, match="unpacks to more than"):
        read_cases(write("cases.csv.gz", gzip.compress(b"a" * 5_000_000)))


@pytest.mark.parametrize(
    "content",
    [
        "a,b\nb,c\n",
        "a b {}\nb c {'weight': 2, 'kind': 1}\n",
        "weight;To;From\n3;b;a\n1;c;b\n",
        "Id,Source UID,Target UID\n1,a,b\n2,b,c\n",
        "% sym unweighted\n% 2 3 3\na b 1\nb c 1\n",
        "case_id,contact_id,date\na,b,2020-01-01\nb,c,2020-01-02\nb,a,2020-01-03\nc,c,2020-01-04\n",
        ",a,b,c\na,0,1,0\nb,1,0,1\nc,0,1,0\n",
    ],
)
def test_shapes_of_edge_tables(content, write):
    assert edges_of(broadstreet.read_network(write("edges.txt", content))) == {
        ("a", "b"),
        ("b", "c"),
    }


def test_ids_that_look_like_headings_or_exponents_are_data(write):
    network = broadstreet.read_network(write("edges.csv", "id_a,id_b\nid_b,id_c\nid_c,1E+01\n"))
    assert edges_of(network) == {("id_a", "id_b"), ("id_b", "id_c"), ("10", "id_c")}


def test_a_guessed_encoding_is_said_and_can_be_given(write):
    path = write("cases.csv", "id,time,infector\nИван,1,\nОльга,2,Иван\n".encode("cp1251"))
    assert "--encoding" in broadstreet.locate(None, path, "tr").warnings[0]
    assert broadstreet.locate(None, path, "tr", encoding="cp1251").source == "Иван"


def test_hashtags_in_a_csv_are_ids(write):
    assert edges_of(
        broadstreet.read_network(write("edges.csv", "from,to\n#a,#b\n# note\n#b,c\n"))
    ) == {("#a", "#b"), ("#b", "c")}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a b c d\nb c\nc d e\n", "adjlist"),
        ("id,time\na,1\n", "--from-column"),
        ("a\nb\n", "two columns"),
    ],
)
def test_a_table_that_is_no_edge_list_is_refused(content, message, write):
    with pytest.raises(broadstreet.InputError, match=message):
        broadstreet.read_network(write("edges.txt", content))
