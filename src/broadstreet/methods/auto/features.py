"""The evidence about each node, as numbers that mean the same in any outbreak.

Nothing here depends on labels or on the clock's unit, and all of it takes linear time.
"""

import numpy as np

from broadstreet.data.graph import Adjacency, breadth_first
from broadstreet.data.outbreak import Outbreak
from broadstreet.methods.bayes import averaged
from broadstreet.methods.bayes.data import Data
from broadstreet.methods.bayes.fit import Fit
from broadstreet.support.arrays import Floats, Ints
from broadstreet.support.jit import kernel

Columns = list[Floats | Ints]

_LANDMARKS = 24
_EARLY = 6
_FAR = 40


def feature_table(fits: list[Fit]) -> Floats:
    """Node × feature. The first is the log of the likelihood's probability."""
    data = fits[0].data
    four = [*fits, fits[0]][:4]  # The clean fit stands in for a missing slotted one.
    own = [
        *_of_likelihood(fits, four),
        *_of_contacts(data.outbreak),
        *_of_stamps(data),
        *_of_distances(data),
    ]
    shared = [*_of_outbreak(data), *_of_models(four), len(fits) == 4]
    table = np.empty((data.outbreak.size, len(own) + len(shared)), np.float32)
    table[:, : len(own)], table[:, len(own) :] = np.transpose(own), shared
    return table


def _log(probability: Floats) -> Floats:
    logs: Floats = np.log(probability + 1e-6)
    return logs


def _signed_log(values: Floats) -> Floats:
    logs: Floats = np.sign(values) * np.log1p(np.abs(values))
    return logs


def _log_rank(values: Floats | Ints, among: Floats | Ints | None = None) -> Floats:
    """Of the lowest first. Equal values share their mean rank."""
    ordered = np.sort(values if among is None else among)
    ahead, level = np.searchsorted(ordered, values), np.searchsorted(ordered, values, side="right")
    return np.log1p((ahead + np.maximum(level - 1, ahead)) / 2)


@kernel
def _around(graph: Adjacency, values: Floats, empty: float) -> Floats:
    """Rows for the sum, the count, the least and the greatest of the neighbours' known values."""
    found = np.zeros((4, len(values)))
    for node in range(len(values)):
        least, greatest = np.inf, -np.inf
        for other in graph.nodes[graph.start[node] : graph.start[node + 1]]:
            if not np.isnan(values[other]):
                found[0, node] += values[other]
                found[1, node] += 1
                least, greatest = min(least, values[other]), max(greatest, values[other])
        found[2, node] = least if found[1, node] else empty
        found[3, node] = greatest if found[1, node] else empty
    return found


def _of_likelihood(fits: list[Fit], four: list[Fit]) -> Columns:
    outbreak = fits[0].data.outbreak
    best, hedged = averaged(fits), averaged(fits, temperature=1 + outbreak.size / 10)
    columns: Columns = [
        _log(best.overall),
        np.sqrt(best.overall),
        _log(best.overall / best.overall.max()),
        _log(best.in_cluster),
        _log(hedged.overall),
        _log(hedged.in_cluster),
        _log_rank(-best.overall.round(5)),
        np.sqrt(fits[0].first_if_flat.overall),
    ]
    # Are its neighbours early, and is it likelier than any of them?
    earliness = _around(outbreak.contacts, _log_rank(fits[0].mean_times.round(6)), 0.0)
    rival = _around(outbreak.contacts, best.overall, 0.0)[3]
    columns += [earliness[2], earliness[0] / np.maximum(earliness[1], 1), _log(rival)]
    for fit in four:
        chance, flat = fit.first_if_recent.overall, fit.first_if_flat.overall
        columns += [
            _log(flat),
            _signed_log(fit.start_times / fit.mean_delay),
            _log(chance),
            np.sqrt(chance),
            _log(_around(outbreak.contacts, chance, 0.0)[0]),
            _log_rank(fit.mean_times.round(6)),
            np.log1p(fit.infectees),
            _log(fit.unprompted.sum(axis=1)),
        ]
    return columns


def _of_contacts(outbreak: Outbreak) -> Columns:
    inside, outside, contacts = outbreak.forward.degrees, outbreak.outside, outbreak.contacts
    total, is_case = inside + outside, outbreak.is_case
    neighbours = _around(contacts, inside.astype(np.float64), 0.0)
    peers = np.minimum(total, 20)
    cluster_size = outbreak.cluster_total(is_case)
    return [
        np.log1p(inside),
        np.log1p(outbreak.backward.degrees),
        np.log1p(outside),
        np.log1p(total),
        np.minimum(total, 4),
        (inside + 0.5) / (total + 1),
        np.log((inside + 0.5) / (inside.max() + 0.5)),
        np.log((inside + 0.5) / outbreak.size),
        _log_rank(-inside),
        _log_rank(-inside, -inside[~outbreak.timed]),
        _log_rank(-total),
        np.log(np.bincount(peers)[peers] / outbreak.size),
        np.log(np.bincount(outbreak.likeness)[outbreak.likeness]),
        np.log1p(neighbours[0] / np.maximum(neighbours[1], 1)),
        np.log1p(neighbours[3]),
        np.log1p(_around(contacts, total.astype(np.float64), 0.0)[3]),
        np.log1p(_around(contacts, (contacts.degrees == 1) * 1.0, 0.0)[0]),
        np.log1p(_around(contacts, ~is_case * 1.0, 0.0)[0]),
        np.log1p(np.bincount(outbreak.infector + 1, minlength=outbreak.size + 1)[1:]),
        np.log((cluster_size + 0.5) / is_case.sum()),
        np.log((cluster_size + 0.5) / cluster_size.max()),
    ]


