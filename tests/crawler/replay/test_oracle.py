import networkx as nx
import numpy as np
import pytest

from adapters.errors import BadInput
from crawler.replay.arena import GREEDY
from crawler.replay.oracle import run_excess_degree, run_greedy
from crawler.replay.simulation import Start
from crawler.strategies.registry import load_strategy
from tests.crawler.strategies.graphs import clustered, simulation

START = Start(np.array([100], np.int32))


@pytest.mark.parametrize("directed", [False, True])
def test_each_probe_finds_as_much_as_any_could(directed):
    graph = clustered(200, directed=directed)
    crawl = simulation(graph, START, "random", 40, page_size=4)
    run_greedy(crawl)
    plain, seen = graph.to_undirected(), {100}
    for node, gain in zip(crawl.probes, np.diff(crawl.curve), strict=True):
        assert node in seen
        assert gain == max(len(plain[other].keys() - seen) for other in seen)
        seen |= plain[node].keys()
    assert len(crawl.probes) == 40


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("max_pages", [None, 2])
def test_each_request_finds_as_much_as_any_could(directed, max_pages):
    crawl = simulation(
        clustered(200, directed=directed), START, "random", 60, "requests", page_size=4, max_pages=max_pages
    )
    run_greedy(crawl)
    seen, read, log = {100}, np.zeros((2, 200), int), crawl.graph.snapshot().log

    def next_page(node, direction):
        page = read[direction, node]
        return set() if page == max_pages else set(crawl.lists[direction].page(node, 4 * page, 4)[0].tolist())

    for node, direction, gain in zip(log.node, log.direction, log.new_nodes, strict=True):
        assert gain == max(len(next_page(other, each) - seen) for other in seen for each in (0, 1))
        seen |= next_page(crawl.true_id[node], direction)
        read[direction, crawl.true_id[node]] += 1
    assert len(log.node) == 60


def test_the_excess_degree_oracle_probes_the_most_unseen_edges():
    graph, seen = clustered(200), nx.empty_graph([100])
    crawl = simulation(graph, START, "random", 40)
    run_excess_degree(crawl)
    for node in crawl.probes:
        assert graph.degree(node) - seen.degree(node) == max(graph.degree(u) - seen.degree(u) for u in seen)
        seen.add_edges_from(graph.edges(node))
    assert len(crawl.probes) == 40


def test_no_crawl_can_use_the_oracle():
    with pytest.raises(BadInput):
        load_strategy(GREEDY)
