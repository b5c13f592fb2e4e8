"""The charts as plain data, which the plot and the report both draw."""

from itertools import combinations

import networkx as nx
import numpy as np
import polars as pl
import pytest

import broadstreet
from broadstreet.views.charts import LINE, half_width, wards
from broadstreet.views.charts.scene import lay_out
from broadstreet.views.charts.tree import tree_chart
from tests.helpers import on_the_wards, with_every_oddity


@pytest.fixture(scope="module")
def odd():
    return lay_out(with_every_oddity())


@pytest.fixture(scope="module")
def hospital():
    return lay_out(on_the_wards())


def marked(scene, chart):
    found = {}
    for layer in chart.layers:
        found.setdefault(layer.style.name, set()).update(
            scene.cast.labels[at] for at in layer.nodes
        )
    return found


def test_each_oddity_has_a_mark_of_its_own(odd):
    chart = tree_chart(odd)
    found = marked(odd, chart)
    assert found["Unlisted suspect"] == {"n-0"}
    assert found["Brought in"] == {"n-0", "m-0"}
    assert found["Through an unknown contact"] == {"n-33"}
    assert found["Bounds on the infection"] == {"n-20"}
    assert found["Suspected typo"] == {"n-30"}
    looks = [
        (style.shape, style.fill, style.size > 12) for style in chart.legend if style.kind == "mark"
    ]
    assert len(set(looks)) == len(looks)


def test_a_typo_far_off_does_not_stretch_the_axis(odd):
    assert odd.axis.span < 40
    assert "n-30, dated 2120-03-19" in [label.text for label in tree_chart(odd).labels(900, 600)]


def test_those_who_infected_many_are_named_in_a_large_tree():
    links = [(0, node) for node in range(1, 21)]
    links += [(3, node) for node in range(21, 61)] + [(17, node) for node in range(61, 86)]
    depth = nx.shortest_path_length(nx.Graph(links), 0)
    chart = tree_chart(
        lay_out(broadstreet.locate(links, {node: 9 * depth[node] + node % 5 for node in depth}))
    )
    for width in (274, 1100):
        named = {label.text.split()[0].rstrip(",") for label in chart.labels(width, chart.height)}
        assert named >= {"0", "3", "17"}


@pytest.mark.parametrize("width", [274, 680, 1100])
def test_labels_stay_inside_and_apart(width, odd, hospital):
    for chart in (tree_chart(odd), tree_chart(hospital), wards.ward_chart(hospital)):
        low, high = chart.span
        boxes = [
            (
                (each.x - low) / (high - low) * width + each.right,
                each.y * chart.height + each.down,
                half_width(each.text),
            )
            for each in chart.labels(width, chart.height)
        ]
        assert boxes
        assert all(half - 1e-6 <= x <= width - half + 1e-6 for x, _, half in boxes)
        for (x, y, half), (other_x, other_y, other_half) in combinations(boxes, 2):
            assert abs(x - other_x) >= half + other_half - 1e-6 or abs(y - other_y) >= LINE - 1e-6


def test_the_ward_chart_has_a_row_a_patient_and_an_arrow_a_transmission(hospital):
    chart, result = wards.ward_chart(hospital), hospital.cast.result
    row = {name: y for y, name, _ in chart.rows}
    assert set(row) == set(result.ranking["node"])
    assert len(chart.rules) == 1  # between the two introductions
    arrows = np.concatenate(
        [each.places for each in chart.layers if "transmission" in each.style.name]
    )
    assert (arrows[:, 0] == arrows[:, 2]).all()
    assert sorted(map(tuple, arrows[:, [1, 3]])) == sorted(
        (row[u], row[v]) for u, v in result.to_networkx().edges
    )
    found = marked(hospital, chart)
    assert found["Stroke"] == {"pt-154", "pt-123", "pt-164", "pt-151", "pt-137"}
    tested = result.ranking.filter(pl.col("latest_infection").is_not_null())["node"]
    assert found["Infected by then (positive test)"] == set(tested)


def test_a_narrow_chart_keeps_enough_dates_to_give_a_scale(hospital):
    chart = wards.ward_chart(hospital)
    assert [text for _, text in chart.ticks_for(900)][:2] == ["2025-01-29", "2025-02-05"]
    assert [text for _, text in chart.ticks_for(220)] == ["01-29", "02-05", "02-12", "02-19"]


def test_each_arrow_runs_between_two_bars_of_one_ward(hospital):
    chart = wards.ward_chart(hospital)
    bars = [(each.style.name, *ends) for each in chart.layers if each.notes for ends in each.places]
    slack = 0.011 + 0.5 / hospital.axis.span  # Arrows step aside, and a transfer shares its day.
    for x, tail, _, head in chart.arrivals[~np.isnan(chart.arrivals[:, 0])]:
        one, other = (
            {
                name
                for name, left, y, right, _ in bars
                if y == end and left - slack <= x <= right + slack
            }
            for end in (tail, head)
        )
        assert one & other


def test_what_the_ward_chart_leaves_out_is_said(hospital, monkeypatch):
    monkeypatch.setattr(wards, "_MOST_ROWS", 7)
    chart = wards.ward_chart(hospital)
    assert (len(chart.rows), chart.note) == (7, "It leaves out the 11 cases infected last.")
    assert chart.rows[0][1] == "pt-140"


def test_open_stays_and_many_places_are_drawn():
    count = 12
    stays = pl.DataFrame(
        [(node + step, f"room {node}", 3 * node, None) for node in range(count) for step in (0, 1)],
        schema={"id": int, "place": str, "start": int, "end": int},
        orient="row",
    )
    scene = lay_out(
        broadstreet.locate(None, {node: 3 * node for node in range(count)}, stays=stays)
    )
    bars = [each for each in wards.ward_chart(scene).layers if each.notes]
    assert (len(bars), bars[-1].style.name) == (9, "Other places")
    assert {right for each in bars for right in each.places[:, 2]} == {
        wards.ward_chart(scene).span[1]
    }
