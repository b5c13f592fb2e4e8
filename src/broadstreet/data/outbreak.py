"""One outbreak as flat arrays: all that a method sees."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from broadstreet.data.contacts import Contacts
from broadstreet.data.graph import Adjacency
from broadstreet.support.arrays import Bools, Floats, Ints, sums_by


class Role(IntEnum):
    """Why a node belongs to the outbreak."""

    CASE = 0
    NAMED = 1  # as a case's infector, though it is not listed
    CONNECTOR = 2  # It joins cases that would be apart.
    AROUND = 3  # It is near the cases, and may have been infected unseen.


class Records(NamedTuple):
    """What is known of each node beside its time. Times are NaN where unknown."""

    role: Ints
    earliest: Floats  # bounds on its infection
    latest: Floats
    removed: Floats  # when it could infect no more
    admitted: Floats  # when its first stay began
    well: Ints  # how many of its contacts outside the outbreak are known to have stayed well
    behind: Ints  # nodes outside the outbreak that could have infected it

    def take(self, nodes: Ints | slice) -> "Records":
        return Records(*(column[nodes] for column in self))  # type: ignore[arg-type]


def best_times(times: Floats, earliest: Floats, latest: Floats, removed: Floats) -> Floats:
    """Each time where it is known, and elsewhere a rough one from the bounds."""
    upper = np.fmin(latest, removed)
    return np.where(np.isnan(times), np.fmin((earliest + upper) / 2, upper), times)


@dataclass(frozen=True)
class Outbreak:
    """The cases, and the nodes that are no cases but may have passed it on.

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
    records: Records
    occasions: Contacts | None = None  # of `forward` and `outside`; None if all contacts are alike
    watched: bool = False  # whether nothing is known of the nodes that are neither cases nor well
    grain: float = 0.0  # what the times are known to be rounded to

    @property
    def size(self) -> int:
        return len(self.times)

    @property
    def timed(self) -> Bools:
        return ~np.isnan(self.times)

    @property
    def best_times(self) -> Floats:
        records = self.records
        return best_times(self.times, records.earliest, records.latest, records.removed)

    @property
    def surely_infected(self) -> Bools:
        found: Bools = self.records.role <= Role.NAMED
        return found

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
                    records=self.records.take(nodes),
                ),
            )
