"""A job's life: queued, stepped, and then queued again, finished or given up."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from adapters.errors import (
    AdapterError,
    BudgetSpent,
)
from crawler.chooser import Pick
from crawler.orchestrator.context import RunContext
from crawler.orchestrator.health.failures import Failures
from crawler.orchestrator.queue import Job, WorkQueue
from crawler.orchestrator.reader import Reader
from crawler.orchestrator.spending import StepCost
from crawler.state.hosts import Host
from crawler.state.lists import ListId
from crawler.state.rounds import Round


class Jobs:
    def __init__(self, parts: RunContext, on_round_done: Callable[[Round], None]) -> None:
        self._state, self._clock, self._on_round_done = parts.state, parts.clock, on_round_done
        self._goal, self._reader = parts.goal, Reader(parts)
        self.health = parts.health
        self.failures = Failures(parts, self._reader, self._drop_jobs)
        self.queue = WorkQueue(parts.adapter)
        self._live = parts.adapter.traits.live
        self.lists: set[ListId] = set()
        """The lists that some job is to read."""
        self.counting: set[int] = set()
        """The nodes whose counts some job is to fetch."""
        self._looking: set[int] = set()
        """The nodes that some job is to look up for their profile."""
        self.finished = 0

    def __len__(self) -> int:
        return sum(round_.unfinished for round_ in self._state.open_rounds.values())

    def started(self) -> set[int]:
        """The queued nodes whose probe is paid for."""
        return {node for node, _ in self.lists if self._state.graph.probed[node]}

    def leave_out_queued(self, readable: NDArray[np.bool_]) -> None:
        if self.lists:
            nodes, directions = zip(*self.lists, strict=True)
            readable[directions, nodes] = False
        readable[:, list(self._looking)] = False
        if self._goal.awaits_counts:
            readable[:, list(self.counting)] = False

    def add_round(self, round_: Round, count_requests: list[list[int]]) -> None:
        now, nodes = self._clock.now(), self._state.nodes
        self._state.last_round = max(self._state.last_round, round_.number)
        round_.unfinished += 1  # so that it cannot finish while it is being queued
        for asked in count_requests:
            if counted := [node for node in asked if node not in self.counting and node not in nodes.unused]:
                self.counting.update(counted)
                round_.unfinished += 1
                self.queue.add(
                    Job(round_, nodes.host(counted[0]), counted[0], (), None, counted), now, mid_list=False
                )
        for pick in round_.picks:
            self._add_pick(round_, pick, now)
        round_.picks = []
        self._leave(round_)

    async def step(self, job: Job, cost: StepCost) -> None:
        """Also releases the job's place in the queue."""
        host, counted, cost.requests = job.host, job.count_nodes, 0
        try:
            keep_place = await self._attempt(job, cost)
        finally:
            job.round.requests += cost.requests
            self._state.changed_rounds.add(job.round)
        if counted and not job.count_nodes:
            self.counting.difference_update(counted)
        now = self._clock.now()
        self.queue.paused_until = self.health.paused_until
        self._requeue(job, now, front=keep_place)
        self.queue.release(host, now)

    def _add_pick(self, round_: Round, pick: Pick, now: float) -> None:
        wanted = self._state.graph.directions
        directions = tuple(
            d for d in wanted if pick.direction in (None, d) and (pick.node, d) not in self.lists
        )
        self.lists.update((pick.node, direction) for direction in directions)
        round_.unfinished += 1
        job = Job(round_, self._state.nodes.host(pick.node), pick.node, directions, pick.last_page)
        self._requeue(job, now, front=False)

    def _skip_read_lists(self, job: Job) -> None:
        graph, node = self._state.graph, job.node
        while job.directions:
            direction = job.directions[0]
            if self._goal.can_read(node, direction) and (
                job.last_page is None or graph.pages[direction][node] < job.last_page
            ):
                return
            self.lists.discard((node, direction))
            job.directions = job.directions[1:]

    def _requeue(self, job: Job, now: float, *, front: bool) -> None:
        self._skip_read_lists(job)
        job.host = self._state.nodes.host(job.node)  # a look-up may have found its true home
        if only_looks := self._only_looks_up(job):
            self._looking.add(job.node)
        if (
            (job.directions or job.count_nodes or only_looks)
            and self._state.may_contact(job.host)
            and job.host not in self.health.set_aside
        ):
            mid_list = (
                self._live
                and bool(job.directions)
                and not job.failures  # later pages go first, and a broken one would hold up all others
                and self._goal.cursor((job.node, job.directions[0])) is not None
            )
            self.queue.add(job, now, mid_list=mid_list, front=front)
        else:
            self._finish(job)

    def _only_looks_up(self, job: Job) -> bool:
        return not (job.directions or job.count_nodes) and self._goal.wants_look_up(job.node)

    def _finish(self, job: Job) -> None:
        self._looking.discard(job.node)
        self.lists.difference_update((job.node, direction) for direction in job.directions)
        self.counting.difference_update(job.count_nodes or ())
        self.finished += 1
        self._leave(job.round)

    def _leave(self, round_: Round) -> None:
        round_.unfinished -= 1
        if not round_.unfinished:
            round_.done = True
            del self._state.open_rounds[round_.number]
            self._state.changed_rounds.add(round_)
            self._on_round_done(round_)

    async def _attempt(self, job: Job, cost: StepCost) -> bool:
        """Returns whether the job goes on at the front of its lane. One that failed lets the others by."""
        if job.host is not self._state.nodes.host(job.node):  # it has moved while it waited
            return True
        self._skip_read_lists(job)
        looking_up = self._reader.needs_look_up(job.node) if job.directions else self._only_looks_up(job)
        try:
            if job.count_nodes:
                await self._reader.fetch_counts(job)
            elif looking_up:
                await self._reader.look_up(job)
            elif job.directions:
                await self._reader.read_page(job)
        except BudgetSpent:
            return True
        except AdapterError as error:
            return self.failures.handle(job, error, connected=cost.requests > 0, every_list=looking_up)
        self.failures.answered(job, connected=cost.requests > 0, every_list=looking_up)
        return True

    def _drop_jobs(self, host: Host) -> None:
        for job in self.queue.drain(host):
            self._finish(job)
