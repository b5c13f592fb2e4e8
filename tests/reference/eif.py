"""EIF, step by step from the paper. `stamps` maps each timed node to its time.

Ties are broken as docs/methods.md says.
"""

from itertools import pairwise, permutations
from typing import NamedTuple

import networkx as nx


class Tree(NamedTuple):
    cost: float
    parent: dict
    times: dict
    dropped: list


def mean_delay(graph, stamps):
    """Step 1."""
    gaps = hops = 0.0
    for early, late in permutations(stamps, 2):
        if stamps[early] <= stamps[late] and nx.has_path(graph, early, late):
            weight = 0.5 if stamps[early] == stamps[late] else 1
            gaps += stamps[late] - stamps[early]
            hops += weight * nx.shortest_path_length(graph, early, late)
    return gaps / hops if hops else 0.0


def modified_paths(graph, tree, walls, target, preference):
    """Step 4(a): from each node of the tree, the shortest path that meets no other, nor a wall."""
    hops, front = {target: 0}, [target]
    for node in front:
        for other in graph.predecessors(node):
            if other not in hops and (other in tree or other not in walls):
                hops[other] = hops[node] + 1
                if other not in tree:
                    front.append(other)
    paths = []
    for start in tree.keys() & hops.keys():
        path = [start]
        while path[-1] != target:
            nearer = [
                n for n in graph[path[-1]] if n not in tree and hops.get(n) == hops[path[-1]] - 1
            ]
            path.append(min(nearer, key=preference))
        paths.append(path)
    return paths


def attach_stamps(graph, stamps, root, mu):
    """Steps 2 to 4."""
    cost, parent, dropped = 0.0, {}, []
    times = {root: stamps.get(root)}
    for now in sorted(set(stamps.values())):
        tied = sorted(node for node in stamps if stamps[node] == now and node != root)
        while tied and now >= stamps.get(root, now):
            walls = set(stamps) - set(dropped)
            wave = [node for node in tied if modified_paths(graph, times, walls, node, int)]
            if not wave:
                break
            for target in wave:
                tied.remove(target)
                if times[root] is None:
                    fewest = lambda node: (graph.out_degree(node), node)  # noqa: E731
                    (path,) = modified_paths(graph, times, walls, target, fewest)
                    times[root] = now - (len(path) - 1) * mu
                else:
                    path = cheapest(
                        modified_paths(graph, times, walls, target, int), times, now, mu
                    )
                cost += path_cost(path, times, now, mu)
                for hop, (above, node) in enumerate(pairwise(path), start=1):
                    parent[node] = above
                    times[node] = times[path[0]] + hop * (now - times[path[0]]) / (len(path) - 1)
        dropped += tied
    return Tree(cost, parent, times, dropped)


def path_cost(path, times, now, mu):
    """Step 4(b)."""
    length = len(path) - 1
    return length * ((now - times[path[0]]) / length - mu) ** 2


def cheapest(paths, times, now, mu):
    least = min(path_cost(path, times, now, mu) ** 0.5 for path in paths)
    equal = [path for path in paths if path_cost(path, times, now, mu) ** 0.5 < least + 1e-9 * mu]
    return min(equal, key=lambda path: (len(path), path[0]))


def grow_remaining(graph, tree, mu):
    """Step 5."""
    queue = sorted(tree.times, key=lambda node: (round(tree.times[node] / mu, 7), node))
    for node in queue:
        for other in sorted(graph[node]):
            if other not in tree.times:
                tree.parent[other], tree.times[other] = node, tree.times[node] + mu
                queue.append(other)
    return tree
