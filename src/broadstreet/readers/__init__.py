"""Turn files, frames and graphs into a network and cases."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from broadstreet.core.cases import Cases
from broadstreet.core.cut import connector_search
from broadstreet.core.errors import InputError
from broadstreet.core.network import LoadedNetwork, Network
from broadstreet.core.words import listed
from broadstreet.readers.cases import read_line_list
from broadstreet.readers.documents import Role, parse_document
from broadstreet.readers.graph_nodes import named_as_the_cases, nodes_of
from broadstreet.readers.line_list import LineList, Link
from broadstreet.readers.matching import match_cases
from broadstreet.readers.networks import document_network, open_network
from broadstreet.readers.options import Reading
from broadstreet.readers.sources import is_path, read_source


def read_network(
    network: Any,
    directed: bool | None = None,
    *,
    reverse: bool = False,
    from_column: str | None = None,
    to_column: str | None = None,
    sheet: str | None = None,
    header: bool | None = None,
    encoding: str | None = None,
    real_id: Any = (),
    missing: Any = (),
) -> Network:
    """Read a network once, to use it for many outbreaks.

    `network` is a path, a NetworkX or igraph graph, a SciPy sparse matrix, a pandas or Polars
    frame, or pairs. A large edge file, or a folder of them, is not loaded but scanned when used.

    >>> read_network([("ann", "bo"), ("bo", "cy")])
    <Network: 3 nodes, 2 undirected edges>
    """
    reading = Reading.of(
        directed=directed,
        reverse=reverse,
        from_column=from_column,
        to_column=to_column,
        network_sheet=sheet,
        network_header=header,
        encoding=encoding,
        real_id=real_id,
        missing=missing,
    )
    return open_network(network, reading)


def read_inputs(network: Any, cases: Any, reading: Reading) -> tuple[LoadedNetwork, Cases]:
    """The cases of one outbreak, and as much of the network as they need."""
    if network is None and cases is None:
        raise InputError("Give the cases with --cases, and their contacts with --network.")
    if is_path(network) and is_path(cases) and os.fspath(network) == os.fspath(cases) == "-":
        source = read_source(Path("-"))
        network = document_network(parse_document(source, Role.network(reading)), reading)
        cases, reading = (
            parse_document(source, Role.cases(reading)),
            replace(reading, reverse=False, from_column=None, to_column=None),
        )
    if reading.sheet and not reading.network_sheet and not _is_workbook(cases):
        reading = replace(reading, network_sheet=reading.sheet)

    line_list = None if cases is None else read_line_list(cases, reading)
    opened = None if network is None else open_network(network, reading)
    if line_list is None:
        if not (opened and (nodes := nodes_of(opened))):
            raise InputError(
                "Give the cases with --cases. Only a graph whose nodes carry times can do without."
            )
        line_list = read_line_list(nodes.table(), reading)
    if opened is None:
        return join_inputs(None, line_list, reading)
    loaded = named_as_the_cases(opened._excerpt([line_list.cases]), line_list.cases.ids)
    return join_inputs(loaded, line_list, reading)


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
        if network.node_count or network.account.rows_read:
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


def _is_workbook(thing: Any) -> bool:
    return is_path(thing) and Path(thing).suffix.lower() in (
        ".xlsx",
        ".xlsm",
        ".xls",
        ".xlsb",
        ".ods",
    )


def _refuse_if_strangers(network: LoadedNetwork, cases: Cases, line_list: LineList) -> None:
    if line_list.met or line_list.suspected or (network.numbers(cases.ids) >= 0).any():
        return
    column = cases.account.columns.get("id")
    theirs = f", while the network has ids such as {listed(map(repr, network.ids[:3]))}" * bool(
        network.node_count
    )
    raise InputError(
        "None of the cases is in the network. The "
        f"cases{f' (column {column!r})' if column else ''} "
        f"have ids such as {listed(map(repr, cases.ids.sort()[:3]))}{theirs}. Check --id-column, "
        "--from-column and --to-column."
    )
