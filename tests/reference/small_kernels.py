"""Plain forms of the short kernels."""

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


def date_density(date, edges, step, error, incubation):
    """Of a date that is rounded and has an error, or is an onset, over the cells of infection."""
    variance = error**2 + step**2 / 12
    if incubation:
        scale = ((0.4 * incubation) ** 2 + variance) / incubation
        lag = stats.gamma(incubation / scale, scale=scale)
    elif error:
        lag = stats.logistic(0, np.sqrt(3 * variance) / np.pi)
    else:
        lag = stats.uniform(-step / 2, step)
    return np.diff(lag.sf(date - edges)) / np.diff(edges)


def weighted_hazard(laws, infections, exposure, free_rate):
    """With a free rate, each law's multiplier has a gamma prior and is integrated out."""
    fit, expected = laws.log_prior + infections @ laws.log_hazards, exposure @ laws.hazards
    if not free_rate:
        return laws.hazards @ special.softmax(fit - expected)
    shape, rate = infections.sum() + 0.3, expected + 0.3
    return laws.hazards @ (special.softmax(fit - shape * np.log(rate)) * shape / rate)


def infection_chance(survival, start, cell):
    """That a case infected at a uniform time in `start` infects within `cell`, by fine sums."""
    times = np.linspace(*start, 2001)
    return np.mean(survival(np.maximum(cell[0] - times, 0)) - survival(cell[1] - times))


def log_odds(scorer, table, skip):
    values = scorer.scaled(table).astype(float)
    for layer in scorer.layers:
        values = values @ layer[:, :-1] + layer[:, -1:]
        values = values if layer is scorer.layers[-1] else np.maximum(values, 0)
    return values + skip * table[:, :5]
