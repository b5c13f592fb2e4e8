"""Step 1 of EIF: the mean delay μ, as time between stamps over hops between them."""

import numpy as np

from broadstreet.data.estimate import Caveat
from broadstreet.data.graph import Adjacency
from broadstreet.data.outbreak import Outbreak
from broadstreet.options.settings import Settings
from broadstreet.support.arrays import Floats, Ints
from broadstreet.support.jit import inner_kernel, kernel
from broadstreet.support.threads import map_pieces


def mean_delay(outbreak: Outbreak, settings: Settings) -> tuple[float | None, tuple[Caveat, ...]]:
    """The user's μ, or the estimate, or a stand-in with a warning. None if there is no scale."""
    if settings.mean_delay is not None:
        return settings.mean_delay, ()
    if estimate := time_per_hop(outbreak):
        return estimate, ()
    stamps = np.unique(outbreak.times[outbreak.timed])
    if len(stamps) > 1:
        text = (
            "The delay between cases cannot be estimated: no path leads from one timed case to a "
            "later one. The median gap between times stands in; give --mean-delay if you know it."
        )
        return float(np.median(np.diff(stamps))), (Caveat(text),)
    if len(stamps):
        count = int(outbreak.timed.sum())
        text = (
            ("Only one case has a time" if count == 1 else "All known times are the same")
            + ", so the delay between cases cannot be estimated and no time is inferred. The "
            "ranking rests mostly on the shape of the network; give --mean-delay if you know it."
        )
        return None, (Caveat(text),)
    return None, ()


def time_per_hop(outbreak: Outbreak) -> float:
    """The paper's estimate, over pairs with a path from the earlier to the later. 0 if none."""
    stamps = np.flatnonzero(outbreak.timed)

    def sum_pairs(sources: Ints) -> tuple[float, float]:
        by_time = np.argsort(outbreak.times[sources], kind="stable")
        return _sum_pairs(outbreak.forward, outbreak.times, sources[by_time])

    totals = map_pieces(
        sum_pairs,
        [stamps[first : first + 64] for first in range(0, len(stamps), 64)],
        "Estimating the mean delay",
    )
    hops = sum(hops for _, hops in totals)
    return sum(gaps for gaps, _ in totals) / hops if hops else 0.0


@kernel
def _sum_pairs(forward: Adjacency, times: Floats, sources: Ints) -> tuple[float, float]:
    """Search from up to 64 stamps at once, the earliest first, with one bit for each.

    Each order of a tied pair counts half.
    """
    size = len(times)
    source_times = times[sources]
    seen, front, fresh = np.zeros((3, size), np.uint64)
    now, following = np.empty((2, size), np.int64)
    for lane, source in enumerate(sources):
        seen[source] = front[source] = np.uint64(1) << np.uint64(lane)
        now[lane] = source

    count, depth, hops = len(sources), 0, 0.0
    while count:
        depth += 1
        found = 0
        for node in now[:count]:
            for edge in range(forward.start[node], forward.start[node + 1]):
                other = forward.nodes[edge]
                new = front[node] & ~seen[other]
                if new:
                    if not fresh[other]:
                        following[found] = other
                        found += 1
                    fresh[other] |= new
                    seen[other] |= new
        for node in following[:found]:
            front[node], fresh[node] = fresh[node], 0
            if not np.isnan(times[node]):
                earlier = np.searchsorted(source_times, times[node])
                no_later = earlier
                while no_later < len(sources) and source_times[no_later] == times[node]:
                    no_later += 1
                pairs = _ones_below(front[node], earlier) + _ones_below(front[node], no_later)
                hops += depth * pairs / 2
        now, following, count = following, now, found

    gaps = 0.0
    for node in range(size):
        if seen[node] and not np.isnan(times[node]):
            for lane in range(len(sources)):
                reached = (seen[node] >> np.uint64(lane)) & np.uint64(1)
                gaps += reached * max(times[node] - source_times[lane], 0.0)
    return gaps, hops


@inner_kernel
def _ones_below(mask: np.uint64, lanes: int) -> int:
    if lanes < 64:
        mask &= (np.uint64(1) << np.uint64(lanes)) - np.uint64(1)
    ones = 0
    while mask:  # The compiler makes this one instruction.
        mask &= mask - np.uint64(1)
        ones += 1
    return ones
