import os
import stat
import subprocess
import sys

import polars as pl
import pytest

import broadstreet
from broadstreet.support.files import whole_file
from tests.helpers import CHAIN

pytestmark = pytest.mark.skipif(os.name != "posix", reason="Modes and devices are those of POSIX.")


@pytest.mark.parametrize("mode", [0o600, 0o640, 0o664])
def test_a_file_that_is_replaced_is_never_more_open_than_it_was(mode, write):
    path = write("out.csv", "old")
    path.chmod(mode)
    with whole_file(path) as scratch:
        scratch.write_text("new")
        assert not stat.S_IMODE(scratch.stat().st_mode) & ~mode
    assert (path.read_text(), stat.S_IMODE(path.stat().st_mode)) == ("new", mode)


def test_output_that_the_shell_appends_to_a_log_leaves_the_log(write):
    log = write("log", "before\n")
    program = (
        "from broadstreet.support.files import whole_file\n"
        "with whole_file('/dev/stdout') as path: path.write_text('after')"
    )
    with log.open("a") as stream:
        subprocess.run([sys.executable, "-c", program], stdout=stream, check=True)
    assert log.read_text() == "before\nafter"


def test_a_failure_within_polars_is_a_clear_error(tmp_path):
    frame = pl.DataFrame({"a": pl.Series([object()], dtype=pl.Object)})
    with (
        pytest.raises(broadstreet.InputError, match=r"Cannot write .*out\.parquet"),
        whole_file(tmp_path / "out.parquet") as scratch,
    ):
        frame.write_parquet(scratch)
    assert not list(tmp_path.iterdir())


def test_an_id_too_long_for_a_workbook(tmp_path):
    long = "x" * 40_000
    result = broadstreet.locate([*CHAIN, ("a", long)], {"a": 1, long: 2}, "tr")
    with pytest.raises(broadstreet.InputError, match="40,000 characters"):
        result.save(tmp_path / "out.xlsx")
    assert not list(tmp_path.iterdir())
