"""Whether directed links run with the times."""

import numpy as np

from broadstreet.data.cases import Cases
from broadstreet.data.network import LoadedNetwork
from broadstreet.options.reading import Reading

# Followers who passed nothing on run either way, so it takes a clear majority.
_FEWEST_LINKS, _MOST_BACKWARD = 3, 0.8


def against_the_times(network: LoadedNetwork, cases: Cases, reading: Reading) -> list[str]:
    if not network.directed:
        return []
    tails, heads = network.forward.among(
        np.where(np.isnan(cases.times), -1, network.numbers(cases.ids))
    )
    one_way = ~np.isin(tails * len(cases.ids) + heads, heads * len(cases.ids) + tails)
    gaps = (cases.times[heads] - cases.times[tails])[one_way]
    backward, count = int((gaps < 0).sum()), int((gaps != 0).sum())
    if backward < max(_FEWEST_LINKS, _MOST_BACKWARD * count):
        return []
    return [
        f"{backward:,} of the {count:,} one-way links between dated cases point from the later to "
        "the earlier. If the links run against the spread, as from a follower or a repost, "
        f"{'leave out' if reading.reverse else 'give'} --reverse."
    ]
