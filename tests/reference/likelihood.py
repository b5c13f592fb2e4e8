"""The posterior of the source by brute force: the density summed over a fine grid of times."""

from functools import reduce

import numpy as np
from scipy import optimize, special, stats

TRANSMISSIONS = {1.0: 3, 0.8: 1, 0.5: 1, 0.2: 1, 0.04: 1}


def weibull(mean, deviation):
    def variation(shape):
        return np.sqrt(special.gamma(1 + 2 / shape) / special.gamma(1 + 1 / shape) ** 2 - 1)

    shape = optimize.brentq(lambda shape: variation(shape) - deviation / mean, 0.3, 12)
    return stats.weibull_min(shape, scale=mean / special.gamma(1 + 1 / shape))


def source_posterior(graph, cases, delay, end, points=70):
    """`graph` is a directed graph that also holds the contacts who stayed well."""
    untimed = [case for case, time in cases.items() if time is None]
    start = min(time for time in cases.values() if time is not None) - 6 * delay.mean()
    times = dict(cases)
    for axis, case in enumerate(untimed):  # Each axis is offset so that no two times are equal.
        offset = (axis + 1) / (len(untimed) + 1)
        grid = start + (np.arange(points) + offset) * (end - start) / points
        times[case] = grid.reshape([-1 if other == axis else 1 for other in range(len(untimed))])

    mass = dict.fromkeys(cases, 0.0)
    for chance, weight in TRANSMISSIONS.items():
        survival, hazards = weight, dict.fromkeys(cases, 0.0)
        for case in cases:
            for contact in graph.successors(case):
                age = times.get(contact, end) - times[case]
                spared = 1 - chance * delay.cdf(age)
                survival = survival * spared
                if contact in cases:
                    hazards[contact] = hazards[contact] + chance * delay.pdf(age) / (
                        spared + 1e-300
                    )
        for source in cases:
            density = survival
            for case in cases:
                if case != source:
                    density = density * hazards[case]
            mass[source] += np.sum(density)
    return {case: value / sum(mass.values()) for case, value in mass.items()}


def open_posterior(contacts, records, cumulative, introduction, grid, missed):
    """Each node's chance of being first, and of being an introduction, in an open world.

    `contacts` has (infector, other, rate, begin, end) and `records` each node's time, None for a
    case without one, or "unlisted". `cumulative(age)` is the hazard summed up to an age, and
    `introduction(time)` a node's rate of infection from outside. `grid` is the first time, the end
    of observation and the number of points.
    """
    first, end, points = grid
    unknown = [node for node, time in records.items() if time in (None, "unlisted")]
    times, density = dict(records), 1.0
    for axis, node in enumerate(unknown):
        offset = (axis + 1) / (len(unknown) + 1)
        values = first + (np.arange(points) + offset) * (end - first) / points
        weights = np.full(points, (end - first) / points)
        if records[node] == "unlisted":
            values, weights = np.append(values, np.inf), np.append(weights * missed, 1)
        shape = [-1 if other == axis else 1 for other in range(len(unknown))]
        times[node], density = values.reshape(shape), density * weights.reshape(shape)

    outside = {node: introduction(np.minimum(time, end)) for node, time in times.items()}
    hazards = dict(outside)
    for infector, other, rate, begin, until in contacts:
        start, now = np.minimum(times[infector], end), np.minimum(times[other], end)
        opens, closes = (np.minimum(now, each) - start for each in (max(begin, first), until))
        density = density * np.exp(-rate * (cumulative(closes) - cumulative(opens)))
        slope = (cumulative(now - start + 1e-6) - cumulative(now - start)) / 1e-6
        hazards[other] = hazards[other] + rate * slope * (now >= begin) * (now <= until)
    for node, time in times.items():
        density = density * np.where(np.isfinite(time), hazards[node], 1)

    earliest = reduce(np.minimum, times.values())
    total = np.sum(density)
    return (
        {node: np.sum(density * (time == earliest)) / total for node, time in times.items()},
        {
            node: np.sum(density * np.isfinite(time) * outside[node] / hazards[node]) / total
            for node, time in times.items()
        },
    )
