"""Bring one outbreak's line list together with the network and the stays."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import polars as pl

from broadstreet.cut.members import search_around
from broadstreet.data.cases import Cases, Reach
from broadstreet.data.contacts import Contacts, Kind
from broadstreet.data.graph import distinct, places_in
from broadstreet.data.network import LoadedNetwork
from broadstreet.options.reading import Reading
from broadstreet.readers.cases.line_list import LineList, Link
from broadstreet.readers.checks.clocks import apart_in_time, on_one_clock
from broadstreet.readers.checks.direction import against_the_times
from broadstreet.readers.ids.matching import loose_matches, match_cases
from broadstreet.support.arrays import Ints
from broadstreet.support.errors import InputError
from broadstreet.support.words import listed

_NO_IDS = pl.Series([], dtype=pl.String)
_NOTHING = np.empty(0, np.int64)

# Contacts whose ends are places in the ids that come with them.
Part = tuple[pl.Series, Contacts]


def join_inputs(
    network: LoadedNetwork | None,
    line_list: LineList,
    reading: Reading,
    stays: LoadedNetwork | None = None,
) -> tuple[LoadedNetwork, Cases]:
    """Match the cases to the network, and add the links that their own table and the stays give."""
    cases, respelled = line_list.cases, dict[str, str]()
    if network is None and stays is None and not line_list.has_links:
        raise InputError(
            "There are no contacts. Give --network or --stays, or name a column of the cases with "
            "--infector-column, --contacts-column or --group-column."
        )
    if stays is not None:
        cases = on_one_clock(stays, cases, "stays")
    if network is None:
        network, stays = stays or _no_network(reading), None
    else:
        network, cases = _usable_details(network, cases, reading)
    if network.node_count or network.account.rows_read:  # An empty list of pairs is allowed.
        cases, respelled = match_cases(network, cases)
        if not (line_list.states_links or (stays and _any_known(stays, cases.ids))):
            _refuse_if_strangers(network, cases)
    if stays is not None and not _any_known(stays, cases.ids):
        _refuse_if_strangers(stays, match_cases(stays, cases)[0])

    parts = _stated_links(network, line_list, respelled)
    if stays is not None:
        parts.append(_stay_part(stays, cases, directed=network.directed))
    if parts or not network.node_count:
        network = _with_parts(network, cases, parts, stays)
    warnings = apart_in_time(network, cases) if cases.reach is not Reach.CONNECTORS else []
    warnings += against_the_times(network, cases, reading)
    return network, replace(cases, account=cases.account.warned(*warnings))


def _no_network(reading: Reading) -> LoadedNetwork:
    if reading.weight_column or reading.contact_time_column:
        raise InputError("Weights and contact times are columns of --network. Give that too.")
    return LoadedNetwork(_NO_IDS, _NOTHING, _NOTHING, directed=bool(reading.directed))


def _usable_details(
    network: LoadedNetwork, cases: Cases, reading: Reading
) -> tuple[LoadedNetwork, Cases]:
    """Weights and times are left out, with a word, where they cannot be used and nobody asked."""
    if network.contacts is None:
        return network, cases
    if cases.reach is Reach.CONNECTORS:
        kinds = ["weights"] * network.contacts.weighted + ["times"] * (network.clock is not None)
        text = f"This method does not use the network's {listed(kinds)}; 'auto' and 'bayes' do."
        return network.without_details(text if kinds else None), cases
    try:
        return network, on_one_clock(network, cases, "contacts")
    except InputError as error:
        if network.times_asked_for:
            raise
        return network.without_details(f"Only the bare links were used. {error}"), cases


def _stated_links(
    network: LoadedNetwork, line_list: LineList, respelled: dict[str, str]
) -> list[Part]:
    """The contacts that the cases' own table gives. Each shared setting is a kind of its own."""

    def both_ways(links: Iterable[Link]) -> set[Link]:
        return {*links, *((head, tail) for tail, head in links if network.directed)}

    plain = {*both_ways(line_list.met), *line_list.suspected}
    if (own := line_list.cases).infectors is not None and network.node_count:
        plain -= set(zip(own.infectors, own.ids, strict=True))  # A known infector needs no edge.
    kinds = {int(Kind.LINK): plain}
    kinds |= {Kind.GROUP + at: both_ways(links) for at, links in enumerate(line_list.groups)}
    parts = []
    for kind, links in kinds.items():
        if links:
            ends = pl.Series([end for link in links for end in link]).replace(respelled)
            tails = np.arange(0, len(ends), 2)
            parts.append((ends, Contacts.always(tails, tails + 1, kind)))
    return parts


