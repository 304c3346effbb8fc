"""A job's life: queued, stepped, and then queued again, finished or given up."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from adapters.errors import AdapterError, BudgetSpent
from adapters.types import EndReason
from crawler.chooser import Pick
from crawler.goals.contract import Errand
from crawler.graph import CLOSED
from crawler.orchestrator.context import RunContext
from crawler.orchestrator.health.checks import Checks
from crawler.orchestrator.health.failures import Failures
from crawler.orchestrator.job import Job, JobKind, Step
from crawler.orchestrator.queue import WorkQueue
from crawler.orchestrator.reader import Reader
from crawler.orchestrator.seeds.jobs import SeedJobs
from crawler.orchestrator.seeds.resolver import Resolver
from crawler.orchestrator.spending import StepCost
from crawler.state.hosts import Host
from crawler.state.lists import ListId
from crawler.state.refusal import Refusal
from crawler.state.retries import ACCOUNT
from crawler.state.rounds import Round


class Jobs:
    """Turns rounds into jobs, and sees each job through its steps."""

    def __init__(self, run: RunContext, resolver: Resolver, on_round_done: Callable[[Round], None]) -> None:
        self._state = run.state
        self._clock = run.clock
        self._goal = run.goal
        self._traits = run.adapter.traits
        self._on_round_done = on_round_done
        self._failures = Failures(run, on_left=self._drop_jobs)
        self._checks = Checks(run)
        self.health = self._failures.hosts
        self.queue = WorkQueue(run.adapter)
        self.seeds = SeedJobs(run, self.queue, resolver, self.health)
        self._reader = Reader(run, self.seeds)
        self.lists: set[ListId] = set()
        """The lists that some job is to read."""
        self._counting: set[int] = set()
        """The nodes whose counts some job is to fetch."""
        self._looking: set[int] = set()
        """The nodes that some job is to look up, with no list to read after that."""
        self._errands: set[tuple[type, int]] = set()
        """The class and the node of each queued errand."""
        self.finished = 0

    def __len__(self) -> int:
        return sum(round_.unfinished for round_ in self._state.open_rounds.values())

    def paid_for(self) -> set[int]:
        """The queued nodes whose probe is paid for."""
        return {node for node, _ in self.lists if self._state.graph.probed[node]}

    def leave_out_queued(self, readable: NDArray[np.bool_]) -> None:
        """Unmarks what some job is already working on."""
        if self.lists:
            nodes, directions = zip(*self.lists, strict=True)
            readable[directions, nodes] = False
        readable[:, list(self._looking)] = False
        if self._goal.traits.awaits_counts:
            readable[:, list(self._counting)] = False

    def is_queued(self, errand: Errand) -> bool:
        return (type(errand), errand.node) in self._errands

    def add_round(
        self, round_: Round, count_requests: Sequence[list[int]] = (), errands: Sequence[Errand] = ()
    ) -> None:
        now = self._clock.now()
        self._state.last_round = max(self._state.last_round, round_.number)
        round_.unfinished += 1  # so that it cannot finish while it is being queued
        for nodes in count_requests:
            self._add_counts(round_, nodes, now)
        for errand in errands:
            self._add_errand(round_, errand, now)
        for pick in round_.picks:
            self._add_pick(round_, pick, now)
        round_.picks = []
        self._count_down(round_)

    def start_retries(self, now: float) -> bool:
        """Opens the hosts and lists, and queues the seeds, whose time has come. Returns whether any has."""
        due = self._state.retries.take_due(now)
        for host in due:
            if isinstance(host, Host):
                host.closed = None
                self._state.hosts.changed.add(host)
        for subject in due:
            if isinstance(subject, tuple):
                self._reopen(*subject)
            elif isinstance(subject, str) and self._state.seeds.get(subject) in ("pending", "refused"):
                self.seeds.add(subject)
        return bool(due)

    async def step(self, job: Job, cost: StepCost) -> None:
        """Takes the job's next step, then requeues it and frees its host. The meter fills in `cost`."""
        host = job.host
        counting = job.to_count
        cost.requests = 0
        cost.is_for_seed = job.kind is JobKind.SEED
        try:
            keeps_place = await self._attempt(job, cost)
        finally:
            if job.round:
                job.round.requests += cost.requests
                self._state.changed_rounds.add(job.round)
        if not job.to_count:
            self._counting.difference_update(counting)

        now = self._clock.now()
        self.queue.paused_until = self.health.paused_until
        self.queue.one_at_a_time = self.health.paused_until > 0
        self._requeue(job, now, front=keeps_place)
        self.queue.release(job, host, now)
        self.seeds.put_off_if_stuck(host)

    def _reopen(self, node: int, part: int) -> None:
        state = self._state
        if part == ACCOUNT:
            self._goal.look_ups.allow_again(node)
            return
        if node in state.nodes.unused or state.graph.state[part][node] != CLOSED:
            return
        if state.nodes.opted_out[node]:
            state.lists.end(node, part, EndReason.OPTED_OUT, None)
        elif not state.history.is_watched((node, part)):  # a watched list needs only its turn
            state.lists.reopen(node, part)

    def _add_counts(self, round_: Round, asked: list[int], now: float) -> None:
        unused = self._state.nodes.unused
        nodes = [node for node in asked if node not in self._counting and node not in unused]
        if not nodes:
            return
        self._counting.update(nodes)
        round_.unfinished += 1
        host = self._state.nodes.host(nodes[0])
        job = Job(kind=JobKind.COUNTS, round=round_, host=host, node=nodes[0], to_count=nodes)
        self.queue.add(job, now, mid_list=False)

    def _add_errand(self, round_: Round, errand: Errand, now: float) -> None:
        self._errands.add((type(errand), errand.node))
        round_.unfinished += 1
        job = Job(kind=JobKind.ERRAND, round=round_, host=errand.host, node=errand.node, errand=errand)
        self._requeue(job, now, front=False)

    def _add_pick(self, round_: Round, pick: Pick, now: float) -> None:
        picked = [each for each in self._state.graph.directions if pick.direction in (None, each)]
        directions = tuple(each for each in picked if (pick.node, each) not in self.lists)
        self.lists.update((pick.node, direction) for direction in directions)
        round_.unfinished += 1
        job = Job(
            kind=JobKind.PICK,
            round=round_,
            host=self._state.nodes.host(pick.node),
            node=pick.node,
            directions=directions,
            last_page=pick.last_page,
        )
        self._requeue(job, now, front=False)

    async def _attempt(self, job: Job, cost: StepCost) -> bool:
        """Returns whether the job goes on at the front of its lane."""
        if job.kind is not JobKind.SEED and job.host is not self._host_for(job):
            return True  # its account has moved while it waited
        self._skip_finished_lists(job)
        step = self._next_step(job)
        if step is None:
            return True
        try:
            refusal = await self._check_or_perform(step, job, cost)
        except BudgetSpent:
            return True
        except AdapterError as error:
            refusal = self._failures.failed(job, step, error, made_request=cost.requests > 0)
        if refusal:
            job.start_afresh()
            self._state.count_refusal(job.host, refusal.reason)
            self._reader.give_up(job, step, refusal)
        # One failure is followed up at once. If the host goes on failing, the other jobs get their turn.
        return job.host.failures <= 1

    async def _check_or_perform(self, step: Step, job: Job, cost: StepCost) -> Refusal | None:
        """Makes the step, or a check in its place. Returns a refusal that needs no request."""
        closure = job.host.closure(step, self._clock.now())
        if closure:
            return closure
        if self._failures.needs_check(job):
            check = await self._checks.make(job, cost)
            if check:
                self._failures.check_passed(job, check)
                return None
            if job.absence:
                return self._failures.believe_for_now(job, step, job.absence)
        await self._reader.perform(step, job)
        self._failures.succeeded(job, step, made_request=cost.requests > 0)
        return None

    def _host_for(self, job: Job) -> Host:
        if job.errand:
            return job.errand.host
        return self._state.nodes.host(job.node)

    def _next_step(self, job: Job) -> Step | None:
        if job.errand:
            return None if job.errand.is_finished() else Step.ERRAND
        if job.kind is JobKind.SEED:
            return Step.SEED
        if job.kind is JobKind.COUNTS:
            return Step.COUNTS if job.to_count else None
        if not job.directions:
            return Step.LOOK_UP if self._goal.look_ups.is_wanted(job.node) else None
        if self._needs_look_up_first(job.node):
            return Step.LOOK_UP
        return Step.PAGE

    def _needs_look_up_first(self, node: int) -> bool:
        if not self._traits.lookup_cost:
            return False
        look_ups = self._goal.look_ups
        if not self._state.nodes.located[node] and not look_ups.was_tried(node):
            return True
        return look_ups.is_wanted(node)

    def _skip_finished_lists(self, job: Job) -> None:
        while job.directions and not self._has_pages_left(job):
            self.lists.discard(job.list_id)
            job.directions = job.directions[1:]

    def _has_pages_left(self, job: Job) -> bool:
        node, direction = job.list_id
        if not self._goal.wants((node, direction)):
            return False
        return job.last_page is None or self._state.graph.pages[direction][node] < job.last_page

    def _requeue(self, job: Job, now: float, *, front: bool) -> None:
        if job.kind is JobKind.SEED:
            self.seeds.requeue(job, front=front)
            return
        self._skip_finished_lists(job)
        job.host = self._host_for(job)  # a look-up may have found its true home
        step = self._next_step(job)
        if step is None or not self.may_ask(job.host):
            self._finish(job)
            return
        if step is Step.LOOK_UP and not job.directions:
            self._looking.add(job.node)
        self.queue.add(job, now, mid_list=self._is_mid_list(job), front=front)

    def may_ask(self, host: Host) -> bool:
        return self._state.may_contact(host) and not self.health.is_set_aside(host)

    def _is_mid_list(self, job: Job) -> bool:
        if not (self._traits.live and job.directions):
            return False
        if job.tries and job.host.failures > 1:  # later pages go first, and it would hold up all others
            return False
        return self._goal.reading(job.list_id).cursor(job.list_id) is not None

    def _finish(self, job: Job) -> None:
        if job.errand:
            self._errands.discard((type(job.errand), job.node))
        else:
            self._looking.discard(job.node)
        self.lists.difference_update((job.node, direction) for direction in job.directions)
        self._counting.difference_update(job.to_count)
        self.finished += 1
        assert job.round is not None
        self._count_down(job.round)

    def _count_down(self, round_: Round) -> None:
        """One of the round's jobs is over. The round ends with its last."""
        round_.unfinished -= 1
        if round_.unfinished:
            return
        round_.done = True
        del self._state.open_rounds[round_.number]
        self._state.changed_rounds.add(round_)
        self._on_round_done(round_)

    def _drop_jobs(self, host: Host) -> None:
        for job in self.queue.drain(host):
            self._finish(job)
