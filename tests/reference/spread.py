"""The contagion models as their definitions read. Each gives the times of all who get infected."""

import math

import networkx as nx


def first_passage(graph, source, draw):
    """Give every edge a delay; the earliest arrival infects."""
    timed = nx.DiGraph()
    timed.add_node(source)
    timed.add_weighted_edges_from(
        (u, v, delay) for u, v in graph.to_directed().edges if (delay := draw()) < math.inf
    )
    return nx.single_source_dijkstra_path_length(timed, source)


def independent_cascade(graph, source, rng):
    chance = {edge: rng.random() for edge in graph.to_directed().edges}
    times, fresh = {source: 0}, [source]
    for node in fresh:
        for other in graph[node]:
            if other not in times and rng.random() < chance[node, other]:
                times[other] = times[node] + 1
                fresh.append(other)
    return times


def linear_threshold(graph, source, rng):
    threshold = {node: rng.random() for node in graph}
    times = {source: 0}
    for slot in range(1, len(graph)):
        pressure = {
            node: sum(other in times for other in graph[node]) / len(graph[node]) for node in graph
        }
        times |= {
            node: slot for node in graph if node not in times and pressure[node] > threshold[node]
        }
    return times


def spikem(graph, source, rng, slots, beta=0.5, amplitude=0.4, phase=0, period=24):
    times = {source: 0}
    for slot in range(1, slots + 1):
        activity = 1 - amplitude / 2 * (math.sin(2 * math.pi * (slot + phase) / period) + 1)
        for node, since in list(times.items()):
            for other in graph[node]:
                if other not in times and rng.random() < beta * (slot - since) ** -1.5 * activity:
                    times[other] = slot
    return times
