"""One model of how the outbreak arose and was recorded, fitted to it."""

import copy
import math
from dataclasses import dataclass

import numpy as np

from broadstreet.methods.bayes import guesses
from broadstreet.methods.bayes.data import Data
from broadstreet.methods.bayes.evidence import delays
from broadstreet.methods.bayes.evidence.arrivals import Arrivals
from broadstreet.methods.bayes.evidence.exposure import Exposure
from broadstreet.methods.bayes.evidence.records import Recording
from broadstreet.methods.bayes.evidence.timeline import Timeline, slotted_timeline
from broadstreet.methods.bayes.evidence.vigour import fitted_vigour
from broadstreet.methods.bayes.first import (
    Causes,
    Origins,
    first_heir,
    further_share,
    very_first,
    with_odds,
)
from broadstreet.methods.bayes.propagation import sweep
from broadstreet.methods.bayes.propagation.beliefs import Beliefs, read_beliefs
from broadstreet.methods.bayes.propagation.tables import Ages, summed_hazards
from broadstreet.methods.bayes.propagation.tally import tally
from broadstreet.support.arrays import Floats, sums_by

_MEMORY = 0.25  # More damps the swings of messages around cycles, and slows their settling.
_SETTLED = 0.015
_HOPELESS = 15.0  # log evidence behind the best model so far
_FEWEST_ROUNDS = 3
_ALL_LAWS_EVERY = 3  # rounds; in between only the best are tried
_MOST_TALLIED = 4_000
_WORK = 1.2e10  # edges × states² × rounds, past which a fit makes do with the fewest rounds
# The noisy model is slow to call a date a typo, and at first all but refuses to. So one model at
# least tries whether errors and uneven vigour explain an odd date, unless it is a gross outlier.
_TYPOS_IF_NOISY, _TYPOS_AT_FIRST, _TRUSTING_ROUNDS = 0.1, 1e-5, 2
_MOST_TABLES_TO_VARY = 8
_BROAD, _PEAKED = 1.3, 3.0  # Weibull shapes of the first guess at the delays
_FIRST_ERROR = 0.4  # of the delay


@dataclass(frozen=True)
class Model:
    """The assumptions that differ between fits."""

    name: str
    most_rounds: int
    noisy: bool = False  # times have errors beyond rounding, and cases may differ in vigour
    slotted: bool = False  # infections happen in counted steps
    traced: bool = False  # infectiousness fades, and cases do differ in vigour


CLEAN = Model("clean", 10)
NOISY = Model("noisy", 7, noisy=True)
# Where the contacts come from the cases alone, everyone exposed fell ill, and the other models take
# that for a hazard that never ends.
TRACED = Model("traced", 5, noisy=True, traced=True)
SLOTTED = Model("slotted", 8, slotted=True)


