"""The checks that a report makes on the answer."""

from typing import NamedTuple

import numpy as np

from broadstreet.data.answer import Answer
from broadstreet.support.words import listed
from broadstreet.views import wording
from broadstreet.views.charts.scene import Scene

_LONG = 4  # mean delays


class Opinion(NamedTuple):
    method: str
    first: str
    rank_given: str
    agrees: str


class OddLink(NamedTuple):
    infector: int
    case: int
    gap: str
    remark: str


def opinions(result: Answer) -> list[Opinion]:
    """What each of the paper's methods makes of the same data."""
    found = []
    for method, ranking in result.second_opinions.items():
        rank = ranking["rank"][ranking["node"].to_list().index(result.source)]
        first = wording.leaders(ranking)
        agrees = "No" if rank > 1 else "Yes" if len(first) == 1 else f"In a tie of {len(first):,}"
        if rank == 1 and 2 * len(first) > len(ranking) > 2:
            agrees = "Cannot tell"
        name = wording.METHOD_NAMES[method]
        found.append(
            Opinion(
                f"{name[0].upper()}{name[1:]} ({method})",
                listed(first, most=3),
                f"{rank:,}",
                agrees,
            )
        )
    return found


def odd_links(scene: Scene) -> list[OddLink]:
    """Links of the tree between two observed times that run backward or take very long."""
    result, parent = scene.cast.result, scene.cast.parent
    cases = np.flatnonzero((parent >= 0) & scene.observed & scene.observed[parent])
    gaps = scene.times[cases] - scene.times[parent[cases]]
    usual = max(result.mean_delay or np.inf, np.median(gaps) if len(gaps) else 0)
    factor = max(_LONG, round(np.log(len(gaps) + 1)))  # The longest of many delays is long.
    # Where long delays are the rule, as with reposts, none stands out.
    long = gaps > factor * usual if scene.axis.knee is None else np.zeros(len(gaps), bool)
    found = []
    for at in [
        *np.argsort(gaps, kind="stable")[: (gaps < 0).sum()],
        *np.argsort(-gaps, kind="stable")[: long.sum()],
    ]:
        span = wording.duration(abs(gaps[at]), result.time_unit)
        gap, remark = f"{span} after", f", over {factor} times the usual delay"
        if gaps[at] < 0:
            gap, remark = f"{span} before", ""
        found.append(OddLink(int(parent[cases[at]]), int(cases[at]), gap, remark))
    return found
