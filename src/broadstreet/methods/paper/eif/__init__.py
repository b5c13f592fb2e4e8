"""Earliest Infection First, and the two rankings built on it.

Zhu, Chen and Ying, "Locating Contagion Sources in Networks with Partial Timestamps",
arXiv:1412.4141. docs/methods.md lists where this departs from the paper.
"""

from dataclasses import replace

import numpy as np

from broadstreet.data.estimate import Caveat, Estimate
from broadstreet.data.outbreak import Outbreak
from broadstreet.methods.paper.eif.forest import Forest, SolverMaker, grow_forest
from broadstreet.methods.paper.eif.greedy import Greedy
from broadstreet.methods.paper.mean_delay import mean_delay
from broadstreet.methods.ranks import NO_TIMES, by_earliest, by_size, levels
from broadstreet.options.settings import Settings
from broadstreet.support.arrays import Floats
from broadstreet.support.words import counted


def tree_ranking(outbreak: Outbreak, settings: Settings) -> Estimate:
    """TR: rank the cases by their times on the cheapest tree."""
    forest, estimate = _solve(outbreak, settings, Greedy, all_costs=False)
    untimed = np.isnan(forest.times)
    order = (forest.times, by_size(outbreak) * untimed, forest.depth * untimed)
    return replace(estimate, order=order)


def cost_ranking(outbreak: Outbreak, settings: Settings, solver: SolverMaker = Greedy) -> Estimate:
    """CR: rank the cases by the cost of the tree that grows from each."""
    forest, estimate = _solve(outbreak, settings, solver, all_costs=True)
    clusters = (by_earliest(outbreak, forest.times), by_size(outbreak))
    # Where no time says anything, every cost is zero.
    stamps = outbreak.cluster_total(outbreak.timed)
    contacts = np.where(stamps == 0, -outbreak.forward.degrees, 0.0)
    return replace(
        estimate,
        score=forest.cost * (estimate.mean_delay or 1.0) ** 2,
        order=(*clusters, forest.dropped, forest.unreached, levels(forest.cost), contacts),
    )


def _solve(
    outbreak: Outbreak, settings: Settings, solver: SolverMaker, *, all_costs: bool
) -> tuple[Forest, Estimate]:
    delay, caveats = mean_delay(outbreak, settings)
    origin = outbreak.times[outbreak.timed].min() if outbreak.timed.any() else 0.0
    stamps = (outbreak.times - origin) / (delay or 1.0)
    forest = grow_forest(outbreak, stamps, solver, all_costs=all_costs)
    times = np.where(forest.times == stamps, outbreak.times, origin + forest.times * (delay or 1.0))
    return forest, Estimate(
        score=times,
        order=(),
        times=None if delay is None else _kept_in_order(times, forest, outbreak),
        parent=forest.parent,
        mean_delay=delay,
        caveats=(*caveats, *_caveats(outbreak, forest, name_rivals=not all_costs)),
    )


def _kept_in_order(times: Floats, forest: Forest, outbreak: Outbreak) -> Floats:
    """A node between tied stamps has their very time, not one that rounding has moved."""
    stamps = np.flatnonzero(outbreak.timed & ~forest.set_aside)
    if not len(stamps):
        return times
    stamps = stamps[np.argsort(forest.times[stamps])]
    nearest = stamps[np.searchsorted(forest.times[stamps], forest.times).clip(max=len(stamps) - 1)]
    return np.where(forest.times == forest.times[nearest], outbreak.times[nearest], times)


def _caveats(outbreak: Outbreak, forest: Forest, *, name_rivals: bool) -> list[Caveat]:
    if not outbreak.timed.any():
        found = [NO_TIMES]
    elif name_rivals:
        found = _rivals(outbreak, forest)
    else:
        found = []
    if forest.set_aside.any():
        nodes = np.flatnonzero(forest.set_aside)
        text = (
            "No single chain of infection fits all the times. Candidates were ranked by how few "
            f"they leave out, and the best leaves out {counted(len(nodes), 'time')}: {{nodes}}. "
            "Check these, and whether a contact is missing."
        )
        found.append(Caveat(text, nodes))
    if extra := int((forest.parent < 0).sum() - outbreak.cluster[-1] - 1):
        text = (
            "Along the direction of the links, no one case reaches all of its cluster, so the "
            f"spreading tree has {counted(extra, 'further root')}."
        )
        found.append(Caveat(text))
    return found


def _rivals(outbreak: Outbreak, forest: Forest) -> list[Caveat]:
    leading = outbreak.cluster[np.nanargmin(forest.times)]
    nodes = np.flatnonzero(forest.rivals & (outbreak.cluster == leading))
    text = (
        f"{len(nodes):,} candidates fit the times equally well: {{nodes}}. The tree starts from "
        "the one with the most contacts among the cases."
    )
    return [Caveat(text, nodes)] if len(nodes) > 1 else []
