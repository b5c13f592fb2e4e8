import json

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import io, sparse

import broadstreet
from tests.helpers import edges_of

EDGES = [("ann", "bo b"), ("cy", "bo b"), ("cy", "di")]
WRITERS = {
    "graphml": nx.write_graphml,
    "gexf": nx.write_gexf,
    "gml": nx.write_gml,
    "net": nx.write_pajek,
    "json": lambda graph, path: path.write_text(json.dumps(nx.node_link_data(graph))),
}


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
@pytest.mark.parametrize("ending", WRITERS)
def test_each_format_keeps_edges_direction_and_times(ending, kind, tmp_path):
    graph, path = kind(EDGES), tmp_path / f"graph.{ending}"
    nx.set_node_attributes(graph, {"cy": "1", "di": "4", "bo b": "5"}, "time")
    WRITERS[ending](graph, path)
    network = broadstreet.read_network(path)
    assert (network.directed, edges_of(network)) == (
        graph.is_directed(),
        edges_of(broadstreet.read_network(graph)),
    )
    for result in (broadstreet.locate(path, method="tr"), broadstreet.locate(graph, method="tr")):
        assert (result.source, result.inputs["outbreak"]["timed"]) == ("cy", 3)


@pytest.mark.parametrize(
    ("content", "directed", "edges"),
    [
        ("*Vertices 3\r\n*Arcs\r\n*Edges\r\n 2 1 1\r\n 2 3 1\r\n", False, "12 23"),
        ("*vertices 3\n*arcs\n2 1\n*edges\n2 3\n", True, "21 23 32"),
        ("*Vertices 3\n*Arcslist\n2 1 3\n", True, "21 23"),
        (
            "graph [ directed 1 node [ id 1 ] node [ id 2 ] edge [ source 2 target 1 ] edge [ "
            "source 2 target 1 ] ]",
            True,
            "21",
        ),
        (
            '{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 1, "target": 0}]}',
            False,
            "ab",
        ),
        ("Source,Target,Type\nb,a,Directed\nb,c,Undirected\n", True, "ba bc cb"),
        ("% asym unweighted\n2 1\n", True, "21"),
        ("# Directed graph: web.txt\n# FromNodeId\tToNodeId\n2\t1\n3\t1\n", True, "21 31"),
        ("# Undirected graph\n2\t1\n", False, "12"),
    ],
)
def test_each_way_of_declaring_direction(content, directed, edges, write):
    network = broadstreet.read_network(write("graph", content))
    assert (network.directed, edges_of(network)) == (directed, set(map(tuple, edges.split())))


def test_the_caller_has_the_last_word_on_direction(write):
    followers = write("follows.csv", "from,to\nfan,star\n")
    assert edges_of(broadstreet.read_network(followers, directed=True)) == {("fan", "star")}
    assert edges_of(broadstreet.read_network(followers, reverse=True)) == {("star", "fan")}
    assert not broadstreet.read_network(nx.DiGraph(EDGES), directed=False).directed
    assert len(edges_of(broadstreet.read_network(nx.Graph(EDGES), directed=True))) == 6


@pytest.mark.parametrize("symmetric", [False, True])
def test_matrices(symmetric, tmp_path):
    matrix = sparse.coo_array(([1, 1, 0], ([1, 2, 0], [0, 1, 2])), shape=(3, 3))
    matrix = matrix + matrix.T if symmetric else matrix
    io.mmwrite(tmp_path / "graph.mtx", matrix)
    for source, edges in (
        (matrix, "10 21"),
        (matrix.toarray(), "10 21"),
        (tmp_path / "graph.mtx", "21 32"),
    ):
        expected = {tuple(sorted(edge) if symmetric else edge) for edge in edges.split()}
        assert edges_of(broadstreet.read_network(source)) == expected


@pytest.mark.parametrize(
    "network",
    [
        igraph.Graph([(0, 1), (1, 2)]),
        pd.DataFrame({"source": [0, 1], "target": [1, 2]}),
        np.array([[0, 1], [1, 2]]),
        {0: [1], 1: [2]},
        [(0, 1, {"weight": 3}), (1.0, 2, {})],
    ],
)
def test_objects_in_memory(network):
    assert broadstreet.locate(network, {0: 5, 1: 3, 2: 1}, "tr").ranking["node"].to_list() == [
        2,
        1,
        0,
    ]


def test_nodes_go_by_id_or_label_as_the_cases_do(write):
    path = write(
        "graph.gml",
        'graph [ node [ id 0 label "Beak" ] node [ id 1 label "Fish" ] edge [ source 0 target 1 ] '
        "]",
    )
    assert broadstreet.locate(path, {"Fish": 1, "Beak": 2}, "tr").contacts == [("Beak", "Fish")]
    assert broadstreet.locate(path, {"1": 1, "0": 2}, "tr").contacts == [("0", "1")]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            '<?xml version="1.0"?><!DOCTYPE g [<!ENTITY a "b">]><graphml><graph><node '
            'id="&a;"/></graph></graphml>',
            "entities",
        ),
        ("<graphml><graph>", "well-formed"),
        ("<graphml>" + "<a>" * 100, "nested"),
        ("graph [ " + "a [ " * 100, "nested"),
        ("graph [ node [ id 1 ]", "brackets"),
        ("*Vertices 99999999999\n", "declares"),
        ("*Vertices 2\n*Edges\n1 3\n", "line 3: node 3"),
        ("%%MatrixMarket matrix coordinate pattern general\n3 3 2\n1 2\n", "cut short"),
    ],
)
def test_broken_graphs_are_refused(content, message, write):
    with pytest.raises(broadstreet.InputError, match=message):
        broadstreet.read_network(write("graph", content))
