"""What the report's scripts are given, as plain data."""

import math
from typing import Any

import numpy as np

from broadstreet.support.arrays import Floats
from broadstreet.views import wording
from broadstreet.views.cast import Cast
from broadstreet.views.charts import LETTER, Chart, styles
from broadstreet.views.charts.scene import Scene
from broadstreet.views.report.contacts import lay_out_contacts
from broadstreet.views.report.curve import epidemic_curve
from broadstreet.views.text import printable, short

# Labels are placed for each of these widths of a chart, and the page takes the widest that fits.
_WIDTHS = (290, 335, 450, 690, 900, 1130)
_MARGIN = 8


def page_data(scene: Scene, charts: dict[str, Chart]) -> dict[str, Any]:
    """The lists of `nodes` have one entry for each of the cast."""
    cast = scene.cast
    links = [
        (cast.number[tail], cast.number[head])
        for tail, head in cast.result.contacts
        if tail in cast.number and head in cast.number
    ]
    shown = np.flatnonzero(scene.drawn | cast.suspect).tolist()
    places = lay_out_contacts(shown, links, int(scene.candidate.sum())) if links else {}
    return _nodes(scene) | {
        "ranked": cast.ranked,
        "candidates": int(scene.candidate.sum()),
        "transmissions": _transmissions(cast),
        "links": [end for link in links for end in link],
        "places": [[node, *place] for node, place in places.items()],
        "curve": epidemic_curve(scene),
        "charts": {name: _chart(chart) for name, chart in charts.items()},
        "colours": {"observed": styles.BLUE, "inferred": styles.DARK},
        "standoff": styles.STANDOFF,
    }


def _numbers(values: Floats, digits: int = 5) -> list[float | None]:
    return [None if math.isnan(value) else value for value in values.round(digits).ravel().tolist()]


def _nodes(scene: Scene) -> dict[str, Any]:
    cast, result = scene.cast, scene.cast.result
    rows = cast.table.rows(named=True)

    def chances(column: str) -> list[str]:
        return [wording.percent(each) if each >= 0.001 else "" for each in cast.figures(column)]

    return {
        "names": [printable(label) for label in cast.labels],
        "shortNames": [short(label) for label in cast.labels],
        "listed": cast.listed.astype(int).tolist(),
        "rank": cast.table["rank"].to_list(),
        "cluster": cast.table["cluster"].to_list(),
        "probability": _numbers(cast.figures("first"), 9) if result.level else None,
        "figure": [wording.figure(row, result) for row in rows],
        "x": _numbers(scene.x, 8),
        "observed": scene.observed.astype(int).tolist(),
        "when": [wording.moment(row["time"], result) for row in rows],
        "how": [wording.timing(row, result, in_full=False) for row in rows],
        "timing": [wording.timing(row, result) for row in rows],
        "infection": [wording.infection(row, result) for row in rows],
        "bounds": [wording.bounds(row, result) for row in rows],
        "parent": cast.parent.tolist(),
        "inTree": cast.in_tree.astype(int).tolist(),
        "infectedBy": [
            wording.how_sure(row) if parent >= 0 else wording.other_cause(row) * row["in_tree"]
            for row, parent in zip(rows, cast.parent.tolist(), strict=True)
        ],
        "outside": chances("introduction"),
        "unknownContact": chances("unknown_contact"),
        "typo": [
            each * flag
            for each, flag in zip(chances("typo_probability"), cast.typo.tolist(), strict=True)
        ],
        "infected": chances("infected"),
    }


def _transmissions(cast: Cast) -> list[tuple[int, int, float, str, str]]:
    """Infector, infectee, probability, that in words, and when they met."""
    rows = cast.result.transmissions.drop("infector", "node").iter_rows(named=True)
    return [
        (
            tail,
            head,
            round(chance, 4),
            "known" if row["observed"] else wording.percent(row["probability"]),
            wording.meeting(row, cast.result),
        )
        for tail, head, chance, row in zip(
            *(each.tolist() for each in cast.links[:3]), rows, strict=True
        )
    ]


def _chart(chart: Chart) -> dict[str, Any]:
    left = _MARGIN + round(LETTER * max((len(name) + 1 for _, name, _ in chart.rows), default=0))
    return {
        "layers": [
            each.style._asdict()
            | {"places": _numbers(each.places), "nodes": each.nodes.tolist(), "notes": each.notes}
            for each in chart.layers
        ],
        "span": chart.span,
        "height": round(chart.height),
        "margins": (left, _MARGIN),
        "axisTitle": chart.axis_title,
        "spots": _numbers(chart.spots),
        "arrivals": _numbers(chart.arrivals),
        "rows": chart.rows,
        "rules": chart.rules,
        "fits": [_fit(chart, width, width - left - _MARGIN) for width in _WIDTHS],
    }


def _fit(chart: Chart, width: int, inner: float) -> dict[str, Any]:
    labels = chart.labels(inner, chart.height)
    return {
        "width": width,
        "ticks": chart.ticks_for(inner),
        "labels": [each._asdict() | {"anchored": each.anchored} for each in labels],
    }
