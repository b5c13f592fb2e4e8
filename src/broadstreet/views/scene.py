"""The spreading tree laid out against time: what the plot and the report both draw."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from broadstreet.data.answer import Answer
from broadstreet.support.arrays import Bools, Floats, Ints
from broadstreet.support.words import counted
from broadstreet.views.axis import Axis, as_numbers

# From Okabe and Ito's palette for colour-blind readers. Shape and fill say the same again.
OBSERVED, INFERRED, CANDIDATE, LINK = "#0072B2", "#4D4D4D", "#D55E00", "#8C8C8C"
UNDATED_AT = 1.1
DOUBTFUL = 0.5  # a link's probability

_CANDIDATES_WITHOUT_PROBABILITY = 3
_MOST_MARKED = 30


@dataclass(frozen=True)
class Scene:
    """One entry a case, in the order of the ranking, and then one for each unreported node."""

    labels: list[Hashable]
    cases: int
    times: Floats
    x: Floats  # on `axis`, or `UNDATED_AT`
    low: Floats
    high: Floats
    y: Floats  # from 0 at the top to 1
    parent: Ints
    observed: Bools
    doubtful: Bools  # of the link from its parent
    candidate: Bools
    axis: Axis
    rows: int
    band: tuple[float, str] | None  # where the cases with no link begin, and their caption

    @property
    def undated(self) -> Bools:
        return np.isnan(self.times)

    def named(self, most: int, width: float, height: float) -> list[int]:
        """The nodes to label, best first, such that no two labels of this size overlap."""
        wanted = np.arange(self.cases) if self.cases <= most else np.flatnonzero(self.candidate)[:8]
        chosen: list[int] = []
        for node in wanted.tolist():
            near = (np.abs(self.x[chosen] - self.x[node]) < width) & (
                np.abs(self.y[chosen] - self.y[node]) < height
            )
            if not near.any():
                chosen.append(node)
        return chosen


def lay_out(result: Answer) -> Scene:
    ranking, extra = result.ranking, result.unreported
    labels = [*ranking["node"].to_list(), *extra["node"].to_list()]
    number = {label: at for at, label in enumerate(labels)}
    parent = np.array(
        [number.get(each, -1) for table in (ranking, extra) for each in table["infector"].to_list()]
    )
    times = np.concatenate([as_numbers(table["time"]) for table in (ranking, extra)])
    chance = np.concatenate(
        [table["infector_probability"].to_numpy() for table in (ranking, extra)]
    )
    room = (0, len(extra))
    axis = Axis.of(result, times)
    x = np.nan_to_num(axis.place(times), nan=UNDATED_AT)
    low, high = (
        np.pad(
            axis.place(as_numbers(ranking[name])).clip(-0.06, 1.04), room, constant_values=np.nan
        )
        for name in ("time_low", "time_high")
    )
    if result.level is None:
        marked = int((ranking["rank"] <= _CANDIDATES_WITHOUT_PROBABILITY).sum())
    else:
        marked = len(result.credible_set())
    y, rows, band = _rows(parent, x, ranking["cluster"].to_numpy())
    return Scene(
        labels=labels,
        cases=len(ranking),
        times=times,
        x=x,
        low=low,
        high=high,
        y=y,
        parent=parent,
        observed=np.pad(ranking["time_observed"].to_numpy(), room),
        doubtful=(chance < DOUBTFUL) | (times < times[parent]),
        candidate=np.arange(len(labels)) < min(marked, _MOST_MARKED),
        axis=axis,
        rows=rows,
        band=band,
    )


def candidate_caption(result: Answer, scene: Scene) -> str:
    if result.level is None:
        return "Best candidates"
    whole = len(result.credible_set()) == scene.candidate.sum()
    return (
        f"{'In' if whole else f'Best {_MOST_MARKED} of'} the {100 * result.level:g}% credible set"
    )


def _rows(parent: Ints, x: Floats, cluster: Ints) -> tuple[Floats, int, tuple[float, str] | None]:
    """Each node has a row, so that no intervals overlap, and an infector's is amid its infectees'.
    Cases with no link share a band below the trees."""
    children: list[list[int]] = [[] for _ in parent]
    for node in np.argsort(x, kind="stable").tolist():
        if parent[node] >= 0:
            children[parent[node]].append(node)
    roots = np.flatnonzero(parent < 0).tolist()
    y, row = np.zeros(len(parent)), 0.0
    for root in sorted(
        (root for root in roots if children[root]),
        key=lambda root: cluster[root] if root < len(cluster) else 0,
    ):
        stack = [(root, False)]
        while stack:
            node, its_turn = stack.pop()
            if its_turn:
                y[node], row = row, row + 1
            else:
                turns = [(child, False) for child in children[node]]
                turns.insert(len(turns) // 2, (node, True))
                stack += reversed(turns)
        row += 0.5

    alone = np.array([root for root in roots if not children[root]], np.int64)
    if not len(alone):
        return (y + 0.25) / row, round(row), None
    column = np.round(x[alone] * 70).astype(np.int64)
    order = np.argsort(column, kind="stable")
    level = np.arange(len(alone)) - np.searchsorted(column[order], column[order])
    depth = min(level.max() + 1.0, max(row / 3, 4.0) if row else 40.0)
    gap = max(2.0, (row + depth) / 18) if row else 0.0
    y[alone[order]] = row + gap + level * depth / (level.max() + 1)
    total = row + gap + depth
    band = (
        ((row - 0.25) / total, f"{counted(len(alone), 'case')} with no link in the tree")
        if row
        else None
    )
    return (y + 0.25) / total, round(total), band
