"""What is worth a request now, and the strategy that takes it in order."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crawler.goals.changes.history.watched import ListId
from crawler.graph import ObservedGraph
from crawler.strategies.contract import Ask, Batch


@dataclass(frozen=True, kw_only=True)
class Agenda:
    nodes: NDArray[Any]
    directions: NDArray[Any]
    worth: NDArray[Any]
    """Of each request for these lists, best first."""
    passes: dict[ListId, bool]
    """Those that are watched, and whether each is to be read to its end."""
    to_check: list[int]
    """Those of `nodes` to look up first."""
    to_count: list[int]
    bar: float
    """What the last request that the budget allows would be worth."""


class InOrder:
    """The goal sets `agenda` before each round. All of it is worth doing, so nothing is held back."""

    agenda: Agenda

    def choose(self, graph: ObservedGraph, ask: Ask, rng: np.random.Generator) -> Batch:
        agenda = self.agenda
        chosen = np.flatnonzero(graph.readable[agenda.directions, agenda.nodes])[: ask.batch]
        to_count = np.array(agenda.to_count, np.intp)
        return Batch(
            nodes=agenda.nodes[chosen],
            directions=agenda.directions[chosen],
            parts={"score": agenda.worth[chosen]},
            count_nodes=to_count[graph.readable[graph.directions[0], to_count]],
            whole=True,
        )
