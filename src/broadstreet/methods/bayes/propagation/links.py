"""An outbreak's contacts, laid out for passing messages."""

from typing import NamedTuple

import numpy as np

from broadstreet.data.graph import Adjacency, breadth_first, on_cycles
from broadstreet.data.outbreak import Outbreak
from broadstreet.support.arrays import Bools, Ints


class Links(NamedTuple):
    """Each contact twice. Edge e runs from `own[e]` to `other[e]`: it is the way by which the first
    may infect the second, and it holds the message that the first gets from the second."""

    start: Ints  # where each node's edges begin
    own: Ints
    other: Ints
    back: Ints  # the same contact, the other way
    can_infect: Bools
    on_cycle: Bools  # or between two
    order: Ints  # breadth first from each cluster's earliest case
    place: Ints  # each node's place in that order
    depth: Ints

    @property
    def graph(self) -> Adjacency:
        return Adjacency(self.start, self.other)


def link_up(outbreak: Outbreak) -> Links:
    contacts = outbreak.contacts
    own, other = contacts.edges()
    keys = [-contacts.degrees, ~outbreak.is_case, outbreak.best_times, outbreak.cluster]
    order, depth, _ = breadth_first(contacts, np.lexsort(keys)[outbreak.cluster_start[:-1]])
    looped = on_cycles(contacts)
    return Links(
        start=contacts.start,
        own=own,
        other=other,
        back=contacts.places(other, own),
        can_infect=outbreak.forward.places(own, other) >= 0,
        on_cycle=looped[own] & looped[other],
        order=order,
        place=np.argsort(order),
        depth=depth,
    )
