import networkx as nx
import numpy as np
import pytest

import broadstreet
from broadstreet.data.graph import breadth_first, components
from tests.helpers import as_graph, column, cut, random_case
from tests.reference.small_kernels import colour_classes


@pytest.mark.parametrize("seed", range(15))
def test_searches_match_networkx(seed):
    outbreak = cut(*random_case(seed, directed=True)).outbreak
    graph, _ = as_graph(outbreak)
    order, hops, parent = breadth_first(outbreak.forward, np.array([0]))
    assert {node: hops[node] for node in order} == nx.single_source_shortest_path_length(graph, 0)
    assert {node: parent[node] for node in order[1:]} == dict(
        nx.bfs_predecessors(graph, 0, sort_neighbors=sorted)
    )

    tails, heads = (end[::3].copy() for end in outbreak.forward.edges())
    sparse = nx.Graph(zip(tails, heads, strict=True))
    sparse.add_nodes_from(graph)
    lowest = {node: min(part) for part in nx.connected_components(sparse) for node in part}
    assert dict(enumerate(components(outbreak.size, tails, heads))) == lowest


@pytest.mark.parametrize("seed", range(15))
def test_likeness_is_colour_refinement(seed):
    graph, cases = random_case(seed, 30, kind="rounded")
    outbreak = cut(
        graph, {node: time if node % 5 == 0 else None for node, time in cases.items()}
    ).outbreak
    own, stamps = as_graph(outbreak)
    found = {
        frozenset(np.flatnonzero(outbreak.likeness == each).tolist()) for each in outbreak.likeness
    }
    assert found == colour_classes(own, {node: stamps.get(node, -1) for node in own})


def test_a_long_untimed_path_ties_only_mirror_images():
    outbreak = cut(nx.path_graph(301), dict.fromkeys(range(301))).outbreak
    assert len(set(outbreak.likeness)) == 151


def test_nodes_are_numbered_breadth_first_and_clusters_from_the_largest():
    graph = nx.disjoint_union_all([nx.path_graph(2), nx.balanced_tree(2, 3), nx.cycle_graph(5)])
    outbreak = cut(graph, dict.fromkeys(graph)).outbreak
    assert np.bincount(outbreak.cluster).tolist() == [15, 5, 2]
    for _, cluster in outbreak.clusters():
        assert (np.diff(breadth_first(cluster.contacts, np.array([0]))[1]) >= 0).all()


@pytest.mark.parametrize(("gap", "clusters"), [(1, 1), (2, 1), (5, 1), (6, 1), (7, 2)])
def test_up_to_six_connectors_in_a_row_join_cases(gap, clusters):
    result = broadstreet.locate(nx.path_graph(12), {0: 1, 1: 2, 2 + gap: 9}, "tr")
    assert result.inputs["outbreak"]["clusters"] == clusters
    assert sorted(result.unreported["node"]) == (list(range(2, 2 + gap)) if clusters == 1 else [])
    assert sorted(result.ranking["node"]) == [0, 1, 2 + gap]


def test_no_connector_is_used_where_the_cases_connect():
    outbreak = cut(nx.cycle_graph(4), {0: 1, 1: 2, 2: 3}).outbreak
    assert outbreak.is_case.all()
    assert sorted(outbreak.outside) == [0, 1, 1]


def test_a_known_infector_is_the_only_way_in_even_if_the_network_lacks_the_edge(write):
    cases = write("cases.csv", "id,time,infector\na,,\nb,1,\nc,3,a\n")
    found = cut([("a", "b"), ("b", "c")], cases)
    edges = {
        (found.labels[u], found.labels[v])
        for u, v in zip(*found.outbreak.forward.edges(), strict=True)
    }
    assert edges == {("a", "b"), ("b", "a"), ("a", "c"), ("c", "b")}
    assert column(broadstreet.locate([("a", "b"), ("b", "c")], cases, "tr"), "infector")["c"] == "a"
