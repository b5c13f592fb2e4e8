"""A chart with the answers above and below it, drawn with Matplotlib."""

from __future__ import annotations

import textwrap
import warnings
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from broadstreet.data.answer import Answer
from broadstreet.support.errors import InputError
from broadstreet.views import findings, wording
from broadstreet.views.cast import Cast
from broadstreet.views.charts import LETTER, LINE, Chart, Layer
from broadstreet.views.charts.scene import Scene, lay_out
from broadstreet.views.charts.styles import DARK, STANDOFF, Style
from broadstreet.views.charts.tree import tree_chart
from broadstreet.views.charts.wards import ward_chart
from broadstreet.views.text import short

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

CHARTS = ("tree", "wards")

_POINTS = 0.75  # in a CSS pixel, of which an inch has 96
_WIDTH = 9.0  # inches
_TEXT: dict[str, Any] = {"fontsize": 8, "parse_math": False, "textcoords": "offset points"}
_SMALL: dict[str, Any] = _TEXT | {"fontsize": 7, "color": DARK}
_MARKERS = {"circle": "o", "square": "s", "diamond": "D", "cross": "x", "bar": "|", "plus": "+"}
_MARKERS |= {"star": "*"}
_POINTING = {"in": 1, "up": 1j, "down": -1j}
_CROWDED = 3_000


def check_chart(name: str | None, has_stays: bool) -> str:
    """The chart to draw: unless one is named, the wards where there are stays."""
    if name is not None and name not in CHARTS:
        raise InputError(f"--chart is {name!r}. Give {' or '.join(CHARTS)}.")
    if name == "wards" and not has_stays:
        raise InputError("The ward chart needs stays of the cases. Give --stays, or draw the tree.")
    return name or ("wards" if has_stays else "tree")


def result_figure(result: Answer, chart: str | None = None) -> Figure:
    """A figure that needs no screen."""
    from matplotlib.figure import Figure

    scene = lay_out(result)
    drawing = _chart_of(scene, chart)
    figure = Figure(_size(scene.cast, drawing), layout="constrained")
    _draw(scene.cast, drawing, figure.add_subplot())
    return figure


def draw(result: Answer, ax: Axes | None = None, chart: str | None = None) -> Axes:
    scene = lay_out(result)
    drawing = _chart_of(scene, chart)
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(figsize=_size(scene.cast, drawing), layout="constrained")[1]
    _draw(scene.cast, drawing, ax)
    return ax


def _chart_of(scene: Scene, name: str | None) -> Chart:
    stays = not scene.cast.result.stays.is_empty()
    return ward_chart(scene) if check_chart(name, stays) == "wards" else tree_chart(scene)


def _size(cast: Cast, chart: Chart) -> tuple[float, float]:
    lines = sum(map(len, _captions(cast, chart, 90 * _WIDTH))) + len(chart.legend) / 3
    return _WIDTH, (chart.height + LINE * lines + 100) / 96


def _captions(cast: Cast, chart: Chart, width: float) -> tuple[list[str], list[str]]:
    """The lines above the chart, and those below."""

    def lines(found: Iterable[findings.Finding]) -> list[str]:
        texts = (f"{each.heading}: {each.text(cast, short)}" for each in found)
        most = max(int(width / 5.9), 30)
        return [
            line
            for text in texts
            for line in textwrap.wrap(text, most, subsequent_indent="    ", break_on_hyphens=False)
        ]

    note = [findings.Finding("The chart", [chart.note])] * bool(chart.note)
    above = lines([*findings.unlisted(cast), *findings.brought_in(cast), *findings.spread(cast)])
    return above, [*lines([*note, *findings.next_steps(cast)]), wording.LEAD_NOT_PROOF]


def _draw(cast: Cast, chart: Chart, ax: Axes) -> None:
    for order, layer in enumerate(chart.layers):
        _add_layer(ax, layer, 1 + order / 100)
    for y in chart.rules:
        ax.axhline(y, color="#BBBBBB", linewidth=0.5, zorder=0.5)
    ax.set(xlim=chart.span, ylim=(1, 0))
    ax.set_xlabel(chart.axis_title, fontsize=8)
    ax.set_yticks(
        [y for y, _, _ in chart.rows],
        [name for _, name, _ in chart.rows],
        fontsize=8,
        parse_math=False,
    )
    for text, (_, _, bold) in zip(ax.get_yticklabels(), chart.rows, strict=True):
        text.set_fontweight("bold" if bold else "normal")
    ax.tick_params(axis="y", length=0)
    ax.grid(axis="x", color="#EEEEEE")
    ax.set_axisbelow(True)
    ax.spines[["left", "right", "top"]].set_visible(False)

    figure: Any = ax.get_figure()
    whole = ax.get_position().width * figure.bbox.width / figure.dpi * 96
    if figure.get_layout_engine() and len(figure.axes) == 1:
        whole = 0.96 * figure.bbox.width / figure.dpi * 96
    width = whole - LETTER * max((len(name) for _, name, _ in chart.rows), default=0)
    ticks = chart.ticks_for(width)
    ax.set_xticks([x for x, _ in ticks], [text for _, text in ticks], fontsize=8)
    _add_words(cast, chart, ax, width)

    if engine := figure.get_layout_engine():  # The labels need the size that the axes end up with.
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph")
            engine.execute(figure)
    for label in chart.labels(*(ax.bbox.size / figure.dpi * 96)):
        side, right = label.anchored
        ax.annotate(
            label.text,
            (label.x, label.y),
            (right * _POINTS, -label.down * _POINTS),
            ha=side,
            va="center_baseline",
            fontweight="bold" if label.bold else None,
            bbox={"fc": "white", "ec": "none", "alpha": 0.8, "pad": 0.6} if label.boxed else None,
            in_layout=False,
            **(_TEXT if label.boxed else _SMALL),
        )


