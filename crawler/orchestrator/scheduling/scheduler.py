"""Decides when a round is due, and has the strategy choose it among the hosts that can take work."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from adapters.threads import off_loop
from adapters.types import Traits
from crawler.chooser import Chooser, Pick, picks
from crawler.goals import Goal
from crawler.graph import ObservedGraph
from crawler.graph.working import view
from crawler.orchestrator.context import RunContext
from crawler.orchestrator.jobs import Jobs
from crawler.settings import Settings
from crawler.state import CrawlState
from crawler.state.hosts import Host
from crawler.state.rounds import Round, pack
from crawler.store.rows import MemoryRow
from crawler.strategies.contract import Batch, Memory, Room


def make_chooser(settings: Settings, state: CrawlState, goal: Goal, traits: Traits) -> Chooser:
    return Chooser(
        strategy=goal.strategy,
        random_seed=settings.random_seed,
        batch=settings.batch or None,
        page_size=traits.page_size,
        counts_batch=goal.traits.counts_batch,
        known_sample=settings.sampling(),
        round=state.last_round,
        memory=state.memories.get(goal.traits.strategy_name, {}),
    )


class Scheduler:
    """One round ends before the next is chosen, which keeps a dataset's crawl repeatable."""

    steps_a_turn = 32
    """A dataset's steps never wait, so they must give the loop a turn now and then."""
    _memory_seconds = 0.0

    def __init__(self, parts: RunContext, jobs: Jobs) -> None:
        self._state, self._adapter, self._spending = parts.state, parts.adapter, parts.spending
        self._clock, self._jobs, self._strategy = parts.clock, jobs, parts.goal.traits.strategy_name
        self._goal = parts.goal
        self._chooser = make_chooser(parts.settings, parts.state, parts.goal, parts.adapter.traits)
        self.stale = True
        """Something has happened since the last look for work."""
        self.next_ready_at = math.inf
        """When the first cooling host that had work at the last look is ready again."""
        self._memory_saved_at = -math.inf
        self.expires_at = math.inf
        self._annotate: Callable[[ObservedGraph], ObservedGraph] = lambda graph: graph
        self._unsaved_memory: Memory | None = None

    def resume(self) -> None:
        """Queues what the last run left of its rounds, unless another strategy chose them."""
        state = self._state
        if state.open_rounds:
            self._goal.prepare_round()
        for round_ in list(state.open_rounds.values()):
            if round_.strategy != self._strategy:
                paid_for = state.budget.unit == "probes"
                round_.picks = [pick for pick in round_.picks if paid_for and state.graph.probed[pick.node]]
            self._jobs.add_round(round_, [])

    def due_at(self, now: float) -> float:
        """When to call `choose`, as things stand."""
        if not self.stale and self.next_ready_at > now:
            return self.next_ready_at
        return self._next_round_at(now) if self._jobs.queue.lanes else now

    async def choose(self) -> None:
        state, began = self._state, self._clock.now()
        if not self._spending.remaining:  # the workers took the rest since this round fell due
            return
        self.stale = False
        if closed := [host for host in state.hosts.by_number if host.closed]:
            self._jobs.failures.close_lists_on(closed)
        readable = self._readable(began)
        if readable.any():
            await self._choose_among(readable)

    def save_memory(self) -> None:
        if self._unsaved_memory is not None:
            self._state.transaction.rows[MemoryRow] = [MemoryRow(self._strategy, pack(self._unsaved_memory))]
            self._memory_saved_at, self._unsaved_memory = self._clock.now(), None

    async def _choose_among(self, readable: NDArray[np.bool_]) -> None:
        graph = self._annotate(self._state.graph.snapshot(readable))
        batch = await self._ask(graph)
        chosen = picks(batch, graph)
        self._start(batch, graph, chosen, range(len(chosen)))

    async def _ask(self, graph: ObservedGraph, room: Room | None = None) -> Batch:
        budget = replace(self._state.budget, limit=self._planned_limit())
        return await off_loop(lambda: self._chooser.choose(graph, budget, room))

    def _planned_limit(self) -> int:
        """With no total, a strategy plans for one more period's allowance."""
        budget, allowance = self._state.budget, self._spending.allowance
        if budget.limit is None and allowance:
            return budget.spent + allowance.rate.amount
        return budget.spent + min(budget.remaining, 10**15)

    def _hosts_with(self, readable: NDArray[np.bool_]) -> list[Host]:
        """The hosts of the marked lists. Nodes found since the marks were made are left out."""
        host_of = view(self._state.nodes.host_numbers)[: readable.shape[1]]
        numbers = np.flatnonzero(np.bincount(host_of[readable.any(axis=0)]))
        return [self._state.hosts.by_number[number] for number in numbers.tolist()]

    def _readable(self, now: float) -> NDArray[np.bool_]:
        state, hosts = self._state, self._state.hosts.by_number
        frontier = self._goal.prepare_round()
        readable, self._annotate, self.expires_at = frontier.readable, frontier.annotate, frontier.expires_at
        self._jobs.leave_out_queued(readable)
        host_of = view(state.nodes.host_numbers)
        free = np.zeros(len(hosts), bool)
        self.next_ready_at = math.inf
        for host in self._hosts_with(readable):
            if not state.may_contact(host) or host in self._jobs.health.set_aside:
                continue
            if host.cool_until > now:
                self.next_ready_at = min(self.next_ready_at, host.cool_until)
            else:
                free[host.number] = True
        readable &= free[host_of]
        return readable

    def _start(
        self, batch: Batch, graph: ObservedGraph, chosen: list[Pick], kept: Sequence[int]
    ) -> Round | None:
        """Queues the picks that are `kept`. With nothing to queue there is no round."""
        state, now = self._state, self._clock.now()
        counting = list(self._chooser.count_requests(batch, graph.hosts))
        self._unsaved_memory = batch.memory
        if not (kept or counting):
            self._chooser.round -= 1
            return None
        predicted = None
        if batch.predicted is not None and self._goal.traits.counts_nodes:  # it is shown beside the new nodes
            predicted = float(batch.predicted[list(kept)].sum())
        so_far = (now, len(state.nodes), state.budget.requests)
        round_ = Round(self._chooser.round, self._strategy, *so_far, len(kept), predicted)
        round_.picks = [chosen[index] for index in kept]
        state.open_rounds[round_.number] = round_
        state.changed_rounds.add(round_)
        state.transaction.extend(round_.pick_rows())
        if now >= self._memory_saved_at + self._memory_seconds:
            self.save_memory()
        self._jobs.add_round(round_, counting)
        return round_

    def _next_round_at(self, now: float) -> float:
        """While jobs are queued."""
        return math.inf
