"""Cut one outbreak out of a network."""

import re
from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
import polars as pl

from broadstreet.cut.canonical import canonical_order, cluster_numbers, likeness
from broadstreet.cut.connectors import Search, find_connectors
from broadstreet.data.cases import Cases
from broadstreet.data.graph import Adjacency, adjacency, breadth_first, components, places_in
from broadstreet.data.network import LoadedNetwork
from broadstreet.data.outbreak import Outbreak
from broadstreet.support.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Cut:
    """An outbreak, and the names that methods do not see. One entry a node of the outbreak."""

    outbreak: Outbreak
    ids: pl.Series
    labels: list[Hashable]
    in_network: Bools
    directed: bool  # whether the network is


def cut_outbreak(network: LoadedNetwork, cases: Cases) -> Cut:
    """The cases, the infectors that they name, and the connectors between them."""
    ids, source_row, infector = _members(cases)
    nodes = network.numbers(ids)
    is_case = source_row >= 0
    times = np.where(is_case, cases.times[source_row], np.nan)
    prior = np.where(is_case, 1.0 if cases.priors is None else cases.priors[source_row], 0.0)
    outbreak, nodes, order = _assemble(network, nodes, times, is_case, infector, prior)

    ids = pl.concat([ids, network.ids.gather(nodes[len(ids) :])]).gather(order)
    own: list[Hashable] = ids.to_list()
    if cases.labels or network.labels:
        own = [cases.labels.get(name, network.labels.get(name, name)) for name in ids.to_list()]
    if cases.labels and all(type(own[at]) is int for at in np.flatnonzero(outbreak.is_case)):
        own = [_as_number(label) for label in own]  # so that connectors match the cases
    return Cut(outbreak, ids, own, nodes[order] >= 0, network.directed)


def cut_nodes(
    network: LoadedNetwork, nodes: Ints, times: Floats, infectors: Ints | None = None
) -> tuple[Outbreak, Ints]:
    """The same for cases given by number. Also returns the network's number for each node."""
    rows = np.argsort(nodes)
    count, nodes = len(nodes), nodes[rows]
    infector = np.full(count, -1) if infectors is None else places_in(nodes, infectors[rows])
    outbreak, nodes, order = _assemble(
        network, nodes, times[rows], np.ones(count, bool), infector, np.ones(count)
    )
    return outbreak, nodes[order]


def connector_search(network: LoadedNetwork, cases: Cases) -> Search:
    """The search that `cut_outbreak` would make, for a streamed network to fetch its edges."""
    ids, _, infector = _members(cases)
    nodes = network.numbers(ids)
    return _search(network, nodes, infector, *_edges_among(network, nodes)[:2])


def _as_number(label: Hashable) -> Hashable:
    is_plain = isinstance(label, str) and re.fullmatch(r"0|-?[1-9][0-9]{0,17}", label)
    return int(str(label)) if is_plain else label


def _members(cases: Cases) -> tuple[pl.Series, Ints, Ints]:
    """The cases and their named infectors in id order, each one's row (or -1) and infector."""
    count = len(cases.ids)
    if cases.infectors is None:
        rows = cases.ids.arg_sort().to_numpy().astype(np.int64)
        return cases.ids.gather(rows), rows, np.full(count, -1)
    ids = pl.concat([cases.ids, cases.infectors.drop_nulls()]).unique().sort()
    places = ids.search_sorted(cases.ids).to_numpy()
    rows, infector = np.full(len(ids), -1), np.full(len(ids), -1)
    rows[places] = np.arange(count)
    if (known := cases.infectors.is_not_null().to_numpy()).any():
        infector[places[known]] = ids.search_sorted(cases.infectors.drop_nulls()).to_numpy()
    return ids, rows, infector


def _edges_among(network: LoadedNetwork, nodes: Ints) -> tuple[Ints, Ints, Ints]:
    """The edges between places in `nodes` (-1: not in the network), and each one's other edges."""
    present = np.flatnonzero(nodes >= 0)
    present = present[np.argsort(nodes[present])]
    places, others = network.forward.edges_from(nodes[present])
    tails, heads = present[places], places_in(nodes[present], others)
    inside = heads >= 0
    return tails[inside], present[heads[inside]], np.bincount(tails[~inside], minlength=len(nodes))


def _with_infectors(tails: Ints, heads: Ints, infector: Ints) -> tuple[Ints, Ints]:
    infected = np.flatnonzero(infector >= 0)
    return np.concatenate([tails, infector[infected]]), np.concatenate([heads, infected])


def _search(
    network: LoadedNetwork, nodes: Ints, infector: Ints, tails: Ints, heads: Ints
) -> Search:
    group = components(len(nodes), *_with_infectors(tails, heads, infector))
    return find_connectors(network, nodes[nodes >= 0], group[nodes >= 0])


def _that_lead_to_cases(network: LoadedNetwork, nodes: Ints, connectors: Ints) -> Ints:
    """On a directed network, a connector that can infect no case explains nothing."""
    both = np.concatenate([nodes, connectors])
    tails, heads, _ = _edges_among(network, both)
    _, hops, _ = breadth_first(adjacency(len(both), heads, tails), np.arange(len(nodes)))
    return connectors[hops[len(nodes) :] >= 0]


def _assemble(
    network: LoadedNetwork,
    nodes: Ints,
    times: Floats,
    is_case: Bools,
    infector: Ints,
    prior: Floats,
) -> tuple[Outbreak, Ints, Ints]:
    """The outbreak, `nodes` with the connectors after them, and the order that it lists them in."""
    tails, heads, outside = _edges_among(network, nodes)
    connectors = _search(network, nodes, infector, tails, heads).connectors
    if len(connectors):
        if network.directed:
            connectors = _that_lead_to_cases(network, nodes, connectors)
        room = (0, len(connectors))
        nodes = np.concatenate([nodes, connectors])
        times = np.pad(times, room, constant_values=np.nan)
        infector = np.pad(infector, room, constant_values=-1)
        is_case, prior = np.pad(is_case, room), np.pad(prior, room)
        tails, heads, outside = _edges_among(network, nodes)

    size = len(nodes)
    contacts = adjacency(size, *_with_infectors(tails, heads, infector), both_ways=True)
    allowed = (infector[heads] < 0) & (infector[tails] != heads)
    tails, heads = _with_infectors(tails[allowed], heads[allowed], infector)
    directed = network.directed or bool((infector >= 0).any())

    graphs: tuple[Adjacency, ...] = (contacts,)
    if directed:
        graphs += (adjacency(size, tails, heads), adjacency(size, heads, tails))
    time_rank, prior_rank = (np.searchsorted(np.sort(each), each) for each in (times, prior))
    traits = [time_rank, prior_rank, outside, is_case.astype(np.int64) + 2 * (infector >= 0)]
    classes = likeness(graphs, traits)

    cluster = cluster_numbers(contacts)
    earliest = np.full(size, size)
    np.minimum.at(earliest, cluster, time_rank)
    case_count = np.bincount(cluster[is_case], minlength=size)
    order = canonical_order(contacts, classes, [-case_count[cluster], earliest[cluster]])
    place = np.argsort(order)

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
    )
    return outbreak, nodes, order
