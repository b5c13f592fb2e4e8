"""Bring one outbreak's line list and the network together."""

import numpy as np
import polars as pl

from broadstreet.cut import connector_search
from broadstreet.data.cases import Cases
from broadstreet.data.network import LoadedNetwork
from broadstreet.options.reading import Reading
from broadstreet.readers.cases.line_list import LineList, Link
from broadstreet.readers.ids.matching import match_cases
from broadstreet.support.errors import InputError
from broadstreet.support.words import listed


def join_inputs(
    network: LoadedNetwork | None, line_list: LineList, reading: Reading
) -> tuple[LoadedNetwork, Cases]:
    """Match the cases to the network, and add the links that their own table states."""
    cases = line_list.cases
    respelled: dict[str, str] = {}
    if network is None:
        if not line_list.has_links:
            raise InputError(
                "There are no contacts. Give --network, or name a column of the cases with "
                "--infector-column, --contacts-column or --group-column."
            )
        nothing = np.empty(0, np.int64)
        network = LoadedNetwork(
            pl.Series([], dtype=pl.String), nothing, nothing, directed=bool(reading.directed)
        )
    else:
        cases, respelled = match_cases(network, cases)
        if network.node_count or network.account.rows_read:  # An empty list of pairs is allowed.
            _refuse_if_strangers(network, cases, line_list)

    links = {*line_list.met, *line_list.suspected}
    if network.directed:
        links |= {(head, tail) for tail, head in line_list.met}
    if not network.node_count:
        return _with_links(network, cases, links), cases
    if (own := line_list.cases).infectors is not None:  # A known infector needs no edge.
        links -= set(zip(own.infectors, own.ids, strict=True))
    links = {(respelled.get(tail, tail), respelled.get(head, head)) for tail, head in links}
    return (_with_links(network, cases, links) if links else network), cases


def _with_links(network: LoadedNetwork, cases: Cases, links: set[Link]) -> LoadedNetwork:
    """The part of the network around the cases, with `links` added."""
    nodes = network.numbers(cases.ids)
    near = np.concatenate([nodes[nodes >= 0], *connector_search(network, cases).rings])
    if cases.infectors is not None:
        near = np.append(near, (named := network.numbers(cases.infectors.drop_nulls()))[named >= 0])
    (leaving, heads), (entering, tails) = (
        each.edges_from(near) for each in (network.forward, network.backward)
    )
    old = (np.append(near[leaving], tails), np.append(heads, near[entering]))
    ends = [
        pl.concat(
            [
                network.ids.gather(old[end]),
                pl.Series([link[end] for link in links], dtype=pl.String),
            ]
        )
        for end in (0, 1)
    ]
    return LoadedNetwork.from_ids(
        *ends,
        directed=network.directed,
        more_nodes=network.ids.gather(near) if network.node_count else cases.ids,
        account=network.account,
        labels=network.labels,
    )


def _any_known(network: LoadedNetwork, ids: pl.Series) -> bool:
    return any((network.numbers(part) >= 0).any() for part in (ids[:20], ids))


def _refuse_if_strangers(network: LoadedNetwork, cases: Cases, line_list: LineList) -> None:
    if line_list.met or line_list.suspected or _any_known(network, cases.ids):
        return
    column = cases.account.columns.get("id")
    theirs = listed(map(repr, network.ids[:3]))
    raise InputError(
        "None of the cases is in the network. They have ids such as "
        + listed(map(repr, cases.ids.sort()[:3]))
        + (f", in the column {column!r}" if column else "")
        + (f", while the network has ids such as {theirs}" if theirs else "")
        + ". Check --id-column, --from-column and --to-column."
    )
