"""Strategies that rank whole nodes by one score."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crawler.graph import ObservedGraph
from crawler.strategies.contract import Ask, Batch
from crawler.strategies.ranking import best


class Scored(ABC):
    @abstractmethod
    def scores(self, graph: ObservedGraph, rng: np.random.Generator) -> NDArray[Any]:
        """One for each of `graph.candidates`; the highest are picked."""

    def choose(self, graph: ObservedGraph, ask: Ask, rng: np.random.Generator) -> Batch:
        scores = self.scores(graph, rng)
        chosen = best(scores, ask.size, rng)
        return Batch(nodes=graph.candidates[chosen], parts={"score": scores[chosen]})


class HighDegree(Scored):
    def scores(self, graph: ObservedGraph, rng: np.random.Generator) -> NDArray[Any]:
        return graph.degree[graph.candidates]


class Random(Scored):
    def scores(self, graph: ObservedGraph, rng: np.random.Generator) -> NDArray[Any]:
        return rng.random(len(graph.candidates))


class BreadthFirst(Scored):
    def scores(self, graph: ObservedGraph, rng: np.random.Generator) -> NDArray[Any]:
        return -graph.candidates
