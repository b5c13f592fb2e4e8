"""The ward chart: a row a patient, bars for the stays, and arrows for the likely transmissions."""

from collections import Counter
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from broadstreet.data.answer import BOUND_COLUMNS, Answer
from broadstreet.support.arrays import Bools, Floats, Ints
from broadstreet.support.words import counted
from broadstreet.views import wording
from broadstreet.views.charts import Chart, Label, Layer, half_width, layers_of, marks, styles
from broadstreet.views.charts.axis import Axis, as_numbers
from broadstreet.views.charts.labels import Room
from broadstreet.views.charts.marks import layer
from broadstreet.views.charts.scene import Scene, trees_in_order
from broadstreet.views.charts.styles import Style
from broadstreet.views.text import printable, short

_MOST_ROWS = 80
_PITCH, _BAR = 21, 14  # pixels
_SPAN = (-0.22, 1.08)
_ARROW = "#333333"


class Bars(NamedTuple):
    """The stays that are drawn."""

    nodes: Ints
    places: list[str]
    ends: Floats  # the x and y of both
    notes: list[str]


def ward_chart(scene: Scene) -> Chart:
    cast = scene.cast
    infected = _infection_times(scene)
    y, order, rules = _rows(scene, infected)
    shown = ~np.isnan(y)
    negative, positive, removed = map(scene.moments, BOUND_COLUMNS.values())
    trusted = shown & ~scene.far_off
    times = np.concatenate([each[trusted] for each in (infected, scene.times, positive)])
    axis = _axis(cast.result, times[~np.isnan(times)])

    def inside(times: Floats) -> Floats:
        x = axis.place(times)
        return np.where((x > _SPAN[0]) & (x < _SPAN[1]), x, np.nan)

    onset = axis.place(scene.times).clip(_SPAN[0] + 0.03, _SPAN[1] - 0.03)
    start = np.where(scene.far_off, onset, axis.place(infected))
    arrivals = _arrivals(scene, axis.place(_while_together(scene, infected)), y)
    bars = _bars(scene, axis, y)
    # A date covers its day, so these marks stand early or late in it, clear of the arrows.
    late = 0.3 * (cast.result.inputs["cases"]["time_kind"] == "date")
    front = layers_of(
        [
            *_arrows(scene, arrivals),
            *marks.causes(scene, start, y),
            *marks.nodes(scene, shown, onset, y),
            layer(styles.NEGATIVE, shown, inside(negative - late), y),
            layer(styles.POSITIVE, shown, inside(positive + late), y),
            layer(styles.REMOVED, shown, inside(removed + late), y),
        ]
    )
    hidden = int((cast.listed & cast.in_tree & ~shown).sum())
    return Chart(
        layers=layers_of(_by_place(bars)) + front,
        span=_SPAN,
        height=_PITCH * (len(order) + 0.5 * len(rules) + 0.5),
        axis_title=axis.title,
        ticks=list(zip(*axis.ticks(_SPAN), strict=True)),
        labels=partial(_place_names, bars, front),
        spots=np.where(shown, [np.nan_to_num(onset, nan=_SPAN[1] - 0.03), y], np.nan).T,
        arrivals=arrivals.T,
        rows=[
            (y[node], short(cast.labels[node], 16), bool(scene.candidate[node])) for node in order
        ],
        rules=rules,
        note=f"It leaves out the {counted(hidden, 'case')} infected last." * bool(hidden),
    )


def _infection_times(scene: Scene) -> Floats:
    """The tables have only an onset for an unlisted node."""
    known = scene.moments("infection_time")
    if not len(gaps := (scene.times - known)[~np.isnan(scene.times - known)]):
        return scene.times
    return np.where(np.isnan(known), scene.times - np.round(np.median(gaps), 6), known)


