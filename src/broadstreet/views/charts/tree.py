"""The spreading tree against time."""

import math
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from broadstreet.data.answer import BOUND_COLUMNS
from broadstreet.support.arrays import Bools, Floats
from broadstreet.support.words import counted
from broadstreet.views import wording
from broadstreet.views.charts import LINE, Chart, Label, Layer, half_width, layers_of, marks, styles
from broadstreet.views.charts.labels import Room
from broadstreet.views.charts.marks import layer
from broadstreet.views.charts.scene import UNDATED_AT, Scene, trees_in_order
from broadstreet.views.findings import infectees
from broadstreet.views.text import short

_MOST_INTERVALS, _MOST_BOUNDS = 400, 150
_ALL_NAMED, _CANDIDATES_NAMED, _OTHERS_NAMED = 30, 6, 6


class Rows(NamedTuple):
    y: Floats
    height: float
    bands: list[tuple[float, str]]  # where each part below the trees begins, and its caption


def tree_chart(scene: Scene, most_marks: int | None = None) -> Chart:
    """Past `most_marks` nodes, every link is still drawn, but marks only for a sample."""
    cast, x, count = scene.cast, scene.x, int(scene.drawn.sum())
    notable = dict(_notable(scene))
    y, height, bands = _rows(scene, list(notable))
    stride = math.ceil(count / (most_marks or count))
    every = np.arange(len(x))
    shown = (every < 200) | (every % stride == 0) | scene.undated | (cast.parent < 0)
    shown[list(notable)] = True
    scale = float(np.clip(9 / math.sqrt(count / stride), 0.2, 1))
    notes = [f"Every link is drawn, and about one case in {stride} has a mark."] * (stride > 1)

    low, high = (scene.on_axis(scene.moments(name)) for name in ("time_low", "time_high"))
    spanned, bounded = ~np.isnan(low), cast.listed
    if spanned.sum() > _MOST_INTERVALS:
        spanned &= scene.candidate
        notes.append("Intervals are drawn for the candidates only.")
    if count > _MOST_BOUNDS and {*BOUND_COLUMNS.values()} & {*cast.table.columns}:
        bounded = scene.candidate
        notes.append("Bounds are drawn for the candidates only.")
    interval = styles.INTERVAL._replace(name=f"{100 * (cast.result.level or 0):g}% interval")
    linked, thin = cast.parent >= 0, float(np.clip(200 / count, 0.2, 1))
    arrivals = np.where(linked, [x[cast.parent], y[cast.parent], x, y], np.nan)
    layers = [
        layer(interval.scaled(scale), spanned, low, y, high, y),
        *_bounds(scene, bounded, y, scale),
        layer(styles.LIKELY.scaled(thin), ~scene.doubtful, *arrivals),
        layer(styles.DOUBTFUL.scaled(thin), scene.doubtful, *arrivals),
        *marks.causes(scene, x, y, scale),
        *marks.nodes(scene, shown, x, y, scale),
    ]
    undated = scene.undated[scene.drawn]
    ticks = [] if undated.all() else list(zip(*scene.axis.ticks(), strict=True))
    span = (-0.11, UNDATED_AT + 0.08 if undated.any() else 1.07)
    spots = np.where(scene.drawn, [x, y], np.nan).T
    return Chart(
        layers=layers_of(layers),
        span=span,
        height=height,
        axis_title=scene.axis.title,
        ticks=ticks + [(UNDATED_AT, "no time")] * bool(undated.any()),
        labels=partial(_labels, scene, notable, bands, span, spots),
        spots=spots,
        arrivals=arrivals.T,
        rules=[top for top, _ in bands],
        note=" ".join(notes),
    )


def _bounds(scene: Scene, chosen: Bools, y: Floats, scale: float) -> Iterator[Layer]:
    """A stroke at each bound, tied to its case by a hairline. A removal is a latest time too."""
    earliest, latest, removed = map(scene.moments, BOUND_COLUMNS.values())
    for times in (earliest, np.fmin(latest, removed)):
        end = scene.on_axis(times)
        on_the_axis = np.isclose(end, scene.axis.place(times))
        yield layer(
            styles.BETWEEN_BOUNDS, chosen & on_the_axis & ~scene.undated, end, y, scene.x, y
        )
        yield layer(styles.BOUND.scaled(scale), chosen & on_the_axis, end, y)


