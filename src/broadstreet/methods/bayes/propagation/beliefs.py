"""What the messages say of each node."""

from typing import NamedTuple

import numpy as np

from broadstreet.methods.bayes.propagation.channels import index
from broadstreet.methods.bayes.propagation.links import Links
from broadstreet.methods.bayes.propagation.sweep import Messages, Nodes
from broadstreet.support.arrays import Floats
from broadstreet.support.jit import vector_kernel


class Beliefs(NamedTuple):
    states: Floats  # node × state
    # Node × state: the chance that none of its contacts infected it, over the weight of that. An
    # unlisted node counts only if it led to a case, since otherwise it is no part of this outbreak.
    unprompted: Floats
    infectors: Floats  # for each edge, the chance that its other end infected its own


def read_beliefs(links: Links, nodes: Nodes, messages: Messages) -> Beliefs:
    shape = nodes.fit.shape
    beliefs = Beliefs(np.empty(shape), np.empty(shape), np.empty(len(links.other)))
    _read(links.start, nodes.fit, messages, beliefs)
    return beliefs


@vector_kernel
def _read(start: np.ndarray, fit: Floats, messages: Messages, beliefs: Beliefs) -> None:
    states = index(fit.shape[1])
    for node in range(len(fit)):
        product = messages.product[node]
        never = product[len(product) - 1]
        for i in range(states):
            causes = messages.largest[node, i] + messages.rest[node, i]
            beliefs.states[node, i] = product[i] * causes
        for i in range(states):
            beliefs.unprompted[node, i] = max(product[i] - never * fit[node, i], 0.0)
        for edge in range(start[node], start[node + 1]):
            total = 0.0
            for i in range(states):
                total += product[i] * messages.ratio[edge, i]
            beliefs.infectors[edge] = total
