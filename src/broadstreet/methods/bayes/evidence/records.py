"""The factor on a node: the chance of what is on record about it, given its time of infection."""

import math

import numpy as np

from broadstreet.methods.bayes.data import Data
from broadstreet.methods.bayes.evidence.timeline import Timeline
from broadstreet.support.arrays import Floats

# Priors, as so many made-up sightings among so many. More holds a fit closer to that share.
TYPOS, AMONG_DATES = 0.3, 40.0
MISSED, AMONG_INFECTIONS = 0.3, 8.0
TYPO_DENSITY = 1 / 3  # A mistyped date falls anywhere in about three spans.
OUT_OF_BOUNDS = 2e-4  # Bounds can be wrong too: the weight of each time that they rule out.
_NO_TYPOS = 1e-8
_HASTE = 1.6  # Plain steps toward the missed share are small; longer ones may overshoot.


class Recording:
    """Its parameters are the share of infections missed, of dates mistyped, and their error."""

    def __init__(self, data: Data, timeline: Timeline, error: float, missed: float) -> None:
        self.data, self.timeline, self.missed = data, timeline, missed
        outbreak, stamps = data.outbreak, data.stamps
        self.dated = np.flatnonzero(outbreak.timed)
        self.typos = _NO_TYPOS if data.time_error == 0 else TYPOS / AMONG_DATES
        self.suspicion = np.ones(len(self.dated))  # scales each date's odds of being a typo
        self._unseen = np.flatnonzero(~outbreak.surely_infected)
        self._seen = np.append(timeline.seen, 0.0)

        # The last state is "never infected".
        self._possible = np.ones((outbreak.size, len(timeline.edges)))
        self._possible[:, -1] = ~outbreak.surely_infected
        records = outbreak.records
        lower = stamps.place(records.earliest) - stamps.blur
        upper = stamps.place(np.fmin(records.latest, records.removed)) + stamps.blur
        if len(bounded := np.flatnonzero(~(np.isnan(lower) & np.isnan(upper)))):
            ends = np.nan_to_num(lower, nan=-np.inf), np.nan_to_num(upper, nan=np.inf)
            shares = timeline.shares(*(each[bounded] for each in ends))
            shares /= shares.max(axis=1, keepdims=True) + 1e-300
            self._possible[bounded, :-1] = np.maximum(shares, OUT_OF_BOUNDS)
        self.set_error(error)

    def trust(self, suspicion: float) -> None:
        """Scale the odds of a typo for all dates but gross outliers."""
        marks = self.data.stamps.marks[self.dated]
        self.suspicion = np.where((marks < 0) | (marks > 1), 1.0, suspicion)

    def set_error(self, error: float) -> None:
        self.error = error
        self._if_dated = self._possible[self.dated]
        self._if_right = self._if_dated.copy()
        self._if_right[:, :-1] *= _date_density(self.data, self.timeline, self.dated, error)

    def chances(self) -> Floats:
        """Node × state."""
        chances = self._possible.copy()
        if_typo = self._if_dated * (self.typos * TYPO_DENSITY * self.suspicion)[:, None]
        chances[self.dated] = either = (1 - self.typos) * self._if_right + if_typo
        self._typo_share = if_typo / (either + 1e-300)
        # Whoever fell ill after observation ended would not be listed either.
        chances[self._unseen] *= 1 - self._seen * (1 - self.missed)
        return chances

    def mistyped(self, states: Floats) -> Floats:
        """For each node, the chance that its date is a typo."""
        typo = np.zeros(len(states))
        typo[self.dated] = np.einsum("vk,vk->v", states[self.dated], self._typo_share)
        return typo

    def learn(self, states: Floats, typos: float, outside: float, *, error_too: bool) -> None:
        """`outside` is how many were infected unseen outside the outbreak."""
        data = self.data
        if data.time_error != 0:
            self.typos = min((typos + TYPOS) / (len(self.dated) + AMONG_DATES), 0.2)
        if data.settings.reported is None and not data.outbreak.watched:
            missed = self.count_missed(states) + outside + MISSED
            odds, before = missed / (data.outbreak.is_case.sum() + AMONG_INFECTIONS), self.missed
            odds *= (odds * (1 - before) / before) ** (_HASTE - 1)
            self.missed = float(np.clip(odds / (1 + odds), 1e-3, 0.95))
        if error_too:
            self.set_error(self._refitted_error(states[self.dated] * (1 - self._typo_share)))

    def count_missed(self, states: Floats) -> float:
        unlisted = states[~self.data.outbreak.is_case]
        return float(np.einsum("vk,k->", unlisted, self._seen))

    def _refitted_error(self, states: Floats) -> float:
        """The root mean square of the dates' errors, less what rounding explains."""
        timeline, stamps = self.timeline, self.data.stamps
        squares = (timeline.middles - stamps.values[self.dated, None]) ** 2
        squares -= (timeline.widths**2 + stamps.step**2) / 12
        total = (states[:, :-1] * squares.clip(0, 25 * self.error**2)).sum() + 3 * self.error**2
        return max(math.sqrt(total / (states.sum() + 3)), 1e-6)


def _date_density(data: Data, timeline: Timeline, dated: np.ndarray, error: float) -> Floats:
    """Dated node × cell: the density of its date, if it is no typo."""
    stamps = data.stamps
    values = stamps.values[dated, None]
    before = values - timeline.edges  # how long before the date each edge lies
    variance = error**2 + stamps.step**2 / 12
    if data.incubation:
        from scipy.special import gammaincc

        scale = max((data.incubation_sd or 0.0) ** 2 + variance, stamps.blur**2) / data.incubation
        earlier = gammaincc(data.incubation / scale, before.clip(0) / scale)
    elif error:  # logistic
        earlier = (1 - np.tanh(before * (math.pi / 2 / math.sqrt(3 * variance)))) / 2
    else:
        earlier = (0.5 - before / (2 * stamps.blur)).clip(0, 1)
    density: Floats = np.diff(earlier).clip(0) / timeline.widths
    # A date beyond the cells fits the nearest one, the worse the further off it is.
    for cell, beyond in ((0, -before[:, 0]), (-1, before[:, -1] - (data.incubation or 0.0))):
        density[:, cell] += (beyond > 1) / np.maximum(beyond, 1)
    return density
