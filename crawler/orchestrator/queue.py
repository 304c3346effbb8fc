"""Picked work, in a lane for each host, so that a host that must wait holds up no other."""

import heapq
import itertools
import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from adapters.contract import Adapter
from crawler.orchestrator.job import Job, JobKind, Step
from crawler.orchestrator.pace import Paces
from crawler.state.hosts import Host

Filter = Callable[[Job], bool]


class RunningJob(NamedTuple):
    """A job whose step is under way, with what it takes to measure the host's pace."""

    job: Job
    began: float
    requests_before: int
    """The host's."""
    mid_list: bool


@dataclass(slots=True, eq=False)
class Lane:
    """One host's jobs."""

    host: Host
    seeds: deque[Job] = field(default_factory=deque)
    first: deque[Job] = field(default_factory=deque)
    """The other jobs whose next step is anything but a later page."""
    later: deque[Job] = field(default_factory=deque)
    """Jobs in mid-list, whose pages may have a slower rate limit of their own."""
    running: deque[RunningJob] = field(default_factory=deque)
    due: float = math.inf
    """The time of its entry in the schedule."""

    @property
    def has_waiting(self) -> bool:
        return bool(self.seeds or self.first or self.later)

    @property
    def jobs_of_rounds(self) -> list[Job]:
        running = [each.job for each in self.running if each.job.round]
        return [*running, *self.first, *self.later]


class WorkQueue:
    """Hands out the jobs whose host is ready for them. `release` a job's host after each step."""

    def __init__(self, adapter: Adapter) -> None:
        self._adapter = adapter
        self.lanes: dict[Host, Lane] = {}
        self.paces = Paces()
        self.paused_until = 0.0
        """No step starts before then, on any host."""
        self.one_at_a_time = False
        self.seeds_running: set[Host] = set()
        """The hosts on which a seed is being resolved."""
        self._running = 0
        self._schedule: list[tuple[float, int, Lane]] = []
        """A heap of the times when to look at a lane. An entry counts only if it is the lane's `due`."""
        self._order = itertools.count()
        self._passed_over: dict[Host, None] = {}
        """The hosts of jobs that a filter held back, in order."""

    @property
    def next_due(self) -> float:
        if not self._schedule:
            return math.inf
        if self.one_at_a_time and self._running:
            return math.inf
        return max(self._schedule[0][0], self.paused_until)

    def add(self, job: Job, now: float, *, mid_list: bool, front: bool = False) -> None:
        if job.host not in self.lanes:
            self.lanes[job.host] = Lane(job.host)
        lane = self.lanes[job.host]
        jobs = lane.later if mid_list else lane.first
        if job.kind is JobKind.SEED:
            jobs = lane.seeds
        if front:
            jobs.appendleft(job)
        else:
            jobs.append(job)
        self._schedule_lane(lane, now)

    def take(self, now: float, *, only: Filter | None = None) -> Job | None:
        """A job whose next step can start now. Call `look_again` when `only` may let more through."""
        while self.next_due <= now:
            due, _, lane = heapq.heappop(self._schedule)
            if due != lane.due:
                continue
            lane.due = math.inf
            job = self._take_from(lane, now, only)
            if job:
                self._running += 1
                self._schedule_lane(lane, now)
                return job
        return None

    def release(self, job: Job, host: Host, now: float) -> None:
        lane = self.lanes[host]
        finished = next(each for each in lane.running if each.job is job)
        lane.running.remove(finished)
        self._running -= 1
        if job.kind is JobKind.SEED:
            self.seeds_running.remove(host)
        elif self._adapter.traits.live:
            self._measure(host, finished, now)
        if lane.running or lane.has_waiting:
            self._schedule_lane(lane, now)
        else:
            del self.lanes[host]

    def drain(self, host: Host, *, seeds: bool = False) -> list[Job]:
        """Removes the host's waiting seeds, or else its other waiting jobs, and returns them."""
        lane = self.lanes.get(host)
        if lane is None:
            return []
        jobs: list[Job] = []
        for waiting in [lane.seeds] if seeds else [lane.first, lane.later]:
            jobs += waiting
            waiting.clear()
        if lane.has_waiting:
            return jobs
        lane.due = math.inf
        if not lane.running:
            del self.lanes[host]
        return jobs

    def remove_seed(self, job: Job) -> None:
        """Takes out a waiting seed that another's step on its host has resolved."""
        self.lanes[job.host].seeds.remove(job)

    def look_again(self, now: float) -> None:
        for host in self._passed_over:
            if host in self.lanes:
                self._schedule_lane(self.lanes[host], now)
        self._passed_over = {}

    def _schedule_lane(self, lane: Lane, time: float) -> None:
        """Has the lane looked at by `time`, if it has a job to start and room to start it."""
        if time < lane.due and lane.has_waiting and self._has_room(lane):
            lane.due = time
            heapq.heappush(self._schedule, (time, next(self._order), lane))

    def _has_room(self, lane: Lane) -> bool:
        """A host that is failing gets one request at a time."""
        if not lane.running:
            return True
        if len(lane.running) >= self._adapter.traits.host_concurrency:
            return False
        return not (lane.host.failures or lane.host.endpoint(Step.PAGE).strikes)

    def _take_from(self, lane: Lane, now: float, only: Filter | None) -> Job | None:
        """Seeds go first, then later pages. If nothing can start, the lane is scheduled for when it can."""
        host = lane.host
        if host.cool_until > now:
            self._schedule_lane(lane, host.cool_until)
            return None
        if only is not None:
            _move_to_front(lane.first, only)

        ready_at = math.inf
        for jobs in (lane.seeds, lane.later, lane.first):
            if not jobs:
                continue
            if only and not only(jobs[0]):
                self._passed_over[host] = None
                continue
            mid_list = jobs is lane.later
            starts_at = now + self._adapter.wait(host.name, continuation=mid_list)
            if starts_at <= now:
                job = jobs.popleft()
                if jobs is lane.seeds:
                    self.seeds_running.add(host)
                lane.running.append(RunningJob(job, now, host.requests, mid_list))
                return job
            ready_at = min(ready_at, starts_at)
        self._schedule_lane(lane, ready_at)
        return None

    def _measure(self, host: Host, finished: RunningJob, now: float) -> None:
        """A request takes until the next one could leave. Steps side by side share their time."""
        requests = host.requests - finished.requests_before
        if requests <= 0:
            return
        kinds = (False, True) if finished.mid_list else (False,)
        for later_page in kinds:
            ready_at = now + self._adapter.wait(host.name, continuation=later_page)
            self.paces.record(host, (ready_at - finished.began) / requests, later_page=later_page)


def _move_to_front(jobs: deque[Job], wanted: Filter) -> None:
    if not jobs or wanted(jobs[0]):
        return
    ordered = sorted(jobs, key=lambda job: not wanted(job))
    jobs.clear()
    jobs.extend(ordered)
