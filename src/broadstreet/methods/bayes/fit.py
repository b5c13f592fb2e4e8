"""One model of how the outbreak arose and was recorded, fitted to it."""

from dataclasses import dataclass

import numpy as np

from broadstreet.methods.bayes import delays, recording
from broadstreet.methods.bayes.arrivals import Arrivals
from broadstreet.methods.bayes.data import Data
from broadstreet.methods.bayes.first import First, first_case
from broadstreet.methods.bayes.propagation import (
    Messages,
    Nodes,
    beliefs,
    infector_chances,
    propagate,
)
from broadstreet.methods.bayes.tables import Ages, Tally
from broadstreet.methods.bayes.timeline import flowing_timeline, slotted_timeline
from broadstreet.support.arrays import Floats, sums_by

STRAY_STAMPS = 0.01  # the share of noisy stamps that say nothing of the true time
_MEMORY = 0.3
_SETTLED = 0.02
_HOPELESS = 25.0  # log evidence behind the best model so far
_MOST_TALLIED = 4_000
_WORK = 3e9  # edges × states² × rounds, past which a fit makes do with the fewest rounds


@dataclass(frozen=True)
class Model:
    """The assumptions that differ between fits."""

    name: str
    most_rounds: int
    noisy: bool = False  # stamps have errors, beyond rounding
    slotted: bool = False  # infections happen in counted steps
    traced: bool = False  # cases differ widely in how many they infect, so escapes say little


CLEAN = Model("clean", 18)
NOISY = Model("noisy", 14, noisy=True)
TRACED = Model("traced", 6, noisy=True, traced=True)
SLOTTED = Model("slotted", 12, slotted=True)


