"""The baselines by their textbook formulas, with dense matrices."""

import math

import networkx as nx
import numpy as np


def search_tree(graph, root):
    return nx.bfs_tree(graph, root, sort_neighbors=sorted)


def rumor_centrality(graph, root):
    tree = search_tree(graph, root)
    subtrees = [len(nx.descendants(tree, node)) + 1 for node in tree]
    return math.log(math.factorial(len(tree)) // math.prod(subtrees))


def eccentricity(graph, root):
    hops = nx.single_source_shortest_path_length(graph, root)
    return max(hops.values()) if len(hops) == len(graph) else math.inf


def pearson(graph, stamps, root):
    hops = nx.single_source_shortest_path_length(graph, root)
    pairs = np.array([(hops[node], time) for node, time in stamps.items() if node in hops])
    if len(pairs) < 2 or not np.ptp(pairs, axis=0).all():
        return math.nan
    return np.corrcoef(pairs.T)[0, 1]


def gau(graph, stamps, root, mu):
    tree = search_tree(graph, root)
    observers = [node for node in stamps if node in tree]
    if len(observers) < 2:
        return math.nan
    paths = np.array(
        [[node in nx.shortest_path(tree, root, each)[1:] for node in tree] for each in observers],
        float,
    )
    differences = paths[1:] - paths[0]
    covariance = mu**2 * differences @ differences.T
    expected = mu * differences.sum(axis=1)
    observed = np.array([stamps[each] - stamps[observers[0]] for each in observers[1:]])
    return expected @ np.linalg.solve(covariance, observed - expected / 2)


def netsleuth(network, cases):
    rows = [list(network).index(case) for case in cases]
    laplacian = nx.laplacian_matrix(network).toarray()[np.ix_(rows, rows)]
    vector = np.abs(np.linalg.eigh(laplacian)[1][:, 0])
    return vector / vector.max()
