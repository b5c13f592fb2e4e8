"""The factor without an edge: infection from outside, or through a contact that nobody listed.

Every outbreak has at least one introduction, so only the further ones answer to their rate.
"""

import math

import numpy as np

from broadstreet.methods.bayes.data import Data
from broadstreet.methods.bayes.evidence.timeline import Timeline
from broadstreet.support.arrays import Floats

# Priors, as made-up events. Fewer trusts more in one source and in a whole list of contacts.
FURTHER, UNKNOWN, _MANY_CASES = 0.1, 0.4, 60
# Around cycles a rare source echoes, and messages lock onto one candidate. So many more further
# introductions keep them fluid; the answer is then corrected for them.
_AGAINST_ECHOES, _MANY_CYCLES = 6.0, 15
# The same echoes make less than one source seem enough. So an introduction before any case gets a
# further weight, steered until there is this surplus.
_HEAD_START, _MOST_HEAD_START, _SURPLUS = 0.3, 30.0, 0.04
_MOST_FURTHER = 8.0  # Past a few, cases that no contact explains are likelier to lack a link.
ON_ADMISSION = 0.5  # the share of introductions with stays that come in already infected
_SPARE = 0.005  # the least rate, where the user gives the number of introductions
_SURENESS = 4  # a power of the chance that it has begun; lower lets the first pass for a later case
# Unknown contacts also reach people whom no file names. Nearer 1, chance mixing would take over
# from listed contacts wherever nearly everyone fell ill.
_SEEN_OF_UNKNOWN = 0.4
_RULED_OUT = 1e-9
_CROWD = 10  # more nodes than any outbreak has, so that in a tiny one each is not a likely source


class Arrivals:
    """Its parameters are the rate of introductions, and of infections by unknown contacts."""

    def __init__(self, data: Data, timeline: Timeline, *, exact_dates: bool) -> None:
        self._data, self._timeline = data, timeline
        outbreak = data.outbreak
        apart, sources = int(outbreak.cluster[-1]), data.settings.sources
        cycles = len(data.links.other) // 2 - outbreak.size + apart + 1
        self._padding = _AGAINST_ECHOES * min(cycles / _MANY_CYCLES, 1) ** 3
        self._head_start = _HEAD_START * (cycles > 0)
        self.rate = FURTHER + min(apart / 3, 3) if sources is None else sources - 1 + _SPARE
        self._least_unknown = UNKNOWN * min(int(outbreak.is_case.sum()) / _MANY_CASES, 1)
        self.unknown = self._least_unknown + apart * _SEEN_OF_UNKNOWN
        self.leaning = np.ones(outbreak.size)  # scales each node's odds of being an introduction
        if data.settings.source_prior == "contacts":
            contacts = outbreak.forward.degrees + outbreak.outside + 1e-3
            self.leaning = contacts / contacts[outbreak.is_case].mean()

        # Those outside the outbreak were as open to both, and escaped.
        population = outbreak.size + outbreak.outside.sum() + _CROWD
        self._open = np.where(outbreak.infector >= 0, _RULED_OUT, 1.0) / population
        self._timing = np.zeros((outbreak.size, len(timeline.edges)))
        self._timing[:, :-1] = _timing(data, timeline, exact_dates=exact_dates)
        self._widths = np.append(timeline.widths, 0.0)
        self._witnesses = np.flatnonzero(~np.isnan(data.stamps.marks))
        if not len(self._witnesses):
            self._witnesses = np.flatnonzero(outbreak.is_case)
        self._smoothing = np.pad(_smoothing(timeline, data.typical_gap / 2), (0, 1))
        like_cases = np.append(_spread_like(data.stamps.known, timeline, data.stamps.blur), 0.0)
        self._force = np.einsum("i,ij->j", like_cases, self._smoothing)
        self._begun = (timeline.edges > data.stamps.blur) * 1.0
        self._force *= self._begun
        self._pioneer, self._pioneer_force = 0, self._force
        self.set_missed(0.0)

    def set_missed(self, missed: float) -> None:
        """Someone outside the outbreak may have been first, and have infected a node in it."""
        self.behind = self._data.outbreak.records.behind * missed / 2

    def introductions(self) -> Floats:
        """Node × state."""
        weights = self._open * self.leaning * (1 + self.behind)
        rates = self.rate + self._padding + self._before_it_began * (1 - self._begun)
        found: Floats = weights[:, None] * rates * self._timing
        return found

    @property
    def _before_it_began(self) -> float:
        """Where links are missing, the first must be as easy to explain as any that lacks one."""
        return self._head_start + self.unknown - self._least_unknown

    def unknown_contacts(self) -> Floats:
        weights = (self.unknown * self._open)[:, None] * self._force
        weights[self._pioneer] = self.unknown * self._open[self._pioneer] * self._pioneer_force
        found: Floats = weights
        return found

    def log_weight(self) -> float:
        """What the evidence owes for the events that did not happen, and for the first source."""
        first = self.rate + self._padding + self._before_it_began
        return -math.log(first) - self.rate / 2 - self.unknown / _SEEN_OF_UNKNOWN

    @property
    def correction(self) -> float:
        """What the odds of a further introduction are to be multiplied by."""
        return math.sqrt(self.rate / (self.rate + self._padding))

    def learn(self, introduced: float, unknown: float, states: Floats, hazards: Floats) -> None:
        further, sources = max(introduced - 1, 0.0), self._data.settings.sources
        if sources is None:
            further *= self.correction
            self.rate = FURTHER + further / (1 + further / _MOST_FURTHER)
        elif sources > 1:
            self.rate *= min(max((sources - 1) / (further + _SPARE), 0.2), 4)
            self.rate = min(max(self.rate, _SPARE), 100.0 * sources)
        change = 2 * _SURPLUS / (max(introduced - 1, 0) + _SURPLUS) / min(max(introduced, 0.1), 1)
        self._head_start = min(self._head_start * min(max(change, 0.1), 6), _MOST_HEAD_START)
        self.unknown = self._least_unknown + unknown * _SEEN_OF_UNKNOWN

        # No case can be the unknown contact of the first. Going by those with times keeps the
        # first from being explained by its own descendants.
        witnesses = states[self._witnesses]
        earlier = witnesses.cumsum(axis=1) - witnesses
        pioneer = int(earlier.sum(axis=1).argmax())
        self._pioneer, self._begun = self._witnesses[pioneer], earlier.max(axis=0) ** _SURENESS
        earlier[pioneer] = 0
        # It follows the number then infectious, and as much the cases, in case the law is wrong.
        incidence = states.sum(axis=0) * (self._widths > 0)
        infectious = np.einsum("i,ij->j", incidence, _levelled(hazards)) * self._widths
        like_cases = np.einsum("i,ij->j", incidence / incidence.sum(), self._smoothing)
        force = (infectious / (infectious.sum() + 1e-300) + like_cases) / 2
        self._force = force * self._begun
        self._pioneer_force = force * earlier.max(axis=0) ** _SURENESS


