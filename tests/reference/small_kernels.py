"""Plain forms of the short kernels."""

import networkx as nx
import numpy as np
from scipy import special, stats


def colour_classes(graph, traits):
    """Colour refinement with tuples in place of hashes."""
    colours = dict(traits)
    for _ in graph:
        described = {
            node: (
                colours[node],
                *(
                    tuple(sorted(colours[each] for each in side[node]))
                    for side in (graph.succ, graph.pred)
                ),
            )
            for node in graph
        }
        palette = sorted(set(described.values()))
        colours = {node: palette.index(described[node]) for node in graph}
    return {
        frozenset(node for node in graph if colours[node] == colour) for colour in colours.values()
    }


def stamp_density(stamp, edges, step, error, stray):
    if error:
        deviation = np.hypot(error, step / np.sqrt(12))
        noise = stats.logistic(stamp, deviation * np.sqrt(3) / np.pi)
    else:
        noise = stats.uniform(stamp - step / 2, step or 1e-12)
    return np.diff(noise.cdf(edges)) / np.diff(edges) + stray


def refitted_error(stamps, edges, step, error, stray, density, states):
    timed = ~np.isnan(stamps)
    offsets = (edges[1:] + edges[:-1]) / 2 - stamps[timed, None]
    squares = np.clip(offsets**2 - (np.diff(edges) ** 2 + step**2) / 12, 0, 25 * error**2)
    weights = states[timed] * (1 - stray / density[timed, :-1])
    return np.sqrt(((weights * squares).sum() + 3 * error**2) / (weights.sum() + 3))


def weighted_hazard(laws, infections, exposure):
    fit = laws.log_prior + infections @ laws.log_hazards - exposure @ laws.hazards
    return laws.hazards @ special.softmax(fit)


def infection_chance(survival, start, cell):
    """That a case infected at a uniform time in `start` infects within `cell`, by fine sums."""
    times = np.linspace(*start, 2001)
    return np.mean(survival(np.maximum(cell[0] - times, 0)) - survival(cell[1] - times))


def log_odds(scorer, table, skip):
    values = scorer.scaled(table).astype(float)
    for layer in scorer.layers:
        values = values @ layer[:-1] + layer[-1]
        values = values if layer is scorer.layers[-1] else np.maximum(values, 0)
    return values[:, 0] + skip * table[:, 0]


def around(graph, values, empty):
    rows = []
    for node in range(len(values)):
        known = [values[other] for other in graph[node] if not np.isnan(values[other])]
        rows.append([sum(known), len(known), min(known, default=empty), max(known, default=empty)])
    return np.transpose(rows)


def likeliest_parents(graph, chances, root):
    """Grow by the link that gives up the least against its infectee's likeliest infector."""
    parent = {root: -1}
    while len(parent) < len(graph):
        offers = [
            (
                1 - chances[above, node] / max(chances[each, node] for each in graph.pred[node]),
                node,
                above,
            )
            for above, node in nx.edge_boundary(graph, parent)
        ]
        _, node, above = min(offers)
        parent[node] = above
    return parent


def times_in_order(tree, times, stamps):
    def floor(node):
        above = list(tree.pred[node])
        return stamps[node] if not np.isnan(stamps[node]) else floor(above[0]) if above else -np.inf

    def moved(node):
        if not np.isnan(stamps[node]):
            return stamps[node]
        return max(floor(node), min([times[node], *map(moved, tree.succ[node])]))

    return [moved(node) for node in range(len(times))]
