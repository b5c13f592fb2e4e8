"""Tell apart the times that it was brought in, and who may stand for each."""

import numpy as np

from broadstreet.data.graph import roots_of
from broadstreet.support.arrays import Floats, Ints

_ONE_WAY = 1.15  # Rivals' chances sum to one, give or take.
_TRIED = 8  # groups for one node. With thousands of introductions, trying all would take minutes.


def ways_in(parent: Ints, introduction: Floats, count: int) -> list[Ints]:
    """Groups of rivals for one introduction, each best first. The first `count` are for those that
    are expected, and any further ones could be rivals for none of them.

    The likeliest nodes alone would not do, since two of them may be rivals for the same one. The
    nodes of one tree are taken for rivals so far as their chances allow.

    >>> ways_in(np.array([-1, 0, -1, 2]), np.array([0.5, 0.45, 0.3, 0.4]), 2)
    [array([0, 1]), array([3, 2])]
    """
    root, order = roots_of(parent), np.argsort(-introduction, kind="stable")

    def join(nodes: list[int], groups: list[list[int]]) -> bool:
        fitting = (each for each in groups[-_TRIED:] if _may_be_rivals(introduction[each + nodes]))
        if group := next(fitting, None):
            group += nodes
        return group is not None

    trees: dict[int, list[list[int]]] = {}
    for node in order[introduction[order] >= min(0.01, introduction.max())].tolist():
        if not join([node], groups := trees.setdefault(root[node], [])):
            groups.append([node])
    found = [group for groups in trees.values() for group in groups]
    found.sort(key=lambda group: -min(introduction[group].sum(), 1))
    least_sure_first = found[:count][::-1][:_TRIED]
    further = [group for group in found[count:] if not join(group, least_sure_first)]
    return [
        np.array(sorted(group, key=lambda node: -introduction[node]))
        for group in found[:count] + further
    ]


def _may_be_rivals(chances: Floats) -> bool:
    """One that is all but certain has none.

    >>> _may_be_rivals(np.array([0.55, 0.55])), _may_be_rivals(np.array([0.99, 0.11]))
    (True, False)
    """
    return bool(chances.sum() <= min(_ONE_WAY, 1 + (1 - chances.max()) / 2))
