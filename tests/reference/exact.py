"""The least cost by brute force: every choice of parents, and a general solver for each."""

import math
from itertools import product

import networkx as nx
import numpy as np
from scipy.optimize import LinearConstraint, minimize


def spanning_trees(graph, root):
    nodes = sorted(nx.descendants(graph, root))
    choices = [
        [each for each in graph.predecessors(node) if each in nodes or each == root]
        for node in nodes
    ]
    for parents in product(*choices):
        tree = nx.DiGraph(zip(parents, nodes, strict=True))
        tree.add_node(root)
        if nx.is_arborescence(tree):
            yield tree


def tree_cost(tree, stamps, mu):
    for node in stamps:
        if any(stamps.get(below, math.inf) < stamps[node] for below in nx.descendants(tree, node)):
            return math.inf
    delays = nx.incidence_matrix(tree, oriented=True).toarray().T
    free = np.array([node not in stamps for node in tree])
    fixed = delays @ np.array([stamps.get(node, 0.0) for node in tree])
    if not free.any():
        return ((fixed - mu) ** 2).sum()
    delays = delays[:, free]
    return minimize(
        lambda times: ((delays @ times + fixed - mu) ** 2).sum(),
        np.zeros(free.sum()),
        jac=lambda times: 2 * delays.T @ (delays @ times + fixed - mu),
        constraints=LinearConstraint(delays, -fixed - 1e-10),
        method="SLSQP",
        options={"ftol": 1e-12},
    ).fun


def least_cost(graph, stamps, root, mu):
    whole = (tree for tree in spanning_trees(graph, root) if len(tree) == len(graph))
    return min((tree_cost(tree, stamps, mu) for tree in whole), default=math.inf)
