"""Picked work, in a lane for each host, so that a host that must wait holds up no other."""

import heapq
import itertools
import math
from collections import deque
from dataclasses import dataclass, field
from typing import NamedTuple

from adapters.contract import Adapter
from crawler.orchestrator.job import Job
from crawler.orchestrator.pace import Paces
from crawler.state.hosts import Host


class RunningStep(NamedTuple):
    job: Job
    began: float
    requests_before: int
    """The host's."""
    mid_list: bool


@dataclass(slots=True, eq=False)
class Lane:
    host: Host
    first: deque[Job] = field(default_factory=deque)
    later: deque[Job] = field(default_factory=deque)
    """Jobs in mid-list, whose pages may have a slower rate limit of their own."""
    steps: deque[RunningStep] = field(default_factory=deque)
    """Under way. Where there are several, they are taken to end in order."""
    due: float = math.inf
    """The time of its entry in the schedule."""

    @property
    def active(self) -> int:
        return len(self.steps)

    @property
    def jobs(self) -> list[Job]:
        return [*(step.job for step in self.steps), *self.first, *self.later]


class WorkQueue:
    def __init__(self, adapter: Adapter) -> None:
        self._adapter = adapter
        self.lanes: dict[Host, Lane] = {}
        self.active = 0
        self.paces = Paces()
        self.paused_until = 0.0
        """While this is set, even to a past time, one step runs at a time."""
        self._schedule: list[tuple[float, int, Lane]] = []
        self._order = itertools.count()

    @property
    def next_due(self) -> float:
        if not self._schedule or (self.paused_until and self.active):
            return math.inf
        return max(self._schedule[0][0], self.paused_until)

    def add(self, job: Job, now: float, *, mid_list: bool, front: bool = False) -> None:
        lane = self.lanes.get(job.host) or self.lanes.setdefault(job.host, Lane(job.host))
        jobs = lane.later if mid_list else lane.first
        if front:
            jobs.appendleft(job)
        else:
            jobs.append(job)
        self._look_at(lane, now)

    def take(self, now: float, *, only: "set[int] | None" = None) -> Job | None:
        """A job whose next step can start now, for a node in `only` if that is given. `release` it after."""
        while self.next_due <= now:
            due, _, lane = heapq.heappop(self._schedule)
            if due != lane.due:
                continue
            lane.due = math.inf
            if job := self._take_from(lane, now, only):
                self.active += 1
                self._look_at(lane, now)
                return job
        return None

    def release(self, host: Host, now: float) -> None:
        lane = self.lanes[host]
        step = lane.steps.popleft()
        if self._adapter.traits.live:
            self._measure(host, step, now)
        self.active -= 1
        if lane.active or lane.first or lane.later:
            self._look_at(lane, now)
        else:
            del self.lanes[host]

    def drain(self, host: Host) -> list[Job]:
        """Removes the host's waiting jobs."""
        lane = self.lanes.get(host)
        if lane is None:
            return []
        jobs = [*lane.first, *lane.later]
        lane.first.clear()
        lane.later.clear()
        lane.due = math.inf
        if not lane.active:
            del self.lanes[host]
        return jobs

    def look_again(self, now: float) -> None:
        for lane in self.lanes.values():
            self._look_at(lane, now)

    def _measure(self, host: Host, step: RunningStep, now: float) -> None:
        """A request takes until the next one could leave. Steps side by side share their time."""
        if (requests := host.requests - step.requests_before) > 0:
            for later_page in (False, True)[: 1 + step.mid_list]:
                ready = now + self._adapter.wait(host.name, continuation=later_page)
                self.paces.measured(host, (ready - step.began) / requests, later_page=later_page)

    def _look_at(self, lane: Lane, time: float) -> None:
        if (
            time < lane.due
            and (lane.first or lane.later)
            and lane.active < self._adapter.traits.host_concurrency
        ):
            lane.due = time
            heapq.heappush(self._schedule, (time, next(self._order), lane))

    def _take_from(self, lane: Lane, now: float, only: "set[int] | None") -> Job | None:
        if lane.host.cool_until > now:
            self._look_at(lane, lane.host.cool_until)
            return None
        if only is not None and lane.first and lane.first[0].node not in only:
            started = [job for job in lane.first if job.node in only]
            lane.first = deque([*started, *(job for job in lane.first if job.node not in only)])
        shortest = math.inf
        for jobs in (lane.later, lane.first):
            if jobs and (only is None or jobs[0].node in only):
                wait = self._adapter.wait(lane.host.name, continuation=jobs is lane.later)
                if now + wait <= now:
                    lane.steps.append(
                        RunningStep(jobs.popleft(), now, lane.host.requests, jobs is lane.later)
                    )
                    return lane.steps[-1].job
                shortest = min(shortest, wait)
        self._look_at(lane, now + shortest)
        return None
