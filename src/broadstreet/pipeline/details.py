"""The further tables of an answer: transmissions, unlisted nodes and stays, under their labels."""

import numpy as np
import polars as pl

from broadstreet.cut import Cut
from broadstreet.data.answer import DETAIL_COLUMNS, PLAUSIBLE, Details, label_columns
from broadstreet.data.clock import Clock
from broadstreet.data.contacts import Contacts, Kind
from broadstreet.data.estimate import Estimate
from broadstreet.data.graph import places_among, with_ancestors
from broadstreet.data.stays import Stays
from broadstreet.support.arrays import Bools, Floats, Ints

Columns = list[pl.Series | Floats | Bools]
_MAY_WELL = 0.1  # An unlisted node is listed from this chance of infection on.
_NOWHERE = Stays(np.empty(0, np.int64), pl.Series([], dtype=pl.String), np.empty(0), np.empty(0))


def details_of(cut: Cut, clock: Clock, estimate: Estimate, named: Ints) -> Details:
    """For a method with probabilities. `named` are the nodes of `origins`."""
    outbreak, beginning = cut.outbreak, estimate.beginning
    assert beginning is not None
    assert estimate.parent is not None
    assert estimate.times is not None
    in_tree = with_ancestors(outbreak.is_case, estimate.parent)
    matters = in_tree | (beginning.infected >= _MAY_WELL)
    matters[named] = True

    nodes = np.flatnonzero(matters & ~outbreak.is_case)
    nodes = nodes[np.lexsort([cut.by_id[nodes], -beginning.infected[nodes]])]
    unlisted: Columns = [
        *_labels(cut, node=nodes),
        beginning.infected[nodes],
        beginning.testing_gain[nodes],
        clock.column(np.where(in_tree, estimate.times, beginning.start)[nodes]),
    ]

    stays = cut.stays or _NOWHERE
    order = np.lexsort(
        [stays.place.rank().to_numpy(), stays.end, stays.begin, cut.by_id[stays.node]]
    )
    order = order[matters[stays.node[order]]]
    where: Columns = [
        *_labels(cut, node=stays.node[order]),
        stays.place.gather(order),
        *clock.spans(stays.begin[order], stays.end[order]),
    ]
    tables: tuple[Columns, ...] = (_transmissions(cut, clock, estimate, in_tree), unlisted, where)
    return Details._make(
        pl.DataFrame(dict(zip(names, columns, strict=True)))
        for names, columns in zip(DETAIL_COLUMNS.values(), tables, strict=True)
    )


def _labels(cut: Cut, **columns: Ints) -> list[pl.Series]:
    named = {name: [cut.labels[at] for at in nodes.tolist()] for name, nodes in columns.items()}
    cases = [cut.labels[at] for at in np.flatnonzero(cut.outbreak.is_case).tolist()]
    return label_columns(named, [*cases, *(label for each in named.values() for label in each)])


def _transmissions(cut: Cut, clock: Clock, estimate: Estimate, in_tree: Bools) -> Columns:
    """Those to a node of the tree, node by node and the likeliest first."""
    assert estimate.transmissions is not None
    assert estimate.parent is not None
    tails, heads, chances = estimate.transmissions
    rows = np.flatnonzero(
        in_tree[heads] & ((chances >= PLAUSIBLE) | (estimate.parent[heads] == tails))
    )
    rows = rows[np.lexsort([cut.by_id[tails[rows]], -chances[rows], cut.by_id[heads[rows]]])]
    tails, heads = tails[rows], heads[rows]
    count, nearest = _nearest_meetings(cut, estimate, tails, heads)
    return [
        *_labels(cut, infector=tails, node=heads),
        chances[rows].clip(0, 1),
        estimate.parent[heads] == tails,
        cut.outbreak.infector[heads] == tails,
        pl.Series(count).replace(0, None),
        *clock.spans(nearest.begin, nearest.end),
        _places(cut.stays or _NOWHERE, nearest),
    ]


def infection_times(estimate: Estimate) -> tuple[Floats, Floats]:
    """Each node's likeliest time of infection, and the end of its interval."""
    if estimate.infection is not None:
        return estimate.infection[0], estimate.infection[2]
    assert estimate.times is not None
    assert estimate.time_high is not None
    return estimate.times, estimate.time_high


def _nearest_meetings(
    cut: Cut, estimate: Estimate, tails: Ints, heads: Ints
) -> tuple[Ints, Contacts]:
    """How often each pair met at a known time, and its contact nearest the infection. One that
    came too late to have caused it is taken only if there is no other."""
    outbreak, nearest = cut.outbreak, Contacts.always(tails, heads)
    if (rows := outbreak.occasions) is None:
        return np.zeros(len(tails), np.int64), nearest
    rows = rows.take(rows.head >= 0)
    link = places_among(tails * outbreak.size + heads, rows.tail * outbreak.size + rows.head)
    rows, link = rows.take(link >= 0), link[link >= 0]
    time, latest = (each[rows.head] for each in infection_times(estimate))
    late = rows.begin > np.fmin(latest, outbreak.records.removed[rows.tail]) + outbreak.grain / 4
    away = np.nan_to_num(np.maximum(rows.begin - time, time - rows.end).clip(0))
    order = np.lexsort([rows.kind, rows.end, rows.begin, away, late, rows.steady, link])
    first = order[np.diff(link[order], prepend=-1) > 0]
    for name in ("kind", "begin", "end"):
        getattr(nearest, name)[link[first]] = getattr(rows, name)[first]
    return np.bincount(link[~rows.steady], minlength=len(tails)), nearest


def _places(stays: Stays, meetings: Contacts) -> pl.Series:
    """Where the two stayed together, for each meeting that comes from stays."""
    links = pl.DataFrame(meetings._asdict()).with_row_index("link")
    stayed = pl.DataFrame(
        {"node": stays.node, "place": stays.place, "came": stays.begin, "left": stays.end}
    )
    shared = (
        links.filter(pl.col("kind") == int(Kind.STAY))
        .join(stayed, left_on="head", right_on="node")
        .join(stayed, left_on=["tail", "place"], right_on=["node", "place"])
        .filter(
            pl.max_horizontal("came", "came_right", "begin") == pl.col("begin"),
            pl.min_horizontal("left", "left_right", "end") == pl.col("end"),
        )
        .group_by("link")
        .agg(pl.col("place").min())
    )
    return links.join(shared, on="link", how="left").sort("link")["place"]
