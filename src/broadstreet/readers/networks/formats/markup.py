"""GraphML and GEXF."""

import io
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from broadstreet.readers import limits
from broadstreet.readers.networks.formats.document import GraphDocument
from broadstreet.support.errors import InputError

_DIRECTIONS = {"true": True, "1": True, "directed": True}
_DIRECTIONS |= dict.fromkeys(("false", "0", "undirected", "mutual"), False)


def read_markup(origin: str, text: str) -> GraphDocument:
    graph = GraphDocument(origin)
    titles: dict[str | None, str] = {}
    defaults: dict[str, object] = {}
    edge_titles: dict[str | None, str] = {}
    edge_defaults: dict[str, object] = {}
    path: list[Element] = []
    graphs = 0
    try:
        for event, element in iterparse(io.StringIO(text.lstrip()), ("start", "end")):
            tag = _tag(element)
            if event == "start":
                if not path and tag not in ("graphml", "gexf"):
                    raise InputError(
                        f"{origin} is XML, but neither GraphML nor GEXF. Export it as one of "
                        "them, or as CSV."
                    )
                path.append(element)
                limits.check_nesting(origin, len(path))
                if tag == "graph" and len(path) == 2:
                    graphs += 1
                    graph.directed = _direction(element, "edgedefault", "defaultedgetype") or False
                continue
            path.pop()
            if tag in ("key", "attribute"):
                title = element.get("attr.name") or element.get("title") or element.get("id", "")
                default = element.find("{*}default")
                for kind, named, usual in (
                    ("node", titles, defaults),
                    ("edge", edge_titles, edge_defaults),
                ):
                    if (element.get("for") or path[-1].get("class", "all")) in (kind, "all"):
                        named[element.get("id")] = title
                        usual |= {} if default is None else {title: default.text}
            elif tag == "node":
                graph.add_node(element.get("id"), defaults | _attributes(element, titles))
                element.clear()
            elif tag == "edge":
                graph.add_edge(
                    element.get("source"),
                    element.get("target"),
                    _direction(element, "directed", "type"),
                    edge_defaults | _edge_attributes(element, edge_titles),
                )
                element.clear()
            elif tag == "hyperedge":
                raise InputError(f"{origin} has hyperedges. Export it with ordinary edges.")
    except DefusedXmlException as error:
        raise InputError(
            f"{origin} declares XML entities, which are never expanded. Export it without a "
            "DOCTYPE."
        ) from error
    except ParseError as error:
        raise InputError(f"{origin} is not well-formed XML: {error}. Export it again.") from error
    if graphs > 1:
        raise InputError(f"{origin} holds {graphs} graphs. Save the one that is meant by itself.")
    return graph


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _direction(element: Element, *names: str) -> bool | None:
    said = next(filter(None, map(element.get, names)), "")
    return _DIRECTIONS.get(said.strip().lower())


def _edge_attributes(edge: Element, titles: dict[str | None, str]) -> dict[str, object]:
    """GEXF has an edge's weight and times in its tag."""
    own = {
        name: edge.get(name)
        for name in ("weight", "start", "end", "timestamp")
        if name in edge.attrib
    }
    inner = _attributes(edge, titles) if len(edge) else {}
    return {title: value for title, value in inner.items() if title != "start time"} | own


def _attributes(node: Element, titles: dict[str | None, str]) -> dict[str, object]:
    found: dict[str, object] = {}
    for name, title in (("label", "label"), ("start", "start time")):
        if name in node.attrib:
            found[title] = node.get(name)
    for child in node.iter():
        if _tag(child) == "data" and (child.text or "").strip():
            found[titles.get(child.get("key"), child.get("key", ""))] = child.text
        elif _tag(child) == "attvalue":
            key = child.get("for") or child.get("id", "")
            found[titles.get(key, key)] = child.get("value")
        elif _tag(child) == "NodeLabel" and child.text:
            found.setdefault("label", child.text)
    return found
