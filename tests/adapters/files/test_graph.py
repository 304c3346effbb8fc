"""What a graph keeps of its file: the order of its nodes, its direction, and counts of what was dropped."""

import networkx as nx
import numpy as np
import pytest

from adapters.errors import BadInput
from adapters.files import from_networkx
from tests.adapters.files.support import edges_of, pairs

RECORDS = "9 4\n4 9\n9 4\n5 5\n4 2\n"


def test_labels_keep_their_order_and_loops_and_duplicates_are_counted(read):
    graph = read(RECORDS, directed=True)
    assert graph.labels == ["9", "4", "5", "2"]
    assert (graph.sources.tolist(), graph.targets.tolist()) == ([0, 1, 1], [1, 0, 3])
    assert graph.sources.dtype == graph.targets.dtype == np.int32
    assert graph.describe() == "edge list, directed: 4 nodes, 3 edges; 1 loop and 1 duplicate dropped"


def test_folding_equals_reading_as_undirected(read):
    folded = read(RECORDS, directed=True).undirected()
    direct = read(RECORDS, directed=False)
    assert edges_of(folded) == edges_of(direct) == pairs("4>9 2>4")
    assert folded.describe() == direct.describe()


@pytest.mark.parametrize(
    ("comment", "options", "directed", "declared"),
    [
        ("", {}, False, False),
        ("", {"default_directed": True}, True, False),
        ("", {"directed": False, "default_directed": True}, False, True),
        ("# Directed graph: x.txt", {}, True, True),
        ("# Directed graph: x.txt", {"directed": False}, False, True),
        ("# Undirected graph", {"default_directed": True}, False, True),
        ("# Undirected graph", {"directed": True}, True, True),
        ("# Directed Node Graph\n# (graph is undirected)", {}, False, True),
        ("# directed: false", {}, False, True),
        ("# Films directed by women", {}, False, False),
        ("% asym unweighted", {}, True, True),
        ("% sym positive", {}, False, True),
    ],
)
def test_direction_comes_from_the_flag_then_the_file_then_the_default(
    read, comment, options, directed, declared
):
    graph = read(f"{comment}\n1 2\n", **options)
    assert (graph.directed, graph.declared, edges_of(graph)) == (directed, declared, pairs("1>2"))


def test_a_networkx_multigraph_becomes_simple_and_keeps_lone_nodes():
    source = nx.MultiDiGraph([(1, "b"), (1, "b"), ("b", 1), (3, 3)])
    source.add_node((0, 1))
    graph = from_networkx(source)
    assert (graph.labels, graph.loops, graph.duplicates) == (["1", "b", "3", "(0, 1)"], 1, 1)
    assert edges_of(graph) == pairs("1>b b>1")
    assert edges_of(from_networkx(source, directed=False)) == pairs("1>b")


@pytest.mark.parametrize(
    ("edges", "cause"), [([], "no nodes"), ([(1, "1")], "both written '1'"), ([("", 1)], "cannot be written")]
)
def test_networkx_graphs_that_cannot_be_named_are_refused(edges, cause):
    with pytest.raises(BadInput, match=cause):
        from_networkx(nx.Graph(edges))
