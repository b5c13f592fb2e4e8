"""Score every case by a breadth-first search from it: the frame of four baselines."""

from collections.abc import Callable

import numpy as np

from broadstreet.data.estimate import Caveat, Estimate
from broadstreet.data.outbreak import Outbreak
from broadstreet.methods.ranks import NO_TIMES, by_earliest, by_size
from broadstreet.support.arrays import Floats, Ints
from broadstreet.support.threads import map_pieces

# For each root: how many of the nodes that count it cannot reach, and its score.
Scorer = Callable[[Outbreak, Ints], tuple[Floats, Floats]]

_EDGES_A_PIECE = 4_000_000


def score_roots(outbreak: Outbreak, scorer: Scorer, alone: float) -> tuple[Floats, Floats]:
    """Apply `scorer` cluster by cluster. A case with no contacts scores `alone`."""
    missed, score = np.zeros(outbreak.size), np.full(outbreak.size, alone)
    for nodes, cluster in outbreak.clusters():
        roots = np.flatnonzero(cluster.is_case)
        step = max(1, _EDGES_A_PIECE // (cluster.size + len(cluster.forward.nodes)))
        answers = map_pieces(
            lambda piece, cluster=cluster: scorer(cluster, piece),  # type: ignore[misc]
            [roots[first : first + step] for first in range(0, len(roots), step)],
            "Scoring each candidate",
        )
        missed[nodes][roots], score[nodes][roots] = np.concatenate(answers, axis=1)
    return missed, score


def timed_estimate(outbreak: Outbreak, missed: Floats, score: Floats) -> Estimate:
    """Rank by a score that needs times. Clusters where it is undefined go by contacts instead."""
    scored = outbreak.cluster_total(~np.isnan(score)) > 0
    contacts = np.where(scored, 0.0, -outbreak.forward.degrees)
    caveats: tuple[Caveat, ...] = ()
    if not outbreak.timed.any():
        caveats = (NO_TIMES,)
    elif (~scored & (outbreak.contacts.degrees > 0)).any():
        text = (
            "Where a cluster has too few distinct times for this method, its cases are ranked by "
            "their number of contacts."
        )
        caveats = (Caveat(text),)
    stamps = np.searchsorted(np.sort(outbreak.times), outbreak.times).astype(np.float64)
    clusters = (by_earliest(outbreak, stamps), by_size(outbreak))
    return Estimate(score, (*clusters, missed, -np.nan_to_num(score), contacts), caveats=caveats)
