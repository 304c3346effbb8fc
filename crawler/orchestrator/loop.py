"""The main loop: keeps workers fed, asks for rounds, and knows when the crawl is over."""

import asyncio
import logging
import math
from collections.abc import Iterable

from adapters.text import counted
from crawler.orchestrator.activity import Activity, Wait
from crawler.orchestrator.context import RunContext
from crawler.orchestrator.job import Job
from crawler.orchestrator.jobs import Jobs
from crawler.orchestrator.recent import RecentYield
from crawler.orchestrator.saver import Saver
from crawler.orchestrator.scheduling.overlap import make_scheduler
from crawler.orchestrator.spending import StepCost, step_cost
from crawler.orchestrator.stopping import StopReason
from crawler.orchestrator.waiting import Alarm
from crawler.state.rounds import Round

log = logging.getLogger("outprobe")

_GRACE_SECONDS = 3.0
_MOST_UNSAVED_ENTRIES = 1_000_000


class Orchestrator:
    def __init__(self, parts: RunContext, saver: Saver) -> None:
        state = self._state = parts.state
        self._spending, self._settings, self._clock = parts.spending, parts.settings, parts.clock
        self._goal, self._stopping, self._saver = parts.goal, parts.stopping, saver
        self._jobs = Jobs(parts, self._log_round)
        self._scheduler = make_scheduler(parts, self._jobs)
        self._alarm = Alarm(parts.clock)
        self._workers: set[asyncio.Task[None]] = set()
        self._choosing: set[asyncio.Task[None]] = set()
        self._beside: set[asyncio.Task[None]] = set()
        self._error: BaseException | None = None
        self._ending = False
        self._resting_until = 0.0
        self._started: set[int] | None = None
        """Once no new probe can be paid for: the nodes that may still be finished."""
        self._activity = Activity(state, saver)
        self.recent = RecentYield(state.budget.requests, self._goal.found())

    def seed_added(self) -> None:
        self._scheduler.stale, self._resting_until = True, 0.0
        self._forget_yield()
        self.wake()

    def wake(self) -> None:
        self._alarm.ring()

    async def run(self, beside: Iterable[asyncio.Task[None]]) -> StopReason:
        """The tasks `beside` end with the run, and an error in one ends it. On cancellation, steps under
        way get a few seconds.
        """
        for task in beside:
            self._follow(task, self._beside)
        self._saver.task.add_done_callback(self._task_done)
        self._state.reopen_due(self._clock.now())
        self._scheduler.resume()
        try:
            while not isinstance(outcome := self._turn(), StopReason):
                await self._alarm.wait(min(outcome, self._stopping.deadline))
            return outcome
        finally:
            await self._wind_down()

    def _turn(self) -> StopReason | float:
        """Starts what can start. Returns why the crawl is over, or when to look again."""
        if self._error:
            raise self._error
        now, queue = self._clock.now(), self._jobs.queue
        if now >= self._stopping.deadline:
            return StopReason.TIME_SPENT
        self._scheduler.stale |= self._scheduler.expires_at <= now
        if min(self._state.lists.retries, default=math.inf) <= now:
            self._scheduler.stale |= self._state.reopen_due(now)
        if self._resting_until > now:
            return self._wait(Wait.RESTING, self._resting_until)
        if self._low_yield:
            return math.inf if self._workers else self._rest(now)
        while len(self._workers) < self._settings.concurrency and (job := self._take(now)):
            self._follow(asyncio.create_task(self._work(job)), self._workers)
        next_step = queue.next_due if len(self._workers) < self._settings.concurrency else math.inf
        if not self._spending.remaining:
            return self._out_of_budget(next_step)
        next_round = math.inf if self._choosing else self._scheduler.due_at(now)
        if next_round <= now:
            self._follow(asyncio.create_task(self._scheduler.choose()), self._choosing)
            next_round = math.inf
        if self._workers or self._choosing or queue.lanes or next_round < math.inf:
            return self._wait(Wait.HOSTS, min(next_step, next_round))
        if self._spending.seeds_waiting:
            return self._wait(Wait.SEEDS, self._scheduler.expires_at)
        if self._stopping.is_daemon:
            return self._wait(Wait.IDLE, self._scheduler.expires_at)
        return StopReason.UNREACHABLE if self._jobs.health.unreachable else StopReason.FRONTIER_EMPTY

    def _out_of_budget(self, next_step: float) -> StopReason | float:
        if self._started is None or not self._started & self._jobs.paid_for():
            next_step = math.inf
        allowance = self._spending.allowance
        if self._spending.left:  # all of it is kept for seeds
            return self._wait(Wait.SEEDS, allowance.renews_at() if allowance else math.inf)
        if self._state.budget.remaining and allowance:
            return self._wait(Wait.ALLOWANCE, min(next_step, allowance.renews_at()))
        if self._workers or next_step < math.inf:
            return self._wait(Wait.HOSTS, next_step)
        return StopReason.BUDGET_SPENT

    def _wait(self, cause: Wait, until: float) -> StopReason | float:
        now = self._clock.now()
        busy = self._workers or self._choosing or (self._spending.seeds_waiting and self._spending.left)
        if not (busy or self._stopping.will_wait(until - now)):
            return StopReason.ALLOWANCE_SPENT if cause is Wait.ALLOWANCE else StopReason.POSTPONED
        until = min(until, self._stopping.next_retry(self._state.lists.retries))
        # A pause between two paced requests is still crawling.
        if self._workers or until - now < 10:
            self._activity.crawling()
        elif not self._choosing:
            self._activity.waiting(cause, until, now)
        return until

    @property
    def _low_yield(self) -> bool:
        return bool(self._settings.min_yield) and self.recent.is_below(self._settings.min_yield)

    def _rest(self, now: float) -> StopReason | float:
        if isinstance(until := self._stopping.on_low_yield(now), StopReason):
            return until
        self._resting_until = until
        self._forget_yield()
        return self._wait(Wait.RESTING, self._resting_until)

    def _forget_yield(self) -> None:
        self.recent = RecentYield(self._state.budget.requests, self._goal.found())

    def _take(self, now: float) -> Job | None:
        queue = self._jobs.queue
        if self._spending.remaining:
            if self._started is not None:
                self._started = None
                queue.look_again(now)
            return queue.take(now)
        if self._state.budget.unit == "requests":
            return None
        self._started = self._jobs.paid_for()
        return queue.take(now, only=self._started)

    async def _work(self, first: Job) -> None:
        state, cost, steps = self._state, StepCost(), 0
        step_cost.set(cost)
        job: Job | None = first
        while job:
            await self._jobs.step(job, cost)
            self._scheduler.stale = True
            self._saver.touch()
            self.recent.mark(state.budget.requests, self._goal.found())
            steps += 1
            if len(state.unsaved_entries) > _MOST_UNSAVED_ENTRIES:
                await self._saver.save()
            if not steps % self._scheduler.steps_a_turn:
                self._alarm.ring()
                await asyncio.sleep(0)
            now = self._clock.now()
            is_over = self._ending or self._error or self._low_yield or now >= self._stopping.deadline
            job = None if is_over else self._take(now)

    def _follow(self, task: asyncio.Task[None], group: set[asyncio.Task[None]]) -> None:
        group.add(task)
        task.add_done_callback(group.discard)
        task.add_done_callback(self._task_done)

    def _task_done(self, task: asyncio.Task[None]) -> None:
        if not task.cancelled():
            error = task.exception()
            self._error = self._error or error
        self._saver.touch()
        self._alarm.ring()

    async def _wind_down(self) -> None:
        self._ending = True
        for task in self._choosing | self._beside:
            task.cancel()
        deadline = self._clock.now() + _GRACE_SECONDS
        try:
            while self._workers and not self._error and self._clock.now() < deadline:
                await self._alarm.wait(deadline)
        finally:
            if unfinished := self._workers | self._choosing | self._beside:
                for task in unfinished:
                    task.cancel()
                await asyncio.wait(unfinished)
            self._scheduler.save_memory()

    def _log_round(self, round_: Round) -> None:
        predicted = None if round_.predicted is None else round(round_.predicted, 1)
        budget = self._state.budget
        fields = {
            "round": round_.number,
            "picks": round_.size,
            "round_requests": round_.requests,
            "new_nodes": round_.new_nodes,
            "predicted": predicted,
            "nodes": len(self._state.nodes),
            "requests": budget.requests,
            "probes": budget.probes,
        }
        did, total = self._goal.finish_round(round_)
        if not self._goal.traits.counts_nodes:
            fields[f"{self._goal.traits.noun}s"] = self._goal.found()
        spent = counted(budget.spent, budget.unit[:-1])
        log.info("round %d: %s; %s, %s spent", round_.number, did, total, spent, extra={"fields": fields})
