"""Graphs given in memory, by networkx, igraph or pandas."""

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest

from adapters.errors import BadInput
from adapters.files import from_object
from tests.adapters.files.support import AWKWARD_IDS, edges_of, pairs

ROWS = [("a", "b"), ("b", "c")]
OBJECTS = {
    "networkx": nx.DiGraph(ROWS),
    "igraph": igraph.Graph.TupleList(ROWS, directed=True),
    "named columns": pd.DataFrame({"weight": [1, 2], "target": ["b", "c"], "source": ["a", "b"]}),
    "numbered columns": pd.DataFrame(ROWS),
    "followers": pd.DataFrame({"did": ["b", "c"], "follower_did": ["a", "b"]}),
    "an index of ids": pd.DataFrame({"user": ["a", "b"], "following": ["b", "c"]}).set_index("user"),
    "lists": pd.DataFrame({"user": list("abc"), "following": [np.array(["b"]), {"c"}, None]}),
}


@pytest.mark.parametrize("case", OBJECTS)
def test_each_library_gives_the_same_graph(case):
    graph = from_object(OBJECTS[case], default_directed=True)
    assert (sorted(graph.labels), edges_of(graph)) == (["a", "b", "c"], pairs("a>b b>c"))


def test_a_frame_keeps_its_ids():
    frame = pd.DataFrame({"source": AWKWARD_IDS[:-1], "target": AWKWARD_IDS[1:]})
    assert from_object(frame).labels == AWKWARD_IDS
    assert from_object(pd.DataFrame({"u": [2**62 + 1], "v": [2.0]})).labels == [str(2**62 + 1), "2"]


def test_a_frame_may_carry_its_direction():
    frame = pd.DataFrame(ROWS)
    assert not from_object(frame).declared
    frame.attrs["directed"] = True
    assert from_object(frame).directed


def test_columns_pick_from_a_frame():
    frame = pd.DataFrame({"x": [1], "y": [2], "z": [3]})
    assert edges_of(from_object(frame, columns=("z", "x"), directed=True)) == pairs("3>1")


def test_numbered_nodes_go_by_their_labels_for_a_live_source():
    graph = igraph.Graph([(0, 1)], vertex_attrs={"label": ["a@x.example", "b@x.example"]})
    assert from_object(graph).labels == ["0", "1"]
    for given in graph, graph.to_networkx():
        assert from_object(given, live=True).labels == ["a@x.example", "b@x.example"]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (ROWS, "not a list"),
        (pd.DataFrame({"source": ["a", "b"], "target": ["b", None]}), "row 2 .*needs ids"),
        (pd.DataFrame({"account": ["a", "b"], "followers": [5, 7]}), "table of counts"),
        (pd.DataFrame({"x": [1], "y": [2], "z": [3]}), r"columns=\(A, B\)"),
        (nx.to_pandas_adjacency(nx.path_graph(3)), "adjacency matrix"),
        (pd.DataFrame(columns=["source", "target"]), "no nodes"),
        (pd.DataFrame(), "DataFrame"),
        (igraph.Graph(2, vertex_attrs={"name": ["a", "a"]}), "both written"),
    ],
    ids=range(8),
)
def test_what_is_no_graph_is_refused(given, message):
    with pytest.raises(BadInput, match=message):
        from_object(given)
