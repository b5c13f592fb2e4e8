from datetime import UTC, date, datetime, time

import numpy as np
import pandas as pd
import polars as pl
import pytest

import broadstreet
from tests.helpers import CHAIN, read_cases

MARCH = [date(2020, 3, 4), date(2020, 3, 25)]


def table(cells, name="onset"):
    return pl.DataFrame({"id": list("abcde")[: len(cells)], name: cells})


def times(cells, name="onset", **options):
    return list(read_cases(table(cells, name), **options).values())


@pytest.mark.parametrize(
    "cells",
    [
        ("2020-03-04", "2020-03-25"),
        ("2020/3/4", "2020.03.25"),
        ("04/03/2020", "25/03/2020"),
        ("3/4/2020", "3/25/2020"),
        ("4.3.20", "25.3.20"),
        ("04-Mar-20", "25MAR2020"),
        ("Wednesday, March 4th, 2020", "25 March 2020"),
        ("4. März 2020", "25 de marzo de 2020"),
        ("2020年3月4日", "2020년 3월 25일"),
        ("20200304", "20200325"),
        ("43894", "43915.0"),
        ("2020-03-04 00:00:00", "43915"),
        ("2020-03-04T00:00:00.000Z", "2020-03-25T00:00:00.000Z"),
        ("1583280000", "1585094400000"),
    ],
)
def test_spellings_of_dates(cells):
    assert times(cells) == MARCH


@pytest.mark.parametrize(
    "blank", ["", "NA", "unknown", "1970-01-01", "0000-00-00", "1899-12-30", "0", "9999-12-31"]
)
def test_an_empty_date_never_becomes_1970(blank):
    assert times([*map(str, MARCH), blank]) == [*MARCH, None]


def test_day_and_month_are_settled_once_or_by_the_user():
    cells = ["04/03/2020", "05/03/2020"]
    with pytest.raises(
        broadstreet.InputError, match=r"row 1.*4 March or 3 April.*--day-first or --month-first"
    ):
        times(cells)
    assert times(cells, day_first=True)[0] == date(2020, 3, 4)
    assert times(cells, month_first=True)[0] == date(2020, 4, 3)
    assert times(["03/03/2020", "04/04/2020"]) == [date(2020, 3, 3), date(2020, 4, 4)]


@pytest.mark.parametrize(
    ("cells", "options", "message"),
    [
        (["25/03/2020", "03/26/2020"], {}, "one way"),
        (["25/03/2020", "04/03/2020"], {"month_first": True}, "no day"),
        (["2020-02-30"], {}, "no day"),
        (["20-03-04", "20-03-25"], {}, "year-first"),
        (["4 March", "5 March"], {}, "no number, date or time"),
        (["2020-03", "2020-04"], {}, "no number, date or time"),
        (["2020-03-04", "7"], {}, "number among dates"),
        (["2020-03-04", "6:05"], {}, "Add its date"),
        (["2020-03-04 10:00Z", "2020-03-04 11:00"], {}, "--time-zone"),
        (["2020-03-04 10:00 IST", "2020-03-04 11:00 UTC"], {}, "can mean several"),
        (["2020-10-25 02:30"], {"time_zone": "Europe/Paris"}, "clocks change"),
        (["2020-10-25 02:30"], {"time_zone": "Paris"}, "no time zone"),
        (["1,234", "2,345"], {}, "--decimal"),
        (["1", "inf"], {}, "no number"),
    ],
)
def test_doubtful_times_are_refused(cells, options, message):
    with pytest.raises(broadstreet.InputError, match=message):
        times(cells, **options)


def test_zones_and_daylight_saving():
    cells = [
        "2020-03-04T10:00:00+09:00",
        "Wed Mar 04 01:00:00 +0000 2020",
        "3/3/2020 8:00 PM EST",
        "2020-03-04 02:00 Europe/Paris",
    ]
    assert set(times(cells)) == {datetime(2020, 3, 4, 1, tzinfo=UTC)}
    before, after = times(["2020-03-29 01:30", "2020-03-29 03:30"], time_zone="Europe/Paris")
    assert after.timestamp() - before.timestamp() == 3_600


@pytest.mark.parametrize(
    ("cells", "options", "expected"),
    [
        (
            ["6:05 PM", "12:30 am", "12:00 PM", "07:00:30", "9 a.m."],
            {},
            [1085, 30, 720, 420.5, 540],
        ),
        (["1,5", "1.234,5", "2"], {}, [1.5, 1234.5, 2]),
        (["1,234.5", "2,000", "1 000", "1e3"], {}, [1234.5, 2000, 1000, 1000]),
        (["1,234"], {"decimal": ","}, [1.234]),
        (["43894", "43915"], {}, [43894, 43915]),
        (["1583280000"], {"time_format": "number"}, [1583280000]),
        (["20-03-04"], {"time_format": "year-first"}, MARCH[:1]),
        (["064/2020"], {"time_format": "%j/%Y"}, MARCH[:1]),
        (["3", "pending"], {"missing": "pending"}, [3, None]),
    ],
)
def test_numbers_and_times_of_day(cells, options, expected):
    assert times(cells, "time", **options) == expected


def test_times_as_python_objects():
    cases = {
        "a": MARCH[0],
        "b": np.datetime64("2020-03-04"),
        "c": pd.Timestamp("2020-03-25"),
        "d": pd.NaT,
        "NA": float("nan"),
    }
    assert read_cases(cases) == {"a": MARCH[0], "b": MARCH[0], "c": MARCH[1], "d": None, "NA": None}
    assert read_cases({"a": time(6, 5), "b": None}) == {"a": 365, "b": None}
    assert read_cases({"a": 1583280000}) == {"a": 1583280000}


@pytest.mark.parametrize(
    ("cells", "warning"),
    [
        (
            ["1920-03-04", "2020-03-05", "2020-03-09", "2020-03-12"],
            "a (1920-03-04) lies far before",
        ),
        (
            ["2020-03-04", "2020-03-05", "2020-03-09", "2002-03-12"],
            "d (2002-03-12) lies far before",
        ),
        (["2020-03-04", "2020-03-05", "2020-03-09", "2030-03-12"], "d (2030-03-12) lies far after"),
        (["-999", "3", "5", "9"], "a (-999.0) lies far before"),
        (["23:50", "00:10", "00:30"], "past midnight"),
        (["2020-03-04", "2020-03-04 10:00"], "no time of day"),
    ],
)
def test_suspect_times_are_warned_of(cells, warning):
    assert warning in " ".join(broadstreet.locate(CHAIN, table(cells), "tr").warnings)
