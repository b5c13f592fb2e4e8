"""How the time of one end of a contact bears on the time of the other.

A node's state is the cell of time in which it was infected, or last of all "never". Each way along
a contact is a channel. Channels that are always open share a few tables. One that is open only at
times has a dose of exposure in each of a few cells, and its chances are worked out as it is used.

Two contacts in the same cell come in either order, so each channel answers for half of that case.
A contact that does not infect survives to the middle of the cell, which makes the chance of
infection by either of two contacts exact.
"""

from typing import Any, NamedTuple

import numpy as np

from broadstreet.support.arrays import Floats, Ints
from broadstreet.support.jit import vector_step
from broadstreet.support.vectors import BLOCK, add_rows

AT_TIMES = -1  # in place of a table

index = np.uint64  # Unsigned loops need no check for negative indices, and so run on vector units.
single: Any = np.float32  # so that constants do not widen a sum


class Tables(NamedTuple):
    """For each strength of channel, with the infector in state i and the other end in state j."""

    spares: Floats  # [strength, i, j]: it has not infected the other by then
    infects: Floats  # [strength, i, j]: it does so in a later cell j
    spared_by: Floats  # the transposes
    infected_by: Floats
    within: Floats  # [strength, i]: it does so within its own cell


class Meetings(NamedTuple):
    """The cells in which the channels are open. Those of edge e start at `start[e]`."""

    start: Ints
    cell: Ints
    dose: Floats
    lift: Floats  # how much better than the cell's average it fits the infectee's exact time
    hazard: Floats  # [j, i] for a unit dose in cell j from an infector in an earlier cell i
    own_hazard: Floats  # [i]: from one in the same cell


class Channels(NamedTuple):
    table: Ints  # for each edge
    turn: Floats  # scales its chance within one cell, by which of its ends seems the earlier
    tables: Tables
    meetings: Meetings


@vector_step
def odds_of_infection(hazard: float) -> float:
    """`exp(hazard) - 1`, from its series. The chance of escape is one over one more than this."""
    x = min(hazard, single(200))
    odds: float = x * (single(1) + x * (single(1 / 2) + x * (single(1 / 6) + x * single(1 / 22))))
    return odds


@vector_step
def chance_within(meetings: Meetings, slot: int) -> float:
    odds = odds_of_infection(meetings.dose[slot] * meetings.own_hazard[meetings.cell[slot]])
    chance: float = odds / (single(1) + odds)
    return chance


@vector_step
def as_infector(
    channels: Channels, edge: int, caused: Floats, apart: Floats, joined: Floats, scratch: Floats
) -> None:
    """Add to a message the cases in which its sender came first. `edge` leaves the sender."""
    table, tables = channels.table[edge], channels.tables
    if table == AT_TIMES:
        _as_infector_at_times(channels, edge, caused, apart, joined, scratch)
        return
    for at in range(0, len(caused), BLOCK):
        add_rows(apart, caused, tables.spares[table], 0, at + BLOCK, at)
        if table:
            add_rows(joined, caused, tables.infects[table], 0, at + BLOCK, at)
    turn = channels.turn[edge]
    for i in range(index(len(caused))):
        joined[i] += turn * caused[i] * tables.within[table, i]


@vector_step
def as_infectee(
    channels: Channels, edge: int, caused: Floats, free: Floats, apart: Floats, scratch: Floats
) -> None:
    """Add to a message the cases in which its receiver came first. `edge` enters the sender."""
    table, tables = channels.table[edge], channels.tables
    if table == AT_TIMES:
        _as_infectee_at_times(channels, edge, caused, free, apart, scratch)
        return
    for at in range(0, len(caused), BLOCK):
        add_rows(apart, caused, tables.spared_by[table], at, len(caused), at)
        if table:
            add_rows(apart, free, tables.infected_by[table], at, len(caused), at)
    turn = channels.turn[edge]
    for i in range(index(len(caused))):
        apart[i] += turn * free[i] * tables.within[table, i]


@vector_step
def _as_infector_at_times(
    channels: Channels, edge: int, caused: Floats, apart: Floats, joined: Floats, waiting: Floats
) -> None:
    """Forward in time. `waiting[i]` weighs a sender in an earlier cell i that has not infected."""
    meetings, states = channels.meetings, index(len(caused))
    for i in range(states):
        waiting[i] = 0
    slot, earlier = meetings.start[edge], single(0)
    for cell in range(len(caused)):
        within = given = single(0)
        if slot < meetings.start[edge + 1] and meetings.cell[slot] == cell:
            within, dose, earlier = chance_within(meetings, slot), meetings.dose[slot], single(0)
            for i in range(states):
                odds = odds_of_infection(dose * meetings.hazard[cell, i])
                waiting[i] /= single(1) + odds
                given += waiting[i] * odds
                earlier += waiting[i]
            joined[cell] += meetings.lift[slot] * (
                given + channels.turn[edge] * caused[cell] * within
            )
            slot += 1
        apart[cell] += earlier + given / single(2) + caused[cell] * neither_within(within)
        waiting[cell] = caused[cell] * (single(1) - within)
        earlier += waiting[cell]


@vector_step
def _as_infectee_at_times(
    channels: Channels, edge: int, caused: Floats, free: Floats, apart: Floats, later: Floats
) -> None:
    """Backward in time. `later[i]` and `since` weigh the sender's later states, given that a
    receiver in cell i has spared it so far."""
    meetings = channels.meetings
    for i in range(index(len(caused))):
        later[i] = 0
    slot, since = meetings.start[edge + 1] - 1, single(0)
    for cell in range(len(caused) - 1, -1, -1):
        if slot >= meetings.start[edge] and meetings.cell[slot] == cell:
            within, taken = chance_within(meetings, slot), meetings.lift[slot] * free[cell]
            apart[cell] += (
                (later[cell] + since) * (single(1) - within)
                + caused[cell] * neither_within(within)
                + channels.turn[edge] * taken * within
            )
            step_back(meetings, slot, caused[cell], taken, since, later)
            slot, since = slot - 1, single(0)
        else:
            apart[cell] += later[cell] + since + caused[cell] / single(2)
            since += caused[cell]


@vector_step
def step_back(
    meetings: Meetings, slot: int, caused: float, taken: float, since: float, later: Floats
) -> None:
    """Carry `later` from the end of a meeting's cell to its start."""
    cell, dose = meetings.cell[slot], meetings.dose[slot]
    for i in range(index(len(later))):
        odds = odds_of_infection(dose * meetings.hazard[cell, i])
        outcomes = later[i] + since + caused + odds * (caused / single(2) + taken)
        later[i] = outcomes / (single(1) + odds)


@vector_step
def neither_within(within: float) -> float:
    """The chance that of two in one cell this one came first, and did not infect the other."""
    chance: float = single(1 / 2) - within / single(3)
    return chance