def _of_stamps(data: Data) -> Columns:
    outbreak, values, known = data.outbreak, data.stamps.values, data.stamps.known
    timed, count = outbreak.timed, max(len(known), 1)
    rank = np.where(timed, _log_rank(values, known), np.nan)
    last = np.log1p(count)
    ranks = _around(outbreak.contacts, rank, last)
    quantiles = _around(outbreak.contacts, np.expm1(rank) / count, 1.0)
    times = _around(outbreak.contacts, values, np.nan)
    tails, heads = outbreak.contacts.edges()
    cluster_first = np.fmin.reduceat(rank, outbreak.cluster_start[:-1])[outbreak.cluster]
    return [
        timed * 1.0,
        np.nan_to_num(rank),
        np.nan_to_num(np.expm1(rank) / count),
        (values == 0) * 1.0,
        np.nan_to_num(np.log1p(values / data.typical_gap)),
        np.log1p(ranks[1]),
        ranks[2],
        (quantiles[0] + 0.25) / (quantiles[1] + 0.5),
        np.nan_to_num(np.log1p(times[2] / data.typical_gap), nan=3.0),
        np.nan_to_num(_signed_log((values - times[2]) / data.typical_gap)),
        np.log1p(np.bincount(tails, values[heads] < values[tails], outbreak.size)),
        np.log1p(np.bincount(tails, values[heads] > values[tails], outbreak.size)),
        np.log1p(np.bincount(tails, rank[heads] <= np.log(_EARLY), outbreak.size)),
        np.nan_to_num(cluster_first, nan=last),
    ]


def _of_distances(data: Data) -> Columns:
    """Hops to a few landmarks: the largest hub, the earliest stamps, and stamps of all ages."""
    outbreak, values = data.outbreak, data.stamps.values
    count = len(data.stamps.known)
    by_time = np.argsort(values, kind="stable")[: count if count > 1 else outbreak.size]
    spread = np.unique(np.linspace(0, len(by_time) - 1, _LANDMARKS).round().astype(np.int64))
    marks = np.concatenate([[outbreak.forward.degrees.argmax()], by_time[:_EARLY], by_time[spread]])
    hops = np.array(
        [breadth_first(outbreak.backward, marks[at : at + 1])[1] for at in range(len(marks))]
    )
    reached = hops >= 0
    hops = np.where(reached, hops, hops.max() + 1).astype(np.float64)
    early, others = hops[1 : -len(spread)].mean(axis=0), hops[-len(spread) :]

    when = np.nan_to_num(_log_rank(values[by_time[spread]]))
    when = np.expm1(when) - np.expm1(when).mean()
    centred = others - others.mean(axis=0)
    scale = np.sqrt((centred**2).sum(axis=0) * (when**2).sum()) + 1e-9
    correlation = np.einsum("lv,l->v", centred, when) / scale
    mean, farthest = others.mean(axis=0), others.max(axis=0)
    return [
        np.log1p(np.minimum(hops[0], _FAR)),
        np.log1p(np.minimum(hops[1], _FAR)),
        np.log1p(early - early.min()),
        np.log1p(mean - mean.min()),
        np.log1p(farthest - farthest.min()),
        correlation,
        np.log(correlation.max() - correlation + 0.02),
        reached.mean(axis=0) - reached.mean(axis=0).max(),
    ]


def _of_outbreak(data: Data) -> list[float]:
    outbreak, known = data.outbreak, data.stamps.known
    cases, inside, outside = outbreak.is_case.sum(), outbreak.forward.degrees, outbreak.outside
    clusters, links = outbreak.cluster[-1] + 1, len(outbreak.contacts.nodes) / 2
    hub = inside.argmax()
    return [
        np.log(cases),
        len(known) / cases,
        np.log1p(len(known)),
        np.log1p(cases - len(known)),
        np.log((len(np.unique(known)) + 1) / (len(known) + 1)),
        np.log(known[len(known) // 2] + 1e-3) if len(known) else 0.0,
        np.log(known[len(known) // 8] + 1e-4) if len(known) else 0.0,
        np.log(data.typical_gap),
        np.log((links - outbreak.size + clusters) / outbreak.size + 0.005),
        np.log((inside[hub] + 1) / outbreak.size),
        np.log((np.sort(inside)[-2:][0] + 1) / (inside[hub] + 1)),
        float(outbreak.timed[hub]),
        np.log((inside[hub] + 1) / (inside[hub] + outside[hub] + 1)),
        np.log(outside.sum() / outbreak.size + 0.02),
        (outside == 0).mean(),
        (inside + outside <= 1).mean(),
        np.log1p(inside + outside).std(),
        np.log1p(data.links.depth.max()),
        np.log(clusters),
        1 - cases / outbreak.size,
        (data.links.kind != 3).sum() / (2 * links + 1),
        (outbreak.infector >= 0).mean(),
    ]


def _of_models(four: list[Fit]) -> list[float]:
    size, best = four[0].data.outbreak.size, max(fit.evidence for fit in four)
    found = []
    for fit in four:
        chance = fit.first.overall
        found += [
            np.log1p(best - fit.evidence),
            np.log((best - fit.evidence) / size + 0.01),
            -(chance * _log(chance)).sum(),
            np.arcsinh(2 * fit.extra_sources),
            np.log(fit.drift + 0.01),
            np.log(fit.mean_delay + 1e-4),
        ]
    ages, hazard = four[0].laws.ages, four[0].hazard
    exposure = np.interp([0.1, 1, 10], ages[1:], np.cumsum(hazard * np.diff(ages)))
    return [*found, *np.log(exposure + 1e-6), np.log(four[1].error / four[1].mean_delay + 0.01)]
