import inspect
import json
import subprocess
import sys

import openpyxl
import polars as pl
import pytest

import broadstreet
from broadstreet.cli import locate as locate_command
from tests.helpers import PAPER

FILES = ("--network", PAPER[0], "--cases", PAPER[1])
NASTY = ["=SUM(A1)", "[bold red]x[/]", "\x1b[2Jy\x9b", "{=1}", "$x_$"]


@pytest.fixture
def nasty(write):
    cases = pl.DataFrame(
        {"id": NASTY, "time": range(5), "infector": [None, *NASTY[:3], "\x1b]0;z\x07"]}
    )
    return write("cases.csv", cases.write_csv())


def test_the_table_reads_well(cli):
    run = cli("locate", *FILES, "--method", "tr")
    assert run.out.startswith("The likeliest source is 10.")
    for words in (
        "328.06  inferred",
        "365     observed",
        "3 more cases",
        "13 rows read, 13 used",
        "id = id, time = time",
    ):
        assert words in run.out
    assert "Warning: 5 candidates" in run.err


@pytest.mark.parametrize(("more", "rows"), [((), 13), (("--top", 2), 2)])
def test_csv_and_json_are_whole_unless_top_is_given(more, rows, cli):
    assert len(json.loads(cli("locate", *FILES, "--format", "json", *more).out)["ranking"]) == rows
    assert len(pl.read_csv(cli("locate", *FILES, "--format", "csv", *more).out.encode())) == rows


def test_standard_input(cli):
    assert (
        cli("locate", "--network", PAPER[0], "--cases", "-", stdin=PAPER[1].read_bytes()).out
        == cli("locate", *FILES).out
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--network", "nowhere.csv", "--cases", PAPER[1]), "There is no file nowhere.csv"),
        (("--cases", PAPER[1]), "Give --network"),
        (("--network", PAPER[0]), "Give the cases"),
        ((*FILES, "--format", "pdf"), "--format"),
        ((*FILES, "--plot", "tree.bmp"), ".png"),
        ((*FILES, "--plot", "tree.png", "--chart", "pie"), "tree or wards"),
        ((*FILES, "--plot", "tree.png", "--chart", "wards"), "Give --stays"),
        ((*FILES, "--chart", "tree"), "with --plot"),
        ((*FILES, "--transmissions", "links.xlsx"), "in .csv"),
        ((*FILES, "--transmissions", "same.csv", "--output", "same.csv"), "the same file"),
        ((*FILES, "--output", "no/such/folder.csv"), "no folder"),
        ((*FILES, "--time-column", "onset"), "'id' and 'time'"),
    ],
)
def test_bad_input_exits_2_with_the_remedy(arguments, message, cli):
    run = cli("locate", *arguments)
    assert (run.status, run.out) == (2, "")
    assert message in run.err


@pytest.mark.parametrize("flag", ["--output", "--report", "--transmissions"])
def test_an_input_is_never_written_over(flag, cli, write, tmp_path):
    cases = write("cases.csv", PAPER[1].read_bytes())
    (tmp_path / "link.csv").symlink_to(cases)
    assert (
        cli("locate", "--network", PAPER[0], "--cases", cases, flag, tmp_path / "link.csv").status
        == 2
    )
    assert cases.read_bytes() == PAPER[1].read_bytes()


def test_ids_do_nothing_to_the_terminal(cli, nasty):
    run = cli("locate", "--cases", nasty)
    assert not set(run.out + run.err) & set("\x1b\x9b\x07")
    assert "[bold red]x[/]" in run.out


def test_ids_stay_text_in_spreadsheets_and_pictures(cli, nasty, tmp_path):
    assert ",'=SUM(A1)," in cli("locate", "--cases", nasty, "--format", "csv").out
    assert (
        cli(
            "locate",
            "--cases",
            nasty,
            "--output",
            tmp_path / "out.xlsx",
            "--plot",
            tmp_path / "out.png",
        ).status
        == 0
    )
    cells = [
        cell
        for sheet in openpyxl.load_workbook(tmp_path / "out.xlsx")
        for row in sheet
        for cell in row
    ]
    assert {"=SUM(A1)", "{=1}"} <= {cell.value for cell in cells}
    assert "f" not in {cell.data_type for cell in cells}


def test_each_flag_of_locate_is_a_keyword():
    flags = set(inspect.signature(locate_command.command).parameters) - {
        "top",
        "form",
        "output",
        "report",
        "plot",
        "chart",
        "transmissions",
    }
    assert flags | {"undirected", "month_first"} == set(
        inspect.signature(broadstreet.locate).parameters
    )


def test_help_leads_with_a_handful_of_flags(cli):
    first_panel = cli("locate", "--help").out.split("╭")[1]
    flags = [line.split()[1] for line in first_panel.splitlines() if line.startswith("│ --")]
    assert flags == [
        "--network",
        "--cases",
        "--stays",
        "--time-column",
        "--report",
        "--output",
        "--help",
    ]


def test_help_loads_no_heavy_library():
    script = "import sys, broadstreet.cli; print(*{'numba', 'numpy', 'polars'} & set(sys.modules))"
    assert not subprocess.check_output([sys.executable, "-c", script]).strip()


def test_simulate_then_evaluate(cli, tmp_path):
    assert cli(
        "simulate", "--network", PAPER[0], "--size", 9, "--source", 7, "--output", tmp_path
    ).out.startswith("9 infected from 7")
    assert (
        cli(
            "simulate", "--network", tmp_path / "network.csv", "--size", 9, "--output", tmp_path
        ).status
        == 2
    )
    run = cli(
        "evaluate",
        "--network",
        PAPER[0],
        "--size",
        9,
        "--quick",
        "--method",
        "auto,exact",
        "--workers",
        1,
        "--output",
        tmp_path / "out.csv",
        "--plot",
        tmp_path / "out.svg",
    )
    assert "90% sets of auto held the source" in run.out
    assert pl.read_csv(tmp_path / "out.csv")["method", "runs"].rows() == [
        ("auto", 20),
        ("exact", 20),
    ]
    assert b"<svg" in (tmp_path / "out.svg").read_bytes()
