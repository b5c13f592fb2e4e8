"""Belief propagation over infection times.

A message says, for each state of its receiver, how likely the sender's side is if the sender is
not the receiver's infector, and by what ratio that changes if it is. One round sends messages in
toward the earliest stamps and then out again, which is exact on a tree.
"""

from typing import NamedTuple

import numpy as np

from broadstreet.methods.bayes.links import Links
from broadstreet.methods.bayes.tables import Tables, Tally
from broadstreet.support.arrays import Floats, Ints
from broadstreet.support.jit import vector_kernel

_LEAST_MESSAGE = 1e-18
_NEGLIGIBLE = 1e-14
_FEW = 10
_index = np.uint64  # Unsigned loops need no check for negative indices, and so run on vector units.


class Nodes(NamedTuple):
    """What is known of each node by itself, for each state."""

    fit: Floats  # to its stamp
    unprompted: Floats  # the weight of having no infector
    first: Ints  # states outside first:last are impossible
    last: Ints
    outside: Ints  # contacts that it spared
    vigour: Floats  # scales its chance to infect
    precedence: Floats  # within one cell, only the lower may infect the higher: no cycle can form


class Messages(NamedTuple):
    """All that a round changes."""

    apart: Floats  # edge × state
    ratio: Floats
    product: Floats  # node × state: `fit`, the escapes and all `apart` multiplied, to scale
    largest: Floats  # the largest of `unprompted` and all `ratio`...
    rest: Floats  # ...and the sum of the others, so that one can be taken out without cancelling

    @classmethod
    def blank(cls, links: Links, states: int) -> "Messages":
        edges, nodes = (len(links.other), states), (len(links.order), states)
        ratio = np.zeros(edges, np.float32)
        ratio[links.kind >= 2, :-1] = 0.01
        return cls(
            np.ones(edges, np.float32),
            ratio,
            np.zeros(nodes),
            np.zeros(nodes),
            np.zeros(nodes),
        )


