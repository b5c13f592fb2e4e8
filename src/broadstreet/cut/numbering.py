"""From members in any order to an outbreak in its canonical one."""

from dataclasses import replace

import numpy as np

from broadstreet.cut.canonical import canonical_order, cluster_numbers, digest, likeness
from broadstreet.data.contacts import Contacts
from broadstreet.data.graph import Adjacency, adjacency
from broadstreet.data.outbreak import Outbreak, Records, Role
from broadstreet.support.arrays import Bools, Floats, Ints, Masks

Edges = tuple[Ints, Ints]


def numbered(
    allowed: Edges,
    met: Edges,
    *,
    directed: bool,
    times: Floats,
    outside: Ints,
    infector: Ints,
    prior: Floats,
    records: Records,
    occasions: Contacts | None = None,
    by_records: bool = False,
) -> tuple[Outbreak, Ints]:
    """The outbreak, and the order that it lists the members in.

    `met` has the edges of `allowed` and those that known infectors rule out. With `by_records`,
    members that differ only in their `records` are told apart too.
    """
    size, (tails, heads), is_case = len(times), allowed, records.role == Role.CASE
    contacts = adjacency(size, *met, both_ways=True)
    graphs: tuple[Adjacency, ...] = (contacts,)
    if directed:
        graphs += (adjacency(size, tails, heads), adjacency(size, heads, tails))
    time_rank = _ranks(times)
    traits = [time_rank, _ranks(prior), outside, is_case.astype(np.int64) + 2 * (infector >= 0)]
    if by_records:
        traits += [_ranks(column) for column in records]
    colours = None
    if occasions is not None:
        marks = digest([occasions.kind, *map(_ranks, occasions[3:])])
        colours, own = _edge_colours(contacts, occasions, marks)
        traits.append(own.view(np.int64))
    classes = likeness(graphs, traits, colours)

    cluster = cluster_numbers(contacts)
    earliest = np.full(size, size)
    np.minimum.at(earliest, cluster, time_rank)
    case_count = np.bincount(cluster[is_case], minlength=size)
    order = canonical_order(contacts, classes, [-case_count[cluster], earliest[cluster]])
    place = np.argsort(order)

    if occasions is not None:  # Sums over them must not depend on the order of the rows.
        occasions = occasions.renumbered(place)
        keys = digest([marks.view(np.int64), occasions.tail, occasions.head])
        occasions = occasions.take(np.argsort(keys))
    forward = adjacency(size, place[tails], place[heads])
    outbreak = Outbreak(
        forward=forward,
        backward=adjacency(size, place[heads], place[tails]) if directed else forward,
        contacts=adjacency(size, *(place[end] for end in contacts.edges()))
        if directed
        else forward,
        directed=directed,
        times=times[order].astype(np.float64),
        is_case=is_case[order],
        outside=outside[order],
        infector=np.where(infector >= 0, place[infector], -1)[order],
        prior=prior[order].astype(np.float64),
        cluster=np.cumsum(np.diff(cluster[order], prepend=cluster[order[0]]) != 0),
        likeness=classes[order],
        records=records.take(order),
        occasions=occasions,
    )
    return outbreak, order


def narrowed(outbreak: Outbreak) -> tuple[Outbreak, Ints]:
    """What the paper's methods see of an outbreak, and which of its nodes that holds."""
    wanted, (tails, heads) = outbreak.records.role != Role.AROUND, outbreak.forward.edges()
    outside = outbreak.outside + np.bincount(tails[~wanted[heads]], minlength=outbreak.size)
    plain = replace(outbreak, outside=outside, occasions=None, watched=False)
    return part_of(plain, wanted, by_records=False)


def part_of(outbreak: Outbreak, wanted: Bools, *, by_records: bool = True) -> tuple[Outbreak, Ints]:
    """The `wanted` nodes as an outbreak of their own, and which they are."""
    kept, place = np.flatnonzero(wanted), np.cumsum(wanted) - 1
    if (rows := outbreak.occasions) is not None:
        rows = rows.take(wanted[rows.tail] & ((rows.head < 0) | wanted[rows.head.clip(0)]))
        rows = rows.renumbered(place)
    part, order = numbered(
        outbreak.forward.among(kept),
        outbreak.contacts.among(kept),
        directed=outbreak.directed,
        times=outbreak.times[kept],
        outside=outbreak.outside[kept],
        infector=np.where(outbreak.infector >= 0, place[outbreak.infector], -1)[kept],
        prior=outbreak.prior[kept],
        records=outbreak.records.take(kept),
        occasions=None if rows is None or rows.alike else rows,
        by_records=by_records,
    )
    return replace(part, grain=outbreak.grain, watched=outbreak.watched), kept[order]


def _ranks(values: Floats | Ints) -> Ints:
    """These, unlike the values, are the same in any unit."""
    return np.searchsorted(np.sort(values), values)


def _edge_colours(contacts: Adjacency, occasions: Contacts, marks: Masks) -> tuple[Masks, Masks]:
    """A number for all the occasions of each edge, and of each node with those outside."""
    inside = occasions.head >= 0
    colours, own = np.zeros(len(contacts.nodes), np.uint64), np.zeros(contacts.size, np.uint64)
    for factor, (tail, head) in ((2, occasions[:2]), (6, occasions.turned()[:2])):
        np.add.at(colours, contacts.places(tail[inside], head[inside]), marks[inside] * factor)
    leaving = digest([marks[~inside].view(np.int64), occasions.head[~inside]])
    np.add.at(own, occasions.tail[~inside], leaving)
    return colours + np.uint64(1), own
