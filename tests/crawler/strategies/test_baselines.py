from statistics import fmean

import networkx as nx
import numpy as np
import pytest

from crawler.graph import CLOSED, FOLLOWERS, FOLLOWING
from crawler.replay.simulation import Start
from crawler.strategies import chunks
from crawler.strategies.registry import BUILT_IN, load_strategy
from crawler.strategies.triangles import transitivity
from tests.crawler.strategies.graphs import ask, clustered, observe, rng, simulation, working


def mean_dispersion(graph, node):
    return fmean(nx.dispersion(graph, node).values()) if graph[node] else 0


def choose(name, observed, size, seed=0, **more):
    return load_strategy(name).choose(observed, ask(size, **more), rng(seed))


@pytest.mark.parametrize("limit", [1 << 21, 25])
@pytest.mark.parametrize(
    "graph",
    [
        clustered(80),
        clustered(60, directed=True),
        nx.gnm_random_graph(40, 260, seed=1),
        nx.star_graph(9),
        nx.empty_graph(5),
    ],
    ids=["clustered", "directed", "dense", "star", "no edges"],
)
@pytest.mark.parametrize(
    ("measure", "reference"),
    [("degree", nx.degree), ("clustering", nx.clustering), ("dispersion", mean_dispersion)],
)
def test_scores_equal_networkx(measure, reference, graph, limit, monkeypatch):
    monkeypatch.setattr(chunks, "_LIMIT", limit)
    observed, plain = observe(graph, explored=[1, 4]), nx.Graph(graph.to_undirected())
    expected = {node: reference(plain, node) for node in plain.nodes - {1, 4}}
    for end in ("high", "low"):
        batch = choose(f"{end}-{measure}", observed, len(graph))
        assert batch.parts["score"] == pytest.approx([expected[node] for node in batch.nodes])
        assert batch.parts["score"] == pytest.approx(sorted(expected.values(), reverse=end == "high"))
    assert transitivity(observed.adjacency) == pytest.approx(nx.transitivity(plain))


def test_cross_community_equals_the_boundary_of_planted_communities():
    graph = nx.planted_partition_graph(4, 20, 0.8, 0.02, seed=2)
    batch = choose("cross-community", observe(graph), 80)
    outside = [len(nx.node_boundary(graph, [u]) - graph.graph["partition"][u // 20]) for u in batch.nodes]
    assert batch.parts["score"] == pytest.approx(np.divide(outside, [graph.degree(u) for u in batch.nodes]))
    assert batch.parts["score"][0] == batch.parts["score"].max() > 0


def test_bfs_goes_outward_one_level_at_a_time():
    graph = clustered()
    crawl = simulation(graph, Start(np.array([250], np.int32)), "bfs", 300, batch=7)
    crawl.run()
    distances = nx.shortest_path_length(graph, 250)
    assert [distances[node] for node in crawl.probes] == sorted(distances.values())


def test_random_is_even():
    observed = observe(nx.star_graph(4))
    tally = np.bincount([choose("random", observed, 1, seed).nodes[0] for seed in range(1000)])
    assert tally == pytest.approx([200] * 5, abs=45)


def test_top_count_ranks_by_what_readable_lists_still_hide():
    graph = working(nx.DiGraph([(0, 1), (0, 2), (0, 3), (3, 0), (3, 1)]))
    for node, counts in {0: (4, 5), 1: (0, 1), 2: (10**9, 3)}.items():
        graph.counts[FOLLOWERS][node], graph.counts[FOLLOWING][node] = counts
    graph.state[FOLLOWERS][2] = CLOSED
    batch = choose("top-count", graph.snapshot(), 4)
    assert dict(zip(batch.nodes.tolist(), batch.parts["score"].tolist(), strict=True)) == {
        0: 5,
        1: 1,
        2: 3,
        3: 3,
    }


def test_top_count_asks_for_counts_once_where_they_do_not_come_free():
    start = Start(np.array([250], np.int32))
    crawl = simulation(clustered(), start, "top-count", 30, counts=True, counts_batch=25, batch=2)
    crawl.run()
    asked = crawl.graph.snapshot().counts_asked.sum()
    assert 0 < crawl.budget.requests - 30 <= 15
    assert asked > 150


def test_a_single_walker_steps_to_a_neighbour_when_all_are_free():
    observed, memory, path = observe(clustered()), {}, []
    for seed in range(50):
        batch = choose("random-walk", observed, 1, seed, memory=memory)
        memory = batch.memory
        path += batch.nodes.tolist()
    assert nx.is_path(clustered(), path)


def test_a_walker_passes_over_what_it_cannot_read_and_jumps_from_a_dead_end():
    graph = working(nx.disjoint_union(nx.path_graph(4), nx.path_graph(30)), explored=[0])
    graph.state[FOLLOWING][1] = CLOSED
    at_zero = {"places": np.array([0])}
    assert choose("random-walk", graph.snapshot(), 1, memory=at_zero).nodes.tolist() == [2]
    graph.state[FOLLOWING][2] = graph.state[FOLLOWING][3] = CLOSED
    assert choose("random-walk", graph.snapshot(), 1, memory=at_zero).nodes[0] >= 4


@pytest.mark.parametrize("name", BUILT_IN)
@pytest.mark.parametrize("directed", [False, True])
def test_only_readable_lists_are_picked_and_memory_is_plain_numbers(name, directed):
    graph, memory = working(clustered(60, directed=directed), explored=range(5)), {}
    for seed in range(4):
        readable = graph.readable() & (rng(seed).random((2, 60)) < 0.4)
        batch = choose(name, graph.snapshot(readable), 50, seed, memory=memory)
        lists = (
            readable.any(axis=0)[batch.nodes]
            if batch.directions is None
            else readable[batch.directions, batch.nodes]
        )
        assert len(lists) > 0
        assert lists.all()
        memory = batch.memory
        assert all(array.dtype.kind in "biuf" for array in memory.values())


@pytest.mark.parametrize("name", BUILT_IN)
def test_a_large_budget_exhausts_the_graph_from_seeds(name):
    graph = clustered(60)
    graph.add_node(60)
    crawl = simulation(graph, Start(np.array([60, 30], np.int32)), name, 10_000, "requests", page_size=4)
    crawl.run()
    assert sorted(crawl.probes) == list(graph)
