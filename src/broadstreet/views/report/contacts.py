"""Lay out the contact network, or the part of a large one that lies nearest the candidates."""

import math

import networkx as nx
import numpy as np

MOST_DRAWN = 300


def lay_out_contacts(
    shown: list[int], links: list[tuple[int, int]], candidates: int
) -> dict[int, tuple[float, float]]:
    """Places for the nodes to draw. Nodes are numbered in the order of the ranking."""
    graph = nx.Graph()
    graph.add_nodes_from(shown)
    graph.add_edges_from([link for link in links if link[0] in graph and link[1] in graph])
    drawn: dict[int, None] = {}
    for layer in nx.bfs_layers(graph, shown[:candidates]):
        drawn |= dict.fromkeys(sorted(layer)[: MOST_DRAWN - len(drawn)])
        if len(drawn) == MOST_DRAWN:
            break
    drawn |= dict.fromkeys([node for node in shown if node not in drawn][: MOST_DRAWN - len(drawn)])
    part = nx.Graph()
    part.add_nodes_from(sorted(drawn))
    part.add_edges_from(sorted(link for link in links if link[0] in drawn and link[1] in drawn))

    # Each cluster gets a square by its size. The largest stands left, and the rest in columns.
    places: dict[int, tuple[float, float]] = {}
    clusters = sorted(
        map(sorted, nx.connected_components(part)), key=lambda nodes: (-len(nodes), nodes)
    )
    sides = [1.0 if len(nodes) == 1 else 1.6 * math.sqrt(len(nodes)) for nodes in clusters]
    height = max(sides[0], 0.75 * math.sqrt(sum(side**2 for side in sides)))
    left = top = width = 0.0
    for nodes, side in zip(clusters, sides, strict=True):
        if top + side > height + 1e-9:
            left, top, width = left + width, 0.0, 0.0
        spots = _spread_out(part.subgraph(nodes), nodes) * (side - 1) / 2 + (
            left + side / 2,
            top + side / 2,
        )
        places |= dict(zip(nodes, map(tuple, spots.round(3).tolist()), strict=True))
        top, width = top + side, max(width, side)
    return places


def _spread_out(cluster: nx.Graph, nodes: list[int]) -> np.ndarray:
    """Places within the square from -1 to 1."""
    if len(nodes) == 1:
        return np.zeros((1, 2))
    ordered = nx.Graph()
    ordered.add_nodes_from(nx.dfs_preorder_nodes(nx.Graph(sorted(cluster.edges)), nodes[0]))
    ordered.add_edges_from(sorted(cluster.edges))
    found = nx.kamada_kawai_layout(ordered)
    spots = np.array([found[node] for node in nodes])
    spots -= (spots.max(axis=0) + spots.min(axis=0)) / 2
    return spots / (np.abs(spots).max() or 1)  # type: ignore[no-any-return]
