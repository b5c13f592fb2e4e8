"""What the benchmarks share."""

import numpy as np

from broadstreet.data.network import LoadedNetwork


def markdown(headings, rows):
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines) + "\n"


def lattice(size, rng):
    """A square grid."""
    nodes, width = np.arange(size), int(size**0.5)
    inner = nodes[nodes % width > 0]
    return np.append(inner, nodes[width:]), np.append(inner - 1, nodes[width:] - width)


def network_of(edges, size):
    return LoadedNetwork.from_numbers(size, *edges, directed=False)
