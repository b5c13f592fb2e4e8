"""Who belongs to an outbreak: the cases, the infectors that they name, and nodes around them."""

from typing import NamedTuple

import numpy as np
import polars as pl

from broadstreet.cut import surroundings
from broadstreet.cut.connectors import Search, find_connectors
from broadstreet.data.cases import Cases, Reach
from broadstreet.data.graph import adjacency, breadth_first, components, distinct, places_in
from broadstreet.data.network import LoadedNetwork
from broadstreet.data.outbreak import Role
from broadstreet.support.arrays import Floats, Ints


class Members(NamedTuple):
    """One entry a member, in the order of the ids and then as they were found."""

    nodes: Ints  # of the network, or -1
    row: Ints  # among the cases, or -1
    infector: Ints  # a place here, or -1
    role: Ints

    def of_cases(self, values: Floats | None, otherwise: float = np.nan) -> Floats:
        """One of the cases' columns, for each member."""
        if values is None:
            return np.full(len(self.row), otherwise)
        return np.where(self.row >= 0, values[self.row], otherwise)

    def extended(self, nodes: Ints, role: Role) -> "Members":
        nothing = np.full(len(nodes), -1)
        more = (nodes, nothing, nothing, np.full(len(nodes), int(role)))
        return Members(*map(np.concatenate, zip(self, more, strict=True)))


class Found(NamedTuple):
    """What the searches around the cases found, and which edges they read to find it."""

    joining: Search
    rings: list[Ints]  # of the surroundings
    well: Ints  # sorted


def named_members(network: LoadedNetwork, cases: Cases) -> tuple[pl.Series, Members]:
    """The cases and their named infectors, with their ids."""
    count = len(cases.ids)
    if cases.infectors is None:
        rows = cases.ids.arg_sort().to_numpy().astype(np.int64)
        ids, infector = cases.ids.gather(rows), np.full(count, -1)
    else:
        ids = pl.concat([cases.ids, cases.infectors.drop_nulls()]).unique().sort()
        places = ids.search_sorted(cases.ids).to_numpy()
        rows, infector = np.full(len(ids), -1), np.full(len(ids), -1)
        rows[places] = np.arange(count)
        if (known := cases.infectors.is_not_null().to_numpy()).any():
            infector[places[known]] = ids.search_sorted(cases.infectors.drop_nulls()).to_numpy()
    role = np.where(rows >= 0, int(Role.CASE), int(Role.NAMED))
    return ids, Members(network.numbers(ids), rows, infector, role)


def search_around(network: LoadedNetwork, cases: Cases, members: Members | None = None) -> Found:
    if members is None:
        members = named_members(network, cases)[1]
    nodes, present = members.nodes, members.nodes >= 0
    well = np.empty(0, np.int64)
    if cases.reach is not Reach.CONNECTORS and cases.well is not None:
        well = network.numbers(cases.well.ids.filter(~cases.well.only_until(cases)))
        well = np.setdiff1d(well[well >= 0], nodes)
    if cases.reach is Reach.LISTED:
        return Found(Search(np.empty(0, np.int64), ()), [], well)

    tails, heads = network.forward.among(nodes)
    group = components(len(nodes), *with_infectors(tails, heads, members.infector))[present]
    joining = find_connectors(network, nodes[present], group)
    if cases.reach is Reach.CONNECTORS:
        return Found(joining, [], well)
    plan = surroundings.WHEN_APART
    if cases.watched:
        plan = surroundings.WHEN_WATCHED
    elif len(group) >= surroundings.FEW_CASES and len(distinct(group)) == 1:
        plan = surroundings.WHEN_JOINED
    times = members.of_cases(cases.best_times)[present]
    rings = surroundings.find_surroundings(network, nodes[present], times, well, plan)
    return Found(joining, rings, well)


def with_found(network: LoadedNetwork, members: Members, found: Found) -> Members:
    connectors = found.joining.connectors
    if len(connectors) and network.directed:
        connectors = _that_lead_to_cases(network, members.nodes, connectors)
    connectors = connectors[places_in(found.well, connectors) < 0]
    around = np.concatenate([np.empty(0, np.int64), *found.rings])
    around = around[places_in(connectors, around) < 0]
    return members.extended(connectors, Role.CONNECTOR).extended(around, Role.AROUND)


def with_infectors(tails: Ints, heads: Ints, infector: Ints) -> tuple[Ints, Ints]:
    infected = np.flatnonzero(infector >= 0)
    return np.concatenate([tails, infector[infected]]), np.concatenate([heads, infected])


def _that_lead_to_cases(network: LoadedNetwork, nodes: Ints, connectors: Ints) -> Ints:
    """On a directed network, a connector that can infect no case explains nothing."""
    both = np.concatenate([nodes, connectors])
    tails, heads = network.forward.among(both)
    _, hops, _ = breadth_first(adjacency(len(both), heads, tails), np.arange(len(nodes)))
    return connectors[hops[len(nodes) :] >= 0]
