"""The correlation between hops from a candidate and time."""

import numpy as np

from broadstreet.data.estimate import Estimate
from broadstreet.data.graph import Adjacency, breadth_first
from broadstreet.data.outbreak import Outbreak
from broadstreet.methods.each_root import score_roots, timed_estimate
from broadstreet.options.settings import Settings
from broadstreet.support.arrays import Floats, Ints
from broadstreet.support.jit import kernel


def pearson(outbreak: Outbreak, settings: Settings) -> Estimate:
    """Rank first the case from which farther cases are most clearly later."""
    missed, score = score_roots(
        outbreak,
        lambda cluster, roots: _correlations(cluster.forward, cluster.times, roots),
        np.nan,
    )
    return timed_estimate(outbreak, missed, score)


@kernel
def _correlations(forward: Adjacency, times: Floats, roots: Ints) -> tuple[Floats, Floats]:
    missed, score = np.zeros(len(roots)), np.full(len(roots), np.nan)
    stamps = np.flatnonzero(~np.isnan(times))
    for index in range(len(roots)):
        hops = breadth_first(forward, roots[index : index + 1])[1]
        count = hop_mean = time_mean = hop_spread = time_spread = together = 0.0
        for node in stamps:
            if hops[node] < 0:
                missed[index] += 1
                continue
            count += 1
            time = times[node] - times[stamps[0]]
            hop_step, time_step = hops[node] - hop_mean, time - time_mean
            hop_mean += hop_step / count
            time_mean += time_step / count
            hop_spread += hop_step * (hops[node] - hop_mean)
            time_spread += time_step * (time - time_mean)
            together += hop_step * (time - time_mean)
        if hop_spread > 0 and time_spread > 0:
            score[index] = together / np.sqrt(hop_spread * time_spread)
    return missed, score
