"""Turn files, frames and graphs into a network and cases."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from broadstreet.data.cases import Cases, Reach
from broadstreet.data.network import LoadedNetwork, Network
from broadstreet.options.reading import Reading
from broadstreet.readers.cases.opening import cases_table, read_line_list
from broadstreet.readers.checks.columns import links_among
from broadstreet.readers.checks.readings import read_checked
from broadstreet.readers.documents import Role, parse_document
from broadstreet.readers.joining import join_inputs
from broadstreet.readers.networks.graph_nodes import named_as_the_cases, nodes_of
from broadstreet.readers.networks.opening import (
    load_network,
    open_loaded,
    open_network,
)
from broadstreet.readers.networks.stays import read_stays
from broadstreet.readers.tables.sources import is_path, read_source
from broadstreet.support.errors import InputError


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
    weight_column: str | None = None,
    time_column: str | None = None,
    end_column: str | None = None,
    day_first: bool | None = None,
    time_format: str | None = None,
    time_zone: str | None = None,
    decimal: str | None = None,
) -> Network:
    """Read a network once, to use it for many outbreaks.

    `network` is a path, a NetworkX or igraph graph, a SciPy sparse matrix, a pandas or Polars
    frame, or pairs. A large edge file, or a folder of them, is not loaded but scanned when used.
    `time_column` and `end_column` say when each contact happened, or began and ended.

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
        weight_column=weight_column,
        contact_time_column=time_column,
        contact_end_column=end_column,
        day_first=day_first,
        time_format=time_format,
        time_zone=time_zone,
        decimal=decimal,
    )
    return open_network(network, reading)


def read_inputs(
    network: Any, cases: Any, reading: Reading, reach: Reach = Reach.CONNECTORS
) -> tuple[LoadedNetwork, Cases]:
    """The cases of one outbreak, and as much of the network as they need."""
    if network is None and cases is None:
        raise InputError("Give the cases with --cases, and their contacts with --network.")
    if reading.sheet and not reading.network_sheet and not _is_workbook(cases):
        reading = replace(reading, network_sheet=reading.sheet)
    links: Any
    if is_path(network) and is_path(cases) and os.fspath(network) == os.fspath(cases) == "-":
        source = read_source(Path("-"))
        links, cases = (
            parse_document(source, role(reading)) for role in (Role.network, Role.cases)
        )
    else:
        if cases is not None and (table := cases_table(cases, reading)) is not None:
            cases = table
        links = None if network is None else load_network(network, reading)
    stays = read_stays(reading)
    if links is None:
        return join_inputs(None, read_line_list(cases, reading).reaching(reach), reading, stays)
    if cases is None:
        opened = open_loaded(links, reading)
        if not (nodes := nodes_of(opened)):
            raise InputError(
                "Give the cases with --cases. Only a graph whose nodes carry times can do without."
            )
        line_list = read_line_list(nodes.table(), reading).reaching(reach)
        return join_inputs(opened._whole(), line_list, reading, stays)

    def read(links: Any, reading: Reading) -> tuple[LoadedNetwork, Cases]:
        line_list = read_line_list(cases, reading).reaching(reach)
        loaded = open_loaded(links, reading)._excerpt([line_list.cases])
        loaded = named_as_the_cases(loaded, line_list.cases.ids)
        return join_inputs(loaded, line_list, reading, stays)

    (loaded, found), warnings = read_checked(
        links, cases, reading, read, lambda each: links_among(*each)
    )
    return loaded, replace(found, account=found.account.warned(*warnings))


def _is_workbook(thing: Any) -> bool:
    return is_path(thing) and Path(thing).suffix.lower().startswith((".xls", ".ods"))
