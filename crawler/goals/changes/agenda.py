"""A round's requests, and the strategy that hands them to the scheduler."""

from dataclasses import dataclass

import numpy as np

from crawler.goals.changes.offers import Offers
from crawler.graph import ObservedGraph
from crawler.state.lists import ListId
from crawler.strategies.contract import Ask, Batch


@dataclass(frozen=True, kw_only=True)
class Agenda:
    """What is worth a request in one round."""

    picks: Offers
    """The lists to read and the accounts to look up, best first."""
    passes: dict[ListId, bool]
    """The picks that are watched lists, and whether each is to be read whole."""
    to_look_up: list[int]
    """The picked accounts that need a look-up."""
    to_count: list[int]
    """The accounts whose counts are to be fetched."""
    cutoff: float
    """What the last request that the budget allows would be worth."""


class AgendaStrategy:
    """Picks the whole of the agenda, which the goal sets before each round, in its order."""

    agenda: Agenda

    def choose(self, graph: ObservedGraph, ask: Ask, rng: np.random.Generator) -> Batch:
        picks = self.agenda.picks
        readable = np.flatnonzero(graph.readable[picks.directions, picks.nodes])
        chosen = picks.take(readable[: ask.batch])

        to_count = np.array(self.agenda.to_count, np.intp)
        can_count = graph.readable[graph.directions[0], to_count]
        return Batch(
            nodes=chosen.nodes,
            directions=chosen.directions,
            parts={"score": chosen.worth},
            count_nodes=to_count[can_count],
            whole=True,
        )
