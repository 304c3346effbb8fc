"""One simulated crawl under a protocol, and many of them on several processes."""

import math
import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from benchmarks.strategies.ablations import switched_off
from benchmarks.strategies.graphs import load, spoiled
from crawler.budget import Budget
from crawler.chooser import Chooser
from crawler.replay.oracle import run_excess_degree, run_greedy
from crawler.replay.simulation import Simulation, true_counts
from crawler.replay.starts import METHODS
from crawler.strategies.registry import load_strategy

ADAPTIVE = "maxout-adaptive"
ORACLES = {"all-seeing greedy": run_greedy, "excess-degree oracle": run_excess_degree}
_BUDGET_SHARES = {"sample": 0.05, "seeds": 0.01, "regret": 0.1}


class CrawlCase(NamedTuple):
    """All that decides one simulated crawl."""

    protocol: str
    """The name that `--protocol` takes: "seeds", "sample" or "regret"."""
    graph: str
    trial: int
    strategy: str
    counts: str = "none"
    """Or "free", "spoiled", or "asked": at a request for 25 nodes, with pages of 100."""
    direction: str | None = None
    """None reads the graph as undirected."""
    rounds: int | None = None
    """None leaves it to the strategy."""
    without: str | None = None
    """The rules to switch off."""


@cache
def _start(folder, graph, directed, method, trial):
    return load(folder, graph, directed).sampler.draw(method, trial)


def run(folder, crawl):
    """The nodes seen at the start, and after each unit of budget."""
    directed = crawl.direction is not None
    network = load(folder, crawl.graph, directed).network
    start = _start(folder, crawl.graph, directed, _start_method(crawl), crawl.trial)

    unit = "requests" if crawl.protocol == "seeds" else "probes"
    budget = Budget(int(_BUDGET_SHARES[crawl.protocol] * network.size), unit)
    simulation = Simulation(
        network,
        start,
        _chooser(crawl, budget),
        budget,
        direction=crawl.direction or "both",
        counts=_counts(crawl, network),
    )
    with switched_off(crawl.without):
        ORACLES.get(crawl.strategy, Simulation.run)(simulation)

    curve = len(start.nodes) + np.array(simulation.curve, np.int32)
    return np.pad(curve, (0, budget.limit + 1 - len(curve)), mode="edge")


def _start_method(crawl):
    if crawl.protocol == "sample":
        return METHODS[crawl.trial % len(METHODS)]
    return {"seeds": "seeds:5", "regret": "seeds:1:1"}[crawl.protocol]


def _counts(crawl, network):
    if crawl.counts == "none":
        return None
    if crawl.counts == "spoiled":
        return spoiled(true_counts(network), np.random.default_rng(crawl.trial))
    return true_counts(network)


def _chooser(crawl, budget):
    name = "random" if crawl.strategy in ORACLES else crawl.strategy
    chooser = Chooser(strategy=load_strategy(name), random_seed=crawl.trial)
    if crawl.rounds:
        chooser.batch = math.ceil(budget.limit / crawl.rounds)
    if crawl.counts == "asked":
        chooser.counts_batch = 25
    if crawl.protocol == "seeds":
        chooser.page_size = 100 if crawl.counts == "asked" else 80
    return chooser


class CurveCache:
    """Runs each crawl once. With a `cache` file, an interrupted benchmark carries on where it stopped."""

    def __init__(self, folder, workers, cache=None):
        self._run = partial(run, folder)
        self._cache = cache
        self._map = map
        if workers > 1:
            self._map = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn")).map
        self._curves = {}
        if cache and cache.exists():
            self._curves = pickle.loads(cache.read_bytes())

    def curves(self, crawls):
        missing = [crawl for crawl in crawls if crawl not in self._curves]
        self._curves.update(zip(missing, self._map(self._run, missing), strict=True))
        if missing and self._cache:
            self._cache.write_bytes(pickle.dumps(self._curves))
        return np.array([self._curves[crawl] for crawl in crawls])