def _axis(result: Answer, times: Floats) -> Axis:
    """It spans at least a usual stay, or else nothing of the bars' ends would show."""
    begin, end = (as_numbers(result.stays[name]) for name in ("start", "end"))
    times = times if len(times) else begin[~np.isnan(begin)]
    if len(lengths := (end - begin)[~np.isnan(end - begin)]) and len(times):
        margin = max(np.median(lengths) - np.ptp(times), 0) / 2
        margin = np.ceil(margin) if result.inputs["cases"]["time_kind"] == "date" else margin
        times = np.r_[times.min() - margin, times.max() + margin]
    return Axis.of(result, times, linear=True)


def _while_together(scene: Scene, infected: Floats) -> Floats:
    """The nearest moment of the stay that each shared with its infector. A time on record may be
    late or wrong, and so lie outside it."""
    links, when = scene.cast.result.transmissions, np.where(scene.far_off, np.nan, infected)
    rows = (links["in_tree"] & links["place"].is_not_null()).to_numpy()
    nodes, (first, last) = (
        scene.cast.links.node[rows],
        (as_numbers(links[name])[rows] for name in ("met_from", "met_until")),
    )
    when[nodes] = np.fmin(np.fmax(when[nodes], first), last)
    return when


def _rows(scene: Scene, infected: Floats) -> tuple[Floats, list[int], list[float]]:
    """Chain by chain, with a rule between them, and then the nodes that are in none. Each node's
    y, the nodes from the top down, and the rules' y."""
    cast, when = scene.cast, np.nan_to_num(infected, nan=np.inf)
    drawn = np.flatnonzero(scene.drawn)
    kept = set(drawn[np.lexsort([when[drawn], ~scene.candidate[drawn]])][:_MOST_ROWS].tolist())
    chains: list[list[int]] = []
    loose: list[int] = []
    for tree in trees_in_order(cast.parent, when, 0):
        own = [node for node in tree if node in kept]
        if len(own) > 1 or cast.brought_in[tree[0]]:
            chains.append(own)
        else:
            loose += own
    y, rules, reached = np.full(len(when), np.nan), [], 0.0
    for chain in filter(None, (*chains, sorted(loose, key=lambda node: when[node]))):
        y[chain] = reached + 0.75 + np.arange(len(chain))
        reached += len(chain) + 0.5
        rules.append(reached)
    order = np.argsort(y, kind="stable")[: len(kept)].tolist()
    return y / reached, order, [rule / reached for rule in rules[:-1]]


def _arrivals(scene: Scene, start: Floats, y: Floats) -> Floats:
    """Straight from the infector's row at the time of the infection. Those of one moment stand
    side by side, since one would hide the other."""
    parent, x = scene.cast.parent, start.copy()
    linked = np.flatnonzero((parent >= 0) & ~np.isnan(x + y + y[parent]))
    top, bottom = np.minimum(y, y[parent]), np.maximum(y, y[parent])
    placed: list[int] = []
    for node in linked[np.argsort((bottom - top)[linked], kind="stable")].tolist():
        rivals = [
            other
            for other in placed
            if parent[other] != parent[node]
            and top[other] <= bottom[node]
            and bottom[other] >= top[node]
        ]
        shifts = start[node] + 0.005 * np.array([0, 1, -1, 2, -2])
        x[node] = min(shifts, key=lambda at: (np.abs(x[rivals] - at) < 0.004).sum())
        placed.append(node)
    return np.where(np.isin(np.arange(len(x)), linked), [x, y[parent], x, y], np.nan)


def _arrows(scene: Scene, arrivals: Floats) -> Iterator[Layer]:
    x, tail, _, head = arrivals
    for style, chosen in ((styles.LIKELY, ~scene.doubtful), (styles.DOUBTFUL, scene.doubtful)):
        name = style.name.replace("link", "transmission")
        yield layer(style._replace(name=name, colour=_ARROW), chosen, *arrivals)
    foot = layer(Style("", "mark", _ARROW, 3, fill=_ARROW), ~np.isnan(x), x, tail)
    yield foot._replace(nodes=scene.cast.parent[foot.nodes])
    yield layer(Style("", "mark", _ARROW, 7, "down", _ARROW), head > tail, x, head)
    yield layer(Style("", "mark", _ARROW, 7, "up", _ARROW), head < tail, x, head)


