import networkx as nx
import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from crawler.graph import ERASED, FOLLOWERS, FOLLOWING, WorkingGraph

NODES = st.integers(0, 7)


@given(st.lists(st.tuples(NODES, st.lists(NODES, max_size=4), st.booleans()), max_size=90), NODES, NODES)
def test_snapshots_equal_networkx_whenever_they_are_looked_at(pages, merged, erased):
    graph, truth = WorkingGraph(directed=True), nx.empty_graph(9, nx.DiGraph)
    graph.add_nodes(9, 0)
    for node, members, looks in pages:
        graph.add_page(1, node, FOLLOWERS, members, 0)
        snapshot = graph.snapshot()
        truth.add_edges_from((member, node) for member in members if member != node)
        if looks:
            assert snapshot.degree.tolist() == [degree for _, degree in truth.to_undirected().degree]
    graph.merge(merged, 8)
    nx.contracted_nodes(truth, 8, merged, self_loops=False, copy=False)
    if erased != merged:
        graph.merge(erased, ERASED)
        truth.remove_node(erased)
    truth.add_nodes_from(range(9))
    arcs, snapshot = nx.to_numpy_array(truth, range(9)), graph.snapshot()
    assert (snapshot.adjacency.toarray() == np.maximum(arcs, arcs.T)).all()
    assert snapshot.known[[FOLLOWERS, FOLLOWING]].tolist() == [arcs.sum(0).tolist(), arcs.sum(1).tolist()]


def test_rounds_whose_edges_nobody_looks_at_leave_few_parts_behind():
    graph = WorkingGraph(directed=True)
    graph.add_nodes(1001, 0)
    for node in range(1000):
        graph.add_page(1, node, FOLLOWING, [node + 1], 1)
        snapshot = graph.snapshot()
    assert len(snapshot._arcs._added) <= 64
    assert snapshot.known.sum() == 2000
