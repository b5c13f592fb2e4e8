"""With its parameters held fixed, `bayes` gives the posterior that integration does.

Errors are total variation distances. On a tree they come from the cells and from `very_first`.
"""

import networkx as nx
import numpy as np
import polars as pl
import pytest

from broadstreet.data.cases import Reach
from broadstreet.methods.bayes.data import Data
from broadstreet.methods.bayes.evidence import arrivals
from broadstreet.methods.bayes.fit import CLEAN, Fit
from broadstreet.options.settings import Settings
from tests.helpers import cut
from tests.reference.likelihood import open_posterior

MISSED, RATE = 0.4, 0.3


def cumulative(age):
    return (np.maximum(age, 0) / 5) ** 2


def draw(seed, loops, sources, hidden, weighted, timed):
    """Seven nodes that all fall ill. Three of the first five have no time, or are not listed."""
    rng, graph = np.random.default_rng(seed), nx.random_labeled_tree(7, seed=seed)
    while graph.number_of_edges() < 6 + loops:
        graph.add_edge(*rng.choice(7, 2, replace=False).tolist())
    weights = rng.choice([0.25, 1, 4], len(graph.edges)) if weighted else np.ones(len(graph.edges))
    weights /= np.median(weights)
    spread = nx.DiGraph()
    for (u, v), weight in zip(graph.edges, weights, strict=True):
        spread.add_edge(u, v, weight=5 * np.sqrt(rng.exponential() / weight))
        spread.add_edge(v, u, weight=5 * np.sqrt(rng.exponential() / weight))
    starts = [0, max(graph, key=nx.shortest_path_length(graph, 0).get)][:sources]
    spread.add_weighted_edges_from((-1, node, 1.5 * at) for at, node in enumerate(starts))
    times = dict(list(nx.single_source_dijkstra_path_length(spread, -1).items())[1:])

    contacts = []
    for (u, v), weight in zip(graph.edges, weights, strict=True):
        met = max(times[u], times[v])
        span = (met - rng.uniform(1, 7), met + rng.uniform(1, 7)) if timed else (-np.inf, np.inf)
        contacts.append((u, v, weight, *span))
    unknown = [list(times)[at] for at in rng.choice(5, 3, replace=False)]
    records = times | dict.fromkeys(unknown) | dict.fromkeys(unknown[:hidden], "unlisted")
    return contacts, records, max(times.values()) + 0.3


def fitted(contacts, records, end, monkeypatch):
    """Also each node's place in the outbreak."""
    columns = ["source", "target", "weight", "contact_time", "contact_end"]
    edges = pl.DataFrame(contacts, schema=columns, orient="row")
    edges = edges if np.isfinite(contacts[0][3]) else edges.drop(columns[3:])
    cases = {node: time for node, time in records.items() if time != "unlisted"}
    found = cut(edges, cases, Reach.AROUND)
    settings = Settings(time_error=0, observed_until=end, reported=1 - MISSED)
    monkeypatch.setattr(Fit, "_learn", lambda *_: None)
    monkeypatch.setattr(arrivals, "_AGAINST_ECHOES", 0)
    monkeypatch.setattr(arrivals, "_HEAD_START", 0)
    fit = Fit(Data.of(found.outbreak, settings), CLEAN)
    ages = fit.laws.ages
    fit.hazard = np.diff(cumulative(ages * fit.data.stamps.unit)) / np.diff(ages)
    fit.exposure.power, fit.exposure.rates = 1.0, 1 / fit.exposure.doses.usual_rates
    fit.exposure._mix()
    fit.arrivals.rate, fit.arrivals.unknown, fit.arrivals._least_unknown = RATE, 0, 0
    return fit.run(), {label: at for at, label in enumerate(found.labels)}


@pytest.mark.parametrize(
    ("kind", "mean_error"),
    [
        ({}, 0.03),
        ({"hidden": 2}, 0.04),
        ({"sources": 2}, 0.04),
        ({"sources": 2, "hidden": 2}, 0.05),
        ({"sources": 2, "hidden": 1, "loops": 2}, 0.09),
        ({"weighted": True}, 0.03),
        ({"timed": True}, 0.03),
        ({"timed": True, "weighted": True, "hidden": 1, "sources": 2}, 0.05),
    ],
    ids=str,
)
def test_the_posterior_equals_integration(kind, mean_error, monkeypatch):
    plain = {"loops": 0, "sources": 1, "hidden": 0, "weighted": False, "timed": False}
    errors, gaps = [], []
    for seed in range(10):
        contacts, records, end = draw(seed, **plain | kind)
        fit, place = fitted(contacts, records, end, monkeypatch)
        stamps = fit.data.stamps

        def introduction(time, stamps=stamps):
            lead = np.maximum(stamps.origin - time, 0) / stamps.unit
            return RATE / 17 / stamps.unit / (1 + lead / (1.5 + 20 / len(stamps.known))) ** 2

        both_ways = [*contacts, *((v, u, *rest) for u, v, *rest in contacts)]
        back = stamps.origin + stamps.unit * fit.timeline.edges[0]
        grid = (max(back, stamps.origin - 30), end, 70)
        first, introduced = open_posterior(
            both_ways, records, cumulative, introduction, grid, MISSED
        )
        errors.append(sum(abs(fit.origins.first[place[v]] - first[v]) for v in first) / 2)
        gaps.append(max(abs(fit.origins.introduction[place[v]] - introduced[v]) for v in first))
    assert np.mean(errors) < mean_error
    assert np.mean(gaps) < mean_error
    assert max(errors) < 4 * mean_error
