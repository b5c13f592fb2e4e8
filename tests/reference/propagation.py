"""What propagation computes, by listing every joint state and every choice of infectors."""

from itertools import product

import numpy as np


def enumerate_outbreak(links, nodes, tables):
    """The log evidence, the chance of each node's states and infectors, and infections by cell."""
    size, states = nodes.fit.shape
    edges = [(v, e) for v in range(size) for e in range(links.start[v], links.start[v + 1])]
    infectors = [
        [None] + [links.other[e] for v, e in edges if v == node and links.kind[e] & 2]
        for node in range(size)
    ]
    total, in_state, infected_by = 0.0, np.zeros((size, states)), np.zeros((size, size))
    infections = np.zeros((states, states))
    for cells in product(*(range(nodes.first[v], nodes.last[v]) for v in range(size))):
        for parents in product(*infectors):
            weight = 1.0
            for node, (cell, parent) in enumerate(zip(cells, parents, strict=True)):
                weight *= nodes.fit[node, cell] * np.exp(-nodes.outside[node] * tables.escape[cell])
                if parent is None:
                    weight *= nodes.unprompted[node, cell]
                elif parents[parent] == node:
                    weight = 0.0
                else:
                    same = tables.within[cell] if cells[parent] == cell else 0.0
                    weight *= nodes.vigour[parent] * (tables.infects[cells[parent], cell] + same)
            for node, edge in edges:
                other = links.other[edge]
                if node < other and parents[node] != other and parents[other] != node:
                    weight *= tables.idle[links.kind[edge], cells[other], cells[node]]
            total += weight
            for node, parent in enumerate(parents):
                in_state[node, cells[node]] += weight
                if parent is not None:
                    infected_by[node, parent] += weight
                    infections[cells[parent], cells[node]] += weight
    return np.log(total), in_state / total, infected_by / total, infections / total
