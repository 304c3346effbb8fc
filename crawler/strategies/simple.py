"""Strategies that rank whole nodes by one score."""

import math
from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crawler.graph import UNKNOWN, ObservedGraph
from crawler.strategies.contract import Ask, Batch
from crawler.strategies.ranking import best

_PICKS_A_COUNT_REQUEST = 2


class Scored(ABC):
    """A strategy that gives each candidate a score, and picks the highest.

    Scores do not depend on the budget. So at one batch size, a short crawl is the start of a longer one.
    """

    lowest_first = False

    @abstractmethod
    def scores(self, graph: ObservedGraph, rng: np.random.Generator) -> NDArray[Any]:
        """A score for each of `graph.candidates`."""

    def choose(self, graph: ObservedGraph, ask: Ask, rng: np.random.Generator) -> Batch:
        scores = self.scores(graph, rng)
        merit = -scores if self.lowest_first else scores
        chosen = best(merit, ask.size, rng)
        return Batch(nodes=graph.candidates[chosen], parts={"score": scores[chosen]})


class HighDegree(Scored):
    """Picks the nodes with the most known neighbours."""

    def scores(self, graph: ObservedGraph, rng: np.random.Generator) -> NDArray[Any]:
        return graph.degree[graph.candidates]


class LowDegree(HighDegree):
    """Picks the nodes with the fewest known neighbours."""

    lowest_first = True


class Random(Scored):
    """Picks any nodes."""

    def scores(self, graph: ObservedGraph, rng: np.random.Generator) -> NDArray[Any]:
        return rng.random(len(graph.candidates))


class BreadthFirst(Scored):
    """Picks the nodes that were found earliest."""

    lowest_first = True

    def scores(self, graph: ObservedGraph, rng: np.random.Generator) -> NDArray[Any]:
        return graph.candidates


class TopCount:
    """Picks the nodes whose readable lists have the most entries left, going by their reported counts.

    A list with no count is taken to hide as many entries as are known of it.
    """

    def choose(self, graph: ObservedGraph, ask: Ask, rng: np.random.Generator) -> Batch:
        nodes = graph.candidates
        counts = graph.counts[:, nodes]
        known = graph.known[:, nodes]
        readable = graph.readable[:, nodes]

        unseen = np.where(counts == UNKNOWN, known, np.maximum(counts - known, 0))
        scores = (unseen * readable).sum(axis=0, dtype=np.int64)
        chosen = best(scores, ask.size, rng)

        lacks_a_count = ((counts == UNKNOWN) & readable).any(axis=0)
        can_ask = lacks_a_count & ~graph.counts_asked[nodes]
        can_ask[chosen] = False
        to_count = _worth_counting(graph, nodes[can_ask], ask, rng)
        return Batch(nodes=nodes[chosen], parts={"score": scores[chosen]}, count_nodes=to_count)


def _worth_counting(
    graph: ObservedGraph, nodes: NDArray[np.intp], ask: Ask, rng: np.random.Generator
) -> NDArray[np.intp]:
    """The nodes of highest degree, as many as this round's requests for counts can hold."""
    requests = math.ceil(ask.size / _PICKS_A_COUNT_REQUEST)
    return nodes[best(graph.degree[nodes], requests * ask.counts_batch, rng)]
