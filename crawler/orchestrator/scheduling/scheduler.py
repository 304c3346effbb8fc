"""Decides when a round is due, and has the strategy choose it among the hosts that can take work."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from adapters.threads import off_loop
from adapters.types import Traits
from crawler.chooser import Chooser, Pick, picks
from crawler.goals import Frontier, Goal
from crawler.goals.contract import Errand, Marks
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

_LARGEST_BUDGET = 10**15
"""Stands for no limit, and leaves a strategy's arithmetic room."""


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
    """Chooses a round only when the last has ended, which keeps a dataset's crawl repeatable."""

    steps_a_turn = 32
    """A dataset's steps never wait, so they must give the loop a turn now and then."""
    _seconds_between_memories = 0.0

    def __init__(self, run: RunContext, jobs: Jobs) -> None:
        self._state = run.state
        self._spending = run.spending
        self._clock = run.clock
        self._goal = run.goal
        self._strategy_name = run.goal.traits.strategy_name
        self._jobs = jobs
        self._chooser = make_chooser(run.settings, run.state, run.goal, run.adapter.traits)
        self.stale = True
        """Something has happened since the last look for work."""
        self.expires_at = math.inf
        """When the goal wants another look, though nothing has happened."""
        self._next_ready_at = math.inf
        """When the first cooling host that had work at the last look is ready again."""
        self._memory_saved_at = -math.inf
        self._unsaved_memory: Memory | None = None

    def resume(self) -> None:
        """Queues what the last run left of its rounds."""
        if self._state.open_rounds and self._goal.traits.reviews_old_picks:
            self._goal.prepare_round()
        for round_ in list(self._state.open_rounds.values()):
            if round_.strategy != self._strategy_name:
                round_.picks = self._paid_for(round_.picks)
            self._jobs.add_round(round_)

    def due_at(self, now: float) -> float:
        """When to call `choose`, as things stand."""
        if not self.stale and self._next_ready_at > now:
            return self._next_ready_at
        if self._jobs.queue.lanes:
            return self._due_while_busy(now)
        return now

    async def choose(self) -> None:
        """Queues a new round, if there is anything to read."""
        if not self._spending.remaining:  # the workers took the rest since this round fell due
            return
        self.stale = False
        self._jobs.health.close_lists(self._state.hosts.by_number)  # those found since their host closed

        frontier = self._goal.prepare_round()
        self.expires_at = frontier.expires_at
        self._jobs.leave_out_queued(frontier.readable)
        self._leave_out_waiting_hosts(frontier.readable)
        errands = self._new_errands(frontier)
        if errands:
            self._start_errands(errands)
        if frontier.readable.any():
            await self._choose_from(frontier)

    def save_memory(self) -> None:
        """Has the next commit keep what the strategy has learned."""
        if self._unsaved_memory is None:
            return
        row = MemoryRow(self._strategy_name, pack(self._unsaved_memory))
        self._state.transaction.rows[MemoryRow] = [row]
        self._memory_saved_at = self._clock.now()
        self._unsaved_memory = None

    def _due_while_busy(self, now: float) -> float:
        return math.inf

    async def _choose_from(self, frontier: Frontier) -> None:
        graph = frontier.annotate(self._state.graph.snapshot(frontier.readable))
        batch = await self._ask_strategy(graph)
        chosen = picks(batch, graph)
        self._start_round(batch, graph, chosen, kept=range(len(chosen)))

    def _new_errands(self, frontier: Frontier) -> list[Errand]:
        """Those that are not queued yet, on the hosts that can be asked now."""
        now = self._clock.now()
        unqueued = [errand for errand in frontier.errands if not self._jobs.is_queued(errand)]
        return [errand for errand in unqueued if self._is_ready(errand.host, now)]

    def _start_errands(self, errands: list[Errand]) -> None:
        self._chooser.round += 1
        round_ = self._open_round(size=len(errands))
        self._jobs.add_round(round_, errands=errands)

    def _paid_for(self, left: list[Pick]) -> list[Pick]:
        """Of another strategy's picks, only the probes that the budget has paid for are finished."""
        if self._state.budget.unit != "probes":
            return []
        return [pick for pick in left if self._state.graph.probed[pick.node]]

    def _leave_out_waiting_hosts(self, readable: Marks) -> None:
        """Unmarks the lists on hosts that cannot be asked now."""
        now = self._clock.now()
        is_ready = np.zeros(len(self._state.hosts.by_number), bool)
        self._next_ready_at = math.inf
        for host in self._hosts_with(readable):
            is_ready[host.number] = self._is_ready(host, now)
        readable &= is_ready[view(self._state.nodes.host_numbers)]

    def _is_ready(self, host: Host, now: float) -> bool:
        """Whether the host can be asked now. If it is only cooling, the next look is due when that ends."""
        if not self._jobs.may_ask(host):
            return False
        if host.cool_until > now:
            self._next_ready_at = min(self._next_ready_at, host.cool_until)
            return False
        return True

    def _hosts_with(self, readable: Marks) -> list[Host]:
        """The hosts of the marked lists. Nodes found since the marks were made are left out."""
        host_of = view(self._state.nodes.host_numbers)[: readable.shape[1]]
        numbers = np.flatnonzero(np.bincount(host_of[readable.any(axis=0)]))
        return [self._state.hosts.by_number[number] for number in numbers.tolist()]

    async def _ask_strategy(self, graph: ObservedGraph, room: Room | None = None) -> Batch:
        budget = replace(self._state.budget, limit=self._planned_limit())
        return await off_loop(lambda: self._chooser.choose(graph, budget, room))

    def _planned_limit(self) -> int:
        """With no total, a strategy plans for one more period's allowance."""
        budget = self._state.budget
        allowance = self._spending.allowance
        if budget.limit is None and allowance:
            return budget.spent + allowance.rate.amount
        return budget.spent + min(budget.remaining, _LARGEST_BUDGET)

    def _start_round(
        self, batch: Batch, graph: ObservedGraph, chosen: list[Pick], kept: Sequence[int]
    ) -> Round | None:
        """Queues the picks whose places in `chosen` are `kept`. With nothing to queue there is no round."""
        count_requests = list(self._chooser.count_requests(batch, graph.hosts))
        self._unsaved_memory = batch.memory
        if not kept and not count_requests:
            self._chooser.round -= 1
            return None

        round_ = self._open_round(size=len(kept))
        round_.predicted = self._predicted_nodes(batch, kept)
        round_.picks = [chosen[place] for place in kept]
        self._state.transaction.extend(round_.pick_rows())
        if round_.started_at >= self._memory_saved_at + self._seconds_between_memories:
            self.save_memory()
        self._jobs.add_round(round_, count_requests)
        return round_

    def _open_round(self, *, size: int) -> Round:
        state = self._state
        round_ = Round(
            number=self._chooser.round,
            strategy=self._strategy_name,
            started_at=self._clock.now(),
            start_nodes=len(state.nodes),
            start_requests=state.budget.requests,
            size=size,
            predicted=None,
        )
        state.open_rounds[round_.number] = round_
        state.changed_rounds.add(round_)
        return round_

    def _predicted_nodes(self, batch: Batch, kept: Sequence[int]) -> float | None:
        if batch.predicted is None or not self._goal.traits.counts_nodes:
            return None
        return float(batch.predicted[list(kept)].sum())
