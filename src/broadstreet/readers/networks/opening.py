"""Anything that a user may give as a network."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from broadstreet.data.account import Account
from broadstreet.data.network import LoadedNetwork, Network
from broadstreet.options.reading import Reading
from broadstreet.readers import ids
from broadstreet.readers.documents import Role, frame_table, read_document
from broadstreet.readers.networks import streaming
from broadstreet.readers.networks.edges import (
    Edges,
    build_network,
    matrix_edges,
    table_edges,
    with_attributes,
)
from broadstreet.readers.networks.formats.document import GraphDocument
from broadstreet.readers.networks.graph_nodes import (
    NodeData,
    document_edges,
    edge_attributes,
    library_graph,
    remember_nodes,
)
from broadstreet.readers.tables.sources import is_path
from broadstreet.readers.tables.table import Table
from broadstreet.support.arrays import Floats
from broadstreet.support.errors import InputError


def load_network(thing: Any, reading: Reading) -> Any:
    """A file or a frame as a document or a streamed network, before its columns have a meaning."""
    if isinstance(thing, Network):
        return _as_asked(thing, reading)
    if is_path(thing):
        path = Path(thing)
        return streaming.stream_if_large(path, reading) or read_document(
            path, Role.network(reading)
        )
    table = frame_table(thing, Role.network(reading))
    return thing if table is None else table


def open_network(thing: Any, reading: Reading) -> Network:
    return open_loaded(load_network(thing, reading), reading)


def open_loaded(thing: Any, reading: Reading) -> Network:
    """For what `load_network` gave."""
    if isinstance(thing, Network):
        return thing
    if isinstance(thing, Table | GraphDocument):
        return _document_network(thing, reading)
    if found := library_graph(thing):
        edges = with_attributes(found[0], edge_attributes(thing), reading)
        network = build_network(edges, reading)
        remember_nodes(network, found[1])
        return network
    return build_network(_object_edges(thing, reading), reading)


def _document_network(document: Table | GraphDocument, reading: Reading) -> LoadedNetwork:
    nodes: NodeData | None = None
    if isinstance(document, Table):
        edges = table_edges(document, reading)
    else:
        edges, nodes = document_edges(document)
        edges = with_attributes(edges, document.edge_fields, reading)
    network = build_network(edges, reading)
    if not network.node_count:
        raise InputError(
            f"{edges.origin} has no links. Add a row for each, with the ids of its two ends."
        )
    if nodes:
        remember_nodes(network, nodes)
    return network


def _as_asked(network: Network, reading: Reading) -> Network:
    if reading.link_columns or reading.reverse or reading.directed not in (None, network.directed):
        raise InputError(
            "This network has been read already, as "
            f"{'directed' if network.directed else 'undirected'}. Give the options that concern "
            "its columns and direction to read_network."
        )
    return network


def _object_edges(thing: Any, reading: Reading) -> Edges:
    origin = "The network"
    square = (
        isinstance(thing, np.ndarray) and thing.ndim == 2 and thing.shape[0] == thing.shape[1] > 2
    )
    if hasattr(thing, "tocoo") or square:
        if len(thing.shape) != 2 or thing.shape[0] != thing.shape[1]:
            raise InputError(
                f"The network's matrix has the shape {thing.shape}. It must be square."
            )
        nodes = pl.int_range(thing.shape[0], eager=True).cast(pl.String)
        labels: dict[str, Hashable] = dict(zip(nodes, range(len(nodes)), strict=True))
        rows, columns = thing.nonzero()
        values = (thing if square else thing.tocsr())[rows, columns] if len(rows) else []
        cells = (rows, columns, _as_weights(values))
        return replace(matrix_edges(origin, nodes, cells, reading), labels=labels)
    if isinstance(thing, np.ndarray) and thing.ndim == 2 and thing.dtype.kind in "iu":
        return table_edges(
            replace(Table.of_frame(origin, pl.DataFrame(thing, orient="row")), has_header=False),
            reading,
        )
    if isinstance(thing, Mapping):
        thing = [
            (node, other)
            for node, others in thing.items()
            for other in (
                others if isinstance(others, Iterable) and not isinstance(others, str) else [others]
            )
        ]
    if not isinstance(thing, Iterable) or isinstance(thing, bytes):
        raise InputError(
            f"A {type(thing).__name__} cannot be a network. Give a path, a NetworkX or igraph "
            "graph, a sparse matrix, a frame, or pairs of ids."
        )
    return _pair_edges(origin, thing, reading)


def _as_weights(values: Any) -> Floats:
    cells = np.asarray(values).ravel()
    return cells.astype(np.float64) if cells.dtype.kind in "biuf" else np.ones(len(cells))


def _pair_edges(origin: str, pairs: Iterable[Any], reading: Reading) -> Edges:
    ends: tuple[list[str | None], list[str | None]] = ([], [])
    labels: dict[str, Hashable] = {}
    thirds: list[Mapping[Any, Any]] = []
    for number, pair in enumerate(pairs, start=1):
        cells = (
            [] if isinstance(pair, str | Mapping) or not isinstance(pair, Iterable) else list(pair)
        )
        if len(cells) not in (2, 3):
            raise InputError(
                f"{origin}, item {number}: {pair!r} is no pair of ids. Give each link as (from, "
                "to)."
            )
        # A third item is a weight or a mapping of attributes, as in NetworkX.
        third = cells[2] if len(cells) == 3 else {}
        thirds.append(third if isinstance(third, Mapping) else {"weight": third})
        for end, label in zip(ends, cells, strict=False):
            end.append(None if ids.is_null(label) else ids.id_text(label))
            if not isinstance(label, str) and (text := end[-1]):
                labels[text] = ids.own_label(label)
    frame = pl.DataFrame(
        dict(zip(("from", "to"), ends, strict=True)), schema={"from": pl.String, "to": pl.String}
    )
    bare = reading.for_read_network()
    edges = table_edges(Table.of_frame(origin, frame), bare, (0, 1))
    account = Account(
        edges.account.rows_read, edges.account.set_aside, warnings=edges.account.warnings
    )
    edges = with_attributes(replace(edges, labels=labels, account=account), thirds, reading)
    known = ~(ids.unknown(frame["from"], reading) | ids.unknown(frame["to"], reading))
    return replace(edges, details=edges.details and edges.details.keep(known))
