"""The posterior of the source by brute force: the density summed over a fine grid of times."""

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