@vector_kernel
def propagate(
    links: Links,
    nodes: Nodes,
    tables: Tables,
    messages: Messages,
    tally: Tally,
    stride: int,
    memory: float,
) -> float:
    """One round. Tallies every `stride`-th contact (0: none). Returns the Bethe log evidence.

    A message along a cycle keeps the share `memory` of its last value.
    """
    start, others, backs, kinds, order, place, _, pendant = links
    fit, unprompted, first, last, outside, vigour, precedence = nodes
    infects, infected_by, within, idle, escape = tables
    apart, ratio, product, largest, rest = messages
    tally_infects, tally_infected_by, tally_within, tally_idle = tally
    states = fit.shape[1]
    free, caused = np.zeros(states), np.zeros(states)  # infected by the receiver, or otherwise
    new_apart, new_joined = np.zeros(states), np.zeros(states)
    their_free, their_caused = np.zeros(states), np.zeros(states)
    logs, spared = np.zeros(states), np.exp(-np.minimum(escape, 600.0))

    evidence, turn = 0.0, 0
    for step in range(2 * len(order)):
        outward = step >= len(order)
        node = order[step - len(order) if outward else len(order) - 1 - step]
        low, high = _index(first[node]), _index(last[node])

        # Gather the messages that it has been sent. A hub's product would leave the range of a
        # float, so it moves to logarithms a few factors at a time.
        hub = start[node + 1] - start[node] > _FEW or outside[node] > _FEW
        log_scale = -outside[node] * escape[high - _index(1)]
        for i in range(low, high):
            product[node, i], largest[node, i], rest[node, i] = fit[node, i], unprompted[node, i], 0
            logs[i] = -outside[node] * escape[i]
        if not hub:
            for _ in range(outside[node]):
                for i in range(low, high):
                    product[node, i] *= max(spared[i] / spared[high - _index(1)], 1e-9)
        for edge in range(start[node], start[node + 1]):
            for i in range(low, high):
                product[node, i] *= apart[edge, i]
                rest[node, i] += min(largest[node, i], ratio[edge, i])
                largest[node, i] = max(largest[node, i], ratio[edge, i])
            if hub and (edge - start[node]) % _FEW == _FEW - 1:
                for i in range(low, high):
                    logs[i], product[node, i] = logs[i] + np.log(product[node, i] + 1e-300), 1.0
        if hub:
            log_scale = -np.inf
            for i in range(low, high):
                logs[i] += np.log(product[node, i] + 1e-300)
                log_scale = max(log_scale, logs[i])
            for i in range(low, high):
                product[node, i] = np.exp(max(logs[i] - log_scale, -300.0))
        scale = 1e-300
        for i in range(low, high):
            scale += product[node, i]
        log_scale += np.log(scale)
        for i in range(low, high):
            product[node, i] = max(product[node, i] / scale, 1e-150)
        total = 1e-300
        for i in range(low, high):
            total += product[node, i] * (largest[node, i] + rest[node, i])
        if outward:
            evidence += log_scale + np.log(total)

        for edge in range(start[node], start[node + 1]):
            other, back, kind = others[edge], backs[edge], kinds[edge]
            if (place[other] > place[node]) != outward or kind == 0:
                continue

            # Leave out what the receiver said, and find the states that still matter.
            free_sum = caused_sum = 0.0
            for i in range(low, high):
                free[i] = product[node, i] / apart[edge, i]
                caused[i] = free[i] * (largest[node, i] - ratio[edge, i] + rest[node, i])
                free_sum += free[i]
                caused_sum += caused[i]
            lo, hi = low, high
            free_sum, caused_sum = free_sum * _NEGLIGIBLE, caused_sum * _NEGLIGIBLE
            while hi - lo > 1 and free[lo] < free_sum and caused[lo] < caused_sum:
                lo += _index(1)
            while (
                hi - lo > 1
                and free[hi - _index(1)] < free_sum
                and caused[hi - _index(1)] < caused_sum
            ):
                hi -= _index(1)

            on_cycle = not (pendant[node] or pendant[other])
            ahead = precedence[node] < precedence[other]
            gives, takes = vigour[node] * (kind & 1), vigour[other] * (kind >> 1)
            gives_within = gives if ahead or not on_cycle else 0.0
            takes_within = takes if not ahead or not on_cycle else 0.0
            their_low, their_high = _index(first[other]), _index(last[other])
            if hi - lo < 4:
                mirror = (kind >> 1) | ((kind & 1) << 1)
                for j in range(their_low, their_high):
                    new_apart[j] = new_joined[j] = 0.0
                for i in range(lo, hi):
                    for j in range(their_low, their_high):
                        new_apart[j] += (
                            caused[i] * idle[mirror, i, j] + takes * free[i] * infected_by[i, j]
                        )
                        new_joined[j] += gives * caused[i] * infects[i, j]
            else:
                for j in range(their_low, their_high):
                    neither = taken = given = 0.0
                    for i in range(lo, hi):
                        neither += caused[i] * idle[kind, j, i]
                        taken += free[i] * infects[j, i]
                        given += caused[i] * infected_by[j, i]
                    new_apart[j], new_joined[j] = neither + takes * taken, gives * given
            for j in range(max(lo, their_low), min(hi, their_high)):
                new_apart[j] += takes_within * free[j] * within[j]
                new_joined[j] += gives_within * caused[j] * within[j]
            norm = 1e-300
            for j in range(their_low, their_high):
                norm += new_apart[j] + new_joined[j]

            if outward:
                evidence += np.log(norm) - np.log(total)
                turn += 1
            if outward and stride and turn % stride == 0:
                both = 1e-300
                for j in range(their_low, their_high):
                    their_free[j] = product[other, j] / apart[back, j]
                    their_caused[j] = their_free[j] * (
                        largest[other, j] - ratio[back, j] + rest[other, j]
                    )
                    both += their_caused[j] * new_apart[j] + their_free[j] * new_joined[j]
                for j in range(their_low, their_high):
                    share = their_caused[j] * new_apart[j] + their_free[j] * new_joined[j]
                    if share < 1e-5 * both:
                        continue
                    as_free, as_caused = (
                        stride * their_free[j] / both,
                        stride * their_caused[j] / both,
                    )
                    for i in range(lo, hi):
                        tally_infects[j, i] += gives * as_free * caused[i]
                        tally_infected_by[j, i] += takes * as_caused * free[i]
                        tally_idle[kind, j, i] += as_caused * caused[i]
                    if lo <= j < hi:
                        tally_within[j] += (
                            gives_within * as_free * caused[j] + takes_within * as_caused * free[j]
                        )

            kept = memory if on_cycle else 0.0
            for j in range(their_low, their_high):
                joined = (1 - kept) * new_joined[j] / norm + kept * apart[back, j] * ratio[back, j]
                alone = max(
                    (1 - kept) * new_apart[j] / norm + kept * apart[back, j], _LEAST_MESSAGE
                )
                apart[back, j], ratio[back, j] = alone, joined / alone
    return evidence


@vector_kernel
def beliefs(nodes: Nodes, messages: Messages) -> tuple[Floats, Floats]:
    """Each node's chance of infection in each cell, and of that with no infector."""
    product, largest, rest = messages.product, messages.largest, messages.rest
    cells = product.shape[1] - 1
    states, unprompted = np.zeros((len(product), cells)), np.zeros((len(product), cells))
    for node in range(len(product)):
        low, high = _index(nodes.first[node]), _index(nodes.last[node])
        total = 1e-300
        for i in range(low, high):
            total += product[node, i] * (largest[node, i] + rest[node, i])
        for i in range(low, min(high, _index(cells))):
            states[node, i] = product[node, i] * (largest[node, i] + rest[node, i]) / total
            unprompted[node, i] = product[node, i] * nodes.unprompted[node, i] / total
    return states, unprompted


@vector_kernel
def infector_chances(links: Links, nodes: Nodes, messages: Messages) -> Floats:
    """For edge e of row v, the chance that `other[e]` infected v."""
    product, largest, rest = messages.product, messages.largest, messages.rest
    chances = np.zeros(len(links.other))
    for node in range(len(product)):
        low, high = _index(nodes.first[node]), _index(nodes.last[node])
        total = 1e-300
        for i in range(low, high):
            total += product[node, i] * (largest[node, i] + rest[node, i])
        for edge in range(links.start[node], links.start[node + 1]):
            for i in range(low, high):
                chances[edge] += product[node, i] * messages.ratio[edge, i] / total
    return chances
