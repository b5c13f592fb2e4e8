"""One outbreak as flat arrays: all that a method sees."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from broadstreet.data.graph import Adjacency
from broadstreet.support.arrays import Bools, Floats, Ints, sums_by


@dataclass(frozen=True)
class Outbreak:
    """The cases, and the connectors: nodes that are no cases but join cases that would be apart.

    Nodes are numbered by their place in the graph and never by label, cluster after cluster from
    the largest, so a method may break a tie by taking the lowest number.
    """

    forward: Adjacency  # whom each node can infect, after known infectors are applied
    backward: Adjacency  # who can infect each node
    contacts: Adjacency  # either direction, with the edges that known infectors rule out
    directed: bool  # whether `forward` and `backward` may differ
    times: Floats  # NaN where unknown
    is_case: Bools
    outside: Ints  # nodes that it could infect and that are not in the outbreak
    infector: Ints  # the known infector, or -1
    prior: Floats  # weight for being the source
    cluster: Ints  # from 0, never falling
    likeness: Ints  # equal for nodes that nothing in the data tells apart

    @property
    def size(self) -> int:
        return len(self.times)

    @property
    def timed(self) -> Bools:
        return ~np.isnan(self.times)

    @property
    def may_be_first(self) -> Bools:
        """The cases that no other case is known to have infected."""
        return self.is_case & ~((self.infector >= 0) & self.is_case[self.infector])

    @property
    def cluster_start(self) -> Ints:
        """Cluster c holds the nodes from `cluster_start[c]` up to `cluster_start[c + 1]`."""
        return np.searchsorted(self.cluster, np.arange(self.cluster[-1] + 2))

    def cluster_total(self, values: Floats | Bools) -> Floats:
        """For each node, the sum of `values` over its cluster."""
        return sums_by(self.cluster, values)[self.cluster]

    def clusters(self) -> Iterator[tuple[slice, "Outbreak"]]:
        """Each cluster of two nodes or more, as its nodes here and as an outbreak of its own."""
        for first, last in pairwise(self.cluster_start.tolist()):
            if last - first < 2:
                continue
            nodes = slice(first, last)
            yield (
                nodes,
                Outbreak(
                    forward=self.forward.block(first, last),
                    backward=self.backward.block(first, last),
                    contacts=self.contacts.block(first, last),
                    directed=self.directed,
                    times=self.times[nodes],
                    is_case=self.is_case[nodes],
                    outside=self.outside[nodes],
                    infector=np.maximum(self.infector[nodes] - first, -1),
                    prior=self.prior[nodes],
                    cluster=np.zeros(last - first, np.int64),
                    likeness=self.likeness[nodes],
                ),
            )
