"""Node-link JSON, as NetworkX, D3, Vega, vis.js, MicrobeTrace and Cytoscape write it."""

from typing import Any

from broadstreet.readers.networks.formats.document import GraphDocument
from broadstreet.support.errors import InputError


def read_node_link(origin: str, document: Any) -> GraphDocument | None:
    """The graph, or None if the document is not one."""
    if not isinstance(document, dict):
        return None
    parts = (document, *map(document.get, ("elements", "graph", "data")))
    objects = (part for part in parts if isinstance(part, dict))
    body = next((part for part in objects if isinstance(part.get("nodes"), list)), None)
    links = body and body.get("links", body.get("edges"))
    if body is None or not isinstance(links, list):
        return None
    said = str(document.get("directed", body.get("directed"))).lower()
    graph = GraphDocument(origin, directed=said in ("true", "1"))

    nodes = [_fields(node) if isinstance(node, dict) else {"id": node} for node in body["nodes"]]
    ends = [_ends(link) for link in links]
    key = next(
        (
            key
            for key in ("id", "_id", "key", "name", "label")
            if all(key in node for node in nodes)
        ),
        None,
    )
    names = [str(node[key]) if key else str(at) for at, node in enumerate(nodes)]
    mentioned = {end for pair in ends for end in pair}
    positions = {str(at): name for at, name in enumerate(names)}
    by_position = not mentioned <= set(names) and mentioned <= set(positions)
    if len(set(names)) < len(names) and by_position:
        raise InputError(
            f"{origin} has two nodes with the same {key}. Give each node an id of its own."
        )
    for name, node in zip(names, nodes, strict=True):
        graph.add_node(name, {title: value for title, value in node.items() if title != key})
    for link, (tail, head) in zip(links, ends, strict=True):
        if by_position:
            tail, head = positions[str(tail)], positions[str(head)]
        graph.add_edge(tail, head, fields=_fields(link) if isinstance(link, dict) else {})
    return graph


def _fields(item: dict[str, Any]) -> dict[str, Any]:
    nested = item.get("data", item.get("attributes"))
    return item | nested if isinstance(nested, dict) else item


def _ends(link: Any) -> tuple[str | None, str | None]:
    if isinstance(link, dict):
        link = _fields(link)
        link = [link.get("source", link.get("from")), link.get("target", link.get("to"))]
    pair = [*link, None, None][:2] if isinstance(link, list) else [None, None]
    tail, head = (end.get("id", end.get("name")) if isinstance(end, dict) else end for end in pair)
    return None if tail is None else str(tail), None if head is None else str(head)
