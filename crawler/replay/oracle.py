"""Crawlers that see the true graph. They are yardsticks for replays, and no crawl can use them.

Each takes a fresh `Simulation` in place of its `run`, and ignores the chooser's strategy.
"""

import heapq
from collections.abc import Callable

import numpy as np

from adapters.dataset.network import Ids
from crawler.chooser import Pick
from crawler.replay.simulation import Simulation

_EVERY_LIST = -1
"""Stands for a direction, in a read that is a whole probe and not one page."""


def run_greedy(simulation: Simulation) -> None:
    """Always reads what shows the most new nodes, or members.

    It chooses among pages if the budget counts requests, and among nodes if it counts probes.
    """

    def new_nodes(node: int, direction: int) -> int:
        lists = _would_show(simulation, node, direction)
        if len(lists) == 1:
            return simulation.worth(lists[0])
        return simulation.worth(np.unique(np.concatenate(lists)))

    if simulation.budget.unit == "requests":
        _run_lazily(simulation, new_nodes, simulation.graph.directions)
    else:
        _run_lazily(simulation, new_nodes, (_EVERY_LIST,))


def run_excess_degree(simulation: Simulation) -> None:
    """Always probes the node with the most unseen edges: the oracle of DE-Crawler's regret.

    An edge counts as seen once either end was probed, so this is for whole lists read from seeds.
    """
    probed = np.zeros(len(simulation.observed_id), bool)

    def unseen_edges(node: int, direction: int) -> int:
        probed[simulation.probes[-1:]] = True  # this runs after every probe, so it misses none
        lists = _would_show(simulation, node, direction)
        return sum(int(np.count_nonzero(~probed[entries])) for entries in lists)

    _run_lazily(simulation, unseen_edges, (_EVERY_LIST,))


def _would_show(simulation: Simulation, node: int, direction: int) -> list[Ids]:
    """The entries that a read would show: the next page of one list, or all that may be read of each."""
    graph = simulation.graph
    if direction == _EVERY_LIST:
        return [_next_entries(simulation, node, each, graph.max_pages) for each in graph.directions]
    return [_next_entries(simulation, node, direction, pages=1)]


def _next_entries(simulation: Simulation, node: int, direction: int, pages: int | None) -> Ids:
    """The entries of a list's next pages. With no number of `pages`, all that are left."""
    page_size = simulation.chooser.page_size
    size = pages * page_size if pages and page_size else None
    offset = simulation.entries_read(node, direction)
    entries, _ = simulation.lists[direction].page(simulation.true_id[node], offset, size)
    return entries


def _run_lazily(
    simulation: Simulation, value_of: Callable[[int, int], int], directions: tuple[int, ...]
) -> None:
    """Makes the read of the highest value, again and again, until the budget is spent.

    A read's value only falls as the crawl goes on. So an old value is an upper bound, and only the read
    at the top of the heap needs valuing again.
    """
    graph = simulation.graph
    degrees = np.asarray(sum(simulation.lists[each].lengths for each in graph.directions)).data
    heap: list[tuple[int, int, int]] = []  # values are negated, to have the highest on top
    nodes_offered = 0

    def offer(node: int, direction: int) -> None:
        first_list = graph.directions[0] if direction == _EVERY_LIST else direction
        if graph.can_read(node, first_list):
            upper_bound = degrees[simulation.true_id[node]]
            heapq.heappush(heap, (-upper_bound, node, direction))

    while simulation.budget.remaining:
        for node in range(nodes_offered, graph.size):
            for direction in directions:
                offer(node, direction)
        nodes_offered = graph.size
        if not heap:
            return

        _, node, direction = heapq.heappop(heap)
        value = value_of(node, direction)
        another_may_be_better = bool(heap) and value < -heap[0][0]
        if another_may_be_better:
            heapq.heappush(heap, (-value, node, direction))
        elif direction == _EVERY_LIST:
            simulation.read(Pick(node, None, None))
        else:
            next_page = graph.pages[direction][node] + 1
            simulation.read(Pick(node, direction, next_page))
            offer(node, direction)
