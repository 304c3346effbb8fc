"""Small graphs for the tests of strategies and replays. Nodes are 0 to n - 1."""

import networkx as nx
import numpy as np

from adapters.dataset import TrueGraph
from adapters.files import from_networkx
from crawler.budget import Budget
from crawler.chooser import Chooser
from crawler.graph import COMPLETE, WorkingGraph
from crawler.replay.simulation import Simulation, true_counts
from crawler.strategies import Ask
from crawler.strategies.registry import load_strategy


def clustered(size=300, seed=0, directed=False):
    graph = nx.powerlaw_cluster_graph(size, 3, 0.6, seed=seed)
    if not directed:
        return graph
    rng, arcs = np.random.default_rng(seed), nx.DiGraph()
    arcs.add_nodes_from(graph)
    for u, v in graph.edges:
        arcs.add_edges_from([[(u, v)], [(v, u)], [(u, v), (v, u)]][rng.integers(3)])
    return arcs


def working(graph, explored=()):
    result = WorkingGraph(directed=graph.is_directed())
    result.add_nodes(len(graph), 0)
    result.add_edges(*np.array(list(graph.edges), np.int32).reshape(-1, 2).T)
    for node in explored:
        for state in result.state:
            state[node] = COMPLETE
    return result


def observe(graph, explored=()):
    return working(graph, explored).snapshot()


def ask(size, **more):
    return Ask(round=1, unit="probes", budget=size, spent=0, remaining=size, batch=size, **more)


def rng(seed=0):
    return np.random.default_rng(seed)


def simulation(graph, start, strategy, budget, unit="probes", *, counts=False, max_pages=None, **chooser):
    network = TrueGraph(from_networkx(graph))
    return Simulation(
        network,
        start,
        Chooser(strategy=load_strategy(strategy), **chooser),
        Budget(budget, unit),
        max_pages=max_pages,
        counts=true_counts(network) if counts else None,
    )
