import math

import networkx as nx
import numpy as np
import pytest

import broadstreet
from broadstreet.methods.paper.eif import cost_ranking, tree_ranking
from broadstreet.methods.paper.eif.forest import grow_forest
from broadstreet.methods.paper.eif.greedy import Greedy
from broadstreet.methods.paper.mean_delay import time_per_hop
from broadstreet.options.settings import Settings
from tests.helpers import PAPER, as_graph, column, cut, random_case
from tests.reference import eif as plain


def test_the_worked_example():
    result = broadstreet.locate(*PAPER, method="tr")
    assert result.source == "10"
    assert result.mean_delay == pytest.approx(665 / 18)
    times = {"10": 328.06, "7": 405, "8": 445, "9": 447.5, "4": 465, "5": 525}
    assert {node: round(column(result, "time")[node], 2) for node in times} == times

    costs = column(broadstreet.locate(*PAPER, method="cr"), "score")
    expected = dict.fromkeys(("2", "3", "6", "10", "11"), 1684.41) | dict.fromkeys(
        ("1", "12", "13")
    )
    expected |= {"4": 6280.93, "5": 7467.49, "7": 7467.49, "9": 8727.74, "8": 29910.19}
    assert {node: cost and round(cost, 2) for node, cost in costs.items()} == expected


def test_the_papers_cost_after_attaching_13():
    cases = dict.fromkeys(map(str, range(1, 14))) | {"6": 365, "12": 485, "13": 490}
    result = broadstreet.locate(PAPER[0], cases, "cr", mean_delay=36.94)
    assert round(column(result, "score")["10"], 2) == 89.92


@pytest.mark.parametrize(
    ("seed", "largest"),
    [*((seed, 22) for seed in range(120)), *((seed, 170) for seed in range(200, 212))],
)
def test_the_kernel_equals_the_plain_version(seed, largest):
    network, cases = random_case(seed, largest)
    if largest > 100:  # Few stamps leave more candidates than one batch of lanes holds.
        cases |= dict.fromkeys([node for node, time in cases.items() if time is not None][14:])
    outbreak = cut(network, cases).outbreak
    graph, stamps = as_graph(outbreak)
    assert time_per_hop(outbreak) == pytest.approx(plain.mean_delay(graph, stamps))
    mu = time_per_hop(outbreak) or 1.0
    trees = [plain.attach_stamps(graph, stamps, root, mu) for root in graph]
    unreached = [
        len(graph.nodes - nx.descendants(graph, root) - {root} - set(stamps)) for root in graph
    ]
    faults = [(len(tree.dropped), missed) for tree, missed in zip(trees, unreached, strict=True)]

    forest = grow_forest(
        outbreak, (outbreak.times - min(stamps.values())) / mu, Greedy, all_costs=True
    )
    for root, tree in enumerate(trees):
        if min(faults) == (0, 0) != faults[root]:
            assert forest.cost[root] == math.inf
        else:
            assert (forest.dropped[root], forest.unreached[root]) == faults[root]
            assert forest.cost[root] * mu**2 == pytest.approx(tree.cost, abs=1e-9)

    estimate = tree_ranking(outbreak, Settings(mean_delay=mu))
    np.testing.assert_array_equal(
        estimate.parent, cost_ranking(outbreak, Settings(mean_delay=mu)).parent
    )
    if (estimate.parent < 0).sum() == 1:
        root = int(np.argmin(estimate.parent))
        tree = plain.grow_remaining(graph, trees[root], mu)
        assert estimate.parent.tolist() == [tree.parent.get(node, -1) for node in graph]
        assert estimate.score == pytest.approx([tree.times[node] for node in graph])
        rivals = [each.cost for each, own in zip(trees, faults, strict=True) if own == min(faults)]
        assert tree.cost == pytest.approx(min(rivals), abs=1e-9)


def test_the_mean_delay_spans_batches_of_64_stamps():
    graph, _ = random_case(4, 400, directed=True)
    graph = graph.subgraph(list(nx.bfs_tree(graph.to_undirected(), 0))[:90])
    outbreak = cut(graph, {node: node % 7 for node in graph}).outbreak
    assert time_per_hop(outbreak) == pytest.approx(plain.mean_delay(*as_graph(outbreak)))


@pytest.mark.parametrize("method", ["cr", "exact"])
@pytest.mark.parametrize("seed", range(20))
def test_the_cost_adds_up_along_the_tree(seed, method):
    result = broadstreet.locate(
        *random_case(seed, 12, kind=("true", "rounded")[seed % 2]), method, mean_delay=0.7
    )
    tree = result.to_networkx()
    total = sum((tree.nodes[v]["time"] - tree.nodes[u]["time"] - 0.7) ** 2 for u, v in tree.edges)
    assert total == pytest.approx(result.ranking["score"][0], abs=1e-7)


def test_tied_stamps_do_not_block_each_other():
    result = broadstreet.locate(nx.path_graph(6), {0: 0, 1: 5, 2: 5, 3: None, 4: 5, 5: 6}, "tr")
    assert column(result, "infector") == {0: None, 1: 0, 2: 1, 3: 2, 4: 3, 5: 4}
    assert not result.warnings


def test_a_stamp_that_no_tree_can_satisfy_is_named_and_blocks_no_other():
    result = broadstreet.locate(nx.path_graph(7), dict(enumerate([0, 2, 4, 3, 8, 10, 12])), "tr")
    assert result.source == 0
    assert "leaves out 1 time: 3." in " ".join(result.warnings)
    assert column(result, "time")[3] == 3
