"""What was released keeps working. tests/stored/interface.txt may only grow."""

import inspect

import pytest

import broadstreet
from broadstreet.options.declare import declared, flag_of
from broadstreet.options.reading import Reading
from broadstreet.options.settings import Settings
from tests.helpers import ROOT
from tests.interface import interface

STORED = set((ROOT / "tests/stored/interface.txt").read_text().splitlines())
OPTIONS = set(declared(Reading, Settings)) - {"source_column"}  # That one is for `evaluate`.


@pytest.fixture(scope="module")
def present():
    return interface()


def test_nothing_released_is_gone(present):
    assert sorted(STORED - present) == []


def test_whatever_is_new_has_been_added_to_the_list(present):
    assert sorted(present - STORED) == []


def test_locate_takes_the_declared_options_and_no_others():
    own = {"network", "cases", "method", "undirected", "month_first"}
    assert set(inspect.signature(broadstreet.locate).parameters) - own == OPTIONS


def test_the_reference_explains_every_declared_option():
    reference = (ROOT / "docs/reference.md").read_text()
    assert [name for name in sorted(OPTIONS) if f"`{flag_of(name)}`" not in reference] == []
