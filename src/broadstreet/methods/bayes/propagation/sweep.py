"""One round of messages.

A message says, for each state of its receiver, how likely the sender's side is if the sender is
not the receiver's infector (`apart`), and by what `ratio` that changes if it is. A round sends
messages in toward the earliest cases and then out again, which is exact on a tree.
"""

from typing import NamedTuple

import numpy as np

from broadstreet.methods.bayes.propagation.channels import (
    Channels,
    as_infectee,
    as_infector,
    index,
    single,
)
from broadstreet.methods.bayes.propagation.links import Links
from broadstreet.support.arrays import Bools, Floats, Ints
from broadstreet.support.jit import vector_kernel, vector_step

_LEAST_MESSAGE = 1e-15
_NEGLIGIBLE = 1e-20  # Smaller numbers would slow single precision to a crawl.
FEW = 12  # messages whose product stays within the range of a float


class Nodes(NamedTuple):
    """What is known of each node by itself, for each state."""

    fit: Floats  # to its record
    unprompted: Floats  # the weight of having no infector among its contacts
    # That its contacts outside the outbreak escaped. Nodes with the same such contacts share a row.
    escapes: Floats
    log_escapes: Floats
    row: Ints
    hub: Bools  # whether it has so many contacts that products must be taken in logarithms


class Messages(NamedTuple):
    """All that a round changes."""

    apart: Floats  # edge × state
    ratio: Floats
    # What the edge's own node says of its state without the other end, to scale: if that end
    # infected it, and if something else did.
    free: Floats
    caused: Floats
    both: Floats  # the weight of all that can happen along the contact, on the same scale
    product: Floats  # node × state: `fit` and all `apart` multiplied, to scale
    largest: Floats  # the largest of `unprompted` and all `ratio`...
    rest: Floats  # ...and the sum of the others, so that one can be taken out without cancelling

    @classmethod
    def blank(cls, links: Links, states: int, ratio: Floats) -> "Messages":
        """`ratio` is a first guess for each edge."""
        edges, nodes = (len(links.other), states), (len(links.order), states)
        ratios = np.zeros(edges, single)
        ratios[:, :-1] = ratio[:, None]
        return cls(
            np.ones(edges, single),
            ratios,
            np.zeros(edges, single),
            np.zeros(edges, single),
            np.zeros(len(links.other)),
            *(np.zeros(nodes) for _ in range(3)),
        )


def propagate(
    links: Links, nodes: Nodes, channels: Channels, messages: Messages, memory: float
) -> float:
    """One round. Returns the Bethe log evidence.

    A message along a cycle keeps the share `memory` of its last value.
    """
    states = nodes.fit.shape[1]
    scratch = (np.zeros((3, states), single), np.zeros(states))
    return _sweep(links, nodes, channels, messages, memory, *scratch)


@vector_kernel
def _sweep(
    links: Links,
    nodes: Nodes,
    channels: Channels,
    messages: Messages,
    memory: float,
    scratch: Floats,
    wide_scratch: Floats,
) -> float:
    apart, joined, spare = scratch[0], scratch[1], scratch[2]
    size, evidence = len(links.order), 0.0
    for step in range(2 * size):
        outward = step >= size
        node = links.order[step - size if outward else size - 1 - step]
        log_total = _gather(node, links, nodes, messages, wide_scratch)
        evidence += outward * log_total

        for edge in range(links.start[node], links.start[node + 1]):
            if (links.place[links.other[edge]] > links.place[node]) != outward:
                continue
            back, scale = links.back[edge], _leave_out(node, edge, messages, wide_scratch)
            for j in range(index(len(apart))):
                apart[j] = joined[j] = 0
            as_infector(channels, edge, messages.caused[edge], apart, joined, spare)
            as_infectee(channels, back, messages.caused[edge], messages.free[edge], apart, spare)
            norm = _deliver(back, apart, joined, messages, memory * links.on_cycle[edge])
            if outward:
                evidence += np.log(norm * scale)
                messages.both[edge] = messages.both[back] = _weigh(back, apart, joined, messages)
    return evidence


@vector_step
def _gather(node: int, links: Links, nodes: Nodes, messages: Messages, logs: Floats) -> float:
    """Multiply all that a node has been told, scaled so that its beliefs sum to one. Returns the
    log of what they summed to."""
    product, largest, rest = messages.product[node], messages.largest[node], messages.rest[node]
    first, last, states = links.start[node], links.start[node + 1], index(len(product))
    hub, row = nodes.hub[node], nodes.row[node]
    for i in range(states):
        product[i] = nodes.fit[node, i] * (1.0 if hub else nodes.escapes[row, i])
    for i in range(states):
        largest[i], rest[i] = nodes.unprompted[node, i], 0.0
    for i in range(states * index(hub)):
        logs[i] = nodes.log_escapes[row, i]
    for edge in range(first, last):
        for i in range(states):
            product[i] *= messages.apart[edge, i]
        for i in range(states):
            rest[i] += min(largest[i], messages.ratio[edge, i])
            largest[i] = max(largest[i], messages.ratio[edge, i])
        if hub and (edge - first) % FEW == FEW - 1:
            for i in range(states):
                logs[i], product[i] = logs[i] + np.log(product[i] + 1e-300), 1.0
    log_scale = _from_logs(logs, product) if hub else 0.0

    total = 1e-300
    for i in range(states):
        total += product[i] * (largest[i] + rest[i])
    for i in range(states):
        product[i] /= total
    return log_scale + float(np.log(total))


@vector_step
def _from_logs(logs: Floats, product: Floats) -> float:
    highest = -np.inf
    for i in range(len(logs)):
        logs[i] += np.log(product[i] + 1e-300)
        highest = max(highest, logs[i])
    for i in range(len(logs)):
        product[i] = np.exp(max(logs[i] - highest, -300.0))
    return highest


@vector_step
def _leave_out(node: int, edge: int, messages: Messages, without: Floats) -> float:
    """Take back what the other end said. Returns the scale that was divided out."""
    product, largest, rest = messages.product[node], messages.largest[node], messages.rest[node]
    states, scale = index(len(product)), 1e-300
    for i in range(states):
        without[i] = product[i] / messages.apart[edge, i]
        scale += without[i] * (largest[i] - messages.ratio[edge, i] + rest[i] + 1e-3)
    for i in range(states):
        free = without[i] / scale
        caused = free * (largest[i] - messages.ratio[edge, i] + rest[i])
        messages.free[edge, i] = free if free > _NEGLIGIBLE else 0.0
        messages.caused[edge, i] = caused if caused > _NEGLIGIBLE else 0.0
    return scale


@vector_step
def _deliver(edge: int, apart: Floats, joined: Floats, messages: Messages, memory: float) -> float:
    """Store a message, scaled to sum to one. Returns what it summed to."""
    states, norm = index(len(apart)), single(1e-30)
    for j in range(states):
        norm += apart[j] + joined[j]
    kept, new = single(memory), single(1 - memory) / norm
    for j in range(states):
        before = kept * messages.apart[edge, j]
        alone = max(new * apart[j] + before, single(_LEAST_MESSAGE))
        together = new * joined[j] + before * messages.ratio[edge, j]
        messages.apart[edge, j] = alone
        messages.ratio[edge, j] = together / alone if together > single(_NEGLIGIBLE) else single(0)
    return float(norm)


@vector_step
def _weigh(edge: int, apart: Floats, joined: Floats, messages: Messages) -> float:
    total = 1e-36
    for j in range(index(len(apart))):
        total += np.float64(messages.caused[edge, j]) * apart[j]
        total += np.float64(messages.free[edge, j]) * joined[j]
    return total
