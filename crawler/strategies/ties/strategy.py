"""Orders the lists that `--goal ties` has left readable."""

import math
from dataclasses import replace

import numpy as np

from crawler.graph import UNKNOWN, ObservedGraph
from crawler.strategies.arrays import Flags, Indices
from crawler.strategies.contract import Ask, Batch, Strategy
from crawler.strategies.ranking import highest
from crawler.strategies.ties.group import GroupGraph

_ROUNDS = 30
"""A round takes this part of the work that is left."""
_LEAST_ROUND_A_MEMBER = 0.01
_FEWEST_COUNTS = 10
"""With fewer to a request, counts would add over a tenth to the pages."""
_SHARE_FOR_COUNTS = 0.2
"""The most of the remaining budget that one round spends on counts."""
_FEW_LATECOMERS = 0.25
"""Members with no count wait until they fill a request, or are this share of the group."""


class MostTies:
    """Picks the pages or members with the most new ties expected of a request."""

    def choose(self, graph: ObservedGraph, ask: Ask, rng: np.random.Generator) -> Batch:
        assert isinstance(graph, GroupGraph)
        readable = _readable(graph)

        # Any other candidate awaits a look-up, and may be a member.
        others = np.setdiff1d(graph.candidates, graph.group.nodes[readable.any(axis=0)])
        if len(others):
            size = ask.room.wanted if ask.room else ask.size
            return Batch(nodes=others[:size])

        if ask.unit == "probes":
            return _pick_nodes(graph, readable, ask)
        return _pick_pages(graph, readable, ask)


class CountingFirst:
    """Fetches the members' counts, where they are cheap, before `strategy` has its turn."""

    def __init__(self, strategy: Strategy) -> None:
        self._strategy = strategy

    def choose(self, graph: ObservedGraph, ask: Ask, rng: np.random.Generator) -> Batch:
        assert isinstance(graph, GroupGraph)
        if ask.counts_batch >= _FEWEST_COUNTS:
            nodes = _to_count(graph, ask)
            if len(nodes):
                return Batch(nodes=nodes[:0], count_nodes=nodes, barrier=True, memory=ask.memory)
        return self._strategy.choose(graph, replace(ask, counts_batch=0), rng)


def _readable(graph: GroupGraph) -> Flags:
    """The members' lists that may be picked now."""
    return graph.readable[:, graph.group.nodes] & graph.group.can_read


def _round_size(graph: GroupGraph, work_left: float, ask: Ask) -> int:
    """How much of the budget this round spends."""
    if ask.room:
        return ask.room.wanted
    if ask.batch:
        return min(ask.batch, ask.remaining)

    usual = min(work_left, ask.remaining) / _ROUNDS
    least = _LEAST_ROUND_A_MEMBER * min(len(graph.group.nodes), ask.budget)
    return min(math.ceil(max(usual, least)), ask.remaining)


def _pick_nodes(graph: GroupGraph, readable: Flags, ask: Ask) -> Batch:
    members = np.flatnonzero(readable.any(axis=0))
    ties = (graph.expected * readable).sum(axis=0)[members]
    best = highest(ties, _round_size(graph, len(members), ask))
    return Batch(nodes=graph.group.nodes[members[best]], predicted=ties[best], parts={"score": ties[best]})


def _pick_pages(graph: GroupGraph, readable: Flags, ask: Ask) -> Batch:
    group = graph.group
    directions, members = readable.nonzero()
    nodes = group.nodes[members]
    ties = graph.expected[readable]
    pages_left = group.pages_left[readable]
    full_pages = group.full_pages[readable]

    ties_a_page = ties * group.share_a_page[readable]
    requests = full_pages + group.cost[readable] - pages_left + graph.setup_cost[nodes]
    scores = ties_a_page * full_pages / requests

    size = _round_size(graph, pages_left.sum(), ask)
    pages = np.minimum(full_pages, size).astype(int)

    best = highest(scores, size)
    size_counts_pages = not ask.batch and not ask.room
    if size_counts_pages:
        pages_before = pages[best].cumsum() - pages[best]
        best = best[pages_before < size]

    return Batch(
        nodes=nodes[best],
        directions=directions[best],
        pages=pages[best],
        predicted=(ties_a_page * pages)[best],
        parts={"score": scores[best], "ties_left": ties[best], "pages_left": pages_left[best]},
    )


def _to_count(graph: GroupGraph, ask: Ask) -> Indices:
    """The members whose counts to fetch in this round."""
    group = graph.group
    is_paged = np.isfinite(group.page_size)
    needs_a_count = _readable(graph) & is_paged & (group.counts == UNKNOWN)
    nodes: Indices = group.nodes[needs_a_count.any(axis=0) & ~graph.counts_asked[group.nodes]]

    if len(nodes) < min(ask.counts_batch, _FEW_LATECOMERS * len(group.nodes)):
        return nodes[:0]

    requests = int(_SHARE_FOR_COUNTS * ask.remaining)
    return nodes[: requests * ask.counts_batch]
