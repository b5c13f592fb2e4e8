import networkx as nx
import numpy as np
import pytest

from broadstreet.methods.auto import features
from broadstreet.methods.auto.scorer import SKIP, shipped_scorer
from broadstreet.methods.bayes import delays, fit_models, propagation, recording, tree
from broadstreet.methods.bayes.data import Data
from broadstreet.methods.bayes.links import link_up
from broadstreet.methods.bayes.tables import Ages, Tally
from broadstreet.methods.bayes.timeline import Timeline
from broadstreet.options.settings import Settings
from tests.helpers import as_graph, cut, random_case
from tests.reference import small_kernels as plain
from tests.reference.propagation import enumerate_outbreak

EDGES = np.array([-2.0, -0.7, 0.0, 0.3, 0.5, 1.0])


@pytest.mark.parametrize("seed", range(12))
def test_propagation_on_a_tree_equals_enumeration(seed):
    rng = np.random.default_rng(seed)
    graph = nx.random_labeled_tree(4, seed=seed).to_directed()
    graph.remove_edges_from(list(graph.edges)[: seed % 2])
    links = link_up(cut(graph, dict.fromkeys(graph)).outbreak)
    tables = Ages(Timeline(EDGES, 1.2), np.array([0, 0.4, 1.0, 9])).tables(
        rng.uniform(0.1, 2, 3), escapes_count=True
    )
    first = rng.integers(0, 3, 4)
    nodes = propagation.Nodes(
        fit=rng.random((4, 6)),
        unprompted=rng.random((4, 6)) / 50,
        first=first,
        last=np.minimum(first + rng.integers(2, 7, 4), 6),
        outside=rng.choice([0, 2, 15], 4),
        vigour=rng.uniform(0.5, 1, 4),
        precedence=np.zeros(4),
    )
    messages = propagation.Messages.blank(links, 6)
    for _ in range(2):
        tally = Tally.blank(6)
        evidence = propagation.propagate(links, nodes, tables, messages, tally, 1, 0.0)

    expected, states, infected_by, infections = enumerate_outbreak(links, nodes, tables)
    assert evidence == pytest.approx(expected, abs=1e-4)
    np.testing.assert_allclose(propagation.beliefs(nodes, messages)[0], states[:, :-1], atol=1e-5)
    rows = np.repeat(np.arange(4), np.diff(links.start))
    np.testing.assert_allclose(
        propagation.infector_chances(links, nodes, messages),
        infected_by[rows, links.other],
        atol=1e-5,
    )
    counted = (tally.infects.T + tally.infected_by) * tables.infects + np.diag(
        tally.within * tables.within
    )
    np.testing.assert_allclose(counted, infections, atol=1e-3)


def test_chances_between_cells_equal_their_integrals():
    tables = Ages(Timeline(EDGES, 1.0), np.array([0.0, 9])).tables(
        np.array([0.8]), escapes_count=True
    )
    for early in range(5):
        for late in range(early, 5):
            found = tables.within[early] if early == late else tables.infects[early, late]
            expected = plain.infection_chance(
                lambda age: np.exp(-0.8 * age), EDGES[early : early + 2], EDGES[late : late + 2]
            )
            assert found == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize(
    ("step", "error", "stray"), [(0.0, 0.0, 0.0), (0.25, 0.0, 0.0), (0.1, 0.2, 0.01)]
)
def test_stamp_densities_equal_their_distributions(step, error, stray):
    stamps = np.array([0.05, 0.45, np.nan])
    density, first, last = recording.record_chances(
        stamps, EDGES, step, error, stray, np.ones(3, bool)
    )
    for node in range(2):
        expected = plain.stamp_density(stamps[node], EDGES, step, error, stray)
        np.testing.assert_allclose(density[node, :-1], expected, atol=1e-3)
        assert list(range(first[node], last[node])) == np.flatnonzero(expected).tolist()
    if error:
        arguments = (
            stamps,
            EDGES,
            step,
            error,
            stray,
            density,
            np.random.default_rng(0).dirichlet(np.ones(5), 3),
        )
        assert recording.refit_error(*arguments) == pytest.approx(plain.refitted_error(*arguments))


@pytest.mark.parametrize("seed", range(3))
def test_the_fitted_hazard_is_the_weighted_mean_of_the_laws(seed):
    laws = delays.flowing_laws(None, None)
    draws = np.random.default_rng(seed).gamma(3, 0.05, 200)
    infections = np.histogram(draws, laws.ages)[0].astype(float)
    exposure = np.clip(draws[:, None] - laws.ages[:-1], 0, np.diff(laws.ages)).sum(axis=0)
    used = infections > 0
    np.testing.assert_allclose(
        laws.fitted(infections, exposure)[used],
        plain.weighted_hazard(laws, infections, exposure)[used],
        rtol=0.01,
    )


@pytest.mark.parametrize("seed", range(10))
def test_the_graph_kernels_equal_their_plain_forms(seed):
    outbreak = cut(*random_case(seed, directed=False, kind="true")).outbreak
    (graph, _), links, rng = as_graph(outbreak), link_up(outbreak), np.random.default_rng(seed)
    assert set(np.flatnonzero(~links.pendant)) == set(nx.k_core(graph.to_undirected(), 2))
    np.testing.assert_allclose(
        features._around(outbreak.contacts, outbreak.times, -1.0),
        plain.around(graph, outbreak.times, -1.0),
    )

    chances, untimed = rng.random(len(links.other)), np.full(outbreak.size, np.nan)
    rows, others = outbreak.contacts.edges()
    parent, _, order = tree.likeliest_tree(links, chances, untimed, outbreak.is_case, np.array([0]))
    by_edge = dict(zip(zip(others, rows, strict=True), chances, strict=True))
    assert dict(enumerate(parent)) == plain.likeliest_parents(graph, by_edge, 0)

    guesses, found = (
        rng.uniform(0, 5, outbreak.size),
        nx.DiGraph((parent[node], node) for node in order[1:]),
    )
    np.testing.assert_allclose(
        tree.in_order(guesses, outbreak.times, parent, order),
        plain.times_in_order(found, guesses, outbreak.times),
    )


def test_the_scorer_equals_matrix_products():
    table = features.feature_table(
        fit_models(Data.of(cut(*random_case(1, 60)).outbreak, Settings()))
    )
    np.testing.assert_allclose(
        shipped_scorer().log_odds(table), plain.log_odds(shipped_scorer(), table, SKIP), atol=1e-3
    )
