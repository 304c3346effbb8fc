"""The formats made for graphs: Matrix Market, Pajek, GraphML, GEXF and GML."""

from contextlib import suppress

import igraph
import networkx as nx
import pytest
import scipy.io
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st

from adapters.errors import BadInput
from adapters.files import read_graph
from tests.adapters.files.support import edges_of, pairs

MTX = "%%MatrixMarket matrix "
NET = '*Vertices 4\n1 "a a" 0.1 0.2\n2 b\n3 "c"\n'


def graphml(body, default="directed"):
    return f'<graphml xmlns="urn:x"><graph edgedefault="{default}">{body}</graph></graphml>'


def gexf(edges, default=""):
    return (
        f'<gexf><graph {default}><nodes><node id="a" label="A"/></nodes><edges>{edges}</edges></graph></gexf>'
    )


# The text, then its direction, number of nodes and edges.
GOOD = {
    "mtx with a lone node": (
        MTX + "coordinate real general\n% c\n4 4 2\n1 2 .5\n3 1 -2\n",
        True,
        4,
        "1>2 3>1",
    ),
    "mtx, hermitian": (MTX + "coordinate complex Hermitian\n2 2 1\n2 1 1 1\n", False, 2, "1>2"),
    "mtx, size commented out": (
        MTX + "coordinate real symmetric\n% 3 3 2\n2 1 1\n3 1 1\n",
        False,
        3,
        "1>2 1>3",
    ),
    "mtx, rectangular": (
        MTX + "coordinate pattern general\n2 3 2\n1 1\n2 3\n",
        False,
        5,
        "left:1>right:1 left:2>right:3",
    ),
    "mtx, array": (MTX + "array real general\n2 2\n0\n1.5\n0\n0\n", True, 2, "2>1"),
    "mtx, symmetric array": (MTX + "array integer symmetric\n3 3\n0\n1\n0\n0\n1\n0\n", False, 3, "1>2 2>3"),
    "mtx, skew array": (MTX + "array integer skew-symmetric\n3 3\n0\n1\n0\n", False, 3, "1>3"),
    "Pajek, mixed": (NET + "*Arcs\n1 2 1 c Blue\n*Edges\n2 3\n", True, 4, "a_a>b b>c c>b"),
    "Pajek, arc lists": (NET + "*arcslist\n1 2 4\n3\n", True, 4, "a_a>b a_a>4"),
    "Pajek, edge lists": ("*Network x\n" + NET + "*EdgesList\n2 1 3\n", False, 4, "a_a>b b>c"),
    "Pajek, relations": (NET + '*Arcs :1 "likes"\n1 2\n*Arcs\n2: 2 3\n', True, 4, "a_a>b b>c"),
    "Pajek, matrix": ("*Vertices 2\n*Matrix\n0 0\n2.5 0\n", True, 2, "2>1"),
    "Pajek, two modes": ("*Vertices 3 1\n*Matrix\n0 1\n", False, 3, "1>3"),
    "Pajek, project": (NET + "*Edges\n2 3\n*Partition p\n*Vertices 4\n1\n1\n2\n2\n", False, 4, "b>c"),
    "Pajek, shared labels": ('*Vertices 2\n1 "x"\n2 "x"\n*Edges\n1 2\n', False, 2, "1>2"),
    "GraphML, mixed": (
        graphml('<edge source="a" target="b" directed="true"/><edge source="b" target="c"/>', "undirected"),
        True,
        3,
        "a>b b>c c>b",
    ),
    "GraphML, nested": (
        "\n<?xml version='1.0'?>"
        + graphml(
            '<node id="a"><data><y:Node id="z"/></data><graph><node id="b"/></graph></node>'
            '<edge source="b" target="a"/>'
        ),
        True,
        2,
        "b>a",
    ),
    "GEXF, default": (gexf('<edge source="b" target="a"/>'), False, 2, "a>b"),
    "GEXF, mutual": (
        gexf(
            '<edge source="a" target="b"/><edge source="b" target="c" type="mutual"/>',
            'defaultedgetype="directed"',
        ),
        True,
        3,
        "a>b b>c c>b",
    ),
    "GML, loose": (
        '# c\ngraph [ edge [ source 1 target 2 ] edge [ source 1 target 2 ] comment "a ]\n[ b" directed 1\n'
        'node [ id 1 label "é&amp;&#233;" graphics [ id 9 ] ] node [ id 2 ] node [ id 3 ] ]',
        True,
        3,
        "é&é>2",
    ),
    "JSON Lines": (
        '{"from": 12345678901234567890, "to": "b"}\n\n{"to": 1, "from": "b"}',
        False,
        3,
        "12345678901234567890>b 1>b",
    ),
}

