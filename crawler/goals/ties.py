"""`--goal ties`: every follow among the members, for the fewest requests."""

import logging
import math
from dataclasses import fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from adapters.clock import Clock
from adapters.contract import Adapter
from adapters.text import counted
from crawler.goals.base import Goal, Marks
from crawler.graph import ObservedGraph
from crawler.graph.working import view
from crawler.settings import Settings
from crawler.state import CrawlState
from crawler.state.rounds import Round
from crawler.store.transaction import Transaction
from crawler.strategies.contract import Strategy
from crawler.strategies.registry import DEFAULT, load_strategy
from crawler.strategies.ties import CountingFirst, Group, GroupGraph, MostTies, best_within, cheapest_cover
from crawler.strategies.ties.estimate import expected_ties

log = logging.getLogger("outprobe")

_RECOUNT_REQUESTS = 20
"""Under --min-yield, whose window a round may outlast."""
_PATIENCE_SECONDS = 60.0


class Ties(Goal):
    """It decides which lists are read, so any strategy only orders them."""

    def __init__(self, settings: Settings, state: CrawlState, adapter: Adapter, clock: Clock) -> None:
        super().__init__(settings, state, adapter, clock)
        self.noun = "tie"
        if settings.strategy == DEFAULT:
            self.strategy_name = "most-ties"
        self._group: Group | None = None
        self._expected: NDArray[np.floating[Any]] = np.zeros((2, 0))
        self._wanted = np.zeros((2, 0), bool)
        self._ties = self._needed = self._surveyed_at = 0
        self._announced = False
        state.on_commit.append(self._write_estimate)

    def strategy(self) -> Strategy:
        own = self._settings.strategy
        return CountingFirst(MostTies() if own == DEFAULT else load_strategy(own))

    def found(self) -> int:
        is_due = self._state.budget.requests >= self._surveyed_at + _RECOUNT_REQUESTS
        if self._group is None or (is_due and self._settings.min_yield):
            self._survey()
        return self._ties

    def report(self, round_: Round) -> tuple[str, str]:
        """Rounds overlap and both ends show a tie, so only the total can be told."""
        self._count_ties(self._make_group())
        total = f"{counted(self._ties, 'tie')} among {counted(self._members.count, 'member')}"
        return counted(round_.requests, "request"), total

    def readable(self) -> Marks:
        group, cover, defining = self._survey()
        if not self._announced and len(group.nodes) and not defining.any():
            self._announce()
        self._wanted = np.zeros((2, group.graph.size), bool)
        if len(group.nodes):
            self._expected = expected_ties(group)
            self._wanted[:, group.nodes] = self._choose(group, cover, defining)
        readable, side = self._wanted.copy(), self._state.graph.directions[0]
        readable[side, self._candidates()] = True
        if self._rule.profile and not readable.any():
            readable[side, self._to_look_up()] = True
        return readable

    def observed(self, graph: ObservedGraph) -> ObservedGraph:
        assert self._group is not None
        graph = super().observed(graph)
        known = {field.name: getattr(graph, field.name) for field in fields(graph)}
        return GroupGraph(**known, group=self._group, expected=self._expected)

    def can_read(self, node: int, direction: int) -> bool:
        if node >= self._wanted.shape[1]:  # a pick that the last run left
            self.readable()
        return bool(self._wanted[direction, node]) and super().can_read(node, direction)

    def _announce(self) -> None:
        """Once the members are known, as far as the seeds and --depth go."""
        self._announced, members, budget = True, self._members.count, self._state.budget
        is_alone = members == 1 and "pending" not in self._state.seeds.values()
        if is_alone and not self._rule.matches and not self._rule.depth:
            log.warning(
                "The only member is the one seed, so there are no ties to read. Say who else belongs: add"
                " --depth 1 for the seed's followers and those it follows, or --match TERM, or more seeds."
            )
        elif self._needed:
            end = "The crawl ends when they are in."
            if budget.unit == "requests" and self._needed > budget.remaining:
                end = f"The budget has {budget.remaining:,} left, which go to the best pages."
            needed = counted(self._needed, "request")
            log.info("The ties among %s need about %s. %s", counted(members, "member"), needed, end)

    def _count_ties(self, group: Group) -> None:
        self._ties = group.ties.nnz // (1 if group.graph.directed else 2)

    def _choose(self, group: Group, cover: Marks, defining: Marks) -> Marks:
        """Lists on a host that is in trouble hold nothing else up."""
        ready, budget = self._ready(group.nodes), self._state.budget
        if (defining & ready).any():
            return defining
        if budget.unit == "probes":  # a probe pays for both of a node's lists
            unpaid = cover.any(axis=0) & ~view(self._state.graph.probed)[group.nodes].astype(bool)
            return defining | (group.useful if unpaid.sum() > budget.remaining else cover)
        if group.requests_for(cover) <= budget.remaining or not group.graph.directed:
            return defining | cover
        for lists in (group.useful, group.useful & ready):
            defining = defining | best_within(group, self._expected, lists, budget.remaining)
        return defining

    def _survey(self) -> tuple[Group, Marks, Marks]:
        """The group, the lists that would finish its ties, and those that must be read to know it whole."""
        group = self._group = self._make_group()
        cover, defining = cheapest_cover(group), self._defining(group)
        self._count_ties(group)
        self._needed = math.ceil(group.requests_for(cover | defining)) + int(self._candidates().sum())
        self._surveyed_at = self._state.budget.requests
        return group, cover, defining

    def _make_group(self) -> Group:
        state = self._state
        member = self._members.masks()[0]
        member[list(state.lists.gone)] = False
        nodes, located = np.flatnonzero(member), view(state.nodes.located)
        setup_cost = ((located == 0) * self._adapter.traits.lookup_cost).astype(np.uint8)
        graph = state.graph.snapshot(setup_cost=setup_cost)
        kinds = 2 * view(state.nodes.host_numbers)[nodes] + located[nodes]
        _, examples, kind = np.unique(kinds, return_index=True, return_inverse=True)
        shapes = [self._adapter.list_shape(state.nodes.account(node)) for node in nodes[examples].tolist()]
        return Group(
            graph=graph,
            nodes=nodes,
            can_read=(graph.readable & state.reachable())[:, nodes],
            page_size=np.array([shape.page_size or math.inf for shape in shapes], float)[kind],
            extra_requests=np.array([shape.extra_requests for shape in shapes], float)[kind],
        )

    def _defining(self, group: Group) -> Marks:
        """Under --depth, the lists that lead to members. Under --match a lone seed has no other start."""
        if self._rule.depth is None:
            return group.can_read & (self._rule.matches and len(group.nodes) == 1)
        return np.asarray(group.can_read & (view(self._members.depths.steps)[group.nodes] < self._rule.depth))

    def _ready(self, nodes: NDArray[np.intp]) -> Marks:
        soon = self._clock.now() + _PATIENCE_SECONDS
        ready = [not host.failures and host.cool_until <= soon for host in self._state.hosts.by_number]
        return np.asarray(np.array(ready, bool)[view(self._state.nodes.host_numbers)[nodes]])

    def _write_estimate(self, changes: Transaction) -> None:
        if self._group is None or changes.crawl.get("stop_reason"):
            self._survey()
        spent = self._state.budget.requests - self._surveyed_at
        changes.crawl["requests_needed"] = max(self._needed - spent, min(self._needed, 1))
