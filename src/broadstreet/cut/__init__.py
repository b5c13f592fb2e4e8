"""Cut one outbreak out of a network."""

import re
from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import polars as pl

from broadstreet.cut.members import (
    Members,
    named_members,
    search_around,
    with_found,
    with_infectors,
)
from broadstreet.cut.numbering import narrowed, numbered
from broadstreet.cut.occasions import occasions_among
from broadstreet.data.cases import BOUNDS, Cases, Reach
from broadstreet.data.graph import Adjacency, places_among, places_in
from broadstreet.data.network import LoadedNetwork
from broadstreet.data.outbreak import Outbreak, Records
from broadstreet.data.stays import Stays
from broadstreet.support.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Cut:
    """An outbreak, and the names that methods do not see. One entry a node of the outbreak."""

    outbreak: Outbreak
    ids: pl.Series
    labels: list[Hashable]
    in_network: Bools
    directed: bool  # whether the network is
    bounds: tuple[str, ...] = ()  # which of the records' bounds the cases have a column for
    stays: Stays | None = None

    @cached_property
    def by_id(self) -> Ints:
        """Each node's place in the order of the ids, which settles how ties are listed."""
        return np.argsort(self.ids.arg_sort().to_numpy())

    def narrowed(self) -> "Cut":
        """As the paper's methods need it."""
        outbreak, kept = narrowed(self.outbreak)
        labels = [self.labels[node] for node in kept.tolist()]
        return Cut(outbreak, self.ids.gather(kept), labels, self.in_network[kept], self.directed)


def cut_outbreak(network: LoadedNetwork, cases: Cases) -> Cut:
    """The cases, the infectors that they name, and as many other nodes as `cases.reach` asks."""
    ids, members = named_members(network, cases)
    found = search_around(network, cases, members)
    members = with_found(network, members, found)
    stays = network.stays_of(members.nodes, cases.clock)
    outbreak, order = _assemble(network, cases, members, found.well, stays)

    ids = pl.concat([ids, network.ids.gather(members.nodes[len(ids) :])]).gather(order)
    own: list[Hashable] = ids.to_list()
    if cases.labels or network.labels:
        own = [cases.labels.get(name, network.labels.get(name, name)) for name in ids.to_list()]
    if cases.labels and all(type(own[at]) is int for at in np.flatnonzero(outbreak.is_case)):
        own = [_as_number(label) for label in own]  # so that the other nodes match the cases
    bounds = tuple(name for name in BOUNDS if getattr(cases, name) is not None)
    stays = stays and stays.renumbered(np.argsort(order)[stays.node])
    return Cut(outbreak, ids, own, members.nodes[order] >= 0, network.directed, bounds, stays)


def _as_number(label: Hashable) -> Hashable:
    is_plain = isinstance(label, str) and re.fullmatch(r"0|-?[1-9][0-9]{0,17}", label)
    return int(str(label)) if is_plain else label


def _assemble(
    network: LoadedNetwork, cases: Cases, members: Members, well: Ints, stays: Stays | None
) -> tuple[Outbreak, Ints]:
    infector, size = members.infector, len(members.nodes)
    tails, heads = network.forward.among(members.nodes)
    allowed = (infector[heads] < 0) & (infector[tails] != heads)
    is_open = cases.reach is not Reach.CONNECTORS
    outside, spared = _beyond(network.forward, members.nodes, well)
    upstream = (
        _beyond(network.backward, members.nodes, well) if network.directed else (outside, spared)
    )
    records = Records(
        role=members.role,
        earliest=_earliest(network, cases, members),
        latest=members.of_cases(cases.latest),
        removed=members.of_cases(cases.removed),
        admitted=stays.admissions(size) if stays else np.full(size, np.nan),
        well=spared,
        behind=upstream[0] - upstream[1],
    )
    outbreak, order = numbered(
        with_infectors(tails[allowed], heads[allowed], infector),
        with_infectors(tails, heads, infector),
        directed=network.directed or bool((infector >= 0).any()),
        times=members.of_cases(cases.times),
        outside=outside,
        infector=infector,
        prior=members.of_cases(
            np.ones(len(cases.ids)) if cases.priors is None else cases.priors, 0
        ),
        records=records,
        occasions=occasions_among(network, cases, members, well) if is_open else None,
        by_records=is_open,
    )
    return replace(outbreak, watched=cases.watched, grain=float(cases.clock.kind == "date")), order


def _earliest(network: LoadedNetwork, cases: Cases, members: Members) -> Floats:
    """A node last seen well before the outbreak ended may have been infected since."""
    earliest = members.of_cases(cases.earliest)
    if cases.well is not None:
        nodes = network.numbers(cases.well.ids)
        places = places_among(members.nodes, nodes)
        seen = (nodes >= 0) & (places >= 0)
        earliest[places[seen]] = cases.well.until[seen]
    return earliest


def _beyond(graph: Adjacency, nodes: Ints, well: Ints) -> tuple[Ints, Ints]:
    """How many neighbours each of `nodes` has beyond them, and how many of those stayed well."""
    present = np.flatnonzero(nodes >= 0)
    places, others = graph.edges_from(nodes[present])
    leaves = places_among(nodes, others) < 0
    leaving, to_well = present[places[leaves]], places_in(well, others[leaves]) >= 0
    return np.bincount(leaving, minlength=len(nodes)), np.bincount(
        leaving[to_well], minlength=len(nodes)
    )
