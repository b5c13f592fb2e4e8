"""One HTML file that works offline, and a short form of it for notebooks."""

import base64
import io
import json
import re
from functools import cache
from importlib.resources import files

import jinja2
from markupsafe import Markup

from broadstreet.data.answer import Answer
from broadstreet.views import findings, wording
from broadstreet.views.cast import cast_of
from broadstreet.views.charts.scene import lay_out
from broadstreet.views.charts.tree import tree_chart
from broadstreet.views.charts.wards import ward_chart
from broadstreet.views.plot import result_figure
from broadstreet.views.ranking import ranking_columns
from broadstreet.views.report.checks import odd_links, opinions
from broadstreet.views.report.payload import page_data
from broadstreet.views.text import printable

_MOST_MARKS = 1_500
_BREAKABLE = re.compile(r"(\d{4}-\d\d-\d\d \d\d:\d\d:\d\d\S*|\S+[-/]\S+)")


def report_html(result: Answer) -> str:
    from plotly.offline import get_plotlyjs

    scene = lay_out(result)
    charts = {} if result.stays.is_empty() else {"wards": ward_chart(scene)}
    charts["tree"] = tree_chart(scene, _MOST_MARKS)
    data, own = page_data(scene, charts), files(__name__)
    return _template("report.html").render(
        result=result,
        cast=scene.cast,
        charts=charts,
        data=data,
        opinions=opinions(result),
        odd_links=odd_links(scene),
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
    picture, cast = io.BytesIO(), cast_of(result)
    result_figure(result).savefig(picture, format="png", dpi=90)
    return _template("notebook.html").render(
        result=result,
        cast=cast,
        columns=ranking_columns(cast, 10),
        picture=base64.b64encode(picture.getvalue()).decode(),
    )


def _unbroken(text: object) -> Markup:
    """A browser would break an id or a date at its hyphens."""
    pieces = _BREAKABLE.split(printable(text))
    pieces[1::2] = [Markup('<span class="whole">{}</span>').format(each) for each in pieces[1::2]]
    return Markup().join(pieces)


@cache
def _template(name: str) -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__name__, "."),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters["unbroken"] = _unbroken
    environment.globals |= {"wording": wording, "findings": findings, "printable": printable}
    return environment.get_template(name)
