"""The factor on an edge: how much each contact exposes its other end, and when."""

import numpy as np

from broadstreet.methods.bayes.data import Data
from broadstreet.methods.bayes.evidence.doses import sort_doses
from broadstreet.methods.bayes.evidence.timeline import Timeline
from broadstreet.methods.bayes.evidence.vigour import LEVELS
from broadstreet.methods.bayes.propagation.channels import Channels, Meetings
from broadstreet.methods.bayes.propagation.tables import count_in_tables, tables_for
from broadstreet.methods.bayes.propagation.tally import Tally
from broadstreet.support.arrays import Floats, Ints, sums_by
from broadstreet.support.vectors import product, single

# A contact counts as its weight to a power. This prior expects weights to matter, and yields to
# a few dozen cases if they do not.
USUAL_POWER, _POWER_SPREAD, _POWERS = 0.75, 0.5, (-1.0, 1.5)
_ALIKE = 1.0  # made-up infections that draw each kind's rate toward the others'
# Someone outside the outbreak who was infected unseen must also have passed it to no listed case.
DEAD_END = 0.6
_MOST_HAZARD = 60.0


class Exposure:
    """Its parameters are each kind's rate, the power of the weights, and each node's vigour."""

    def __init__(self, data: Data, timeline: Timeline) -> None:
        self._outbreak, self._timeline = data.outbreak, timeline
        self.doses = doses = sort_doses(data, timeline)
        size, states = data.outbreak.size, len(timeline.edges)
        counts = [doses.tables + len(doses.cell), 2 * size, 2 * size * states * doses.timed_outside]
        self._parts = np.cumsum(counts)
        self._seen, self._widths = np.append(timeline.seen, 0.0), np.append(timeline.widths, 0.0)
        self._own = data.links.own
        self._in_span = np.append((timeline.middles > 0) & (timeline.middles < 1), False) * 1.0
        self._earlier = np.tri(states, k=-1)
        self.weighted = bool(doses.shares.log_weight.any())
        self.mixed = len(np.unique(doses.shares.kind)) > 1
        self.power, self.rates = USUAL_POWER * self.weighted, np.ones(len(doses.usual_rates))
        self._slot_edge = np.repeat(np.arange(len(doses.table)), np.diff(doses.start))
        self._share_rows = data.occasions is None
        self.set_vigour(None)

    def set_vigour(self, level: Ints | None) -> None:
        """Each node's place among the levels of vigour, or None if all are alike."""
        outbreak, table = self._outbreak, self.doses.table
        self._levels = np.ones(1) if level is None else LEVELS
        level = np.zeros(outbreak.size, np.int64) if level is None else level
        self.vigour, count = self._levels[level], len(self._levels)
        self._table = np.where(table > 0, (table - 1) * count + 1 + level[self._own], table)

        # Where contacts are alike, nodes with as many of them outside share their escapes.
        well, outside = outbreak.records.well, outbreak.outside
        keys = (well * (outside.max() + 1) + outside) * count + level
        keys = keys if self._share_rows else np.arange(outbreak.size)
        _, self._sample, self.row = np.unique(keys, return_index=True, return_inverse=True)
        self._places = (self.row[:, None] * len(self._seen) + np.arange(len(self._seen))).ravel()
        self._unlisted = single(np.maximum(outside - well, 1)[self._sample, None])
        self._mix()

    def _mix(self) -> None:
        shares = self.doses.shares
        rates = (self.rates * self.doses.usual_rates)[shares.kind]
        self._values = shares.amount * rates * np.exp(self.power * shares.log_weight)
        self._by_slot = sums_by(shares.slot, self._values, self._parts[-1])
        inside, self._to_outside, timed = np.split(self._by_slot, self._parts[:-1])
        self.strengths, self.meetings = np.split(inside, [self.doses.tables])
        self._strengths = np.append(0.0, np.outer(self.strengths[1:], self._levels))
        steady = self._to_outside.reshape(2, -1) * self.vigour
        self._steady = single(steady[:, self._sample].ravel())
        self._timed = single(timed.reshape(-1, len(self._seen)) * self._seen)
        if len(self._timed):
            self._timed *= np.tile(self.vigour, 2)[:, None]

    def of_edges(self) -> Floats:
        """Each edge's dose over the span of the times. A steady contact of usual weight has 1."""
        doses, edges = self.doses, len(self.doses.table)
        at_times = sums_by(self._slot_edge, self.meetings * self._in_span[doses.cell], edges)
        found: Floats = self.strengths[doses.table.clip(0)] + at_times
        return found

    def of_outside(self) -> Floats:
        """The same for each node's contacts outside the outbreak."""
        total = self._to_outside.copy()
        if len(self._timed):
            total += np.einsum("vk,k->v", self._timed, self._in_span) / np.tile(self.vigour, 2)
        doses: Floats = total.reshape(2, -1).sum(axis=0)
        return doses

    def of_nodes(self) -> Floats:
        return sums_by(self._own, self.of_edges(), self._outbreak.size) + self.of_outside()

    def channels(self, hazards: Floats, turn: Floats, *, exact_dates: bool) -> Channels:
        doses = self.doses
        meetings = Meetings(
            doses.start,
            doses.cell,
            single(self.meetings * self.vigour[self._own[self._slot_edge]]),
            single(doses.lift if exact_dates else np.ones(len(doses.cell))),
            single(hazards.T * self._earlier),
            single(hazards.diagonal()),
        )
        tables = tables_for(hazards, self._timeline.widths, self._strengths)
        return Channels(self._table, single(turn), tables, meetings)

    def log_escapes(self, hazards: Floats, missed: float) -> Floats:
        """Row × state: the log chance that none of its contacts outside came to be a case."""
        self._to_end = single(np.einsum("ij,j->i", hazards, self._widths * self._seen))
        self._outside = self._steady[:, None] * self._to_end
        if len(self._timed):
            self._outside += product(self._timed, hazards.T)
        to_well, to_unlisted = self._outside.reshape(2, -1, len(hazards))
        self._silent = np.float32(1.0 if self._outbreak.watched else missed * DEAD_END)
        if not self._silent:
            return -(to_well + to_unlisted)
        count = self._unlisted
        self._spared = np.exp(-np.minimum(to_unlisted / count, _MOST_HAZARD))
        logs: Floats = count * np.log(self._spared + self._silent * (1 - self._spared)) - to_well
        return logs

    def learn(
        self, hazards: Floats, channels: Channels, sums: Tally, states: Floats
    ) -> tuple[Floats, Floats, float]:
        """Refit the rates and the power. Returns the infections and the exposure for each two
        cells, and how many outside the outbreak were infected unseen."""
        count_in_tables(channels.tables, hazards, self._timeline.widths, self._strengths, sums)
        counted, missed = self._escapes_that_count(states)
        to_outside = np.einsum("v,vi->i", self._steady, counted)[:, None] * self._widths
        if len(self._timed):
            to_outside += product(counted.T, self._timed)
        if self.weighted or self.mixed:
            hazard: list[Floats] = [
                self._without_levels(sums.slot_hazard),
                np.einsum("vi,i->v", counted, self._to_end) * self._steady,
                (product(counted, hazards) * self._timed).ravel()
                if len(self._timed)
                else np.empty(0),
            ]
            infections = np.zeros(self._parts[-1])
            infections[: self._parts[0]] = self._without_levels(sums.slot_infections)
            self._refit(infections, np.concatenate(hazard))
        return sums.infections * self._seen, (sums.exposure + to_outside) * self._seen, missed

    def expected_infectees(self, sums: Tally, states: Floats) -> Floats:
        """How many each node would have infected at the usual vigour, given when it was infected
        and how long its contacts stayed open to it."""
        strengths = np.where(self._table > 0, self._strengths[self._table], 1.0)
        inside = sums_by(self._own, sums.edge_hazard * strengths, self._outbreak.size)
        to_well, to_unlisted = self._outside.reshape(2, -1, states.shape[1])
        outside = np.einsum(
            "vi,vi->v", states, (to_well + to_unlisted * (1 - self._silent))[self.row]
        )
        expected: Floats = (inside + outside) / self.vigour
        return expected

    def _without_levels(self, by_slot: Floats) -> Floats:
        tables, meetings = np.split(by_slot[1:], [len(self._strengths) - 1])
        return np.concatenate([[0.0], tables.reshape(-1, len(self._levels)).sum(axis=1), meetings])

    def _escapes_that_count(self, states: Floats) -> tuple[Floats, float]:
        """An unlisted contact tells of the rate only so far as it cannot have been missed."""
        chances = single(sums_by(self._places, states.ravel()).reshape(len(self._sample), -1))
        if not self._silent:
            return np.concatenate([chances, chances]), 0.0
        truly = self._spared / (self._spared + self._silent * (1 - self._spared))
        missed = float((self._unlisted * chances * (1 - truly)).sum())
        return np.concatenate([chances, chances * truly * (1 - self._silent)]), missed

    def _refit(self, infections: Floats, hazard: Floats) -> None:
        """One step of a Poisson regression. The level is left to the law of the delays."""
        shares = self.doses.shares
        part = self._values / self._by_slot[shares.slot]
        infections, hazard = infections[shares.slot] * part, hazard[shares.slot] * part
        if (total := hazard.sum()) <= 0 or infections.sum() < 0.5:
            return
        hazard *= infections.sum() / total
        before, kinds = self._values, len(self.rates)
        if self.weighted:
            logs = shares.log_weight - (hazard * shares.log_weight).sum() / hazard.sum()
            slope = (infections * logs).sum() + (USUAL_POWER - self.power) / _POWER_SPREAD**2
            step = np.clip(slope / ((hazard * logs**2).sum() + _POWER_SPREAD**-2), -0.4, 0.4)
            self.power = float(np.clip(self.power + step, *_POWERS))
        if self.mixed:
            seen, expected = (sums_by(shares.kind, each, kinds) for each in (infections, hazard))
            usual = np.exp((seen * np.log(self.rates)).sum() / seen.sum())
            self.rates = (seen + _ALIKE) / (expected / self.rates + _ALIKE / usual)
        self._mix()
        self.rates = self.rates * hazard.sum() / (hazard * self._values / before).sum()
        self._mix()
