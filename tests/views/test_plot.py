from datetime import datetime, timedelta

import networkx as nx
import numpy as np
import pytest
from matplotlib.figure import Figure

import broadstreet
from broadstreet.views.charts.scene import lay_out
from broadstreet.views.pictures import save_figure
from broadstreet.views.plot import result_figure
from tests.helpers import CHAIN, PAPER, on_the_wards


def test_every_case_is_drawn_on_the_users_axes():
    ax = Figure().add_subplot()
    assert broadstreet.locate(*PAPER).plot(ax=ax) is ax
    points = {each.get_label(): len(each.get_offsets()) for each in ax.collections}
    assert (points["Observed time"], points["Inferred time"]) == (4, 9)


@pytest.mark.parametrize(
    ("ending", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")]
)
def test_a_picture_is_the_same_each_time(ending, start, tmp_path):
    for name in "ab":
        save_figure(result_figure(broadstreet.locate(*PAPER)), tmp_path / f"{name}.{ending}")
    first, second = (path.read_bytes() for path in tmp_path.iterdir())
    assert first.startswith(start)
    assert first == second


@pytest.mark.parametrize("seconds", [0.001, 1, 3_600, 86_400, 4e6, 4e8])
def test_any_span_of_dates_gets_ticks(seconds):
    cases = {
        node: datetime(2020, 3, 1) + timedelta(seconds=at * seconds)
        for at, node in enumerate("abcde")
    }
    places, labels = lay_out(broadstreet.locate(CHAIN, cases, "tr")).axis.ticks()
    assert 1 <= len(places) == len(set(labels)) <= 12


def test_times_that_crowd_the_start_get_a_logarithmic_axis():
    scene = lay_out(
        broadstreet.locate(nx.star_graph(40), {node: 1.5**node for node in range(41)}, "tr")
    )
    assert "logarithmic" in scene.axis.title
    assert 0.3 < np.median(scene.x) < 0.7


def test_stays_give_the_ward_chart_with_the_answers_around_it(tmp_path):
    result = on_the_wards({"Stroke": "$x_{$", "Surgery": "_2"})
    ax = result.plot(Figure().add_subplot())
    assert ax.get_title("left").startswith("Likeliest source: pt-140")
    assert ax.get_yticklabels()[0].get_text() == "pt-140"
    assert {"$x_{$", "_2"} <= {text.get_text() for text in ax.get_legend().get_texts()}
    words = " ".join(text.get_text() for text in ax.texts)
    assert words.index("Unlisted:") < words.index("Brought in:") < words.index("Date next:")
    save_figure(ax.figure, tmp_path / "wards.png")
    assert result.plot(Figure().add_subplot(), chart="tree").get_yticklabels() == []


def test_a_notebook_shows_the_answer_with_ids_as_text():
    page = broadstreet.locate([("<i>", "b")], {"<i>": 1, "b": 2}, "tr")._repr_html_()
    assert "source is &lt;i&gt;." in page
    assert "<i>" not in page
