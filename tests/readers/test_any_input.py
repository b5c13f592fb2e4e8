"""Whatever the bytes, a reader gives a result or an `InputError`."""

import json
import tempfile
from pathlib import Path

import networkx as nx
from hypothesis import given, settings
from hypothesis import strategies as st

import broadstreet
from tests.helpers import CHAIN

GRAPH = nx.DiGraph(CHAIN)
SEEDS = [
    'id,time,infector,contacts\na,1,,b\nb,2,a,"a,c"\nc,,b,\n',
    "id;onset\na;25/03/2020 6:05 PM +01:00\nb;4 March 2020 10:00Z\n",
    "source,target,type\na,b,Directed\nb,c,Undirected\n",
    "# Directed graph\na b 2020-01-01 10:00\nb c\n",
    "path,time\na,0\na/b,3\n",
    "5 a 1464739201 2 a:0 a/b:60\n",
    "%%MatrixMarket matrix coordinate real general\n3 3 2\n1 2 1.0\n2 3 0\n",
    '[{"id": "a", "time": 1}, {"id": "b", "time": null, "contacts": ["a"]}]',
    json.dumps(nx.node_link_data(GRAPH)),
    *(
        "\n".join(lines(GRAPH))
        for lines in (nx.generate_graphml, nx.generate_gml, nx.generate_pajek)
    ),
]
CELLS = st.sampled_from(
    [
        *["a", "b", "c", "A", "1", "01", "1.0", "2", "-3", "0", "NA"],
        *["id", "time", "infector", "contacts", "source", "target", "path", "date"],
        *["1,5", "1e400", "43900", "1583280000"],
        *[
            "",
            " ",
            '"',
            "a;b",
            "a/b",
            "2020-03-04",
            "3/4/20",
            "13/1/2020",
            "25:61",
            "6:05 PM",
            "#",
            "é",
            "0001-01-01 00:00+09:00",
        ],
    ]
)
JSON = st.recursive(
    CELLS | st.none() | st.integers() | st.floats() | st.booleans(),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(
            CELLS | st.sampled_from(["nodes", "links", "data", "columns"]), inner, max_size=3
        )
    ),
)


@st.composite
def damaged(draw):
    data = draw(st.sampled_from(SEEDS)).encode()
    for _ in range(draw(st.integers(0, 3))):
        at, length = draw(st.integers(0, len(data))), draw(st.integers(0, 8))
        data = data[:at] + draw(st.binary(max_size=3) | CELLS.map(str.encode)) + data[at + length :]
    return data


@st.composite
def grids(draw):
    separator, width = draw(st.sampled_from(",;\t ")), draw(st.integers(1, 4))
    rows = draw(st.lists(st.lists(CELLS, min_size=width, max_size=width), max_size=5))
    header = draw(st.sampled_from([[], [["id", "time", "infector", "contacts"][:width]]]))
    return "\n".join(separator.join(row) for row in header + rows).encode()


@settings(max_examples=400)
@given(
    damaged()
    | grids()
    | JSON.map(lambda value: json.dumps(value).encode())
    | st.binary(max_size=40)
)
def test_a_result_or_an_input_error(data):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "input")
        path.write_bytes(data)
        for network, cases in ((path, {"a": 1, "b": 2, "1": 3}), (CHAIN, path), (None, path)):
            try:
                outcome = json.dumps(
                    broadstreet.locate(network, cases, "tr").to_dict(), allow_nan=False
                )
            except broadstreet.InputError as error:
                outcome = str(error)
            assert outcome.endswith(("}", ".", ","))
