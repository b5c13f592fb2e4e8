"""What all models of one outbreak share."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from broadstreet.data.contacts import UNLISTED, WELL, Contacts
from broadstreet.data.outbreak import Outbreak
from broadstreet.methods.bayes.evidence.stamps import Stamps
from broadstreet.methods.bayes.evidence.timeline import FARTHEST_BACK, Timeline, flowing_timeline
from broadstreet.methods.bayes.propagation.links import Links, link_up
from broadstreet.options.settings import USUAL_INCUBATION_SPREAD, Settings
from broadstreet.support.arrays import Bools
from broadstreet.support.vectors import BLOCK

_FEWEST_STATES, _STATES_IF_TIMED, _MOST_STATES = 48, 64, 128
_MOST_GENERATIONS_BACK = 15
_HARDLY_ANY = 0.03


@dataclass(frozen=True)
class Data:
    """The outbreak and the user's knowledge. Spans and moments are on the stamps' scale."""

    outbreak: Outbreak
    settings: Settings
    links: Links
    stamps: Stamps
    mean_delay: float | None
    delay_sd: float | None
    time_error: float | None
    incubation: float | None
    incubation_sd: float | None
    until: float | None

    @classmethod
    def of(cls, outbreak: Outbreak, settings: Settings) -> "Data":
        stamps, until = Stamps.of(outbreak, settings), settings.observed_until
        if until is not None:  # Whoever was infected an incubation before the end was not yet seen.
            until -= settings.incubation or 0.0
            until = float(stamps.place(np.array(until))) if stamps.scaled else None
        spread = settings.incubation_sd
        if spread is None and settings.incubation:
            spread = USUAL_INCUBATION_SPREAD * settings.incubation
        spans = (settings.mean_delay, settings.delay_sd, settings.time_error, settings.incubation)
        known = map(stamps.span, (*spans, spread))
        return cls(outbreak, settings, link_up(outbreak), stamps, *known, until)  # type: ignore[call-arg]

    @cached_property
    def occasions(self) -> Contacts | None:
        """The outbreak's, each ending when its tail was removed. An instant is given a length."""
        outbreak, stamps = self.outbreak, self.stamps
        rows, removed = outbreak.occasions, stamps.place(outbreak.records.removed) + stamps.blur
        if rows is None:
            if np.isnan(removed).all():
                return None
            rows = _as_occasions(outbreak)
        blur = np.where(rows.begin == rows.end, stamps.blur, 0.0)
        ends = np.fmin(stamps.place(rows.end) + blur, removed[rows.tail])
        return rows._replace(begin=stamps.place(rows.begin) - blur, end=ends)

    @cached_property
    def has_meetings(self) -> bool:
        """Whether any contact has a time of its own."""
        rows = self.outbreak.occasions
        return rows is not None and rows.timed

    @cached_property
    def drawn_from_cases(self) -> bool:
        """Whether hardly any contact stayed well, as when they are known only from a line list."""
        outbreak, links = self.outbreak, self.links
        from_case = links.can_infect & outbreak.is_case[links.own]
        to_case = (from_case & outbreak.is_case[links.other]).sum()
        to_others = from_case.sum() - to_case + outbreak.outside[outbreak.is_case].sum()
        return bool(to_others < _HARDLY_ANY * to_case)

    @cached_property
    def anchored(self) -> Bools:
        """The nodes of clusters that something ties to the clock."""
        outbreak = self.outbreak
        tied = ~(np.isnan(self.stamps.marks) & np.isnan(outbreak.records.earliest))
        if (rows := outbreak.occasions) is not None:
            tied[rows.tail[~rows.steady]] = True
        return outbreak.cluster_total(tied) > 0

    @cached_property
    def timeline(self) -> Timeline:
        """More generations need more cells, and so do contacts with times."""
        fewest = _STATES_IF_TIMED if self.has_meetings else _FEWEST_STATES
        generations = int(self.links.depth[self.outbreak.is_case].max())
        states = min(max(fewest, BLOCK * (generations // BLOCK + 1)), _MOST_STATES)
        stamps = self.stamps
        back = 3 + _MOST_GENERATIONS_BACK * self.mean_delay if self.mean_delay else FARTHEST_BACK
        if self.occasions is not None:  # Nothing can have spread before the first contact.
            first = min(self.occasions.begin.min(initial=0), stamps.known.min(initial=0))
            back = min(back, 0.3 - float(first))
        latest = np.fmax.reduce(stamps.place(self.outbreak.records.earliest), initial=1.0)
        ahead = min(latest - 0.9, 1.0) * (latest > 1)
        return flowing_timeline(
            stamps.known,
            stamps.step,
            states - 1,
            delay=self.typical_gap,
            until=self.until,
            back=back,
            ahead=ahead,
        )

    @cached_property
    def typical_gap(self) -> float:
        """A first guess at the delay: the time between timed neighbours, or per generation."""
        if self.mean_delay:
            return self.mean_delay
        marks, links = self.stamps.marks, self.links
        gaps = np.abs(marks[links.own] - marks[links.other])
        gaps = np.sort(gaps[~np.isnan(gaps)])
        between = gaps[len(gaps) // 2] if len(gaps) else 0.0
        depths = np.sort(links.depth[self.outbreak.is_case])
        per_generation = 1.5 / (1 + depths[len(depths) * 9 // 10])
        return max(float(between * len(gaps) + per_generation * 6) / (len(gaps) + 6), 1e-4)


def _as_occasions(outbreak: Outbreak) -> Contacts:
    nodes, well = np.arange(outbreak.size), outbreak.records.well
    parts = [Contacts.always(*outbreak.forward.edges())]
    for head, counts in ((WELL, well), (UNLISTED, outbreak.outside - well)):
        parts.append(Contacts.always(np.repeat(nodes, counts), np.full(counts.sum(), head)))
    return Contacts.joined(parts)
