"""The main loop: keeps workers fed, asks for rounds, and knows when the crawl is over."""

import asyncio
import math
from collections.abc import Callable, Iterable

from crawler.orchestrator.activity import Activity, WaitingFor, log_round
from crawler.orchestrator.context import RunContext
from crawler.orchestrator.job import Job, JobKind
from crawler.orchestrator.jobs import Jobs
from crawler.orchestrator.memory.watch import MemoryWatch
from crawler.orchestrator.recent import RecentYield
from crawler.orchestrator.saver import Saver
from crawler.orchestrator.scheduling.overlap import make_scheduler
from crawler.orchestrator.seeds.resolver import Resolver
from crawler.orchestrator.spending import StepCost, step_cost
from crawler.orchestrator.starts import Starts
from crawler.orchestrator.stopping import StopReason
from crawler.orchestrator.waiting import Alarm
from crawler.state.rounds import Round

Next = StopReason | float
"""Why the crawl is over, or when to look at it again."""

Tasks = set[asyncio.Task[None]]

_GRACE_SECONDS = 3.0
_MOST_UNSAVED_ENTRIES = 1_000_000
_SHORT_PAUSE = 10.0
"""A pause of fewer seconds than this, as between two paced requests, is still crawling."""


class Orchestrator:
    """Runs one crawl: workers take the jobs that are due, while the scheduler chooses the next round."""

    def __init__(self, run: RunContext, saver: Saver, resolver: Resolver, memory: MemoryWatch) -> None:
        self._state = run.state
        self._settings = run.settings
        self._spending = run.spending
        self._goal = run.goal
        self._stopping = run.stopping
        self._clock = run.clock
        self._saver = saver
        self._memory = memory
        self._jobs = Jobs(run, resolver, on_round_done=self._finish_round)
        self.seeds = self._jobs.seeds
        self._starts = Starts(run.spending, self._jobs)
        self._scheduler = make_scheduler(run, self._jobs)
        self._activity = Activity(run.state, saver)
        self._alarm = Alarm(run.clock)

        self._workers: Tasks = set()
        self._resolving: Tasks = set()
        """The workers that are busy with a seed."""
        self._choosing: Tasks = set()
        self._background: Tasks = set()
        self._error: BaseException | None = None
        self._ending = False
        self._exploring = False
        self._only_side_work = False
        """The yield has fallen too low, and the run ends once the goal's side work is done."""
        self.recent = RecentYield(0, 0)
        saver.task.add_done_callback(self._task_done)

    def seed_added(self) -> None:
        self._scheduler.stale = True
        self._starts.resting_until = 0.0
        if self._exploring:
            self.recent = self._new_yield()
        self.wake()

    def wake(self) -> None:
        self._alarm.ring()

    async def resolve_seeds(self, until: Callable[[float], float]) -> None:
        """Works on the seeds alone. Given the time, `until` says when that should end, as things stand."""
        while True:
            if self._error:
                raise self._error
            now = self._clock.now()
            end = min(until(now), self._stopping.deadline)
            self._memory.look()
            if now >= end or self._memory.is_reached():
                return
            await self._alarm.wait(min(end, self._start_workers(now)))

    async def explore(self, background: Iterable[asyncio.Task[None]]) -> StopReason:
        """Crawls until there is a reason to stop. An error in one of the `background` tasks is one."""
        for task in background:
            self._track(task, self._background)
        self._exploring = True
        self.recent = self._new_yield()
        self._jobs.start_retries(self._clock.now())
        self._scheduler.resume()
        while True:
            outcome = self._turn()
            if isinstance(outcome, StopReason):
                return outcome
            await self._alarm.wait(min(outcome, self._stopping.deadline))

    def _turn(self) -> Next:
        """Starts whatever can start now."""
        if self._error:
            raise self._error
        now = self._clock.now()
        if now >= self._stopping.deadline:
            return StopReason.TIME_SPENT
        self._notice_time_passing(now)

        if not self._choosing:
            self._memory.look()
        if self._memory.is_reached():
            return self._out_of_memory(now)
        if self._starts.resting_until > now:
            next_seed = self._start_workers(now) if self.seeds else math.inf
            return min(next_seed, self._wait_out_rest())
        if self._has_low_yield():
            return math.inf if self._workers else self._rest(now)

        next_step = self._start_workers(now)
        if not self._spending.remaining:
            return self._out_of_budget(next_step)
        next_round = self._start_choosing(now)
        if self._has_work() or next_round < math.inf:
            return self._wait(WaitingFor.HOSTS, min(next_step, next_round))
        return self._out_of_work()

    def _notice_time_passing(self, now: float) -> None:
        if self._scheduler.expires_at <= now:
            self._scheduler.stale = True
        if self._jobs.start_retries(now):
            self._scheduler.stale = True

    def _start_workers(self, now: float) -> float:
        """Returns when another could start."""
        while len(self._workers) < self._settings.concurrency:
            job = self._starts.next_job(now)
            if job is None:
                return self._jobs.queue.next_due
            self._track(asyncio.create_task(self._work(job)), self._workers)
        return math.inf

    def _start_choosing(self, now: float) -> float:
        """Has a round chosen if one is due. Returns when the next will be."""
        if self._choosing:
            return math.inf
        due_at = self._scheduler.due_at(now)
        if due_at > now:
            return due_at
        self._track(asyncio.create_task(self._scheduler.choose()), self._choosing)
        return math.inf

    def _has_work(self) -> bool:
        return bool(self._workers or self._choosing or self._jobs.queue.lanes)

    def _out_of_work(self) -> Next:
        if self._stopping.is_daemon:
            return self._wait(WaitingFor.IDLE, self._scheduler.expires_at)
        if self._jobs.health.unreachable:
            return StopReason.UNREACHABLE
        if self._only_side_work:
            return StopReason.LOW_YIELD
        return StopReason.FRONTIER_EMPTY

    def _out_of_budget(self, next_step: float) -> Next:
        if not self._starts.has_any_without_budget():
            next_step = math.inf
        allowance = self._spending.allowance
        if self._spending.left:  # all of it is kept for seeds
            return self._wait(
                WaitingFor.SEEDS, min(next_step, allowance.renews_at()) if allowance else next_step
            )
        if allowance and self._state.budget.remaining:
            return self._wait(WaitingFor.ALLOWANCE, min(next_step, allowance.renews_at()))
        if self._workers or next_step < math.inf:
            return self._wait(WaitingFor.HOSTS, next_step)
        return StopReason.BUDGET_SPENT

    def _out_of_memory(self, now: float) -> Next:
        """Lets the work under way end, and then stops or pauses."""
        shortage = self._memory.shortage
        if self._workers or self._choosing or shortage is None:
            return math.inf
        if not self._state.budget.remaining and not self._starts.find_paid_for():
            return StopReason.BUDGET_SPENT
        self._activity.short_of_memory(shortage)
        return self._stopping.on_memory_limit(now)

    def _wait(self, cause: WaitingFor, until: float) -> Next:
        """Says what the run waits for, or stops one that will not wait so long."""
        now = self._clock.now()
        if not self._is_busy() and not self._stopping.will_wait(until - now):
            return StopReason.ALLOWANCE_SPENT if cause is WaitingFor.ALLOWANCE else StopReason.POSTPONED

        until = min(until, self._stopping.next_retry(self._state.retries.next_at))
        if self._workers or until - now < _SHORT_PAUSE:
            self._activity.crawling()
        elif not self._choosing:
            self._activity.waiting(cause, until, now)
        return until

    def _is_busy(self) -> bool:
        if self._workers or self._choosing:
            return True
        return bool(self._spending.seeds_waiting and self._spending.left)

    def _has_low_yield(self) -> bool:
        if self._only_side_work:
            return False
        least = self._settings.min_yield
        return least > 0 and self.recent.is_below(least)

    def _rest(self, now: float) -> Next:
        until = self._stopping.on_low_yield(now)
        if isinstance(until, StopReason):
            return self._finish_side_work(now)
        self._starts.resting_until = until
        self.recent = self._new_yield()
        return self._wait_out_rest()

    def _finish_side_work(self, now: float) -> Next:
        side_work = self._goal.traits.side_work
        if side_work is None:
            return StopReason.LOW_YIELD
        side_work.go_on_alone()
        self._only_side_work = True
        self._scheduler.stale = True
        return now

    def _wait_out_rest(self) -> float:
        until = self._wait(WaitingFor.RESTING, self._starts.resting_until)
        assert not isinstance(until, StopReason), "only a daemon rests, and it waits for as long as it takes"
        return until

    def _new_yield(self) -> RecentYield:
        return RecentYield(self._requests_of_the_goal(), self._goal.found())

    def _requests_of_the_goal(self) -> int:
        side_work = self._goal.traits.side_work
        if side_work is None:
            return self._state.budget.requests
        return self._state.budget.requests - side_work.requests

    async def _work(self, first: Job) -> None:
        """One worker: takes steps for as long as some job is due."""
        cost = StepCost()
        step_cost.set(cost)
        job: Job | None = first
        steps = 0
        while job:
            await self._step(job, cost)
            if len(self._state.unsaved_entries) > _MOST_UNSAVED_ENTRIES:
                await self._saver.save()

            steps += 1
            if steps % self._scheduler.steps_a_turn == 0:
                self._alarm.ring()
                await asyncio.sleep(0)
            now = self._clock.now()
            job = self._starts.next_job(now) if self._may_go_on(now) else None

    async def _step(self, job: Job, cost: StepCost) -> None:
        worker = asyncio.current_task()
        assert worker is not None
        if job.kind is JobKind.SEED:
            self._resolving.add(worker)
        try:
            await self._jobs.step(job, cost)
        finally:
            self._resolving.discard(worker)
        self._scheduler.stale = True
        self._touch()
        if self._exploring:
            self.recent.mark(self._requests_of_the_goal(), self._goal.found())

    def _finish_round(self, round_: Round) -> None:
        report = self._goal.finish_round(round_)
        log_round(round_, report, self._goal, self._state)

    def _touch(self) -> None:
        """Asks for a commit, unless no seed has proved good yet."""
        if not self._state.is_tentative:
            self._saver.touch()

    def _may_go_on(self, now: float) -> bool:
        if self._ending or self._error or self._memory.is_reached():
            return False
        return now < self._stopping.deadline and not self._has_low_yield()

    def _track(self, task: asyncio.Task[None], group: Tasks) -> None:
        group.add(task)
        task.add_done_callback(group.discard)
        task.add_done_callback(self._task_done)

    def _task_done(self, task: asyncio.Task[None]) -> None:
        """The first error ends the run."""
        if not task.cancelled():
            error = task.exception()
            self._error = self._error or error
        self._touch()
        self._alarm.ring()

    async def close(self) -> None:
        """Ends all tasks. Steps under way get a few seconds, but a seed simply stays pending."""
        self._ending = True
        for task in self._choosing | self._background | self._resolving:
            task.cancel()
        try:
            await self._let_steps_finish()
        finally:
            await self._cancel_all()
            self._scheduler.save_memory()

    async def _let_steps_finish(self) -> None:
        deadline = self._clock.now() + _GRACE_SECONDS
        while self._workers and not self._error and self._clock.now() < deadline:
            await self._alarm.wait(deadline)

    async def _cancel_all(self) -> None:
        unfinished = self._workers | self._choosing | self._background
        for task in unfinished:
            task.cancel()
        if unfinished:
            await asyncio.wait(unfinished)
