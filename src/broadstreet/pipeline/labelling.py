"""An estimate as tables under the user's own labels and times."""

from typing import Any, NamedTuple

import numpy as np
import polars as pl

from broadstreet.cut import Cut
from broadstreet.data.answer import (
    BOUND_COLUMNS,
    INFECTION_COLUMNS,
    ORIGIN_COLUMNS,
    UNREPORTED_COLUMNS,
    label_columns,
)
from broadstreet.data.clock import Clock
from broadstreet.data.estimate import Estimate
from broadstreet.data.graph import with_ancestors
from broadstreet.data.outbreak import Role
from broadstreet.methods.ranks import levels, rank_cases
from broadstreet.support.arrays import Bools, Floats, Ints

# An unlisted node is named from either of these chances on. Lower would name more bystanders.
_FIRST_WORTH_NAMING, _INTRODUCTION_WORTH_NAMING = 2e-4, 2e-3


class Tables(NamedTuple):
    ranking: pl.DataFrame
    unreported: pl.DataFrame  # the other nodes that the forest runs through
    origins: pl.DataFrame | None
    shown: Bools  # the nodes whose contacts are worth showing
    named: Ints  # the nodes of `origins`


def label_estimate(cut: Cut, clock: Clock, estimate: Estimate) -> Tables:
    outbreak, beginning = cut.outbreak, estimate.beginning
    ranks = rank_cases(outbreak, estimate)
    parent = outbreak.infector if estimate.parent is None else estimate.parent
    order = np.lexsort([cut.by_id, parent >= 0, ranks])
    cases, used = order[outbreak.is_case[order]], with_ancestors(outbreak.is_case, parent)
    rows = np.concatenate([cases, order[(used & ~outbreak.is_case)[order]]])

    named = np.empty(0, np.int64)
    if beginning is not None:
        order = np.lexsort(
            [cut.by_id, parent >= 0, levels(-np.log(beginning.probability + 1e-300))]
        )
        worth = outbreak.is_case | (beginning.probability >= _FIRST_WORTH_NAMING)
        named = order[(worth | (beginning.introduction >= _INTRODUCTION_WORTH_NAMING))[order]]
    columns: dict[str, list[Any]] = {
        name: [None if node < 0 else cut.labels[node] for node in nodes.tolist()]
        for name, nodes in (("node", rows), ("infector", parent[rows]), ("origin", named))
    }
    node, infector, origin = label_columns(columns, columns["node"] + columns["origin"])

    table = _table(cut, clock, estimate, rows, pl.Series("rank", ranks[rows]), node, infector)
    unreported = pl.DataFrame([table[name][len(cases) :] for name in UNREPORTED_COLUMNS])
    origins = None
    if beginning is not None:
        figures = (outbreak.is_case, beginning.probability, beginning.introduction)
        values = [origin, *(each[named] for each in figures)]
        origins = pl.DataFrame(dict(zip(ORIGIN_COLUMNS, values, strict=True)))
    shown = used | (outbreak.records.role != Role.AROUND)
    shown[named] = True
    return Tables(table.head(len(cases)), unreported, origins, shown, named)


def _table(
    cut: Cut,
    clock: Clock,
    estimate: Estimate,
    rows: Ints,
    rank: pl.Series,
    node: pl.Series,
    infector: pl.Series,
) -> pl.DataFrame:
    outbreak, beginning = cut.outbreak, estimate.beginning
    blank = np.full(outbreak.size, np.nan)

    def numbers(name: str, values: Floats | None) -> pl.Series:
        chosen = (blank if values is None else values)[rows].astype(np.float64)
        return pl.Series(name, np.where(np.isfinite(chosen), chosen, np.nan), nan_to_null=True)

    def moments(name: str, values: Floats) -> pl.Series:
        return clock.column(values[rows]).rename(name)

    def times(name: str, inferred: Floats | None, observed: Floats) -> pl.Series:
        return moments(
            name, np.where(outbreak.timed, observed, blank if inferred is None else inferred)
        )

    return pl.DataFrame(
        [
            rank,
            node,
            numbers("score", estimate.score),
            numbers("probability", estimate.probability),
            pl.Series("cluster", outbreak.cluster[rows] + 1),
            times("time", estimate.times, outbreak.times),
            pl.Series("time_observed", outbreak.timed[rows]),
            infector,
            pl.Series("infector_observed", outbreak.infector[rows] >= 0),
            numbers("infector_probability", estimate.parent_probability),
            numbers("cluster_probability", estimate.cluster_probability),
            times("time_low", estimate.time_low, blank),
            times("time_high", estimate.time_high, blank),
            numbers("dating_gain", estimate.dating_gain),
            numbers("introduction", beginning.introduction if beginning else None),
            numbers("unknown_contact", beginning.unknown_contact if beginning else None),
            numbers("typo_probability", beginning.typo if beginning else None),
            *(moments(BOUND_COLUMNS[name], getattr(outbreak.records, name)) for name in cut.bounds),
            *map(moments, INFECTION_COLUMNS, estimate.infection or ()),
        ]
    )
