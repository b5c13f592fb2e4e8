"""What propagation computes, by listing every joint state and every choice of infectors."""

from itertools import product

import numpy as np


def channel(hazards, doses, lifts, turn):
    """[i, j]: that an infector in state i spares the other end until state j, and that it infects
    it then. `doses` has one entry a cell."""
    states = len(doses) + 1
    spares, infects = np.zeros((2, states, states))
    for i in range(states):
        left = 1.0
        for j in range(i, states):
            chance = left * -np.expm1(-hazards[i, j] * doses[j]) if j < states - 1 else 0.0
            spares[i, j] = 1 / 2 - chance / 3 if i == j else left - chance / 2
            infects[i, j] = chance * (turn if i == j else 1) * (lifts[j] if chance else 0)
            left -= chance
    return spares, infects


def enumerate_outbreak(fit, unprompted, channels):
    """The log evidence, each node's chance of each state, who infected whom, and the joint states.

    `fit` and `unprompted` are node × state. `channels` has the result of `channel` for both ways
    along each contact. The last two answers are by (infector, other), and are state × state.
    """
    size, states = fit.shape
    infectors = [[None] + [u for u, v in channels if v == node] for node in range(size)]
    possible = [np.flatnonzero(row) for row in fit]
    total, in_state = 0.0, np.zeros((size, states))
    infected = {pair: np.zeros((states, states)) for pair in channels}
    joint = {pair: np.zeros((states, states)) for pair in channels}
    for cells, parents in product(product(*possible), product(*infectors)):
        weight = 1.0
        for node, (cell, parent) in enumerate(zip(cells, parents, strict=True)):
            if parent is None:
                weight *= fit[node, cell] * unprompted[node, cell]
            else:
                mutual = parents[parent] == node
                weight *= fit[node, cell] * channels[parent, node][1][cells[parent], cell]
                weight *= not mutual
        for u, v in channels:
            if u < v and parents[u] != v and parents[v] != u:
                weight *= (
                    channels[u, v][0][cells[u], cells[v]] + channels[v, u][0][cells[v], cells[u]]
                )
        if weight:
            total += weight
            in_state[np.arange(size), cells] += weight
            for u, v in channels:
                infected[u, v][cells[u], cells[v]] += weight * (parents[v] == u)
                if parents[u] != v:
                    joint[u, v][cells[u], cells[v]] += weight
    return (
        np.log(total),
        in_state / total,
        {pair: each / total for pair, each in infected.items()},
        {pair: each / total for pair, each in joint.items()},
    )
