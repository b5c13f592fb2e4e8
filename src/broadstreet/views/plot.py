"""The spreading tree against time, with Matplotlib."""

from __future__ import annotations

import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from broadstreet.data.answer import Answer
from broadstreet.support.errors import InputError
from broadstreet.support.files import PathLike, whole_file
from broadstreet.views import wording
from broadstreet.views.scene import (
    CANDIDATE,
    INFERRED,
    LINK,
    OBSERVED,
    UNDATED_AT,
    Scene,
    candidate_caption,
    lay_out,
)
from broadstreet.views.text import short

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_UNDATED_METADATA: dict[str, dict[str, Any]] = {
    ".png": {},
    ".svg": {"Date": None},
    ".pdf": {"CreationDate": None},
}
_MOST_INTERVALS = 400


def check_picture(path: PathLike) -> None:
    if Path(path).suffix.lower() not in _UNDATED_METADATA:
        raise InputError(
            f"Cannot tell a picture's format from the name {path}. End it in .png, .svg or .pdf."
        )


def save_figure(figure: Figure, path: PathLike) -> None:
    """The same figure always gives the same bytes."""
    import matplotlib

    check_picture(path)
    with (
        whole_file(path) as scratch,
        matplotlib.rc_context({"svg.hashsalt": "broadstreet"}),
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings("ignore", "Glyph")
        figure.savefig(
            scratch,
            dpi=150,
            metadata=_UNDATED_METADATA[Path(path).suffix.lower()],
            format=Path(path).suffix.lower()[1:],
        )


def tree_figure(result: Answer) -> Figure:
    """A figure that needs no screen."""
    from matplotlib.figure import Figure

    scene = lay_out(result)
    figure = Figure((9, float(np.clip(2.6 + 0.12 * scene.rows, 3.6, 8))), layout="constrained")
    _draw(result, scene, figure.add_subplot())
    return figure


def draw_tree(result: Answer, ax: Axes | None = None) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(figsize=(9, 5.5), layout="constrained")[1]
    _draw(result, lay_out(result), ax)
    return ax


def _draw(result: Answer, scene: Scene, ax: Axes) -> None:
    from matplotlib.collections import LineCollection

    x, y, count = scene.x, scene.y, len(scene.x)
    size = float(np.clip(2_400 / count, 1.5, 36))
    weight = float(np.clip(200 / count, 0.15, 1))
    crowded = count > 3_000
    for doubtful, style, label in (
        (False, "solid", "Likely link"),
        (True, "dotted", "Doubtful link"),
    ):
        nodes = np.flatnonzero((scene.parent >= 0) & (scene.doubtful == doubtful))
        if len(nodes):
            ends = np.stack([np.c_[x, y][scene.parent[nodes]], np.c_[x, y][nodes]], axis=1)
            ax.add_collection(
                LineCollection(
                    list(ends),
                    colors=LINK,
                    linestyles=style,
                    linewidths=weight,
                    label=label,
                    zorder=1,
                    rasterized=crowded,
                )
            )
    spans = np.flatnonzero(~np.isnan(scene.low))
    spans = spans if len(spans) <= _MOST_INTERVALS else spans[scene.candidate[spans]]
    if len(spans):
        label = f"{100 * (result.level or 0):g}% interval"
        ax.hlines(
            y[spans],
            scene.low[spans],
            scene.high[spans],
            colors="#56B4E9",
            alpha=0.35,
            linewidths=np.sqrt(size) * 0.7,
            label=label,
            zorder=0,
        )

    is_case = np.arange(count) < scene.cases
    for chosen, label, marker, face, edge in (
        (is_case & ~scene.observed & ~scene.undated, "Inferred time", "o", "white", INFERRED),
        (scene.observed, "Observed time", "o", OBSERVED, OBSERVED),
        (is_case & scene.undated, "No time", "s", "white", INFERRED),
        (~is_case, "Not listed as a case", "D", "white", LINK),
    ):
        if chosen.any():
            ax.scatter(
                x[chosen],
                y[chosen],
                size,
                marker=marker,
                facecolors=face,
                edgecolors=edge,
                linewidths=min(1, 2 * weight),
                label=label,
                zorder=2,
                rasterized=crowded,
            )
    marked = scene.candidate
    ax.scatter(
        x[marked],
        y[marked],
        130,
        facecolors="none",
        edgecolors=CANDIDATE,
        linewidths=1.8,
        label=candidate_caption(result, scene),
        zorder=3,
    )

    chances = result.ranking["probability"]
    for node in scene.named(30, 0.14, 0.05):
        text = (
            f"{short(scene.labels[node])} ({wording.percent(chances[node])})"
            if marked[node] and chances[node] is not None
            else short(scene.labels[node])
        )
        ax.annotate(
            text,
            (x[node], y[node]),
            (0, 8),
            textcoords="offset points",
            ha="center" if x[node] > 0.03 else "left",
            fontsize=8,
            parse_math=False,
            fontweight="bold" if marked[node] else None,
            bbox={"fc": "white", "ec": "none", "alpha": 0.75, "pad": 0.6},
            zorder=1.5,
        )
    if scene.band:
        ax.axhline(scene.band[0], color=LINK, linewidth=0.5)
        ax.annotate(
            scene.band[1],
            (-0.06, scene.band[0]),
            (2, -3),
            textcoords="offset points",
            va="top",
            fontsize=8,
            color=INFERRED,
        )

    places, labels = scene.axis.ticks() if not scene.undated.all() else ([], [])
    undated = bool(scene.undated.any())
    ax.set_xticks(places + [UNDATED_AT] * undated, labels + ["no time"] * undated, fontsize=8)
    ax.set(
        xlim=(-0.07, UNDATED_AT + 0.05 if undated else 1.05),
        ylim=(1.03, -0.08),
        yticks=[],
        xlabel=scene.axis.title,
    )
    ax.spines[["left", "right", "top"]].set_visible(False)
    first = result.ranking.head(4)
    lead = "first listed case" if wording.may_be_unlisted(result) else "source"
    title = (
        f"Likeliest {lead}: {short(result.source)}"
        + f" ({wording.percent(chances[0])})" * (chances[0] is not None)
        + ", in a tie" * (len(wording.leaders(first)) > 1)
    )
    ax.set_title(title, loc="left", fontsize=11, parse_math=False)
    legend = ax.legend(
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        borderaxespad=4.5,
        ncols=4,
        frameon=False,
        fontsize=8,
    )
    for handle in legend.legend_handles:
        if hasattr(handle, "set_sizes"):
            handle.set_sizes([36])  # type: ignore[union-attr]
        if handle is not None and handle.get_label().endswith("link"):  # type: ignore[attr-defined]
            handle.set(linewidth=1)
