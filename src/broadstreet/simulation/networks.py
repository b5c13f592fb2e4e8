"""Generated networks of many shapes. Each function returns tails and heads."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from scipy.sparse import csgraph
from scipy.spatial import Delaunay, KDTree

from broadstreet.data.network import LoadedNetwork
from broadstreet.support.arrays import Floats, Ints, sparse_graph

Edges = tuple[Ints, Ints]
Shape = Callable[[int, Generator], Edges]


def log_uniform(rng: Generator, low: float, high: float) -> float:
    return float(low * (high / low) ** rng.random())


def build(shape: Shape, size: int, rng: Generator, *, directed: bool = False) -> LoadedNetwork:
    """A directed network keeps each edge one way by lot, and some of them both ways."""
    tails, heads = shape(size, rng)
    if directed:
        flip, mutual = rng.random(len(tails)) < 0.5, rng.random(len(tails)) < rng.uniform(0.1, 0.8)
        tails, heads = np.where(flip, heads, tails), np.where(flip, tails, heads)
        tails, heads = np.append(tails, heads[mutual]), np.append(heads, tails[mutual])
    return LoadedNetwork.from_numbers(size, tails, heads, directed=directed)


def uniform_random(size: int, rng: Generator) -> Edges:
    count = int(size * log_uniform(rng, 1.2, 8))
    return rng.integers(size, size=count), rng.integers(size, size=count)


def hubs(size: int, rng: Generator) -> Edges:
    """Each node joins a few others, drawn by a power law of their rank."""
    weights = (np.arange(size) + log_uniform(rng, 0.7, 5)) ** -rng.uniform(0.7, 1.25)
    counts = 1 + rng.poisson(log_uniform(rng, 0.2, 2.0), size)
    # Larger nodes also make more links of their own.
    counts += rng.poisson(np.sqrt(weights / weights[size // 20]) * rng.uniform(0, 1.5))
    tails = np.repeat(np.arange(size), counts)
    return tails, _draw(weights, len(tails), rng)


def preferential(size: int, rng: Generator) -> Edges:
    """Growth by preferential attachment, with some triangles closed."""
    links, closing = int(rng.choice([1, 2, 2, 3, 5])), rng.choice([0, 0.3, 0.7])
    tails, heads = [1], [0]
    for node, lots in enumerate(rng.random((size - 2, links, 3)).tolist(), start=2):
        before, edge = len(tails), 0
        for link, (pick, side, close) in enumerate(lots):
            if link and close < closing:
                other = tails[edge] + heads[edge] - heads[-1]
            else:
                edge = int(pick * before)
                other = tails[edge] if side < 0.5 else heads[edge]
            tails.append(node)
            heads.append(other if 0 <= other < node else heads[edge])
    return np.array(tails), np.array(heads)


def infrastructure(size: int, rng: Generator) -> Edges:
    """A spanning tree of scattered places, with a few loops, long lines and busy junctions."""
    places = rng.random((size, 2))
    triangles = Delaunay(places).simplices
    pairs = np.unique(
        np.sort([triangles.ravel(), np.roll(triangles, 1, axis=1).ravel()], axis=0), axis=1
    )
    tails, heads = pairs.astype(np.int64)
    appeal = rng.lognormal(0, rng.uniform(0.2, 1.2), size)
    cost = np.hypot(*(places[tails] - places[heads]).T) / (appeal[tails] * appeal[heads])
    tree = csgraph.minimum_spanning_tree(sparse_graph(size, tails, heads, cost)).tocoo()
    loops = np.argsort(cost * rng.lognormal(0, 1, len(cost)))[: int(size * rng.uniform(0.2, 1.1))]
    junctions = _draw(appeal**2, int(size * log_uniform(rng, 0.01, 0.3)), rng)
    near = KDTree(places).query(places[junctions], min(size, int(log_uniform(rng, 10, 150))))[1]
    far_ends = near[np.arange(len(near)), rng.integers(near.shape[1], size=len(near))]
    return (
        np.concatenate([tree.row, tails[loops], junctions]),
        np.concatenate([tree.col, heads[loops], far_ends]),
    )


def small_world(size: int, rng: Generator) -> Edges:
    reach = int(rng.integers(2, 6))
    tails = np.repeat(np.arange(size), reach)
    heads = (tails + np.tile(np.arange(1, reach + 1), size)) % size
    moved = rng.random(len(tails)) < log_uniform(rng, 0.01, 0.3)
    return tails, np.where(moved, rng.integers(size, size=len(tails)), heads)


def proximity(size: int, rng: Generator) -> Edges:
    """Scattered places, joined where near."""
    radius = np.sqrt(log_uniform(rng, 5, 16) / (np.pi * size))
    pairs = KDTree(rng.random((size, 2))).query_pairs(radius, output_type="ndarray")
    return pairs[:, 0], pairs[:, 1]


def households(size: int, rng: Generator) -> Edges:
    """Everyone has a home; some also share a class or a workplace, or have a friend elsewhere."""
    friends = rng.integers(size, size=(2, size // 3))
    homes = groups(size, 1.0, rng.uniform(2.5, 6), rng)
    classes = groups(size, rng.uniform(0.3, 0.9), log_uniform(rng, 4, 30), rng)
    return tuple(np.hstack([friends, homes, classes]))


def village(size: int, rng: Generator) -> Edges:
    """Homes, and a few classes or wards so large that most people are contacts of many."""
    homes = groups(size, 1.0, rng.uniform(2, 6), rng)
    classes = groups(size, rng.uniform(0.6, 1), size / rng.uniform(1.5, 6), rng)
    return tuple(np.hstack([homes, classes]))


def groups(size: int, share: float, group_size: float, rng: Generator) -> Ints:
    """All pairs within groups that a share of the people fall into."""
    people = rng.permutation(size)[: int(size * share)]
    group = np.sort(rng.integers(max(1, round(len(people) / group_size)), size=len(people)))
    pairs = [
        np.stack([people[apart:], people[:-apart]])[:, group[apart:] == group[:-apart]]
        for apart in range(1, np.bincount(group).max() + 1)
    ]
    return np.hstack(pairs)


def communities(size: int, rng: Generator) -> Edges:
    """Blocks of unequal members, with most edges inside a block."""
    block_size = int(min(size, log_uniform(rng, 15, 300)))
    cumulative = np.cumsum(rng.lognormal(0, rng.uniform(0.3, 1.3), size))
    count = int(size * log_uniform(rng, 1.8, 10))
    tails = np.searchsorted(cumulative, rng.random(count) * cumulative[-1])
    first = tails // block_size * block_size
    inside = rng.random(count) > log_uniform(rng, 0.02, 0.3)
    low = np.where(inside, np.append(0, cumulative)[first], 0)
    high = cumulative[np.where(inside, np.minimum(first + block_size, size), size) - 1]
    return tails, np.searchsorted(cumulative, rng.uniform(low, high))


def random_tree(size: int, rng: Generator) -> Edges:
    """From bushy to stringy: a new node joins one of the most recent."""
    nodes = np.arange(1, size)
    window = np.minimum(nodes, log_uniform(rng, 8, 2 * size))
    return nodes, nodes - 1 - (rng.random(size - 1) * window).astype(np.int64)


def _draw(weights: Floats, count: int, rng: Generator) -> Ints:
    cumulative = np.cumsum(weights)
    drawn: Ints = np.searchsorted(cumulative, rng.random(count) * cumulative[-1])
    return drawn


def cliques(size: int, rng: Generator) -> Edges:
    """Small groups in which all meet, joined by a few links that are near or far."""
    width = int(rng.integers(3, 10))
    one, other = np.triu_indices(width, 1)
    firsts = np.arange(size // width)[:, None] * width
    bridges = rng.integers(size, size=int(size * rng.uniform(1.2, 4.5) / width))
    reach = size if rng.random() < 0.6 else width * int(log_uniform(rng, 3, 30))
    far_ends = (bridges + rng.integers(1, reach + 1, len(bridges))) % size
    return np.append(firsts + one, bridges), np.append(firsts + other, far_ends)
