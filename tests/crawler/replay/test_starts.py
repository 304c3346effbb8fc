import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from adapters.errors import BadInput
from adapters.files import from_networkx
from adapters.text import printable
from crawler.replay import starts
from crawler.replay.starts import METHODS, Sampler, check_start
from tests.crawler.strategies.graphs import clustered


def draw(graph, name, seed=0, fraction=0.1):
    start = Sampler(from_networkx(graph)).draw(name, seed, fraction)
    sample = type(graph)()
    sample.add_edges_from(
        zip(start.nodes[start.sources].tolist(), start.nodes[start.targets].tolist(), strict=True)
    )
    return start, sample


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("method", ["edge", "walk", "jump"])
@pytest.mark.parametrize("fraction", [1e-9, 0.1, 1])
def test_a_sample_holds_its_share_of_true_edges(method, fraction, directed):
    graph = clustered(directed=directed)
    start, sample = draw(graph, method, fraction=fraction)
    assert len(start.sources) == sample.size() == max(1, round(fraction * graph.size()))
    assert all(graph.has_edge(*edge) for edge in sample.edges)
    assert sorted(sample) == sorted(start.nodes)
    assert not len(start.explored)


@pytest.mark.parametrize("directed", [False, True])
def test_a_node_sample_is_all_the_edges_of_just_enough_nodes(directed):
    graph = clustered(directed=directed)
    start, sample = draw(graph, "node")
    explored = set(start.nodes[start.explored].tolist())
    assert all(sample.degree(node) == graph.degree(node) for node in explored)
    assert all(explored & set(edge) for edge in sample.edges)
    assert 0 <= sample.size() - round(graph.size() / 10) < max(graph.degree(node) for node in explored)


def test_a_walk_stays_in_the_largest_component_and_a_jump_leaves_it():
    graph = nx.disjoint_union(clustered(100), clustered(200))
    for seed in range(5):
        walked, jumped = draw(graph, "walk", seed)[1], draw(graph, "jump", seed)[1]
        assert nx.is_connected(walked)
        assert min(walked) >= 100 > min(jumped)


def test_jumps_come_at_15_percent_of_steps():
    graph = nx.random_regular_graph(40, 3000, seed=0)
    sample = draw(graph, "jump", fraction=0.005)[1]
    assert nx.number_connected_components(sample) / sample.size() == pytest.approx(0.14, abs=0.05)


def test_the_random_seed_alone_decides():
    graph = clustered()
    for name in [*METHODS, "seeds:5"]:
        one, again, other = (draw(graph, name, seed)[0].nodes.tolist() for seed in (1, 1, 2))
        assert one == again != other


def test_seeds_are_well_linked_nodes_of_the_largest_component():
    graph = nx.disjoint_union(nx.complete_graph(8), clustered())
    drawn = {
        name: np.concatenate([draw(graph, name, seed)[0].nodes for seed in range(30)])
        for name in ("seeds:5", "seeds:5:1")
    }
    assert min(graph.degree(node) for node in drawn["seeds:5"]) == 5
    assert min(graph.degree(node) for node in drawn["seeds:5:1"]) < 5
    assert min(map(min, drawn.values())) >= 8
    assert sorted(draw(nx.path_graph(5), "seeds:3")[0].nodes) == [1, 2, 3]


@pytest.mark.parametrize(
    ("graph", "name", "fraction", "message"),
    [
        *[(nx.path_graph(5), "edge", bad, "--fraction") for bad in (0, -1, 1.01, float("nan"), float("inf"))],
        (nx.empty_graph(5), "edge", 0.1, "no edges"),
        (nx.disjoint_union(nx.path_graph(5), nx.path_graph(5)), "walk", 0.75, "largest component has 4"),
        (nx.path_graph(5), "seeds:6", 0.1, "has 5 nodes"),
        (nx.path_graph(5), "seeds:1:3", 0.1, "degree 3"),
        (nx.path_graph(5), "seeds:0", 0.1, "no start"),
    ],
)
def test_impossible_starts_are_refused(graph, name, fraction, message):
    with pytest.raises(BadInput, match=message):
        Sampler(from_networkx(graph)).check(name, fraction)


def test_a_walk_that_gets_nowhere_gives_up(monkeypatch):
    monkeypatch.setattr(starts, "_PATIENCE", 1000)
    with pytest.raises(BadInput, match="gave up"):
        draw(nx.path_graph(5000), "walk", fraction=1)


@given(st.text() | st.from_regex(r"seeds(:-?\d*){0,3}", fullmatch=True))
def test_any_name_is_drawn_or_refused(name):
    try:
        check_start(name, 0.5)
        assert len(draw(nx.path_graph(9), name, fraction=0.5)[0].nodes)
    except BadInput as error:
        assert printable(error, len(str(error))) == str(error)