def _smoothing(timeline: Timeline, reach: float) -> Floats:
    """[i, j]: how much of cell i goes to cell j. Unsmoothed, each case would explain itself."""
    apart = (timeline.middles[:, None] - timeline.middles) / reach
    shares: Floats = timeline.widths / (1 + apart**2) ** 2
    shares /= shares.sum(axis=1, keepdims=True)
    return shares


def _levelled(hazards: Floats) -> Floats:
    """A hazard that rises for ever would put every unknown contact in the last cell."""
    usual = hazards[len(hazards) * 2 // 3].max()
    found: Floats = np.minimum(hazards, usual) + (hazards > 0) * (usual / 100)
    return found


def _timing(data: Data, timeline: Timeline, *, exact_dates: bool) -> Floats:
    """Node × cell: when an introduction would come, in spans of the times."""
    stamps, edges = data.stamps, timeline.edges
    # Before the first time the weight fades, or spare sources would gather in the distant past.
    # With few times it may lie many spans back, and a delay that is given limits it by itself.
    patience = 1.5 + 20 / max(len(stamps.known), 1) + 100 * (data.mean_delay or 0.0)
    fading = np.diff(np.where(edges < 0, edges / (1 + np.abs(edges) / patience), edges))
    timing = np.tile(np.minimum(fading, patience), (data.outbreak.size, 1))
    if len(stamps.known):  # A lesser cluster with no date of its own begins when others do.
        outbreak = data.outbreak
        dateless = (outbreak.cluster_total(outbreak.timed) == 0) & (outbreak.cluster > 0)
        loose = ~data.anchored | (dateless & (not data.has_meetings))
        timing[loose] *= 1e-3
        timing[loose] += _spread_like(stamps.known, timeline, stamps.blur)

    admitted = stamps.place(data.outbreak.records.admitted)
    if len(nodes := np.flatnonzero((admitted > edges[0]) & (admitted < edges[-1]))):
        cell = timeline.cell_of(admitted[nodes])
        weight = ON_ADMISSION * timing[nodes, cell] / timeline.widths[cell]
        if exact_dates:  # A date in that cell tells whether it was on admission.
            off = np.abs(stamps.values[nodes] - admitted[nodes])
            hit = np.maximum(timeline.widths[cell] / (2 * stamps.blur), 1)
            weight *= np.where(np.isnan(off), 1, np.where(off <= stamps.blur, hit, 0.1))
        timing[nodes] *= 1 - ON_ADMISSION
        timing[nodes, cell] += weight
    return timing


def _spread_like(known: Floats, timeline: Timeline, blur: float) -> Floats:
    """The share of the known times in each cell."""
    edges = timeline.edges + blur * np.array([[-0.8], [0.0], [0.8]])
    shares: Floats = np.diff(np.searchsorted(known, edges).mean(axis=0)) / max(len(known), 1)
    return shares
