import random
import tracemalloc

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from crawler.graph import ERASED, FOLLOWERS, FOLLOWING, WorkingGraph, growing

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


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize("seed", range(6))
def test_a_snapshot_never_changes_while_later_matrices_grow_in_place(monkeypatch, seed, directed):
    monkeypatch.setattr(growing, "_BLOCK", 8)
    rng = random.Random(seed)
    graph = WorkingGraph(directed=directed)
    nodes = []
    edges = set()
    held = []
    for _ in range(30):
        nodes += range(graph.size, graph.size + 2)
        graph.add_nodes(2, 0)
        owner, *entries = rng.choices(nodes, k=rng.randint(1, 6))
        graph.add_page(1, owner, FOLLOWING, entries, 0)
        edges |= {(owner, entry) for entry in entries}
        if rng.random() < 0.3:
            gone = nodes.pop(rng.randrange(len(nodes)))
            into = rng.choice([*nodes, ERASED])
            graph.merge(gone, into)
            edges = {tuple(into if end == gone else end for end in edge) for edge in edges}
        edges = {edge for edge in edges if len(set(edge) - {ERASED}) == 2}
        expected = sorted(edges if directed else edges | {edge[::-1] for edge in edges})

        if rng.random() < 0.3:
            held.append((graph.snapshot(), expected))
        if rng.random() < 0.7:
            assert entries_of(graph.snapshot()) == expected
    for snapshot, expected in held:
        assert entries_of(snapshot) == expected


def test_a_matrix_that_began_empty_is_not_shared_either():
    graph = WorkingGraph(directed=True)
    graph.add_nodes(3, 0)
    assert entries_of(graph.snapshot()) == []
    graph.add_page(1, 0, FOLLOWING, [1], 0)
    earlier = graph.snapshot()
    graph.add_page(1, 0, FOLLOWING, [2], 0)
    assert entries_of(graph.snapshot()) == [(0, 1), (0, 2)]
    assert entries_of(earlier) == [(0, 1)]


def entries_of(snapshot):
    arcs = snapshot.arcs.tocoo()
    return list(zip(arcs.row.tolist(), arcs.col.tolist(), strict=True))


def test_a_round_makes_no_second_copy_of_the_matrix(monkeypatch):
    monkeypatch.setattr(growing, "_BLOCK", 1 << 12)
    graph = WorkingGraph(directed=False)
    graph.add_nodes(2000, 0)
    tracemalloc.start()
    graph.add_edges(*np.random.default_rng(0).integers(2000, size=(2, 100_000)))
    held = graph.snapshot().pattern.indices.nbytes
    before, _ = tracemalloc.get_traced_memory()
    tracemalloc.reset_peak()

    graph.add_page(1, 0, FOLLOWING, range(1, 2000), 0)
    assert graph.snapshot().degree[0] == 1999
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak - before < held / 2


def test_rounds_whose_edges_nobody_looks_at_leave_few_parts_behind():
    graph = WorkingGraph(directed=True)
    graph.add_nodes(1001, 0)
    for node in range(1000):
        graph.add_page(1, node, FOLLOWING, [node + 1], 1)
        snapshot = graph.snapshot()
    assert len(snapshot._arcs._added) <= 64
    assert snapshot.known.sum() == 2000