def _bars(scene: Scene, axis: Axis, y: Floats) -> Bars:
    result = scene.cast.result
    stays = result.stays
    nodes = np.array(scene.cast.numbers(stays["node"].to_list()), np.int64)
    begin, end = as_numbers(stays["start"]), as_numbers(stays["end"])
    if result.inputs["cases"]["time_kind"] == "date":
        # Both days count, and the day of a transfer is shared between the two places.
        came, left = (set(zip(nodes.tolist(), days.tolist(), strict=True)) for days in (begin, end))
        moved: list[Bools] = [
            np.array(
                [pair in others for pair in zip(nodes.tolist(), days.tolist(), strict=True)], bool
            )
            & (begin != end)
            for days, others in ((begin, left), (end, came))
        ]
        begin, end = begin - 0.5 * ~moved[0], end + 0.5 * ~moved[1]
    left_end = np.nan_to_num(axis.place(begin), nan=-np.inf).clip(*_SPAN)
    right_end = np.nan_to_num(axis.place(end), nan=np.inf).clip(*_SPAN)
    kept = np.flatnonzero(~np.isnan(y[nodes]) & (left_end < right_end))
    rows = [stays.row(at, named=True) for at in kept.tolist()]
    return Bars(
        nodes[kept],
        [printable(row["place"]) for row in rows],
        np.stack([left_end, y[nodes], right_end, y[nodes]], axis=1)[kept],
        [
            f"{printable(row['place'])}, {wording.period(row['start'], row['end'], result)}"
            for row in rows
        ],
    )


def _by_place(bars: Bars) -> Iterator[Layer]:
    """The places with the most stays get a colour each."""
    counts = Counter(bars.places)
    coloured = sorted(
        sorted(counts, key=lambda place: (-counts[place], place))[: len(styles.PLACES)]
    )
    groups = [
        (short(place), colour, {place})
        for place, colour in zip(coloured, styles.PLACES, strict=False)
    ]
    for name, colour, places in (
        *groups,
        ("Other places", styles.OTHER_PLACES, set(counts) - set(coloured)),
    ):
        own = [at for at, place in enumerate(bars.places) if place in places]
        notes = [bars.notes[at] for at in own]
        yield Layer(Style(name, "bar", colour, _BAR), bars.ends[own], bars.nodes[own], notes)


def _place_names(bars: Bars, front: list[Layer], width: float, height: float) -> list[Label]:
    """In each bar that has room, so that the chart can be read without its colours."""
    spots = [each.places for each in front if each.style.kind == "mark"]
    rows = np.unique(bars.ends[:, 1])
    for each in front:
        if each.style.kind == "line":
            for x, one, _, other in each.places:
                crossed = rows[(rows >= min(one, other)) & (rows <= max(one, other))]
                spots.append(np.c_[np.full(len(crossed), x), crossed])
        elif each.style.size > styles.OBSERVED.size:  # Rings and arrowheads reach further.
            reach = (-16,) if each.style.shape == "in" else (-6, 6)
            spots += [each.places + np.array([to / width * np.ptp(_SPAN), 0]) for to in reach]
    room = Room(_SPAN, width, height, np.concatenate([np.empty((0, 2)), *spots]))
    joined: dict[tuple[str, float, float], float] = {}  # where a run of stays that ends here began
    for place, (left, y, right, _) in zip(bars.places, bars.ends, strict=True):
        joined[place, y, right] = joined.pop((place, y, left), left)
    for (place, y, right), left in joined.items():
        text = short(place, 16)
        half, length = half_width(text), float(room.pixels(right) - room.pixels(left))
        room.put(
            Label(text, left, y, float(offset), boxed=False)
            for offset in np.arange(half + 1, length - half, 12)
        )
    return room.labels