BAD = [
    (
        MTX + "coordinate pattern general\n3 3 3\n1 2\n",
        "line 2: the size line promises 3 entries and the file has 1",
    ),
    (MTX + "coordinate pattern general\n3 3 1\n1 4\n", "line 3: '1 4' is not a row from 1 to 3"),
    (MTX + "coordinate pattern general\n3 3 1\n0 1\n", "line 3: '0 1' is not a row"),
    (MTX + "array real general\n2 2\n1\n", "ends before the matrix"),
    (MTX + "array real general\n1 1\n1\n1\n", "line 4: there are more values"),
    (NET + "*Edges\n1 5\n", "line 6: '5' is not a vertex number from 1 to 4"),
    (NET + "*Edges\n1\n", "line 6: a link needs two"),
    (NET + "*Matrix\n0 1\n", "the matrix has 2 values"),
    (NET + NET, "line 5: a second network"),
    (graphml('\n<edge source="a"/>'), "line 2: this edge has no target"),
    (graphml("<hyperedge/>"), "hyperedges"),
    (graphml('<node id="a"/></graph><graph>'), "second graph"),
    (graphml('\n<node id="a"/>')[:-12], "line 2: the XML is broken or cut short"),
    ("<!DOCTYPE html><html><body>404</body></html>", "'html' markup"),
    ("graph [\nnode [ id 1 ]\nedge [ source 1 target 2 ]\n]", "line 3: no node has the id '2'"),
    ("graph [\nnode [ id 1 ]\nnode [ id 1 ] ]", "line 3: two nodes"),
    ("digraph G {\n a -> b;\n}", "a Graphviz file"),
    ('{"followers": ["a", "b"], "following": ["c"]}', "both ends of the edges are lists"),
    ("graph [ node [ id 1 ]", "cut short"),
    ('{"source": "a", "target": "b"}\n{"source": "a", "target": null}', "line 2: an edge needs ids"),
    ('{"nodes": [], "links": []}', "no nodes"),
    ('{\n  "nodes": [],\n  "links": [\n', "line 3: the JSON is broken or cut short"),
    ('{"source": "a", "target": "b"}\n{"source": "a",\n', "line 2: this line is not JSON"),
    ('{"source": "a", "target": "b"}\n' * 100 + '{"from": "c", "to": "d"}', "line 101: an edge needs ids"),
    ('{"day1": [["a", "b"]], "day2": [["b", "c"]]}', "several tables: 'day1', 'day2'"),
]


@pytest.mark.parametrize("case", GOOD)
def test_formats_are_told_by_content_and_read_in_full(read, case):
    text, directed, nodes, edges = GOOD[case]
    graph = read(text)
    assert (graph.directed, len(graph.labels), edges_of(graph)) == (directed, nodes, pairs(edges))


@pytest.mark.parametrize(("text", "message"), BAD)
def test_faults_are_named_with_their_line(read, text, message):
    with pytest.raises(BadInput, match=message):
        read(text)


@settings(max_examples=200)
@given(st.sampled_from([case[0] for case in GOOD.values()]), st.data())
def test_a_damaged_file_is_read_or_refused_but_never_crashes(read, text, data):
    start = data.draw(st.integers(0, len(text)))
    stop = start + data.draw(st.integers(0, 12))
    insert = data.draw(st.text('"[]<>*%#,\n 019-²x\0', max_size=4)).encode()
    insert += data.draw(st.binary(max_size=1))
    with suppress(BadInput):
        graph = read(text[:start].encode() + insert + text[stop:].encode())
        assert len(set(graph.labels)) == len(graph.labels) > max([0, *graph.sources, *graph.targets])


def write_with_igraph(method):
    def write(graph, path):
        named = igraph.Graph.TupleList(graph.edges(), directed=graph.is_directed())
        named.add_vertices(list(nx.isolates(graph)))
        getattr(named, method)(str(path))

    return write


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize(
    "write",
    [
        nx.write_graphml,
        nx.write_gexf,
        nx.write_gml,
        nx.write_pajek,
        *map(write_with_igraph, ["write_graphml", "write_gml", "write_pajek"]),
    ],
)
def test_files_from_networkx_and_igraph_give_their_graph(tmp_path, write, directed):
    original = nx.relabel_nodes(nx.gnm_random_graph(30, 40, seed=1, directed=directed), lambda n: f"Zoë {n}")
    original.add_node("alone")
    write(original, tmp_path / "graph")
    graph = read_graph(tmp_path / "graph")
    assert (graph.directed, set(graph.labels)) == (directed, set(original))
    assert edges_of(graph) == {edge if directed else tuple(sorted(edge)) for edge in original.edges()}


@pytest.mark.parametrize("dense", [True, False])
def test_matrices_from_scipy_give_their_graph(tmp_path, dense):
    size = 30 if dense else 300  # the sparse one is long enough for the fast path
    matrix = scipy.sparse.random_array((size, size), density=0.1, rng=1)
    scipy.io.mmwrite(tmp_path / "m.mtx", matrix.toarray() if dense else matrix)
    expected = {(str(r + 1), str(c + 1)) for r, c in zip(*matrix.coords, strict=True) if r != c}
    assert edges_of(read_graph(tmp_path / "m.mtx")) == expected
