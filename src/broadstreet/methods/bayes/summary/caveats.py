"""What the user should know before acting on an answer."""

from collections.abc import Iterator

import numpy as np

from broadstreet.data.estimate import SUSPECT, Caveat
from broadstreet.data.introductions import ways_in
from broadstreet.methods.bayes.first import Origins
from broadstreet.methods.bayes.fit import Fit
from broadstreet.methods.bayes.summary.forest import Forest
from broadstreet.methods.ranks import NO_TIMES
from broadstreet.options.settings import DEFAULT_LEVEL
from broadstreet.support.arrays import Bools, Floats
from broadstreet.support.words import counted

_THIN = 0.2  # the best candidate's probability
_FEW_STAMPS = 3
_UNSETTLED = 0.15
_SEVERAL = 1.6  # expected introductions


def caveats(fit: Fit, origins: Origins, unknown: Floats, forest: Forest) -> tuple[Caveat, ...]:
    if fit.data.outbreak.is_case.sum() == 1:
        return (Caveat("There is only one case, so there is nothing to compare it with."),)
    return (
        *_thin_evidence(fit, origins),
        *_open_world(fit, origins, unknown, forest),
        *_odd_times(fit, origins, forest),
    )


def _thin_evidence(fit: Fit, origins: Origins) -> Iterator[Caveat]:
    data, outbreak = fit.data, fit.data.outbreak
    timed = len(data.stamps.known)
    if not timed and not data.has_meetings:
        yield NO_TIMES
    elif not data.stamps.scaled or timed < min(_FEW_STAMPS, outbreak.is_case.sum()):
        lack = f"only {counted(timed, 'case has', 'cases have')} a time"
        yield Caveat(
            "The evidence is thin: "
            f"{lack if timed < _FEW_STAMPS else 'all known times are the same'}"
            ", so the answer rests mostly on the shape of the network."
        )
    if origins.first.max() < _THIN:
        yield Caveat(
            "The evidence is thin: no case stands out, and the best candidate is probably not the "
            "source. Work from the whole credible set, and date more of the early cases."
        )
    if fit.drift > _UNSETTLED:
        yield Caveat(
            "Inference did not settle, as can happen where contacts form many tight loops. Take "
            "the probabilities as rough."
        )


def _open_world(fit: Fit, origins: Origins, unknown: Floats, forest: Forest) -> Iterator[Caveat]:
    outbreak, settings = fit.data.outbreak, fit.data.settings
    if (beyond := origins.behind.sum()) > max(1 - (settings.level or DEFAULT_LEVEL), 0.05):
        yield Caveat(
            f"With a probability of {beyond:.0%} it began with an unlisted node that cannot be "
            "singled out, so no set of names is sure to hold it. The likeliest way in is through "
            "{nodes}.",
            np.flatnonzero(origins.behind >= origins.behind.max() / 2),
        )
    if (expected := origins.introduction.sum()) > _SEVERAL and settings.sources is None:
        chances, count = origins.introduction, round(expected)
        ways = ways_in(forest.parent, chances, count)[:count]
        yield Caveat(
            f"The data fit a single source badly. It was brought in about {expected:.0f} times, "
            "likeliest through {nodes}.",
            np.concatenate([way[np.isclose(chances[way], chances[way[0]])] for way in ways]),
        )
    if len(nodes := np.flatnonzero((unknown > 0.5) & outbreak.is_case)):
        yield Caveat(
            f"{counted(len(nodes), 'case was', 'cases were')} probably infected through a contact "
            "that nobody listed: {nodes}.",
            nodes,
        )


def _odd_times(fit: Fit, origins: Origins, forest: Forest) -> Iterator[Caveat]:
    outbreak, explained = fit.data.outbreak, np.zeros(len(forest.parent), bool)
    for clash, text in _contradictions(fit):
        explained |= clash
        if clash.any():
            yield Caveat(
                f"The records contradict each other for {{nodes}}: {text}", clash.nonzero()[0]
            )
    if len(nodes := np.flatnonzero((origins.typo >= SUSPECT) & ~explained)):
        yield Caveat(
            f"Possible typo: the {'time' if len(nodes) == 1 else 'times'} of {{nodes}} cannot "
            "easily be squared with the contacts and the other times, and counted for little. "
            "Check against the records.",
            nodes,
        )
    shown = np.where(outbreak.timed, outbreak.times, forest.times)
    early = (forest.parent >= 0) & (shown < shown[forest.parent]) & (not fit.data.incubation)
    if len(nodes := np.flatnonzero(early)):
        yield Caveat(
            f"The time of {counted(len(nodes), 'case')} comes before the likeliest infector's: "
            "{nodes}. Onset and report dates often do; otherwise check these times and contacts.",
            nodes,
        )


def _contradictions(fit: Fit) -> Iterator[tuple[Bools, str]]:
    times, records = fit.data.outbreak.times, fit.data.outbreak.records
    either = "Either may be wrong, and both were weighed. Check them."
    yield (
        records.earliest > np.fmin(records.latest, records.removed),
        "the earliest possible infection is after the latest, or after the removal. These bounds "
        "counted for nothing. Check them.",
    )
    yield times < records.earliest, f"the time is before the earliest possible infection. {either}"
    if not fit.data.incubation:
        yield (
            times > np.fmin(records.latest, records.removed),
            "the time is after the latest possible infection, or after the removal. If the times "
            f"are onsets, give --incubation. {either}",
        )
