"""Sort an outbreak's contacts into the doses of exposure that propagation works with.

A slot is whatever has one dose. In order they are: the tables that steady channels share; each cell
in which one of the other channels is open; each node's steady contacts with those outside the
outbreak, first the well and then the unlisted; and the same for each cell.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from broadstreet.data.contacts import UNLISTED, Contacts, Kind
from broadstreet.data.graph import distinct, ranges
from broadstreet.methods.bayes.data import Data
from broadstreet.methods.bayes.evidence.timeline import Timeline
from broadstreet.methods.bayes.propagation.channels import AT_TIMES
from broadstreet.support.arrays import Floats, Ints, sums_by

_GRADES = 16  # of weight. More are truer to the weights, and each costs a table.
_WIDEST = 9.0  # No log weight counts as further than this from the median.
_OFF_THE_MEETING = 0.02  # the weight left to a meeting in the same cell as a date but not at it


class Shares(NamedTuple):
    """Each slot's dose is the sum over its shares of `amount * rate[kind] * weight ** power`."""

    slot: Ints
    kind: Ints
    log_weight: Floats
    amount: Floats


@dataclass(frozen=True)
class Doses:
    shares: Shares
    table: Ints  # for each edge; 0 where it cannot infect
    tables: int
    start: Ints  # where each edge's cells begin among `cell`
    cell: Ints
    lift: Floats
    timed_outside: bool  # whether there are slots of the last sort
    usual_rates: Floats  # at which each kind's average contact counts as much as a steady one


def sort_doses(data: Data, timeline: Timeline) -> Doses:
    rows, links, size = data.occasions, data.links, data.outbreak.size
    if rows is None:
        return _all_alike(data)
    states, edges = len(timeline.edges), len(links.other)
    log_weight, grade = _graded(rows.weight)
    inside = rows.head >= 0
    edge = np.where(inside, links.graph.places(rows.tail, np.maximum(rows.head, 0)), -1)
    side = rows.tail + size * (rows.head == UNLISTED)
    at_times = np.zeros(edges + 1, bool)  # The last stands for all that are outside.
    at_times[edge[inside & ~rows.steady]] = True
    steady = rows.steady & ~at_times[edge]

    shared = np.flatnonzero(steady & inside)
    table = _table_numbers(edges, edge[shared], rows.kind[shared], grade[shared])
    tables, users = int(table.max(initial=0)) + 1, np.bincount(table)
    of_tables = (shared, table[edge[shared]], 1 / users[table[edge[shared]]])
    table[at_times[:-1]] = AT_TIMES

    row, cell, amount = _by_cell(rows, np.flatnonzero(~steady), timeline, data.stamps.blur)
    met = inside[row]
    keys = edge[row[met]] * states + cell[met]
    slots = distinct(keys)
    slot = np.searchsorted(slots, keys)
    lasting, first_outside = np.flatnonzero(steady & ~inside), tables + len(slots)
    outside_slot = first_outside + 2 * size + side[row[~met]] * states + cell[~met]
    parts = [
        of_tables,
        (row[met], tables + slot, amount[met]),
        (lasting, first_outside + side[lasting], np.ones(len(lasting))),
        (row[~met], outside_slot, amount[~met]),
    ]
    of_row, in_slot, amounts = map(np.concatenate, zip(*parts, strict=True))
    return Doses(
        _merged(Shares(in_slot, rows.kind[of_row], log_weight[of_row], amounts), grade[of_row]),
        table,
        tables,
        np.searchsorted(slots, np.arange(edges + 1) * states),
        slots % states,
        _lifts(data, timeline, rows.take(row[met]), cell[met], slot),
        not met.all(),
        _usual_rates(rows, edge[row], row, amount * (timeline.edges[cell + 1] > 0)),
    )


def _all_alike(data: Data) -> Doses:
    outbreak, nothing = data.outbreak, np.empty(0, np.int64)
    well, table = outbreak.records.well, data.links.can_infect.astype(np.int64)
    amount = np.concatenate([[1.0], well, outbreak.outside - well])
    count = len(amount)
    shares = Shares(1 + np.arange(count), np.zeros(count, np.int64), np.zeros(count), amount)
    start = np.zeros(len(table) + 1, np.int64)
    return Doses(shares, table, 2, start, nothing, np.empty(0), False, np.ones(1))