def _add_words(cast: Cast, chart: Chart, ax: Axes, width: float) -> None:
    from matplotlib.transforms import ScaledTranslation

    above, below = _captions(cast, chart, width)
    chance = wording.percent(cast.row(0)["first"])
    remarks = ["not listed"] * (not cast.listed[0]) + [chance] * bool(chance)
    title = f"Likeliest source: {short(cast.labels[0])}" + f" ({', '.join(remarks)})" * bool(
        remarks
    )
    title += ", in a tie" * bool((cast.figures("rank") == 1).sum() > 1)
    ax.set_title(title, loc="left", fontsize=11, pad=12 + 10.2 * len(above), parse_math=False)
    ax.annotate("\n".join(above), (0, 1), (0, 5), xycoords="axes fraction", va="bottom", **_TEXT)
    longest = max(len(style.name) for style in chart.legend)
    legend = ax.legend(
        [_swatch(style) for style in chart.legend],
        ["?"] * len(chart.legend),  # Older releases drop a name that begins with an underscore.
        loc="upper left",
        bbox_to_anchor=(0, 0),
        bbox_transform=ax.transAxes + ScaledTranslation(0, -0.5, ax.figure.dpi_scale_trans),
        borderaxespad=0,
        borderpad=0,
        ncols=max(int(width / (5.9 * longest + 45)), 1),
        frameon=False,
        fontsize=8,
    )
    for text, style in zip(legend.get_texts(), chart.legend, strict=True):
        text.set(text=style.name, parse_math=False)
    ax.annotate("\n".join(below), (0, 0), (0, -8), xycoords=legend, va="top", **_TEXT)


def _add_layer(ax: Axes, layer: Layer, order: float) -> None:
    from matplotlib.collections import LineCollection

    style, places = layer.style, layer.places
    common: dict[str, Any] = {"zorder": order, "rasterized": len(places) > _CROWDED}
    common["label"] = style.name
    if style.kind != "mark":
        strokes = LineCollection(
            list(places.reshape(-1, 2, 2)),
            colors=style.colour,
            linewidths=style.size * _POINTS,
            linestyles="dotted" if style.dotted else "solid",
            capstyle="butt",
            **common,
        )
        ax.add_collection(strokes)
        return
    marker, size = _marker(style)
    colours: dict[str, Any] = {"facecolors": style.fill or "none", "edgecolors": style.colour}
    if style.shape in ("cross", "bar", "plus"):
        colours = {"color": style.colour}
    x, y = places.T
    ax.scatter(x, y, size**2, marker=marker, linewidths=style.edge * _POINTS, **colours, **common)


def _marker(style: Style) -> tuple[Any, float]:
    """With its size in points. Matplotlib scales a marker by its farthest corner."""
    if style.shape not in _POINTING:
        return _MARKERS[style.shape], style.size * _POINTS
    back = -STANDOFF[style.shape] - style.size
    corners = np.array([back + style.size, back + 0.45j * style.size, back - 0.45j * style.size])
    corners = corners[[0, 1, 2, 0]] * _POINTING[style.shape]
    return np.c_[corners.real, corners.imag], -2 * back * _POINTS


def _swatch(style: Style) -> Artist:
    from matplotlib.lines import Line2D

    if style.kind != "mark":
        return Line2D(
            [],
            [],
            color=style.colour,
            linewidth=1 if style.kind == "line" else 6,
            linestyle="dotted" if style.dotted else "solid",
            solid_capstyle="butt",
        )
    return Line2D(
        [],
        [],
        linestyle="none",
        marker=_MARKERS.get(style.shape, ">"),
        markersize=float(np.clip(style.size, 8, 12)) * _POINTS,
        markerfacecolor=style.fill or "none",
        markeredgecolor=style.colour,
        markeredgewidth=max(style.edge, 1) * _POINTS,
    )
