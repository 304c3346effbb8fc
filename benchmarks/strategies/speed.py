"""The processor time and temporary memory of choosing one round, on a small graph and on a huge one."""

import time
import tracemalloc

import numpy as np

from benchmarks.strategies.tables import show
from crawler.budget import Budget
from crawler.chooser import Chooser
from crawler.graph import COMPLETE, FOLLOWERS, FOLLOWING, WorkingGraph
from crawler.graph.working import view
from crawler.strategies.registry import load_strategy

_PAGE = 80


def crawl_into(graph, edges):
    """Reads a page of each of some lists, whose entries are heavy-tailed. Returns how many."""
    rng = np.random.default_rng(0)
    pages = edges // _PAGE
    candidates = graph.size
    members = (candidates * rng.random(edges) ** 3).astype(np.int32)
    members[-candidates:] = rng.permutation(candidates)
    for node, page in enumerate(members.reshape(pages, _PAGE)):
        graph.add_page(1, node, FOLLOWERS, page.tolist(), _PAGE * candidates // edges)
    view(graph.state[FOLLOWERS])[:pages:2] = COMPLETE
    known = graph.snapshot().known
    for direction in (FOLLOWERS, FOLLOWING):
        view(graph.counts[direction])[:] = known[direction] + 20 * rng.pareto(1.2, candidates).clip(max=1e5)
    return pages


def _measure(candidates, edges, batch):
    graph = WorkingGraph(directed=True)
    graph.add_nodes(candidates, 1)
    pages = crawl_into(graph, edges)
    observed = graph.snapshot()
    budget = Budget(10 * pages, requests=pages)
    _ = observed.degree, observed.known  # the matrices belong to the graph, and every strategy needs them
    chooser = Chooser(strategy=load_strategy("maxout-adaptive"), page_size=_PAGE, batch=batch)
    times = []
    for _ in range(5):
        began = time.process_time()
        chosen = chooser.choose(observed, budget)
        times.append(time.process_time() - began)
    tracemalloc.start()
    chooser.choose(observed, budget)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return f"{candidates:,} and {edges:,}", (chosen.pages.sum(), 1000 * np.median(times), peak / 1e6)


def speed(_):
    cases = ((1_000, 4_000, None), (100_000, 10**6, None), (10**6, 10**7, 1000), (10**6, 10**7, None))
    header = ["Candidates and edges", "Pages in the round", "Milliseconds", "Temporary MB"]
    show("Choosing one round", header, (_measure(*case) for case in cases), 0)
