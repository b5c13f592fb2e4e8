"""An outbreak with its answer."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from broadstreet.cut import cut_nodes
from broadstreet.data.network import LoadedNetwork
from broadstreet.data.outbreak import Outbreak
from broadstreet.simulation.simulator import Simulator
from broadstreet.support.arrays import Floats, Ints


class Example(NamedTuple):
    outbreak: Outbreak
    source: int  # the first reported case, as a node of the outbreak


def example(
    network: LoadedNetwork, nodes: Ints, stamps: Floats, infectors: Ints | None = None
) -> Example:
    """Cut out the cases `nodes`, of which the first is the one to find."""
    outbreak, order = cut_nodes(network, nodes, stamps, infectors)
    return Example(outbreak, int(np.flatnonzero(order == nodes[0])[0]))


def simulated_example(simulator: Simulator, rng: Generator) -> Example:
    epidemic, (rows, stamps) = simulator.draw(rng)
    return example(simulator.network, epidemic.nodes[rows], stamps)
