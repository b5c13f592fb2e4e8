"""From the sources' chances and the best fit to times, infectors, advice and warnings."""

import numpy as np

from broadstreet.data.estimate import Caveat, Estimate
from broadstreet.data.outbreak import Outbreak
from broadstreet.methods.bayes.first import First
from broadstreet.methods.bayes.fit import Fit
from broadstreet.methods.bayes.tree import in_order, likeliest_tree
from broadstreet.methods.ranks import NO_TIMES
from broadstreet.options.settings import DEFAULT_LEVEL, Settings
from broadstreet.support.arrays import Floats, Ints, sums_by
from broadstreet.support.words import counted

_THIN = 0.2  # the best candidate's probability
_FEW_STAMPS = 3
_UNSETTLED = 0.15
_MORE_SOURCES = 1.7  # expected in one cluster


def summarise(fits: list[Fit], first: First, settings: Settings) -> Estimate:
    """Times and infectors come from the fit with the most evidence, made to agree with `first`."""
    fit = max(fits, key=lambda each: each.evidence)
    outbreak, stamps = fit.data.outbreak, fit.data.stamps
    overall, in_cluster = _with_priors(outbreak, first)
    caveats = _caveats(fit, overall)
    _lean_toward(fit, in_cluster)

    roots = _roots_in_turn(outbreak, in_cluster)
    parent, chance, order = likeliest_tree(
        fit.data.links, fit.read_infectors(), outbreak.times, outbreak.is_case, roots
    )
    times = low = high = None
    if stamps.scaled:
        tail = (1 - (settings.level or DEFAULT_LEVEL)) / 2
        as_root = np.where((parent < 0)[:, None], fit.unprompted + 1e-12 * fit.states, fit.states)
        low, times, high = (
            stamps.origin + stamps.unit * _quantile(fit, states, share)
            for states, share in ((fit.states, tail), (as_root, 0.5), (fit.states, 1 - tail))
        )
        times = in_order(times, outbreak.times, parent, order)
        # Nothing ties a cluster with no stamp to the clock.
        times[outbreak.cluster_total(outbreak.timed) == 0] = np.nan
        low, high = np.minimum(low, times), np.maximum(high, times)
        caveats += _out_of_order(outbreak, times, parent)
    delay = settings.mean_delay or (fit.mean_delay * stamps.unit if stamps.scaled else None)
    return Estimate(
        score=overall,
        order=(-np.log(np.maximum(overall, 1e-300)),),
        probability=overall,
        cluster_probability=in_cluster,
        times=times,
        time_low=low,
        time_high=high,
        parent=parent,
        parent_probability=np.where(
            outbreak.infector >= 0, np.where(parent >= 0, 1, np.nan), chance
        ),
        dating_gain=_evened(outbreak, _dating_gain(fit, overall)),
        mean_delay=delay if len(outbreak.contacts.nodes) or settings.mean_delay else None,
        caveats=tuple(caveats),
    )


def _evened(outbreak: Outbreak, values: Floats) -> Floats:
    """Nodes that the data do not tell apart get the same value, whatever order they were met in."""
    classes = outbreak.likeness
    return sums_by(classes, values)[classes] / np.bincount(classes)[classes]


def _with_priors(outbreak: Outbreak, first: First) -> First:
    """A cluster whose candidates all have weight zero still has a first case."""
    prior = outbreak.prior / outbreak.prior.max()
    overall, in_cluster = (
        _evened(outbreak, each + 1e-200) * outbreak.may_be_first for each in first
    )
    overall *= prior if (prior * outbreak.may_be_first).any() else 1
    in_cluster *= prior + 1e-60
    totals = outbreak.cluster_total(in_cluster)
    return First(overall / overall.sum(), in_cluster / np.maximum(totals, 1e-300))


def _lean_toward(fit: Fit, in_cluster: Floats) -> None:
    outbreak = fit.data.outbreak
    if np.abs(in_cluster - fit.first_if_recent.in_cluster).max() > 0.02:
        ratio = np.clip((in_cluster + 1e-9) / (fit.first_if_recent.in_cluster + 1e-9), 1e-4, 1e4)
        fit.source_weights = fit.source_weights * np.where(outbreak.may_be_first, ratio, 1.0)
        for _ in range(2):
            fit.advance()