class Fit:
    """Rounds of propagation, with the parameters of the three factors refitted between them."""

    timeline: Timeline
    exposure: Exposure
    recording: Recording
    arrivals: Arrivals
    laws: delays.Laws
    hazard: Floats  # by band of age
    mean_delay: float
    dispersion: float  # the variance of vigour
    beliefs: Beliefs
    evidence: float  # its logarithm
    _shortlist: delays.Laws
    _ages: Ages
    _messages: sweep.Messages
    _introductions: Floats

    def __init__(self, data: Data, model: Model, like: "Fit | None" = None) -> None:
        """`like` is an earlier fit to start from."""
        self.data, self.model, stamps = data, model, data.stamps
        self.mean_delay = like.mean_delay if like else data.typical_gap
        self.mean_times: Floats = like.mean_times if like else guesses.times(data)
        error = data.time_error or (
            model.noisy * _FIRST_ERROR * self.mean_delay / (1 + model.traced)
        )
        self._exact_dates = not (error or data.incubation)
        if like and not model.slotted:
            self.timeline, self.laws, self.hazard = like.timeline, like.laws, like.hazard
            self._ages, self.exposure = like._ages, copy.copy(like.exposure)
            if like.dispersion:
                self.exposure.set_vigour(None)
            self._messages = sweep.Messages(*(each.copy() for each in like._messages))
        else:
            self.timeline = data.timeline
            if model.slotted:
                self.timeline = slotted_timeline(stamps.slot_count, stamps.step, data.until)
            self._start_afresh()
        missed = like.recording.missed if like else guesses.missed_share(data)
        self.recording = Recording(data, self.timeline, error, missed)
        self._varied = model.noisy and self.exposure.doses.tables <= _MOST_TABLES_TO_VARY
        if model.traced:
            self.laws = delays.fading_laws(self.mean_delay)
            self.hazard = self._first_hazard()
        self.dispersion, self._vigour_weight = 0.0, 0.0
        self.arrivals = Arrivals(data, self.timeline, exact_dates=self._exact_dates)
        if like:
            self.arrivals.rate, self.arrivals.unknown = like.arrivals.rate, like.arrivals.unknown
        self._hubs = np.diff(data.links.start) + data.outbreak.outside > sweep.FEW
        self._shortlist = like._shortlist if like and like.laws is self.laws else self.laws
        dates = np.where(self._exact_dates, stamps.values, np.nan)
        self._by_dates = np.nan_to_num(dates[data.links.other] - dates[data.links.own]) != 0
        self.rounds, self.drift, self._fresh = 0, 1.0, like is None or model.slotted

    @property
    def _fewest(self) -> int:
        """Rounds, before it may be taken as settled or hopeless."""
        return _FEWEST_ROUNDS + 2 * (self._fresh or bool(self.dispersion))

    def _start_afresh(self) -> None:
        data, links = self.data, self.data.links
        self.laws = delays.slotted_laws(data.stamps.step) if self.model.slotted else _laws(data)
        self._ages = Ages(self.timeline, self.laws.ages)
        self.exposure = Exposure(data, self.timeline)
        self.hazard = self._first_hazard()
        guess = 0.01 * links.can_infect[links.back]
        self._messages = sweep.Messages.blank(links, len(self.timeline.edges), guess)

    def run(self, to_beat: float = -np.inf) -> "Fit":
        """Go on until the sources' chances settle, or the model is clearly not the best."""
        work = (len(self.data.links.other) + 1) * len(self.timeline.edges) ** 2
        most = min(self.model.most_rounds, max(_FEWEST_ROUNDS + 2, int(_WORK / work)))
        sources = self.usual_sources = np.zeros(self.data.outbreak.size)
        while True:
            if self.model.noisy:
                trusting = self.rounds < _TRUSTING_ROUNDS
                self.recording.trust(_TYPOS_AT_FIRST if trusting else _TYPOS_IF_NOISY)
            self.advance()
            introduced = np.einsum("vk,vk->v", self.beliefs.unprompted, self._introductions)
            earlier, sources = sources, (introduced + 1e-300) / (introduced + 1e-300).sum()
            self.usual_sources = self.usual_sources + (sources - self.usual_sources) / self.rounds
            self.drift = float(np.abs(sources - earlier).sum() / 2)
            over = self.drift < _SETTLED or self.evidence < to_beat - _HOPELESS
            if self.rounds == most or (over and self.rounds >= self._fewest):
                break
            self._learn(float(introduced.sum()))
        self.causes = self.read_causes()
        self.origins = self._read_origins()
        return self

    def advance(self) -> None:
        """One round."""
        recording, arrivals, links = self.recording, self.arrivals, self.data.links
        self._hazards = self._ages.hazards(self.hazard)
        self._channels = self.exposure.channels(
            self._hazards, self._turns(), exact_dates=self._exact_dates
        )
        arrivals.set_missed(recording.missed)
        self._introductions, self._unknown = arrivals.introductions(), arrivals.unknown_contacts()
        unprompted = self._introductions + self._unknown
        unprompted[:, -1] = 1  # Never to be infected needs no cause.
        logs = self.exposure.log_escapes(self._hazards, recording.missed)
        escapes = np.exp(np.maximum(logs, -80))
        row = self.exposure.row
        nodes = sweep.Nodes(recording.chances(), unprompted, escapes, logs, row, self._hubs)

        memory = _MEMORY if self.rounds else 0.0
        bethe = sweep.propagate(links, nodes, self._channels, self._messages, memory)
        listed = self.data.outbreak.is_case.sum() * math.log1p(-min(recording.missed, 0.99))
        self.evidence = float(bethe + listed + arrivals.log_weight() + self._vigour_weight)
        self.beliefs = read_beliefs(links, nodes, self._messages)
        self.rounds += 1

    def release(self) -> None:
        """Free the messages, by far the largest part. No further round can be run."""
        del self._messages

    def read_causes(self) -> Causes:
        states, unprompted, infectors = self.beliefs
        introduced, unknown = unprompted * self._introductions, unprompted * self._unknown
        return Causes(states[:, :-1], introduced[:, :-1], unknown[:, :-1], infectors)

    def _read_origins(self) -> Origins:
        outbreak, links, behind = self.data.outbreak, self.data.links, self.arrivals.behind
        first = very_first(outbreak, links, self.causes)
        further = further_share(first, self.causes.introduced.sum(axis=1))
        return Origins(
            first=first / (1 + behind),
            behind=first * behind / (1 + behind),
            heir=first_heir(outbreak, links, self.causes),
            introduction=first + (1 - first) * with_odds(further, self.arrivals.correction),
            typo=self.recording.mistyped(self.beliefs.states),
        )

    @property
    def infectees(self) -> Floats:
        """How many each node is expected to have infected."""
        return sums_by(self.data.links.other, self.beliefs.infectors, self.data.outbreak.size)

    def most_infectees(self) -> Floats:
        """How many each node would be expected to infect if it had no rivals."""
        outbreak, widths = self.data.outbreak, self.timeline.widths
        to_end = np.einsum("ij,j->i", self._hazards[:-1, :-1], widths)
        contacts = outbreak.forward.degrees + outbreak.outside
        doses = self.exposure.of_nodes() / np.maximum(contacts, 1)
        chances = -np.expm1(-doses[:, None] * to_end)
        most: Floats = contacts * np.einsum("vk,vk->v", self.causes.states, chances)
        return most

    def _turns(self) -> Floats:
        """Within one cell only the earlier end of an edge on a cycle may infect the other, so that
        no ring of cases can explain itself."""
        links = self.data.links
        order = self.mean_times + 1e-9 / len(links.place) * links.place
        earlier = order[links.own] < order[links.other]
        return np.where(links.on_cycle | self._by_dates, 2.0 * earlier, 1.0)

    def _learn(self, introduced: float) -> None:
        data, states = self.data, self.beliefs.states
        stride = 1 if self._varied else 1 + len(data.links.other) // _MOST_TALLIED
        summed = summed_hazards(self._hazards, self.timeline.widths)
        sums = tally(data.links, self._channels, self._messages, states, summed, stride)
        expected = self.exposure.expected_infectees(sums, states) if self._varied else None
        infections, exposure, missed = self.exposure.learn(
            self._hazards, self._channels, sums, states
        )
        if expected is not None:
            self._refit_vigour(expected)
        if (count := infections.sum()) > 0.5:
            self.mean_delay = float((infections * self._ages.between).sum() / count) or 1e-6
            self._refit_law(infections, exposure)
        typo = self.recording.mistyped(states)
        error_too = self.model.noisy and data.time_error is None
        self.recording.learn(states, typo.sum(), missed, error_too=error_too)
        unknown = np.einsum("vk,vk->", self.beliefs.unprompted, self._unknown)
        self.arrivals.learn(introduced, unknown, states, self._hazards)

        infected = states[:, :-1]
        self.mean_times = np.einsum("vk,k->v", infected, self.timeline.middles)
        self.mean_times /= np.einsum("vk->v", infected) + 1e-300
        if self._exact_dates:  # A date is finer than its cell.
            dated = data.outbreak.timed & (typo < 0.5)
            self.mean_times[dated] = data.stamps.values[dated]

    def _refit_vigour(self, expected: Floats) -> None:
        vigour = fitted_vigour(self.infectees, expected, uneven=self.model.traced)
        if vigour.level is not None or self.dispersion:
            self.exposure.set_vigour(vigour.level)
        self.dispersion, self._vigour_weight = vigour.dispersion, vigour.log_weight

    def _refit_law(self, infections: Floats, exposure: Floats) -> None:
        by_age = self.hazard * self._ages.by_band(infections / (self._hazards + 1e-300))
        afresh = self.rounds % _ALL_LAWS_EVERY == (1 if self._fresh else 2)
        laws = self.laws if afresh else self._shortlist
        self.hazard, fit = self._fitted(laws, by_age, self._ages.by_band(exposure))
        self._shortlist = laws.best(fit)

    def _fitted(
        self, laws: delays.Laws, infections: Floats, exposure: Floats
    ) -> tuple[Floats, Floats]:
        unitless = (self.exposure.weighted or self.exposure.mixed) and not self.data.mean_delay
        free_rate = self.data.has_meetings or unitless or self.model.traced
        return laws.fitted(infections, exposure, free_rate=free_rate)

    def _first_hazard(self) -> Floats:
        if self.model.slotted:
            at_risk = 1.5 * np.minimum(np.diff(self.laws.ages), self.data.stamps.step)
            hazard = self.laws.fitted(np.eye(len(at_risk))[1], at_risk)[0]
        else:
            shape = _PEAKED if self.model.traced else _BROAD
            made_up = guesses.delays_about(
                self.mean_delay, shape, self.laws.ages, self.data, self.exposure
            )
            hazard = self._fitted(self.laws, *made_up)[0]
        return hazard * guesses.room_for(hazard, self.laws.ages, self.data, self.exposure)


def _laws(data: Data) -> delays.Laws:
    mean = data.mean_delay if data.stamps.scaled else data.typical_gap
    return delays.flowing_laws(mean, data.delay_sd, fading=data.has_meetings)
