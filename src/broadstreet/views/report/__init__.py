"""One HTML file that works offline, and a short form of it for notebooks."""

import base64
import io
import json
import math
from functools import cache
from importlib.resources import files
from typing import Any

import jinja2
import numpy as np
from markupsafe import Markup

from broadstreet.data.answer import Answer
from broadstreet.support.arrays import Bools, Floats
from broadstreet.views import scene as scenes
from broadstreet.views import wording
from broadstreet.views.plot import tree_figure
from broadstreet.views.report.contacts import lay_out_contacts
from broadstreet.views.report.findings import odd_links, opinions
from broadstreet.views.text import printable, short

_BINS = 50


def report_html(result: Answer) -> str:
    from plotly.offline import get_plotlyjs

    scene = scenes.lay_out(result)
    number = {label: at for at, label in enumerate(scene.labels)}
    data = _page_data(result, scene, number)
    own = files(__name__)
    return _template("report.html").render(
        result=result,
        answer=wording.answer(result),
        beginning=wording.beginning(result),
        names=data["names"],
        data=data,
        credible=[number[node] for node in result.credible_set()] if result.level else [],
        date_next=[number[node] for node in result.date_next()],
        clusters=[
            each | {"node": number[each["source"]]} for each in result.clusters if each["cases"] > 1
        ],
        opinions=opinions(result),
        odd_links=odd_links(result, scene),
        read=wording.what_was_read(result),
        # No "<" is left in the data, so nothing in it can end the script element.
        payload=Markup(
            json.dumps(data, allow_nan=False, separators=(",", ":")).replace("<", "\\u003c")
        ),
        style=Markup(own.joinpath("report.css").read_text("utf-8")),
        scripts=[
            Markup(get_plotlyjs()),
            *(Markup(own.joinpath(name).read_text("utf-8")) for name in ("charts.js", "page.js")),
        ],
    )


def notebook_html(result: Answer) -> str:
    picture = io.BytesIO()
    tree_figure(result).savefig(picture, format="png", dpi=90)
    return _template("notebook.html").render(
        result=result,
        answer=wording.answer(result),
        rows=result.ranking.head(10).iter_rows(named=True),
        picture=base64.b64encode(picture.getvalue()).decode(),
    )


@cache
def _template(name: str) -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__name__, "."),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    return environment.get_template(name, globals={"wording": wording, "printable": printable})


def _numbers(values: Floats, digits: int = 5) -> list[float | None]:
    return [None if math.isnan(value) else value for value in values.round(digits).tolist()]


def _page_data(result: Answer, scene: scenes.Scene, number: dict[Any, int]) -> dict[str, Any]:
    """Parallel lists, one entry a node of the scene."""
    rows = result.ranking.rows(named=True)
    extra = result.unreported.rows(named=True)
    links = [
        (number[tail], number[head])
        for tail, head in result.contacts
        if tail in number and head in number
    ]
    places = lay_out_contacts(len(number), links, int(scene.candidate.sum())) if links else {}
    ticks, tick_labels = scene.axis.ticks() if not scene.undated.all() else ([], [])
    probabilities = result.ranking["probability"]
    return {
        "cases": scene.cases,
        "names": [printable(label) for label in scene.labels],
        "shortNames": [short(label) for label in scene.labels],
        "rank": result.ranking["rank"].to_list(),
        "cluster": [row["cluster"] for row in rows + extra],
        "probability": _numbers(probabilities.to_numpy(), 9) if result.level else None,
        "figure": [
            wording.percent(row["probability"]) or wording.number(row["score"]) for row in rows
        ],
        "when": [wording.moment(row["time"], result) for row in rows + extra],
        "timing": [wording.timing(row, result) for row in rows]
        + ["not listed as a case"] * len(extra),
        "infectorChance": [
            "known"
            if row.get("infector_observed")
            else wording.percent(row["infector_probability"])
            for row in rows + extra
        ],
        "gain": _numbers(result.ranking["dating_gain"].to_numpy(), 2),
        "x": _numbers(scene.x, 8),
        "y": _numbers(scene.y),
        "low": _numbers(scene.low),
        "high": _numbers(scene.high),
        "parent": scene.parent.tolist(),
        "observed": scene.observed.astype(int).tolist(),
        "doubtful": scene.doubtful.astype(int).tolist(),
        "candidates": int(scene.candidate.sum()),
        "candidateCaption": scenes.candidate_caption(result, scene),
        "level": result.level,
        "named": scene.named(30, 0.12, 0.05),
        "rows": scene.rows,
        "band": scene.band,
        "axis": {
            "ticks": ticks,
            "labels": tick_labels,
            "title": scene.axis.title,
            "undatedAt": scenes.UNDATED_AT,
        },
        "undated": int(scene.undated[: scene.cases].sum()),
        "curve": _curve(result, scene),
        "links": [end for link in links for end in link],
        "directed": result.inputs["network"]["directed"],
        "places": [[node, *place] for node, place in places.items()],
        "colours": {
            "observed": scenes.OBSERVED,
            "inferred": scenes.INFERRED,
            "candidate": scenes.CANDIDATE,
            "link": scenes.LINK,
        },
    }


def _curve(result: Answer, scene: scenes.Scene) -> dict[str, Any]:
    """Counts of cases in bins of equal width along the axis, and of whole days for dates."""
    count = int(np.clip(2 * math.sqrt(scene.cases), 8, _BINS))
    width, start = 1 / count, -0.5 / count
    if result.inputs["cases"]["time_kind"] == "date" and scene.axis.knee is None:
        width, start = (
            math.ceil(scene.axis.span / (1.5 * _BINS)) / scene.axis.span,
            -0.5 / scene.axis.span,
        )
    edges = start + width * np.arange(math.ceil((1 - start) / width) + 1)
    dated = ~scene.undated & (np.arange(len(scene.x)) < scene.cases)
    return {
        "middles": _numbers(edges[:-1] + width / 2),
        "width": width,
        "bin": None
        if scene.axis.knee
        else wording.duration(width * scene.axis.span, result.time_unit),
        "observed": np.histogram(scene.x[dated & scene.observed], edges)[0].tolist(),
        "inferred": _numbers(_spread_over(scene, dated & ~scene.observed, edges), 1),
    }


def _spread_over(scene: scenes.Scene, chosen: Bools, edges: Floats) -> Floats:
    """Half of a case goes evenly on each side of its inferred time, out to its interval's ends.

    Counting it at that time alone would pile look-alike cases into a peak that never was.
    """
    middle = scene.x[chosen, None]
    before = np.nan_to_num(middle - scene.low[chosen, None]) + 1e-9
    after = np.nan_to_num(scene.high[chosen, None] - middle) + 1e-9
    below = np.clip((edges - middle) / before, -1, 0) + np.clip((edges - middle) / after, 0, 1)
    below[:, 0], below[:, -1] = -1, 1
    counts: Floats = np.diff(below.sum(axis=0)) / 2
    return counts
