"""Strategies that rank whole nodes by one score."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crawler.graph import UNKNOWN, ObservedGraph
from crawler.strategies.contract import Ask, Batch
from crawler.strategies.ranking import best


class Scored(ABC):
    """Scores do not depend on the budget, so at one batch size a smaller budget's crawl is a prefix."""

    lowest_first = False

    @abstractmethod
    def scores(self, graph: ObservedGraph, rng: np.random.Generator) -> NDArray[Any]:
        """One for each of `graph.candidates`."""

    def choose(self, graph: ObservedGraph, ask: Ask, rng: np.random.Generator) -> Batch:
        scores = self.scores(graph, rng)
        chosen = best(-scores if self.lowest_first else scores, ask.size, rng)
        return Batch(nodes=graph.candidates[chosen], parts={"score": scores[chosen]})


class HighDegree(Scored):
    def scores(self, graph: ObservedGraph, rng: np.random.Generator) -> NDArray[Any]:
        return graph.degree[graph.candidates]


class LowDegree(HighDegree):
    lowest_first = True


class Random(Scored):
    def scores(self, graph: ObservedGraph, rng: np.random.Generator) -> NDArray[Any]:
        return rng.random(len(graph.candidates))


class BreadthFirst(Scored):
    lowest_first = True

    def scores(self, graph: ObservedGraph, rng: np.random.Generator) -> NDArray[Any]:
        return graph.candidates


class TopCount:
    """Reported length less the entries already known, over a node's readable lists.

    A list with no count is taken to hide as many entries as are known of it.
    """

    def choose(self, graph: ObservedGraph, ask: Ask, rng: np.random.Generator) -> Batch:
        nodes = graph.candidates
        counts, known, readable = graph.counts[:, nodes], graph.known[:, nodes], graph.readable[:, nodes]
        unseen = np.where(counts == UNKNOWN, known, np.maximum(counts - known, 0))
        scores = (unseen * readable).sum(axis=0, dtype=np.int64)
        chosen = best(scores, ask.size, rng)
        unasked = ((counts == UNKNOWN) & readable).any(axis=0) & ~graph.counts_asked[nodes]
        unasked[chosen] = False
        others = nodes[unasked]
        # Where counts must be asked for, spend a request on them for every two picks.
        to_count = others[best(graph.degree[others], ask.counts_batch * -(-ask.size // 2), rng)]
        return Batch(nodes=nodes[chosen], parts={"score": scores[chosen]}, count_nodes=to_count)