def _graded(weights: Floats) -> tuple[Floats, Ints]:
    """Log weights about their median, and a grade for each. A missing weight is the median."""
    given = ~np.isnan(weights)
    logs = np.zeros(len(weights))
    if not given.any():
        return logs, np.zeros(len(weights), np.int64)
    logs[given] = np.log(weights[given] / np.median(weights[given])).clip(-_WIDEST, _WIDEST)
    logs = np.round(logs * 2.0**16) / 2.0**16  # so that the unit changes no digit
    levels = np.unique(logs)
    if len(levels) > _GRADES:
        levels = np.linspace(levels[0], levels[-1], _GRADES + 1)[:-1]
    return logs, np.searchsorted(levels, logs, side="right") - 1


def _table_numbers(edges: int, edge: Ints, kind: Ints, grade: Ints) -> Ints:
    """Edges with the same kinds of contact and grade of weight share a table."""
    keys = np.zeros(edges, np.int64)
    np.add.at(keys, edge, grade + (_GRADES << np.minimum(kind, 56)))
    return np.searchsorted(distinct(np.append(keys, 0)), keys)


def _by_cell(
    rows: Contacts, chosen: Ints, timeline: Timeline, blur: float
) -> tuple[Ints, Ints, Floats]:
    """Each of the chosen rows in each cell that it reaches: the row, the cell and the amount."""
    edges = timeline.edges
    begin, end = rows.begin[chosen].clip(edges[0]), rows.end[chosen].clip(None, edges[-1])
    first = timeline.cell_of(begin)
    which, cell = ranges(first, np.where(begin < end, timeline.cell_of(end) + 1, first))
    amount = np.minimum(end[which], edges[cell + 1]) - np.maximum(begin[which], edges[cell])
    row, some = chosen[which], amount > 0
    return row[some], cell[some], (amount / np.where(rows.kind[row] == Kind.INSTANT, blur, 1))[some]


def _merged(shares: Shares, grade: Ints) -> Shares:
    """So that a round takes no longer for many meetings than for few."""
    kinds = int(shares.kind.max(initial=0)) + 1
    keys, group = np.unique(
        (shares.slot * kinds + shares.kind) * _GRADES + grade, return_inverse=True
    )
    amount = sums_by(group, shares.amount)
    log_weight = sums_by(group, shares.amount * shares.log_weight) / amount
    return Shares(keys // _GRADES // kinds, keys // _GRADES % kinds, log_weight, amount)


def _lifts(data: Data, timeline: Timeline, rows: Contacts, cell: Ints, slot: Ints) -> Floats:
    """Within a dated case's cell, only the contacts that it had at that date can explain it."""
    stamps, edges = data.stamps, timeline.edges
    date = stamps.values[rows.head]
    low = np.maximum(date - stamps.blur, edges[cell])
    high = np.minimum(date + stamps.blur, edges[cell + 1])
    in_cell = np.minimum(rows.end, edges[cell + 1]) - np.maximum(rows.begin, edges[cell])
    at_date = (np.minimum(rows.end, high) - np.maximum(rows.begin, low)).clip(0)
    dated = high > low
    sharpness = np.where(dated, at_date * timeline.widths[cell] / np.where(dated, high - low, 1), 0)
    exact = sums_by(slot, np.where(dated, sharpness, in_cell)) / sums_by(slot, in_cell)
    return (1 - _OFF_THE_MEETING) * exact + _OFF_THE_MEETING


def _usual_rates(rows: Contacts, edge: Ints, row: Ints, amount: Floats) -> Floats:
    rates = np.ones(max(int(rows.kind.max(initial=0)) + 1, Kind.GROUP))
    for kind in (Kind.INSTANT, Kind.SPAN, Kind.STAY):
        own = (rows.kind[row] == kind) & (edge >= 0) & (amount > 0)
        if own.any():
            rates[kind] = len(distinct(edge[own])) / amount[own].sum()
    return rates
