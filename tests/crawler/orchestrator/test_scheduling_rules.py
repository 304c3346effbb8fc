"""Each of the scheduler's rules, in a crawl that goes worse without it."""

from functools import cache
from types import SimpleNamespace

import networkx as nx
import pytest

from adapters import Traits
from adapters.files import from_networkx
from benchmarks.uneven.ablations import RULES, without
from benchmarks.uneven.crawl import crawl
from benchmarks.uneven.world import Kind, Mix, World, follows, load
from crawler.budget import Budget
from crawler.orchestrator.queue import WorkQueue
from crawler.orchestrator.scheduling.throughput import Throughput
from crawler.orchestrator.stopping import Stopping
from crawler.settings import Settings

ALIKE = Mix(hosts=8, first_share=None, largest=(), shares={Kind.MASTODON: 1}, hiding=0)


class FromNodeZero(World):
    def seeds(self):
        return [0]


def from_a_hub():
    graph = nx.gnm_random_graph(1500, 4000, seed=1, directed=True)
    graph.add_edges_from((fan, 0) for fan in range(1500, 9500))
    return crawl(FromNodeZero(follows(from_networkx(graph)), ALIKE), budget=100)


def along_a_chain():
    return crawl(FromNodeZero(follows(from_networkx(nx.path_graph(30, nx.DiGraph))), ALIKE), budget=999)


def breadth_first():
    return crawl(World(load(None, "social.100")), budget=200, strategy="bfs")


def unhurried():
    return crawl(World(load(None, "social.100")), budget=200)


def in_a_hurry():
    return crawl(World(load(None, "social.100")), budget=200, time="20s")


def speed(outcome):
    return outcome.requests / outcome.seconds


def finds(outcome):
    return outcome.new_nodes


GAINS = {
    "a second is worth something": (unhurried, speed),
    "faster than one host": (from_a_hub, speed),
    "catching up": (from_a_hub, finds),
    "unfinished lists wait": (from_a_hub, finds),
    "run-up": (in_a_hurry, finds),
    "early round when the queue is low": (along_a_chain, speed),
    "another round for idle hosts": (breadth_first, speed),
    "full hosts are left out": (breadth_first, speed),
    "a pause takes room": (breadth_first, speed),
}


@cache
def with_every_rule(scenario):
    return scenario()


@pytest.mark.slow
@pytest.mark.parametrize("rule", RULES)
def test_a_crawl_goes_worse_without_the_rule(rule):
    scenario, measure = GAINS[rule]
    usual = measure(with_every_rule(scenario))
    with without(rule):
        assert measure(scenario()) < 0.95 * usual


def test_a_request_s_share_of_choosing_does_not_grow_with_a_very_large_graph():
    """Choosing a round looks at every node, so nodes over the round's length is what a request pays."""

    def nodes_a_second(nodes):
        state = SimpleNamespace(budget=Budget(10**6, requests=nodes // 80), graph=SimpleNamespace(size=nodes))
        run = SimpleNamespace(
            state=state,
            spending=None,
            adapter=SimpleNamespace(traits=Traits()),
            settings=Settings(),
            stopping=Stopping(),
            clock=SimpleNamespace(now=lambda: 0.0),
        )
        return nodes / Throughput(run, WorkQueue(run.adapter)).horizon(now=0, choosing_took=0)

    assert nodes_a_second(20_000_000) <= 1.3 * nodes_a_second(2_000_000)