def _stay_part(stays: LoadedNetwork, cases: Cases, *, directed: bool) -> Part:
    rows = stays.contacts_from(np.arange(stays.node_count), cases.clock)
    return _spelled_as(stays.ids, cases), rows if directed else rows.take(rows.tail < rows.head)


def _spelled_as(own: pl.Series, cases: Cases) -> pl.Series:
    absent = cases.ids.filter(~cases.ids.is_in(own.implode()))
    found = loose_matches(absent, own.filter(~own.is_in(cases.ids.implode())))
    return own.replace({theirs: ours for ours, theirs in found.items()})


def _near_part(network: LoadedNetwork, cases: Cases) -> tuple[Part, Ints]:
    """The contacts of the nodes that the cut might take, and those nodes."""
    found = search_around(network, cases)
    named = [
        network.numbers(each.drop_nulls())
        for each in (cases.ids, cases.infectors)
        if each is not None
    ]
    near = distinct(np.concatenate([*named, *found.joining.rings, *found.rings]))
    near = near[near >= 0]
    around = distinct(np.append(near, network.backward.edges_from(near)[1]))
    rows = network.contacts_from(around if network.directed else near, cases.clock)
    from_near, to_near = (places_in(near, end) >= 0 for end in rows[:2])
    kept = from_near | to_near if network.directed else ~to_near | (rows.tail < rows.head)
    rows = rows.take(kept)
    nodes = distinct(np.append(rows.tail, rows.head))
    tail, head = (np.searchsorted(nodes, end) for end in rows[:2])
    return (network.ids.gather(nodes), rows._replace(tail=tail, head=head)), near


def _with_parts(
    network: LoadedNetwork, cases: Cases, parts: list[Part], stays: LoadedNetwork | None
) -> LoadedNetwork:
    """The part of the network around the cases, with more contacts, on the cases' clock."""
    own, near = _near_part(network, cases)
    parts = [own, *parts]
    rows = Contacts.joined([rows for _, rows in parts])
    tails, heads = (
        pl.concat([ids.gather(part[end]).rename("") for ids, part in parts]) for end in (0, 1)
    )
    more = [network.ids.gather(near) if network.node_count else cases.ids]
    with_stays = network if stays is None else stays
    if stays is not None:
        more.append(_spelled_as(stays.ids, cases))
    joined = LoadedNetwork.from_ids(
        tails,
        heads,
        directed=network.directed,
        more_nodes=pl.concat([each.rename("") for each in more]),
        account=network.account
        if stays is None
        else network.account.beside("Stays", stays.account),
        labels={**(stays.labels if stays else {}), **network.labels},
        contacts=None if rows.alike or cases.reach is Reach.CONNECTORS else rows,
    )
    if own_stays := with_stays.stays_of(np.arange(with_stays.node_count), cases.clock):
        nodes = joined.numbers(_spelled_as(with_stays.ids, cases))
        joined.stays = own_stays.renumbered(nodes[own_stays.node])
    return joined


def _any_known(network: LoadedNetwork, ids: pl.Series) -> bool:
    return any((network.numbers(part) >= 0).any() for part in (ids[:20], ids))


def _refuse_if_strangers(network: LoadedNetwork, cases: Cases) -> None:
    if _any_known(network, cases.ids):
        return
    column = cases.account.columns.get("id")
    theirs = listed(map(repr, network.ids[:3]))
    name, flags = "network", "--id-column, --from-column and --to-column"
    if network.stays is not None:
        name, flags = "table of stays", "--id-column and --stays-columns"
    raise InputError(
        f"None of the cases is in the {name}. They have ids such as "
        + listed(map(repr, cases.ids.sort()[:3]))
        + (f", in the column {column!r}" if column else "")
        + (f", while the {name} has ids such as {theirs}" if theirs else "")
        + f". Check {flags}."
    )
