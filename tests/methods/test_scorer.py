from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import broadstreet
from broadstreet.data.cases import Reach
from broadstreet.methods import auto
from broadstreet.methods.auto import features
from broadstreet.methods.auto.scorer import SKIP, shipped_scorer
from broadstreet.methods.bayes import fit_models
from broadstreet.methods.bayes.data import Data
from broadstreet.options.settings import Settings
from tests.helpers import column, cut, random_case, simulated
from tests.reference import small_kernels as plain


def test_the_scorer_equals_matrix_products():
    outbreak = cut(*random_case(1, 60), Reach.AROUND).outbreak
    table = features.feature_table(fit_models(Data.of(outbreak, Settings())))
    expected = plain.log_odds(shipped_scorer(), table, SKIP)
    np.testing.assert_allclose(shipped_scorer().log_odds(table), expected, atol=1e-3)


def test_an_unfamiliar_outbreak_is_said_to_be_so_and_widened(monkeypatch):
    graph, outbreak = simulated(0, source_time="shown", model="gamma")
    familiar = broadstreet.locate(graph, outbreak.cases)
    monkeypatch.setattr(auto, "shipped_scorer", lambda: replace(shipped_scorer(), usual_distance=1))
    strange = broadstreet.locate(graph, outbreak.cases)
    assert ["unlike those" in str(each.warnings) for each in (familiar, strange)] == [False, True]
    assert strange.source == familiar.source
    assert len(strange.origin_set(0.99)) > len(familiar.origin_set(0.99))
    assert strange.ranking["probability"][0] < familiar.ranking["probability"][0]
    assert strange.ranking["probability"].sum() == pytest.approx(1)


def test_in_a_class_the_dates_alone_keep_an_early_case_in_view(monkeypatch):
    """Two pupils fall ill a day apart, and then two generations of the others."""
    days = [0, 1, *(9 + n % 4 for n in range(8)), *(18 + n % 6 for n in range(14))]
    given = (nx.complete_graph(24), dict(enumerate(days)))
    both = column(broadstreet.locate(*given), "probability")
    monkeypatch.setattr(auto, "with_dates_alone", lambda first, *_: first)
    alone = column(broadstreet.locate(*given), "probability")
    assert both[0] > both[1] > max(alone[1], 0.1)
    assert sum(both.values()) == pytest.approx(1)
