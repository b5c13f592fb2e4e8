import networkx as nx
import numpy as np
import pytest

import broadstreet
from broadstreet.methods import METHODS
from broadstreet.methods.paper import netsleuth
from broadstreet.methods.paper.exact import count_trees
from broadstreet.options.settings import Settings
from tests.helpers import as_graph, column, cut, random_case, simulated
from tests.reference import baselines, exact


@pytest.mark.parametrize("seed", range(25))
def test_each_kernel_equals_its_formula(seed):
    outbreak = cut(*random_case(seed)).outbreak
    graph, stamps = as_graph(outbreak)
    twins = {
        "rum": lambda root: baselines.rumor_centrality(graph, root),
        "ecce": lambda root: baselines.eccentricity(graph, root),
        "pearson": lambda root: baselines.pearson(graph, stamps, root),
        "gau": lambda root: baselines.gau(graph, stamps, root, 0.8),
        "degree": graph.out_degree,
    }
    for method, twin in twins.items():
        score = METHODS[method].run(outbreak, Settings(mean_delay=0.8)).score
        np.testing.assert_allclose(score, [twin(root) for root in graph], atol=1e-8, err_msg=method)


@pytest.mark.parametrize(("size", "most_cycles"), [(2, 6_000), (60, 6_000), (550, 0)])
def test_netsleuth_equals_the_dense_eigenvector(size, most_cycles, monkeypatch):
    monkeypatch.setattr(netsleuth, "_MOST_CYCLES_TO_FACTOR", most_cycles)
    graph = nx.barabasi_albert_graph(900, 2, seed=0)
    cases = broadstreet.simulate(graph, size=size).cases
    score = column(broadstreet.locate(graph, cases, "netsleuth"), "score")
    np.testing.assert_allclose(
        list(score.values()), baselines.netsleuth(graph, list(score)), atol=1e-6
    )


@pytest.mark.parametrize("method", ["rum", "ecce", "netsleuth", "gau", "pearson"])
def test_the_middle_of_an_even_spread_comes_first(method):
    cases = {node: None if node == 5 else abs(node - 5) for node in range(2, 9)}
    assert broadstreet.locate(nx.path_graph(11), cases, method).ranking["node", "rank"][:2].rows()[
        0
    ] == (5, 1)


def test_gau_ranks_a_case_timed_after_another_behind_the_candidates():
    graph, outbreak = simulated(1)
    ranking = broadstreet.locate(graph, outbreak.cases, "gau").ranking
    too_late = ranking["time"] > ranking["time"].min()
    assert too_late.fill_null(False).is_sorted()


@pytest.mark.parametrize("seed", range(30))
def test_exact_equals_brute_force_and_never_exceeds_eif(seed):
    outbreak = cut(*random_case(seed, 8, kind=("true", "rounded")[seed % 2])).outbreak
    graph, stamps = as_graph(outbreak)
    least, greedy = (
        METHODS[name].run(outbreak, Settings(mean_delay=1.5)).score for name in ("exact", "cr")
    )
    np.testing.assert_allclose(
        least, [exact.least_cost(graph, stamps, root, 1.5) for root in graph], atol=1e-5
    )
    assert (least <= greedy + 1e-9).all()
    assert count_trees(outbreak.forward, 0) == len(list(exact.spanning_trees(graph, 0)))


@pytest.mark.parametrize(
    ("graph", "message"),
    [(nx.complete_graph(12), "6.19e"), (nx.path_graph(101), "up to 100 nodes")],
)
def test_exact_refuses_a_large_outbreak(graph, message):
    with pytest.raises(broadstreet.InputError, match=message):
        broadstreet.locate(graph, {node: node for node in graph}, "exact")
