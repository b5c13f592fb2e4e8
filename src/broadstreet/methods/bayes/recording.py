"""How what is on record relates to the true time of infection."""

import math

import numpy as np

from broadstreet.support.arrays import Bools, Floats, Ints
from broadstreet.support.jit import kernel

UNREPORTED = 0.3  # the chance that an infected connector goes unlisted


@kernel
def record_chances(
    stamps: Floats, edges: Floats, step: float, error: float, stray: float, is_case: Bools
) -> tuple[Floats, Ints, Ints]:
    """Node × state: the density of what is on record. Also each node's range of possible states.

    A stamp is rounded to `step` and has a logistic error of standard deviation `error`; with the
    chance `stray` it says nothing at all.
    """
    cells = len(edges) - 1
    density = np.ones((len(stamps), cells + 1))
    first, last = np.zeros(len(stamps), np.int64), np.full(len(stamps), cells)
    scale = math.sqrt(3 * error**2 + step**2 / 4) / math.pi
    for node, stamp in enumerate(stamps):
        if not is_case[node]:
            density[node, :cells], last[node] = UNREPORTED, cells + 1
        if np.isnan(stamp):
            continue
        below = 0.0
        for edge in range(cells + 1):
            offset, earlier = edges[edge] - stamp, below
            if error and abs(offset) < 25 * scale:
                below = 1 / (1 + math.exp(-offset / scale))
            elif step and not error:
                below = min(max(offset / step * 1.0001 + 0.5, 0.0), 1.0)
            else:
                below = 1.0 if offset > 0 else 0.0
            if edge == cells:
                below = max(below, 1e-9)  # A stamp past the end still fits the last cell best.
            if edge:
                density[node, edge - 1] = (below - earlier) / (
                    edges[edge] - edges[edge - 1]
                ) + stray
        while not density[node, first[node]]:
            first[node] += 1
        while not density[node, last[node] - 1]:
            last[node] -= 1
    return density, first, last


@kernel
def refit_error(
    stamps: Floats,
    edges: Floats,
    step: float,
    error: float,
    stray: float,
    density: Floats,
    states: Floats,
) -> float:
    """The root mean square of the stamps' errors, less the strays and what rounding explains."""
    weight, squares = 3.0, 3 * error**2
    for node, stamp in enumerate(stamps):
        if np.isnan(stamp):
            continue
        for cell in range(len(edges) - 1):
            width = edges[cell + 1] - edges[cell]
            square = (edges[cell] + width / 2 - stamp) ** 2 - (width**2 + step**2) / 12
            share = states[node, cell] * (1 - stray / density[node, cell])
            weight += share
            squares += share * min(max(square, 0.0), 25 * error**2)
    return max(math.sqrt(squares / weight), 1e-6)
