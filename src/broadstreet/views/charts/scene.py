"""Where each node of the spreading tree lies, against time."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from broadstreet.data.answer import Answer
from broadstreet.support.arrays import Bools, Floats, Ints
from broadstreet.views.cast import SERIOUS, Cast, cast_of
from broadstreet.views.charts.axis import Axis, as_numbers
from broadstreet.views.wording import LIKELY

UNDATED_AT = 1.12

_CANDIDATES_WITHOUT_PROBABILITY = 3
_MOST_MARKED, _MOST_OUTSIDE_THE_TREE = 30, 6
_FAR_OFF = 0.25  # of the other times' span. A typo beyond this does not stretch the axis.


@dataclass(frozen=True)
class Scene:
    """The arrays have one entry for each of the cast."""

    cast: Cast
    axis: Axis
    times: Floats
    far_off: Bools  # the typos that are drawn at the end of the axis
    candidate: Bools
    caption: str  # of the candidates

    @cached_property
    def x(self) -> Floats:
        return np.nan_to_num(self.on_axis(self.times), nan=UNDATED_AT)

    @property
    def undated(self) -> Bools:
        return np.isnan(self.times)

    @property
    def observed(self) -> Bools:
        return self.cast.figures("time_observed") > 0

    @cached_property
    def drawn(self) -> Bools:
        """The tree, and the likeliest of the suspects that it does not run through."""
        cast = self.cast
        serious = self.candidate | (cast.figures("introduction") >= SERIOUS)
        drawn = cast.in_tree.copy()
        drawn[np.flatnonzero(cast.suspect & serious & ~drawn)[:_MOST_OUTSIDE_THE_TREE]] = True
        return drawn

    @cached_property
    def doubtful(self) -> Bools:
        """Of the link from each one's infector. Onsets may well run backward."""
        cast = self.cast
        backward = (self.times < self.times[cast.parent]) & (
            "incubation" not in cast.result.options
        )
        return backward | (cast.table["infector_probability"].to_numpy() < LIKELY)

    def moments(self, column: str) -> Floats:
        if column not in self.cast.table.columns:
            return np.full(len(self.times), np.nan)
        return as_numbers(self.cast.table[column])

    def on_axis(self, times: Floats) -> Floats:
        return self.axis.place(times).clip(-0.045, 1.045)


def lay_out(result: Answer) -> Scene:
    cast = cast_of(result)
    times = as_numbers(cast.table["time"])
    if result.level is None:
        size = int((result.ranking["rank"] <= _CANDIDATES_WITHOUT_PROBABILITY).sum())
        caption = "Best candidates"
    else:
        size = len(result.origin_set())
        part = "In" if size <= _MOST_MARKED else f"Best {_MOST_MARKED} of"
        caption = f"{part} the {100 * result.level:g}% credible set"
    candidate = np.arange(len(times)) < min(size, _MOST_MARKED)
    shown = cast.in_tree | candidate
    usual = Axis.of(result, times[shown & ~cast.typo], linear=True).place(times)
    far_off = cast.typo & (np.abs(usual - 0.5) > 0.5 + _FAR_OFF)
    return Scene(cast, Axis.of(result, times[shown & ~far_off]), times, far_off, candidate, caption)


def trees_in_order(parent: Ints, times: Floats, above: float) -> list[list[int]]:
    """The nodes of each tree from top to bottom. An infector's infectees go by time, and the
    share `above` of them comes before it.

    >>> trees_in_order(np.array([-1, 0, 0, -1]), np.array([0, 2, 1, 0]), 0.5)
    [[2, 0, 1], [3]]
    """
    children: list[list[int]] = [[] for _ in parent]
    for node in np.argsort(times, kind="stable").tolist():
        if parent[node] >= 0:
            children[parent[node]].append(node)
    trees: list[list[int]] = []
    for root in np.flatnonzero(parent < 0).tolist():
        trees.append([])
        stack = [(root, False)]
        while stack:
            node, its_turn = stack.pop()
            if its_turn:
                trees[-1].append(node)
            else:
                turns = [(child, False) for child in children[node]]
                turns.insert(int(len(turns) * above), (node, True))
                stack += reversed(turns)
    return trees
