"""From the chance of having no infector to the chance of being the first case."""

from typing import NamedTuple

import numpy as np

from broadstreet.data.outbreak import Outbreak
from broadstreet.support.arrays import Floats

_FLOOR = 1e-12


class First(NamedTuple):
    """Each node's chance of being the first case."""

    overall: Floats
    in_cluster: Floats


def first_case(
    outbreak: Outbreak, states: Floats, unprompted: Floats, via_connector: Floats
) -> First:
    """The first two arrays are node × cell; `via_connector` is the chance that one infected it."""
    starts, cluster = outbreak.cluster_start[:-1], outbreak.cluster

    def by_cluster(values: Floats) -> Floats:
        return np.add.reduceat(values, starts, axis=0)

    def before(values: Floats) -> Floats:
        return np.cumsum(values, axis=1) - values

    chances = unprompted / (by_cluster(unprompted.sum(axis=1))[cluster, None] + 1e-300)
    if not outbreak.is_case.all():
        # What a connector would have goes to the cases that connectors infected earliest.
        hidden = by_cluster(chances.sum(axis=1) * ~outbreak.is_case)
        cases = by_cluster(states * outbreak.is_case[:, None])
        earliness = np.exp(-np.minimum(2 * before(cases) + cases, 200))
        heirs = states * earliness[cluster] * (via_connector * outbreak.may_be_first)[:, None]
        chances += heirs * (hidden / (by_cluster(heirs.sum(axis=1)) + 1e-300))[cluster, None]
    chances = (chances + _FLOOR * states) * outbreak.may_be_first[:, None]
    chances /= by_cluster(chances.sum(axis=1))[cluster, None] + 1e-300
    in_cluster = chances.sum(axis=1)
    if len(starts) == 1:
        return First(in_cluster, in_cluster)

    # Clusters begin independently, and a larger one is the likelier to hold the source.
    begins = by_cluster(chances)
    log_later = np.log(np.maximum(1 - before(begins) - begins / 2, 1e-4))
    log_lead = log_later.sum(axis=0) - log_later
    lead = np.exp(np.maximum(log_lead, -60)) * by_cluster(outbreak.is_case * 1.0)[:, None]
    overall = (chances * lead[cluster]).sum(axis=1)
    return First(overall / overall.sum(), in_cluster)
