"""GML, Pajek, Matrix Market and adjacency lists.

These have readers of their own because files as people have them break the libraries' stricter
ones: repeated edges in GML, Pajek without vertex lines.
"""

import html
import re
from collections.abc import Iterator

from broadstreet.readers import limits
from broadstreet.readers.networks.formats.document import GraphDocument
from broadstreet.support.errors import InputError

_GML_TOKEN = re.compile(r'"[^"]*"|#[^\n]*|[\[\]]|[^\s\[\]]+')
_SECOND_NETWORK = "{}, line {}: a second network begins. Save the one that is meant by itself."
_PAJEK_TOKEN = re.compile(r'"([^"]*)"|(\S+)')


def read_gml(origin: str, text: str) -> GraphDocument:
    graph = GraphDocument(origin, named_by="label")
    blocks: list[tuple[str, dict[str, object]]] = [("", {})]
    key, graphs = None, 0

    def broken(at: int) -> InputError:
        line = text.count("\n", 0, at) + 1
        return InputError(
            f"{origin}, line {line}: the brackets of this GML do not match. Export it again."
        )

    for match in _GML_TOKEN.finditer(text):
        token = match[0]
        if token[0] == "#":
            continue
        if token == "]":
            if key is not None or len(blocks) == 1:
                raise broken(match.start())
            name, fields = blocks.pop()
            if name == "node" and len(blocks) == 2:
                graph.add_node(fields.pop("id", None), fields)
            elif name == "edge" and len(blocks) == 2:
                graph.add_edge(fields.get("source"), fields.get("target"), fields=fields)
            elif name == "graph":
                if (graphs := graphs + 1) > 1:
                    raise InputError(f"{origin} holds several graphs. Save the one that is meant.")
                graph.directed = fields.get("directed") == "1"
        elif key is None:
            key = token
        elif token == "[":
            blocks.append((key.lower(), {}))
            limits.check_nesting(origin, len(blocks))
            key = None
        else:
            blocks[-1][1][key], key = html.unescape(token.strip('"')), None
    if len(blocks) > 1:
        raise broken(len(text))
    return graph


def read_pajek(origin: str, text: str) -> GraphDocument:
    graph = GraphDocument(origin, named_by="label")
    section, matrix_row, first_mode = "", 0, 0
    for number, line in _lines(text, "%"):
        cells = [html.unescape(quoted) or bare for quoted, bare in _PAJEK_TOKEN.findall(line)]
        if line.startswith("*"):
            section, matrix_row = cells[0].lower(), 0
            if section in ("*network", "*vertices") and graph.nodes:
                raise InputError(_SECOND_NETWORK.format(origin, number))
            if section == "*vertices":
                graph.number_nodes(_whole(origin, number, [*cells, ""][1]))
                first_mode = _whole(origin, number, cells[2]) if len(cells) > 2 else 0
            elif section in ("*partition", "*vector", "*permutation", "*cluster"):
                _refuse_further_network(origin, text, number)
                break
        elif section == "*vertices":
            # NetworkX writes attributes as pairs after the label, the place and the shape.
            extra = dict(zip(cells[5::2], cells[6::2], strict=False))
            graph.add_node(_node(graph, number, cells[0]), {**extra, "label": [*cells, None][1]})
        elif section == "*matrix":
            matrix_row += 1
            # With two modes, the rows are the nodes of the first and the columns the rest.
            for column, cell in enumerate(cells, start=first_mode + 1):
                if cell.strip("0."):
                    ends = (_node(graph, number, str(end)) for end in (matrix_row, column))
                    graph.add_edge(next(ends), next(ends), not first_mode, {"weight": cell})
        elif section in ("*arcs", "*edges", "*arcslist", "*edgeslist"):
            heads = cells[1:] if section.endswith("list") else [*cells, ""][1:2]
            fields = (
                {} if section.endswith("list") else dict(zip(["weight"], cells[2:], strict=False))
            )
            for head in heads:
                graph.add_edge(
                    _node(graph, number, cells[0]),
                    _node(graph, number, head),
                    "arcs" in section,
                    fields,
                )
        else:
            raise InputError(
                f"{origin}, line {number}: {line[:40]!r} is in no Pajek section that holds "
                "vertices or links."
            )
    return graph


def _refuse_further_network(origin: str, text: str, after: int) -> None:
    for number, line in _lines(text, "%"):
        if number > after and line.lower().startswith("*network"):
            raise InputError(_SECOND_NETWORK.format(origin, number))


def read_matrix_market(origin: str, text: str) -> GraphDocument:
    """A symmetric matrix is undirected. Nodes are numbered from 1, as in the file."""
    banner = text.lstrip().partition("\n")[0].lower().split()
    graph = GraphDocument(origin, directed="general" in banner)
    lines = list(_lines(text, "%"))
    number, sizes = (lines[0][0], lines[0][1].split()) if lines else (1, [])
    if "coordinate" not in banner or len(sizes) != 3 or sizes[0] != sizes[1]:
        raise InputError(
            f"{origin}, line {number}: a network must be a square matrix in Matrix Market's "
            "coordinate format."
        )
    graph.number_nodes(_whole(origin, number, sizes[0]))
    if _whole(origin, number, sizes[2]) != len(lines) - 1:
        raise InputError(
            f"{origin} announces {sizes[2]} entries and has {len(lines) - 1}. It may be cut "
            "short: copy it again."
        )
    for number, line in lines[1:]:
        row, column, *value = [*line.split(), ""]
        if not re.fullmatch(r"-?0*\.?0+([eE][-+]?\d+)?", "".join(value)):
            fields = {"weight": value[0]} if len(value) == 2 else {}
            graph.add_edge(_node(graph, number, row), _node(graph, number, column), None, fields)
    return graph


def read_adjacency_list(origin: str, text: str) -> GraphDocument:
    graph = GraphDocument(origin)
    for _, line in _lines(text, "#"):
        node, *others = re.split(r"\s#", line)[0].split()
        graph.add_node(node, {})
        for other in others:
            graph.add_edge(node, other)
    return graph


def _lines(text: str, comment: str) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(text.split("\n"), start=1):
        if (bare := line.strip()) and not bare.startswith(comment):
            yield number, bare


def _whole(origin: str, line: int, cell: str) -> int:
    if not re.fullmatch(r"[0-9]{1,18}", cell):
        raise InputError(
            f"{origin}, line {line}: a whole number is expected, not {cell!r}. Correct the line."
        )
    return int(cell)


def _node(graph: GraphDocument, line: int, cell: str) -> str:
    key = str(_whole(graph.origin, line, cell))
    if key not in graph.nodes:
        raise InputError(
            f"{graph.origin}, line {line}: node {key} is not among the {len(graph.nodes):,} that "
            "the file declares, which count from 1. Correct the line or the count."
        )
    return key
