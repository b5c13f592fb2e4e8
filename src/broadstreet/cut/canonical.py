"""Number an outbreak's nodes by their place in the graph, so that no tie falls to a label."""

import numpy as np

from broadstreet.data.graph import Adjacency, adjacency, components, distinct, from_zero
from broadstreet.support.arrays import Ints, Masks
from broadstreet.support.jit import kernel


def likeness(
    graphs: tuple[Adjacency, ...], traits: list[Ints], edge_colours: Masks | None = None
) -> Ints:
    """Classes of nodes that agree in their traits and in those of their neighbours at any depth.

    This is colour refinement. A class's number depends on the graph and the traits alone.
    `edge_colours` are odd numbers that tell the edges of the first graph apart.
    """
    factors = [np.ones(len(graph.nodes), np.uint64) for graph in graphs]
    if edge_colours is not None:
        factors[0] = edge_colours
    colours, classes, rounds = digest(traits), 0, 2
    with np.errstate(over="ignore"):
        while classes < (now := len(distinct(colours.view(np.int64)))) < len(colours):
            for _ in range(rounds):
                for graph, factor in zip(graphs, factors, strict=True):
                    colours = _absorb_neighbours(graph, factor, colours)
            classes, rounds = now, 2 * rounds
    return from_zero(colours.view(np.int64))


def digest(columns: list[Ints]) -> Masks:
    """A number for each row that is all but sure to differ where the rows do."""
    mixed = np.zeros(len(columns[0]), np.uint64)
    with np.errstate(over="ignore"):
        for column in columns:
            mixed = _scramble_all(mixed + column.astype(np.uint64))
    return mixed


def canonical_order(contacts: Adjacency, classes: Ints, cluster_keys: list[Ints]) -> Ints:
    """The nodes cluster by cluster, each cluster breadth first from its node of lowest class.

    Clusters follow `cluster_keys`. A search, unlike a sort by class, keeps look-alike branches
    in the same order at every depth.
    """
    by_class = np.argsort(classes, kind="stable")
    place = np.argsort(by_class)
    tails, heads = contacts.edges()
    starts = place[np.lexsort([place, *reversed(cluster_keys)])]
    return by_class[_sweep(adjacency(contacts.size, place[tails], place[heads]), starts)]


def cluster_numbers(contacts: Adjacency) -> Ints:
    """Each node's cluster, numbered by lowest node."""
    return from_zero(components(contacts.size, *contacts.edges()))


@kernel
def _scramble_all(values: Masks) -> Masks:
    """The SplitMix64 finaliser."""
    mixed = np.empty_like(values)
    for index in range(len(values)):
        value = values[index] + np.uint64(0x9E3779B97F4A7C15)
        value = (value ^ (value >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
        value = (value ^ (value >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
        mixed[index] = value ^ (value >> np.uint64(31))
    return mixed


@kernel
def _absorb_neighbours(graph: Adjacency, factors: Masks, colours: Masks) -> Masks:
    sums = _scramble_all(colours)
    for node in range(len(colours)):
        for edge in range(graph.start[node], graph.start[node + 1]):
            sums[node] += factors[edge] * colours[graph.nodes[edge]]
    return _scramble_all(sums)


@kernel
def _sweep(graph: Adjacency, starts: Ints) -> Ints:
    order = np.empty(len(starts), np.int64)
    seen = np.zeros(len(starts), np.bool_)
    done = count = 0
    for start in starts:
        if not seen[start]:
            seen[start] = True
            order[count] = start
            count += 1
        while done < count:
            node = order[done]
            done += 1
            for edge in range(graph.start[node], graph.start[node + 1]):
                other = graph.nodes[edge]
                if not seen[other]:
                    seen[other] = True
                    order[count] = other
                    count += 1
    return order