class Fit:
    """Rounds of propagation, with the delay's law and the stamps' error fitted between them."""

    def __init__(self, data: Data, model: Model, like: "Fit | None" = None) -> None:
        """`like` is an earlier fit to start from."""
        self.data, self.model = data, model
        outbreak, stamps = data.outbreak, data.stamps
        self.mean_delay = data.typical_gap
        self.error = data.time_error or 0.0
        if model.noisy and data.time_error is None:
            self.error = (0.1 if model.traced else 0.4) * self.mean_delay
        self._stray = STRAY_STAMPS if model.noisy else 0.0
        if model.slotted:
            self.timeline, self.laws = slotted_timeline(stamps), delays.slotted_laws(stamps.step)
        else:
            self.timeline = flowing_timeline(stamps, data.cells, self.error)
            mean = data.mean_delay if stamps.scaled else self.mean_delay
            self.laws = delays.flowing_laws(mean, data.delay_sd)
        self._ages = Ages(self.timeline, self.laws.ages)
        self._arrivals = Arrivals(data, self.timeline, self.error)
        self._records = recording.record_chances(*self._recording(), outbreak.is_case)

        self.source_weights = np.where(outbreak.is_case, 1.0, recording.UNREPORTED)
        self.source_weights[outbreak.infector >= 0] = 1e-6
        self._vigour = np.ones(outbreak.size)
        if model.traced:
            inside = outbreak.forward.degrees
            self._vigour = (np.maximum(inside - 1, 0) + 0.3) / (inside + outbreak.outside + 3)
        self.mean_times: Floats = like.mean_times if like else np.zeros(outbreak.size)
        same_laws = like is not None and model is NOISY
        self.hazard: Floats = like.hazard if like and same_laws else self._first_hazard()
        self._messages = Messages.blank(data.links, len(self.timeline.edges))
        self.rounds, self.drift = 0, 1.0

    def run(self, to_beat: float = -np.inf) -> "Fit":
        """Go on until the sources' chances settle, or the model is clearly not the best."""
        work = (len(self.data.links.other) + 1) * len(self.timeline.edges) ** 2
        most = min(self.model.most_rounds, max(6, int(_WORK / work)))
        sources = np.zeros(self.data.outbreak.size)
        in_time = self._arrivals.could_be_first[self.data.outbreak.cluster] + 1e-4
        while True:
            self.advance(tallied=True)
            earlier, sources = sources, np.einsum("vk,vk->v", self.unprompted, in_time)
            sources /= sources.sum() + 1e-300
            self.drift = float(np.abs(sources - earlier).sum() / 2)
            over = self.drift < _SETTLED or (self._bethe < to_beat - _HOPELESS and self.drift < 0.1)
            if self.rounds == most or (over and self.rounds >= 5):
                break
            self._learn()
        self.infector_chances = self.read_infectors()
        self._read_first(in_time)
        self.evidence = self._bethe + (self._offspring_evidence() if self.model.traced else 0.0)
        return self

    def advance(self, *, tallied: bool = False) -> None:
        """One round."""
        outbreak, links, states = self.data.outbreak, self.data.links, len(self.timeline.edges)
        self._tables = self._ages.tables(self.hazard, escapes_count=not self.model.traced)
        # The last state, never infected, needs no cause.
        unprompted = np.ones((outbreak.size, states))
        arrivals = self._arrivals.weights()[outbreak.cluster]
        np.multiply(arrivals, self.source_weights[:, None], out=unprompted[:, :-1])
        precedence = self.mean_times + 1e-9 * links.place / outbreak.size
        fit, first, last = self._records
        self._nodes = Nodes(
            fit, unprompted, first, last, outbreak.outside, self._vigour, precedence
        )
        self._tally = Tally.blank(states)
        stride = 1 + len(links.other) // (2 * _MOST_TALLIED) if tallied else 0
        memory = _MEMORY if self.rounds else 0.0
        bethe = propagate(
            links, self._nodes, self._tables, self._messages, self._tally, stride, memory
        )
        self.rounds += 1
        self.states, self.unprompted = beliefs(self._nodes, self._messages)
        self._bethe = bethe - self._arrivals.log_weight(self.unprompted)

    def release(self) -> None:
        """Free the messages, by far the largest part. No further round can be run."""
        del self._messages, self._nodes

    def read_infectors(self) -> Floats:
        """For each edge of `Links`, the chance that the other end is the infector."""
        return infector_chances(self.data.links, self._nodes, self._messages)

    def _read_first(self, in_time: Floats) -> None:
        """Who was first, if a start long before the stamps is unlikely and if it is not."""
        outbreak = self.data.outbreak
        rows, others = outbreak.contacts.edges()
        by_connector = self.infector_chances * ~outbreak.is_case[others]
        via_connector = sums_by(rows, by_connector, outbreak.size)
        starts = self.unprompted * in_time
        self.first_if_recent = first_case(outbreak, self.states, starts, via_connector)
        starts *= self._arrivals.to_flat[outbreak.cluster]
        self.first_if_flat = first_case(outbreak, self.states, starts, via_connector)
        self.start_times = (starts * self.timeline.middles).sum(axis=1) / (
            starts.sum(axis=1) + 1e-300
        )

    @property
    def first(self) -> First:
        """Noisy stamps bound the delays so loosely that a flat prior favours ancient starts."""
        return self.first_if_recent if self.model.noisy else self.first_if_flat

    @property
    def infectees(self) -> Floats:
        """How many each node is expected to have infected."""
        links = self.data.links
        return sums_by(links.other, self.infector_chances, len(links.order))

    @property
    def extra_sources(self) -> float:
        """The expected number of introductions, beyond one for each cluster."""
        return float(self.unprompted.sum() - self.data.outbreak.cluster[-1] - 1)

    def _learn(self) -> None:
        outbreak = self.data.outbreak
        infections, exposure, mean = self._ages.expectations(
            self._tables,
            self._tally,
            np.einsum("v,vk->k", outbreak.outside.astype(np.float64), self.states),
            escapes_count=not self.model.traced,
        )
        if infections.sum() > 0.5 or self.model.slotted:
            self.hazard = self.laws.fitted(infections, exposure)
        self.mean_delay = mean or self.mean_delay
        self._arrivals.steer(self.unprompted, self.mean_delay, min(1, 3 / self.rounds))
        self.mean_times = np.einsum("vk,k->v", self.states, self.timeline.middles)
        self.mean_times /= np.einsum("vk->v", self.states) + 1e-300
        if self.model.noisy and self.data.time_error is None:
            self.error = recording.refit_error(*self._recording(), self._records[0], self.states)
            self._records = recording.record_chances(*self._recording(), outbreak.is_case)

    def _recording(self) -> tuple[Floats, Floats, float, float, float]:
        stamps = self.data.stamps
        return stamps.values, self.timeline.edges, stamps.step, self.error, self._stray

    def _first_hazard(self) -> Floats:
        """The law that best fits delays spread about the first guess, and the contacts' escapes."""
        outbreak, ages = self.data.outbreak, self.laws.ages
        if self.model.slotted:
            at_risk = 1.5 * np.minimum(np.diff(ages), self.data.stamps.step)
            return self.laws.fitted(np.eye(len(at_risk))[1], at_risk)
        survival = np.exp(-((ages / self.mean_delay) ** 1.3))
        at_risk = (survival[1:] + survival[:-1]) / 2 * np.diff(ages)
        escapes = 0.0 if self.model.traced else outbreak.outside.sum() / outbreak.size
        return self.laws.fitted(-5 * np.diff(survival), 5 * at_risk * (1 + escapes / 3))

    def _offspring_evidence(self) -> float:
        """With traced contacts, the chance of each case's count of infectees is beta-binomial."""
        from scipy.special import betaln

        outbreak, infected = self.data.outbreak, self.infectees
        has_infector = 1 - self.unprompted.sum(axis=1)
        spared = (outbreak.forward.degrees - infected - has_infector).clip(0) / 2 + outbreak.outside
        a, b = np.array([[0.1, 0.1, 0.3, 0.3, 1, 3], [3, 0.3, 10, 1, 1, 0.3]])[..., None]
        counts = (betaln(a + infected, b + spared) - betaln(a, b)) * self.states.sum(axis=1)
        return float(counts.sum(axis=1).max() - (infected * np.log(self._vigour)).sum())
