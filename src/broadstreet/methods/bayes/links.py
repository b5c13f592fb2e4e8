"""An outbreak's contacts, laid out for passing messages."""

from typing import NamedTuple

import numpy as np

from broadstreet.data.graph import Adjacency, breadth_first, places_in
from broadstreet.data.outbreak import Outbreak
from broadstreet.support.arrays import Bools, Ints
from broadstreet.support.jit import kernel


class Links(NamedTuple):
    """Each contact twice: edge e of row v holds the message that v gets from `other[e]`."""

    start: Ints
    other: Ints
    back: Ints  # the same contact, in the other node's row
    kind: Ints  # 1 if v can infect the other, plus 2 if the other can infect v
    order: Ints  # breadth first from each cluster's earliest stamp
    place: Ints  # each node's place in that order
    depth: Ints
    pendant: Bools  # on no cycle, nor between two


def link_up(outbreak: Outbreak) -> Links:
    contacts, size = outbreak.contacts, outbreak.size
    tails, heads = contacts.edges()
    back = np.searchsorted(tails * size + heads, heads * size + tails)
    from_tails, to_heads = outbreak.forward.edges()
    can_infect = places_in(from_tails * size + to_heads, tails * size + heads) >= 0
    earliest = np.lexsort([-contacts.degrees, outbreak.times, outbreak.cluster])
    order, depth, _ = breadth_first(contacts, earliest[outbreak.cluster_start[:-1]])
    kind = can_infect + 2 * can_infect[back]
    return Links(*contacts, back, kind, order, np.argsort(order), depth, _pendant(contacts))


@kernel
def _pendant(contacts: Adjacency) -> Bools:
    degree = contacts.start[1:] - contacts.start[:-1]
    peeled = np.zeros(len(degree), np.bool_)
    for leaf in range(len(degree)):
        node = leaf
        while not peeled[node] and degree[node] < 2:
            peeled[node] = True
            for other in contacts.nodes[contacts.start[node] : contacts.start[node + 1]]:
                if not peeled[other]:
                    degree[other] -= 1
                    node = other
    return peeled