def _roots_in_turn(outbreak: Outbreak, in_cluster: Floats) -> Ints:
    """Each cluster's likeliest first case, or its known infector; then roots for what is left."""
    leads = np.lexsort([-in_cluster, outbreak.cluster])[outbreak.cluster_start[:-1]]
    while (known := outbreak.infector[leads] >= 0).any():
        leads[known] = outbreak.infector[leads[known]]
    others = np.lexsort([-in_cluster, outbreak.backward.degrees > 0, outbreak.infector >= 0])
    return np.concatenate([leads, others])


def _quantile(fit: Fit, states: Floats, share: float) -> Floats:
    cumulative = np.cumsum(states + 1e-300, axis=1)
    wanted = cumulative[:, -1] * min(max(share, 1e-6), 1 - 1e-6)
    cell = np.minimum((cumulative < wanted[:, None]).sum(axis=1), states.shape[1] - 1)
    rows = np.arange(len(states))
    left = np.clip((cumulative[rows, cell] - wanted) / (states[rows, cell] + 1e-300), 0, 1)
    left = np.where(fit.timeline.slotted, 0.5, left)
    quantiles: Floats = fit.timeline.edges[cell + 1] - left * fit.timeline.widths[cell]
    return quantiles


def _dating_gain(fit: Fit, probability: Floats) -> Floats:
    """The mutual information, in bits, between a case's time and whether it is the source."""
    outbreak = fit.data.outbreak
    rows = np.flatnonzero(outbreak.may_be_first & ~outbreak.timed & (probability > 1e-6))
    gain = np.where(outbreak.is_case & ~outbreak.timed, 0.0, np.nan)
    if_source = fit.unprompted[rows] + 1e-30
    if_not = (
        np.maximum(fit.states[rows] - fit.unprompted[rows], 0) + 1e-9 * fit.states[rows] + 1e-30
    )
    # A case alone in its cluster is the source only if it is also the earliest.
    alone = outbreak.contacts.degrees[rows] == 0
    if_source[alone] *= np.where(fit.timeline.edges[:-1] <= 0, 1.0, 1e-9)
    chance = np.stack([probability[rows], 1 - probability[rows]])[..., None]
    given = np.stack([if_source, if_not])
    given /= given.sum(axis=2, keepdims=True)
    gain[rows] = (chance * given * np.log2(given / (chance * given).sum(axis=0))).sum(axis=(0, 2))
    return np.maximum(gain, 0)


def _caveats(fit: Fit, probability: Floats) -> list[Caveat]:
    outbreak, found = fit.data.outbreak, []
    timed = int(outbreak.timed.sum())
    if outbreak.is_case.sum() == 1:
        return [Caveat("There is only one case, so there is nothing to compare it with.")]
    if not timed:
        found.append(NO_TIMES)
    elif timed < min(_FEW_STAMPS, outbreak.is_case.sum()) or not fit.data.stamps.scaled:
        lack = f"only {counted(timed, 'case has', 'cases have')} a time"
        text = (
            "The evidence is thin: "
            f"{lack if timed < _FEW_STAMPS else 'all known times are the same'}"
            ", so the answer rests mostly on the shape of the network."
        )
        found.append(Caveat(text))
    if probability.max() < _THIN:
        text = (
            "The evidence is thin: no case stands out, and the best candidate is probably not the "
            "source. Work from the whole credible set, and date more of the early cases."
        )
        found.append(Caveat(text))
    unexplained = fit.unprompted.sum(axis=1)
    sources = outbreak.cluster_total(unexplained)
    suspects = (unexplained > 0.5) & outbreak.is_case & (sources > _MORE_SOURCES)
    # Among thousands of cases, the coarseness of the cells alone leaves a few unexplained.
    allowed = outbreak.size // 1_000
    if suspects.sum() > 1 + allowed or sources.max() > _MORE_SOURCES + 1 + 2 * allowed:
        text = (
            "The data fit a single source badly. There may have been several introductions, a "
            "missing contact or a wrong time."
        )
        text += " No listed contact is a likely infector of {nodes}." * bool(suspects.any())
        found.append(Caveat(text, np.flatnonzero(suspects)))
    if fit.drift > _UNSETTLED:
        text = (
            "Inference did not settle, as can happen where contacts form many tight loops. Take "
            "the probabilities as rough."
        )
        found.append(Caveat(text))
    return found


def _out_of_order(outbreak: Outbreak, times: Floats, parent: Ints) -> list[Caveat]:
    nodes = np.flatnonzero((parent >= 0) & (times < times[parent]) & outbreak.timed)
    text = (
        f"The time of {counted(len(nodes), 'case')} comes before the likeliest infector's: "
        "{nodes}. Onset and report dates often do; otherwise check these times and contacts."
    )
    return [Caveat(text, nodes)] if len(nodes) else []