def _notable(scene: Scene) -> Iterator[tuple[int, list[str]]]:
    """Whom to label first, each with a full text and a shorter one."""
    cast, result = scene.cast, scene.cast.result
    candidates = np.flatnonzero(scene.candidate)[:_CANDIDATES_NAMED].tolist()
    ways_in, typos, suspects = (
        np.flatnonzero(chosen)[:_OTHERS_NAMED].tolist()
        for chosen in (cast.brought_in & (cast.listed | cast.suspect), cast.typo, cast.suspect)
    )
    wanted = [0, *cast.spreaders, *ways_in, *candidates, *typos, *suspects]
    wanted += np.flatnonzero(scene.drawn & ~cast.in_tree).tolist()
    for node in dict.fromkeys(wanted):
        row, name = cast.row(node), short(cast.labels[node])
        chance = wording.percent(row["first"])
        brief = f"{name} ({chance})" if chance and (scene.candidate | cast.suspect)[node] else name
        remarks = [f"{infectees(cast, node)} infectees"] * (node in cast.spreaders)
        remarks += [f"dated {wording.moment(row['time'], result)}"] * bool(scene.far_off[node])
        if scene.drawn[node]:
            yield node, list(dict.fromkeys([", ".join([brief, *remarks]), brief]))


def _labels(
    scene: Scene,
    notable: dict[int, list[str]],
    bands: list[tuple[float, str]],
    span: tuple[float, float],
    spots: Floats,
    width: float,
    height: float,
) -> list[Label]:
    room = Room(span, width, height, spots[scene.drawn])
    for top, caption in bands:
        room.put([Label(caption, span[0], top, half_width(caption), LINE * 0.7)], len(spots))
    for node, texts in notable.items():
        x, y = spots[node]
        room.around(
            texts, x, y, bold=bool(scene.candidate[node]), in_row=not scene.cast.in_tree[node]
        )
    if scene.drawn.sum() <= _ALL_NAMED:
        for node in np.flatnonzero(scene.drawn).tolist():
            if node not in notable:
                side = -1 if node in scene.cast.parent else 1  # away from the links to infectees
                room.beside(short(scene.cast.labels[node]), spots[node, 0], spots[node, 1], side)
    return room.labels


def _rows(scene: Scene, labelled: list[int]) -> Rows:
    """Each node of a tree has a row, so that no intervals overlap, and those with labels have more
    room. Below come the suspects outside the trees, and then the cases with no link."""
    cast, x = scene.cast, scene.x
    trees = [tree for tree in trees_in_order(cast.parent, x, 0.5) if len(tree) > 1]
    in_trees = np.zeros(len(x), bool)
    in_trees[[node for tree in trees for node in tree]] = True
    suspects = np.flatnonzero(scene.drawn & ~cast.in_tree).tolist()
    alone = np.flatnonzero(cast.in_tree & ~in_trees)
    trees += [[node] for node in alone.tolist() if node in labelled and cast.brought_in[node]]
    alone = np.setdiff1d(alone, [tree[0] for tree in trees])

    pitch = float(np.clip(440 / max(in_trees.sum(), 1), 0, 24))
    y, bands, reached = np.full(len(x), np.nan), [], LINE
    roomy = set(labelled)
    for group in (*trees, suspects):
        if group is suspects and suspects:
            bands.append((reached, "Suspects outside the tree"))
            reached += 1.6 * LINE
        for node in group:
            step = max(pitch, 1.3 * LINE) if node in roomy else pitch
            reached += 0.6 * LINE * (node in roomy and group is not suspects)
            y[node], reached = reached + step / 2, reached + step
        reached += min(pitch, LINE) * bool(group)
    if len(alone):
        if trees:
            bands.append((reached, f"{counted(len(alone), 'case')} with no link in the tree"))
            reached += 2.2 * LINE
        column = np.round(x[alone] * 50).astype(np.int64)
        order = np.argsort(column, kind="stable")
        level = np.arange(len(alone)) - np.searchsorted(column[order], column[order])
        depth = min((level.max() + 1) * LINE, 130 if trees else 480)
        _, stack, sizes = np.unique(column[order], return_inverse=True, return_counts=True)
        y[alone[order]] = reached + (level + 0.5) * np.minimum(depth / sizes[stack], LINE)
        reached += depth
    total = reached + 0.7 * LINE
    return Rows(y / total, max(total, 150), [(top / total, caption) for top, caption in bands])
