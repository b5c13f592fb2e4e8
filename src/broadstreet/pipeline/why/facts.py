"""What each kind of evidence shows of the best candidate, as a clause. None if it shows nothing
that can be put simply."""

from dataclasses import dataclass

import numpy as np

from broadstreet.cut import Cut
from broadstreet.cut.omitting import Evidence
from broadstreet.data.clock import Clock
from broadstreet.data.estimate import SUSPECT, Estimate
from broadstreet.data.graph import breadth_first, distinct
from broadstreet.pipeline.details import infection_times
from broadstreet.support.arrays import Floats, sums_by
from broadstreet.support.words import counted
from broadstreet.views.text import printable
from broadstreet.views.wording import duration

_EARLY = 5  # cases
_NAMES = {
    Evidence.TIMES: "The cases' times",
    Evidence.BOUNDS: "The tests and other bounds",
    Evidence.MEETINGS: "The times of the contacts",
    Evidence.WEIGHTS: "The weights of the links",
    Evidence.PRIORS: "Your prior weights",
    Evidence.SPARED: "The contacts that are no cases",
}


@dataclass(frozen=True)
class Facts:
    cut: Cut
    clock: Clock
    estimate: Estimate
    leader: int

    def name_of(self, kind: Evidence) -> str:
        if kind is Evidence.SPARED and self.cut.outbreak.watched:
            return "The watched nodes that stayed well"
        return _NAMES[kind]

    def on(self, kind: Evidence) -> str | None:
        return {
            Evidence.TIMES: self._times,
            Evidence.BOUNDS: self._bounds,
            Evidence.MEETINGS: self._meetings,
            Evidence.WEIGHTS: self._weights,
            Evidence.PRIORS: lambda: self._times_the_median(
                "its weight is", self.cut.outbreak.prior
            ),
            Evidence.SPARED: self._spared,
        }[kind]()

    def on_its_place(self) -> str:
        outbreak, counts = self.cut.outbreak, self._cases_reached()
        own = int(counts[self.leader])
        fact = f"it could have infected {counted(own, 'case')} directly"
        fact += ", the most of any" * bool(own > np.delete(counts, self.leader).max(initial=0))
        if ruled_out := int((outbreak.infector >= 0)[outbreak.is_case].sum()):
            fact += f", and known infectors rule out {ruled_out:,}"
        return fact

    def _cases_reached(self) -> Floats:
        outbreak = self.cut.outbreak
        tails, heads = outbreak.forward.edges()
        return sums_by(tails, outbreak.is_case[heads], outbreak.size)

    def _times(self) -> str | None:
        outbreak, leader, beginning = self.cut.outbreak, self.leader, self.estimate.beginning
        assert beginning is not None
        trusted = outbreak.timed & ~(beginning.typo >= SUSPECT)
        others = np.setdiff1d(np.flatnonzero(trusted), [leader])
        others = others[np.lexsort([self.cut.by_id[others], outbreak.times[others]])]
        if not len(others):
            return None
        if trusted[leader]:
            gaps = outbreak.times[others] - outbreak.times[leader]
            if earlier := int((gaps < 0).sum()):
                return f"it is dated before {int((gaps > 0).sum()):,} cases, and after {earlier:,}"
            typos = ", likely typos aside" * bool((outbreak.times < outbreak.times[leader]).any())
            if not gaps[0]:
                return f"it shares the earliest time{typos}"
            lead = duration(gaps[0], self.clock.unit)
            return f"it is dated first{typos}, with a lead of {lead}"
        hops = breadth_first(outbreak.forward, np.array([leader]))[1][others[:_EARLY]]
        if (near := int((hops == 1).sum())) > 1:
            return f"it is a contact of {near} of the {len(hops)} earliest dated cases"
        way = "a contact of" if hops[0] == 1 else f"{hops[0]} links from"
        first = printable(self.cut.labels[others[0]])
        return f"it is {way} {first}, the earliest dated case" if hops[0] > 0 else None

    def _bounds(self) -> str | None:
        outbreak = self.cut.outbreak
        records, others = (
            outbreak.records,
            outbreak.is_case & (np.arange(outbreak.size) != self.leader),
        )
        by_then = np.fmin(np.fmin(records.latest, records.removed), outbreak.times)[self.leader]
        later = int((records.earliest[others] > by_then).sum())
        return (
            f"they show that {counted(later, 'case was', 'cases were')} infected later"
            if later
            else None
        )

    def _meetings(self) -> str | None:
        outbreak, times = self.cut.outbreak, infection_times(self.estimate)[0]
        assert outbreak.occasions is not None
        rows = outbreak.occasions
        rows = rows.take(
            (rows.tail == self.leader) & (rows.head >= 0) & outbreak.is_case[rows.head]
        )
        since, until = times[self.leader], times[rows.head]
        met = len(
            distinct(rows.head[(since <= until) & (rows.end >= since) & (rows.begin <= until)])
        )
        return (
            f"it met {counted(met, 'case')} between its own infection and theirs" if met else None
        )

    def _weights(self) -> str | None:
        outbreak = self.cut.outbreak
        assert outbreak.occasions is not None
        tails, weights = outbreak.occasions.tail, outbreak.occasions.weight
        totals = sums_by(
            tails, np.nan_to_num(weights, nan=float(np.nanmedian(weights))), outbreak.size
        )
        return self._times_the_median("its links weigh", totals)

    def _spared(self) -> str | None:
        outbreak, reached = self.cut.outbreak, self._cases_reached()
        if outbreak.watched:
            return None
        total = outbreak.forward.degrees + outbreak.outside
        others = outbreak.is_case & (np.arange(outbreak.size) != self.leader)
        usual = reached[others].sum() / max(total[others].sum(), 1)
        if reached[self.leader] > (usual + 0.1) * total[self.leader]:
            return (
                f"{reached[self.leader]:,.0f} of its {total[self.leader]:,} contacts are cases, "
                f"against {usual:.0%} for the others"
            )
        return self._times_the_median("its contacts number", total * 1.0)

    def _times_the_median(self, subject: str, values: Floats) -> str | None:
        usual = np.median(values[self.cut.outbreak.is_case])
        if not 0 < 1.5 * usual <= values[self.leader]:
            return None
        return f"{subject} {float(f'{values[self.leader] / usual:.2g}'):,g} times the median case's"
