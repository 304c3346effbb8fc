"""What the orchestrator asks of a goal. The defaults are those of `--goal nodes`."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from adapters.clock import Clock
from adapters.contract import Adapter
from adapters.text import counted
from adapters.types import EndReason, Page
from crawler.graph import CLOSED, ObservedGraph
from crawler.graph.working import view
from crawler.members.depths import FAR
from crawler.settings import Settings
from crawler.state import CrawlState
from crawler.state.lists import ListId
from crawler.state.rounds import Round
from crawler.strategies.contract import Strategy
from crawler.strategies.registry import load_strategy

Marks = NDArray[np.bool_]


class Goal:
    awaits_counts = False
    """A node is not picked while its counts are being fetched."""

    def __init__(self, settings: Settings, state: CrawlState, adapter: Adapter, clock: Clock) -> None:
        self._settings, self._state, self._adapter, self._clock = settings, state, adapter, clock
        self._members, self._rule = state.members, state.members.rule
        self.strategy_name = settings.strategy
        self.counts_batch = adapter.traits.counts_batch
        self.noun = "member" if self._rule.matches else "node"
        """What `found` counts."""
        self.looked_up: set[int] = set()
        """Nodes that this run has looked up; asking again would not help."""

    def strategy(self) -> Strategy:
        """Its `Batch.predicted` is in the goal's own `noun`."""
        return load_strategy(self.strategy_name, matching=self._rule.matches)

    def found(self) -> int:
        """A running total, whose growth is the yield."""
        return self._members.count if self._rule.matches else len(self._state.nodes)

    def report(self, round_: Round) -> tuple[str, str]:
        """For the log: what a round that has ended did, and where the crawl now stands."""
        expected = "" if round_.predicted is None else f" ({round_.predicted:,.0f} predicted)"
        did = f"{counted(round_.new_nodes, 'new node')}{expected} in {counted(round_.requests, 'request')}"
        own = "" if self.noun == "node" else f"{counted(self.found(), self.noun)}, "
        return did, own + counted(len(self._state.nodes), "node")

    def readable(self) -> Marks:
        """The lists worth a request now. Once none is, those of the accounts that still need a look-up."""
        if self._rule.takes_all and not self._rule.profile:
            return self._lists()
        readable = self._lists()
        if not (readable & self._state.reachable()).any():
            readable[self._state.graph.directions[0], self._to_look_up()] = True
        return readable

    def observed(self, graph: ObservedGraph) -> ObservedGraph:
        """A snapshot, with what the goal adds to it."""
        if self._rule.takes_all:
            return graph
        member, undecided = self._members.masks()
        return replace(graph, member=member, undecided=undecided & self._not_looked_up())

    def next_due(self) -> float:
        """When a list may become worth reading though nothing else happens."""
        return math.inf

    def can_read(self, node: int, direction: int) -> bool:
        """Whether a list that was picked is still to be read."""
        return self._state.graph.can_read(node, direction) and (
            self._rule.depth is None or self._members.includes(node)
        )

    def wants_look_up(self, node: int) -> bool:
        """Whether a pick of the node is worth a look-up even if none of its lists is read."""
        if not (self._rule.terms or self._rule.profile) or node in self.looked_up:
            return False
        if node in self._state.nodes.unused or self._state.nodes.opted_out[node]:
            return False
        return self._members.is_undecided(node) or (
            self._members.includes(node) and self._members.profiles.lacks(node)
        )

    def note_look_up(self, node: int, ended: EndReason | None) -> None:
        """The node was looked up, or that failed for a reason."""
        self.looked_up.add(node)

    def note_counts(self, nodes: Sequence[int]) -> None:
        """A request for these nodes' counts is over, whatever it brought."""

    def cursor(self, list_id: ListId) -> str | None:
        return self._state.lists.cursors.get(list_id)

    def reads_again(self, list_id: ListId) -> bool:
        """Whether the list has had its first reading, so that its pages go to `add_page`."""
        return False

    def add_page(self, list_id: ListId, entries: Sequence[int], page: Page, asked_at: float) -> None:
        raise NotImplementedError

    def give_up(self, list_id: ListId, reason: EndReason, detail: str | None) -> None:
        raise NotImplementedError

    def _lists(self) -> Marks:
        readable = self._state.graph.readable()
        if self._rule.depth is not None:
            readable &= self._members.masks()[0]
            if self._rule.matches:  # a list at the last depth can show no new member
                readable &= view(self._members.depths.steps) < self._rule.depth
            readable[self._state.graph.directions[0], self._candidates()] = True
        return readable

    def _candidates(self) -> Marks:
        """The undecided accounts that must be judged before the members are all known."""
        undecided, depth = self._members.masks()[1], self._rule.depth
        near = (
            self._members.sampled()
            if depth is None
            else view(self._members.depths.steps) <= min(depth, FAR - 1)
        )
        return np.asarray(undecided & near & self._not_looked_up())

    def _not_looked_up(self) -> Marks:
        """An account whose lists are all closed is gone, has opted out, or has been looked up."""
        graph = self._state.graph
        fresh = np.zeros(graph.size, bool)
        for direction in self._state.lists.directions:
            fresh |= view(graph.state[direction]) != CLOSED
        fresh[list(self.looked_up)] = False
        return fresh

    def _to_look_up(self) -> list[int]:
        member, undecided = self._members.masks()
        wanted = (member | self._rule.takes_all) & bool(self._rule.profile)
        if self._settings.goal == "nodes" and self._rule.depth is None:
            wanted |= undecided
        return list(filter(self.wants_look_up, np.flatnonzero(wanted & self._not_looked_up()).tolist()))
