"""The infections and the exposure that a round's messages expect, to fit the rates by."""

from typing import NamedTuple

import numpy as np

from broadstreet.methods.bayes.propagation.channels import (
    AT_TIMES,
    Channels,
    chance_within,
    index,
    neither_within,
    odds_of_infection,
    single,
    step_back,
)
from broadstreet.methods.bayes.propagation.links import Links
from broadstreet.methods.bayes.propagation.sweep import Messages
from broadstreet.support.arrays import Floats, Ints
from broadstreet.support.jit import vector_kernel, vector_step

_UNLIKELY = 3e-4  # An infector's state below this chance is not worth tallying.


class Tally(NamedTuple):
    """Sums over channels, with the infector in state i and the other end in state j."""

    # For each table. Multiplied by its chances these are expected counts.
    spared: Floats  # [strength, i, j]
    infected: Floats
    within: Floats  # [strength, i]
    infections: Floats  # [i, j]
    exposure: Floats  # [i, j]: the dose that those not yet infected were given
    # For each table, and then for each meeting.
    slot_infections: Floats
    slot_hazard: Floats
    edge_hazard: Floats  # for each edge; for a steady one, at a strength of one


def tally(
    links: Links,
    channels: Channels,
    messages: Messages,
    states: Floats,
    summed: Floats,
    stride: int,
) -> Tally:
    """From every `stride`-th channel, scaled up to all. `states` has the beliefs, and
    `summed[i, j]` the hazard of a steady channel of strength one up to the middle of state j."""
    count, slots = states.shape[1], len(channels.tables.within) + len(channels.meetings.cell)
    shapes: list[tuple[int, ...]] = [channels.tables.spares.shape] * 2
    shapes += [channels.tables.within.shape]
    shapes += [(count, count)] * 2 + [(slots,)] * 2 + [links.other.shape]
    sums = Tally(*(np.zeros(shape) for shape in shapes))
    edges = np.flatnonzero(channels.table)[::stride].copy()
    scratch = np.zeros((count + 2, count), single)
    _tally(
        edges,
        float(stride),
        links,
        channels,
        messages,
        states,
        summed.astype(single),
        sums,
        scratch,
    )
    return sums


@vector_kernel
def _tally(
    edges: Ints,
    scale: float,
    links: Links,
    channels: Channels,
    messages: Messages,
    states: Floats,
    summed: Floats,
    sums: Tally,
    scratch: Floats,
) -> None:
    for edge in edges:
        weight, back = scale / messages.both[edge], links.back[edge]
        ends = (messages.caused[edge], messages.caused[back], messages.free[back])
        likely = _likely_states(states[links.own[edge]])
        if likely[0] == likely[1]:
            continue
        if channels.table[edge] == AT_TIMES:
            _note_waiting(channels, edge, ends[0], scratch)
            _tally_at_times(channels, edge, weight, ends, likely, sums, scratch)
        else:
            _tally_table(channels, edge, weight, ends, states[links.own[edge]], summed, sums)


@vector_step
def _likely_states(chances: Floats) -> tuple[int, int]:
    """The range of cells outside which an infector is not worth tallying."""
    first, last = 0, len(chances) - 1
    while first < last and chances[first] < _UNLIKELY:
        first += 1
    while first < last and chances[last - 1] < _UNLIKELY:
        last -= 1
    return first, last


@vector_step
def _tally_table(
    channels: Channels,
    edge: int,
    weight: float,
    ends: tuple[Floats, Floats, Floats],
    chances: Floats,
    summed: Floats,
    sums: Tally,
) -> None:
    (infector, caused, free), table = ends, channels.table[edge]
    spares, infects = channels.tables.spares[table], channels.tables.infects[table]
    for i in range(len(infector) - 1):
        if chances[i] > _UNLIKELY:
            share = weight * infector[i]
            for j in range(index(len(caused))):
                sums.spared[table, i, j] += share * caused[j]
                sums.infected[table, i, j] += share * free[j]
            sums.within[table, i] += share * free[i] * channels.turn[edge]
            hazard = single(0)
            for j in range(index(len(caused))):
                ends_there = caused[j] * spares[i, j] + free[j] * infects[i, j]
                hazard += ends_there * summed[i, j]
            sums.edge_hazard[edge] += share * hazard


@vector_step
def _note_waiting(channels: Channels, edge: int, infector: Floats, waiting: Floats) -> None:
    """Row m: the weight of each state of an infector that has not infected by its m-th meeting."""
    meetings, states = channels.meetings, index(len(infector))
    first = meetings.start[edge]
    for i in range(states):
        waiting[0, i] = infector[i]
    for slot in range(first, meetings.start[edge + 1] - 1):
        row, cell, dose = slot - first, meetings.cell[slot], meetings.dose[slot]
        for i in range(states):
            odds = odds_of_infection(dose * meetings.hazard[cell, i])
            waiting[row + 1, i] = waiting[row, i] / (single(1) + odds)
        waiting[row + 1, cell] *= single(1) - chance_within(meetings, slot)


@vector_step
def _tally_at_times(
    channels: Channels,
    edge: int,
    weight: float,
    ends: tuple[Floats, Floats, Floats],
    likely: tuple[int, int],
    sums: Tally,
    scratch: Floats,
) -> None:
    """Backward in time, as a message to the infector is made."""
    meetings, (_, caused, free), later = channels.meetings, ends, scratch[len(scratch) - 1]
    for i in range(index(len(later))):
        later[i] = 0
    first, done = meetings.start[edge], len(later)
    for slot in range(meetings.start[edge + 1] - 1, first - 1, -1):
        cell, dose, waiting = meetings.cell[slot], meetings.dose[slot], scratch[slot - first]
        if cell < likely[0]:
            break
        since, taken = single(0), meetings.lift[slot] * free[cell]
        for j in range(cell + 1, done):
            since += caused[j]

        within, share = chance_within(meetings, slot), weight * waiting[cell]
        infections = share * channels.turn[edge] * taken * within
        at_risk = share * (later[cell] + since) * (1 - within)
        at_risk += (infections + share * caused[cell] * neither_within(within)) / 2
        hazard = at_risk * dose * meetings.own_hazard[cell]
        sums.infections[cell, cell] += infections
        sums.exposure[cell, cell] += at_risk * dose

        for i in range(likely[0], min(likely[1], cell)):
            odds = np.float64(odds_of_infection(dose * meetings.hazard[cell, i]))
            share = weight * waiting[i] / (1 + odds)
            infected = share * odds * taken
            at_risk = share * (later[i] + since + caused[cell] * (2 + odds) / 4) + infected / 2
            sums.infections[i, cell] += infected
            sums.exposure[i, cell] += at_risk * dose
            infections += infected
            hazard += at_risk * dose * meetings.hazard[cell, i]
        place = len(sums.within) + slot
        sums.slot_infections[place], sums.slot_hazard[place] = infections, hazard
        sums.edge_hazard[edge] += hazard
        step_back(meetings, slot, caused[cell], taken, since, later)
        done = cell
