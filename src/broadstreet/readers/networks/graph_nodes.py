"""Graphs, from files or from libraries: their edges, and what their nodes carry."""

import copy
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any
from weakref import WeakKeyDictionary

import polars as pl

from broadstreet.data.account import Account
from broadstreet.data.network import LoadedNetwork, Network
from broadstreet.readers import ids
from broadstreet.readers.networks.edges import Edges
from broadstreet.readers.networks.formats.document import GraphDocument
from broadstreet.readers.tables.records import records_table
from broadstreet.readers.tables.table import Table

_NAMINGS = ("id", "name", "label", "attribute id")


@dataclass(frozen=True)
class NodeData:
    """A graph's nodes as a table of cases, and the other names that they go by."""

    table: Callable[[], Table]
    other_names: dict[str, dict[str, str]] = field(default_factory=dict)  # attribute -> id -> name


_of_network: WeakKeyDictionary[Network, NodeData] = WeakKeyDictionary()


def remember_nodes(network: Network, nodes: NodeData) -> None:
    _of_network[network] = nodes


def nodes_of(network: Network) -> NodeData | None:
    return _of_network.get(network)


def document_edges(graph: GraphDocument) -> tuple[Edges, NodeData]:
    nodes: dict[str, dict[str, object]] = graph.nodes | {
        end: {} for edge in graph.edges for end in edge[:2] if end not in graph.nodes
    }
    namings = {}
    for attribute in _NAMINGS:
        given = [
            key if attribute == "id" else fields.get(attribute.removeprefix("attribute "))
            for key, fields in nodes.items()
        ]
        texts = [ids.id_text(name) for name in given if name is not None and str(name).strip()]
        if len(set(texts)) == len(nodes):
            namings[attribute] = dict(zip(nodes, texts, strict=True))
    chosen = graph.named_by if graph.named_by in namings else "id"
    name = namings.pop(chosen, None) or {key: key for key in nodes}
    notes = (f"Nodes are named by their {chosen}.",) if namings else ()

    def table() -> Table:
        records = [
            {"id": name[key]} | {title: value for title, value in fields.items() if title != "id"}
            for key, fields in nodes.items()
        ]
        return records_table(graph.origin, records)

    one_way = [graph.directed if said is None else said for _, _, said in graph.edges]
    edges = Edges(
        graph.origin,
        pl.Series([name[tail] for tail, _, _ in graph.edges], dtype=pl.String),
        pl.Series([name[head] for _, head, _ in graph.edges], dtype=pl.String),
        pl.Series(one_way, dtype=pl.Boolean),
        pl.Series(list(name.values()), dtype=pl.String),
        account=Account(notes=notes, warnings=graph.warnings),
    )
    others = {
        attribute: {name[key]: text for key, text in naming.items()}
        for attribute, naming in namings.items()
    }
    return edges, NodeData(table, others)


def library_graph(graph: Any) -> tuple[Edges, NodeData] | None:
    """A NetworkX or igraph graph's edges and nodes, or None if it is neither."""
    labels: Sequence[Hashable]
    if hasattr(graph, "adj") and hasattr(graph, "is_directed"):
        labels, pairs = list(graph), list(graph.edges())
        attributes = [graph.nodes[node] for node in labels]
    elif hasattr(graph, "get_edgelist"):
        labels = graph.vs["name"] if "name" in graph.vs.attributes() else range(graph.vcount())
        pairs = [(labels[tail], labels[head]) for tail, head in graph.get_edgelist()]
        attributes = [vertex.attributes() for vertex in graph.vs]
    else:
        return None
    texts, own = ids.distinct_ids("The graph", labels)
    text_of = dict(zip(labels, texts, strict=True))
    tails, heads = (
        pl.Series([text_of[pair[end]] for pair in pairs], dtype=pl.String) for end in (0, 1)
    )

    def table() -> Table:
        titles = [
            title
            for title in dict.fromkeys(key for each in attributes for key in each)
            if title != "id"
        ]
        columns = [
            pl.Series([each.get(title) for each in attributes], dtype=pl.Object) for title in titles
        ]
        rows = pl.int_range(1, len(texts) + 1, eager=True)
        return Table(
            "The graph's nodes",
            ["id", *map(str, titles)],
            [pl.Series(texts), *columns],
            rows,
            kind="typed",
        )

    edges = Edges(
        "The graph",
        tails,
        heads,
        bool(graph.is_directed()),
        pl.Series(texts, dtype=pl.String),
        own,
        ordered=False,
    )
    return edges, NodeData(table)


def edge_attributes(graph: Any) -> list[Mapping[Any, Any]]:
    """What each edge of a NetworkX or igraph graph carries, in the order of `library_graph`."""
    if hasattr(graph, "get_edgelist"):
        return [edge.attributes() for edge in graph.es] if graph.es.attributes() else []
    return [fields for *_, fields in graph.edges(data=True)]


def named_as_the_cases(network: LoadedNetwork, case_ids: pl.Series) -> LoadedNetwork:
    """A file's nodes may have both ids and labels. Use whichever more of the cases go by."""
    nodes = nodes_of(network)
    if nodes is None or not nodes.other_names:
        return network
    wanted = set(case_ids)
    attribute, naming = max(
        nodes.other_names.items(), key=lambda each: len(wanted & set(each[1].values()))
    )
    met, present = len(wanted & set(naming.values())), (network.numbers(case_ids) >= 0).sum()
    if met < present or not met:
        return network
    if met == present:  # Both fit. A name is what igraph's users know a node by, unlike its number.
        if all(naming.get(name) == name for name in wanted & set(naming.values())):
            return network
        if attribute != "name":
            network = copy.copy(network)
            text = (
                f"The cases match the nodes' {attribute} as well as the names that were used, and "
                "the two differ. If the former is meant, give the nodes ids that say so."
            )
            network.account = network.account.warned(text)
            return network
    names = network.ids.replace_strict(naming)
    rows = network.each_contact()
    notes = [note for note in network.account.notes if not note.startswith("Nodes are named")]
    account = replace(
        network.account, notes=(*notes, f"Nodes are named by their {attribute}, as the cases are.")
    )
    renamed = LoadedNetwork.from_ids(
        names.gather(rows.tail),
        names.gather(rows.head),
        directed=network.directed,
        more_nodes=names,
        account=account,
        contacts=network.contacts and rows,
        clock=network.clock,
    )
    renamed.times_asked_for = network.times_asked_for
    return renamed
