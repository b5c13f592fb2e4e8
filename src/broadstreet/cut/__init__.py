"""Cut one outbreak out of a network."""

import re
from collections.abc import Hashable
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from broadstreet.cut.members import (
    Members,
    edges_among,
    named_members,
    places_among,
    search_around,
    with_found,
    with_infectors,
)
from broadstreet.cut.numbering import narrowed, numbered
from broadstreet.cut.occasions import occasions_among
from broadstreet.data.cases import BOUNDS, Cases, Reach
from broadstreet.data.graph import places_in
from broadstreet.data.network import LoadedNetwork
from broadstreet.data.outbreak import Outbreak, Records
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
    outbreak, order = _assemble(network, cases, members, found.well)

    ids = pl.concat([ids, network.ids.gather(members.nodes[len(ids) :])]).gather(order)
    own: list[Hashable] = ids.to_list()
    if cases.labels or network.labels:
        own = [cases.labels.get(name, network.labels.get(name, name)) for name in ids.to_list()]
    if cases.labels and all(type(own[at]) is int for at in np.flatnonzero(outbreak.is_case)):
        own = [_as_number(label) for label in own]  # so that the other nodes match the cases
    bounds = tuple(name for name in BOUNDS if getattr(cases, name) is not None)
    return Cut(outbreak, ids, own, members.nodes[order] >= 0, network.directed, bounds)


def _as_number(label: Hashable) -> Hashable:
    is_plain = isinstance(label, str) and re.fullmatch(r"0|-?[1-9][0-9]{0,17}", label)
    return int(str(label)) if is_plain else label


def _assemble(
    network: LoadedNetwork, cases: Cases, members: Members, well: Ints
) -> tuple[Outbreak, Ints]:
    infector, size = members.infector, len(members.nodes)
    tails, heads, (leaving, reached) = edges_among(network, members.nodes)
    allowed = (infector[heads] < 0) & (infector[tails] != heads)
    is_open = cases.reach is not Reach.CONNECTORS
    outside = np.bincount(leaving, minlength=size)
    spared = np.bincount(leaving[places_in(well, reached) >= 0], minlength=size)
    records = Records(
        role=members.role,
        earliest=_earliest(network, cases, members),
        latest=members.of_cases(cases.latest),
        removed=members.of_cases(cases.removed),
        admitted=network.admissions(members.nodes, cases.clock),
        well=spared,
        behind=_behind(network, members.nodes, well) if network.directed else outside - spared,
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


def _behind(network: LoadedNetwork, nodes: Ints, well: Ints) -> Ints:
    present = np.flatnonzero(nodes >= 0)
    places, others = network.backward.edges_from(nodes[present])
    unknown = (places_among(nodes, others) < 0) & (places_in(well, others) < 0)
    return np.bincount(present[places[unknown]], minlength=len(nodes))
