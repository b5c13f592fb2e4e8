"""How well the distances from each node go with the times of a few landmarks."""

import numpy as np

from broadstreet.data.graph import breadth_first
from broadstreet.methods.auto.features.columns import Columns, filled, log_rank
from broadstreet.methods.bayes.data import Data
from broadstreet.support.arrays import Bools, Floats, Ints, sparse_graph

_EARLY, _SPREAD = 10, 18  # landmarks: the earliest cases, and some of all ages
_FAR = 40
# Arrival among places slows by the logarithm of a route's weakness. This is a usual route's length.
_USUAL_LENGTH = 3.0


def of_nodes(data: Data, doses: Floats) -> Columns:
    outbreak, marks, count = data.outbreak, data.stamps.marks, len(data.stamps.known)
    by_time = np.lexsort([~outbreak.is_case, marks])[
        : count if count > 1 else outbreak.is_case.sum()
    ]
    spread = np.linspace(0, len(by_time) - 1, _SPREAD).round().astype(np.int64)
    ranks = np.union1d(np.arange(min(_EARLY, len(by_time))), spread)
    landmarks, in_spread = by_time[ranks], np.isin(ranks, spread)
    times = filled(marks[landmarks]).clip(-1, 2)
    hub = (outbreak.forward.degrees * outbreak.is_case).argmax()

    hops = np.array(
        [breadth_first(outbreak.backward, each)[1] for each in np.append(landmarks, hub)[:, None]]
    )
    reached = hops[:-1] >= 0
    hops = np.where(hops >= 0, hops, min(hops.max() + 1, 2 * _FAR)).astype(np.float64)
    to_hub, hops = hops[-1], hops[:-1]
    reach, others = reached.mean(axis=0), hops[in_spread]
    order = np.expm1(log_rank(times))
    early = np.einsum("l,lv->v", 1 / (1 + ranks), hops) / (1 / (1 + ranks)).sum()
    columns: Columns = [
        np.log1p(np.minimum(to_hub, _FAR)),
        *(np.log1p(np.minimum(hops[min(at, len(hops) - 1)], _FAR)) for at in range(3)),
        *map(_above_least, (hops[:4].mean(axis=0), early, others.mean(axis=0), others.max(axis=0))),
        reach - reach.max(),
        *_agreement(hops, order, in_spread),
        *_agreement(hops, times, ranks < 4)[:1],
        *_agreement(hops, times, ranks < _EARLY),
        *_agreement(hops, times, ranks >= 0),
        *_against_the_well(data, others.max(axis=0)),
    ]
    lengths = _weighted_distances(data, doses, landmarks, hops)
    return [
        *columns,
        _above_least(lengths[:4].mean(axis=0)),
        *_agreement(lengths, times, ranks < _EARLY)[:2],
        *_agreement(lengths, order, ranks >= 0),
    ]


def _above_least(values: Floats) -> Floats:
    logs: Floats = np.log1p(values - values.min())
    return logs


def _agreement(distances: Floats, times: Floats, chosen: Bools) -> Columns:
    """Their correlation, how far it falls short of the best, and the same as a log likelihood."""
    centred, when = distances[chosen] - distances[chosen].mean(axis=0), times[chosen]
    when = when - when.mean()
    scale = np.sqrt(np.einsum("lv,lv->v", centred, centred) * (when**2).sum()) + 1e-9
    correlation = np.einsum("lv,l->v", centred, when) / scale
    misfit = len(when) / 2 * np.log(1.02 - correlation.clip(0) ** 2)
    return [correlation, np.log(correlation.max() - correlation + 0.02), _above_least(misfit)]


def _against_the_well(data: Data, farthest: Floats) -> Columns:
    """It would have reached those that stayed well if they were much nearer than the cases."""
    outbreak = data.outbreak
    beside = np.flatnonzero(outbreak.records.well)
    hops = breadth_first(outbreak.backward, beside)[1]
    nearest = np.where(hops >= 0, hops, _FAR) if len(beside) else farthest
    return [np.log1p(nearest) - np.log1p(farthest)]


def _weighted_distances(data: Data, doses: Floats, landmarks: Ints, hops: Floats) -> Floats:
    rows, links = data.outbreak.occasions, data.links
    used = doses > 0
    if rows is None or not used.any():
        return hops
    from scipy.sparse import csgraph

    logs = np.log(doses[used])
    lengths = (1 - (logs - np.median(logs)) / _USUAL_LENGTH).clip(0.1).round(4)
    graph = sparse_graph(hops.shape[1], links.other[used], links.own[used], lengths)
    found = csgraph.dijkstra(graph, indices=landmarks)
    distances: Floats = np.minimum(found, found[np.isfinite(found)].max() + 1).round(6)
    return distances
