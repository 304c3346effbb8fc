"""Rounds that overlap, so that on a live network hosts are read side by side.

Each round fills the hosts up to a *horizon*, some seconds ahead, and the next is chosen halfway there.
"""

import math

import numpy as np
from numpy.typing import NDArray

from crawler.chooser import Pick, picks
from crawler.graph import OPEN
from crawler.graph.working import view
from crawler.orchestrator.context import RunContext
from crawler.orchestrator.jobs import Jobs
from crawler.orchestrator.scheduling.admission import Admission, Limit
from crawler.orchestrator.scheduling.eta import announce
from crawler.orchestrator.scheduling.load import Effort
from crawler.orchestrator.scheduling.scheduler import Scheduler
from crawler.orchestrator.scheduling.survey import Survey
from crawler.orchestrator.scheduling.tempo import Tempo
from crawler.state.lists import ListId
from crawler.state.rounds import Round
from crawler.strategies.contract import Batch, Room

_WORTH_OF_A_SECOND = 0.1
"""With no deadline, as a share of what a pick has been worth so far."""
_HOSTS_A_WORKER = 2
"""A host's rate limit leaves gaps, in which a worker can serve another."""
_FEWEST_WANTED, _MOST_WANTED, _CHOICE = 64, 8000, 3
"""The strategy is asked for several times what is likely to be taken, as far as it can answer quickly."""
_BARRIER_SECONDS = 60.0


def make_scheduler(parts: RunContext, jobs: Jobs) -> Scheduler:
    return (OverlappingScheduler if parts.adapter.traits.live else Scheduler)(parts, jobs)


class OverlappingScheduler(Scheduler):
    steps_a_turn = 1
    _memory_seconds = 30.0

    def __init__(self, parts: RunContext, jobs: Jobs) -> None:
        super().__init__(parts, jobs)
        self._parts, self._announced = parts, False
        self._survey, self._tempo = Survey(parts, jobs.queue), Tempo(parts, jobs.queue)
        self._barrier: Round | None = None
        self._looked_at, self._took, self._horizon = -math.inf, 0.0, 0.0
        self._hurry_after = 0
        """With this many jobs finished, the next round need not wait for its time."""
        self._waiting: dict[Limit, float] = {}
        self._going_on: dict[ListId, float] = {}
        self._worth_taken, self._picks_taken = 0.0, 0

    async def choose(self) -> None:
        began = self._clock.now()
        self._hurry_when_low()
        await super().choose()
        self._looked_at = self._clock.now()
        self._took = self._looked_at - began

    def _next_round_at(self, now: float) -> float:
        if self._barrier and not self._barrier.done and now < self._barrier.started_at + _BARRIER_SECONDS:
            return self._barrier.started_at + _BARRIER_SECONDS
        if self._jobs.finished >= self._hurry_after:
            return self._looked_at + 2 * self._took
        return self._looked_at + self._horizon / 2

    def _hurry_when_low(self) -> None:
        self._hurry_after = self._jobs.finished + max(1, len(self._jobs) * 2 // 3)

    async def _choose_among(self, readable: NDArray[np.bool_]) -> None:
        now = self._clock.now()
        if not self._announced and self._jobs.queue.paces:
            self._announced = True
            announce(self._parts, self._tempo.seconds_at_one_host, selective=self._worth_taken > 0)
        self._horizon = self._tempo.horizon(now, self._took)
        admission = self._admission(readable, now)
        room = self._room(admission, now)
        self._leave_out_full_hosts(readable, room)
        if readable.any():
            # What is held back gets its turn in time, even if nothing else happens.
            self.next_ready_at = min(self.next_ready_at, now + self._horizon / 2)
            if not admission.is_full:
                await self._fill(readable, room, admission, now)

    async def _fill(self, readable: NDArray[np.bool_], room: Room, admission: Admission, now: float) -> None:
        hosts = self._survey.hosts()
        setup_cost = self._survey.setup_cost(hosts)
        readable &= self._tempo.has_time_for(setup_cost, now)
        if not readable.any():
            return
        snapshot = self._state.graph.snapshot(readable, setup_cost, hosts)
        graph = self._annotate(snapshot)
        batch = await self._ask(graph, None if self._chooser.batch else room)
        chosen = picks(batch, graph)
        kept, wants_more = self._admit(chosen, batch, admission)
        round_ = self._start(batch, graph, chosen, kept)
        self._barrier = round_ if batch.barrier else None
        self._hurry_when_low()
        if kept and wants_more and not admission.loads.keys() >= set(self._hosts_with(graph.readable)):
            self.stale, self._hurry_after = True, 0

    def _admission(self, readable: NDArray[np.bool_], now: float) -> Admission:
        tempo, horizon = self._tempo, self._horizon
        usual_worth = self._worth_taken / max(1, self._picks_taken)
        admission = Admission(
            loads=self._survey.loads(now, horizon),
            new_load=lambda host: self._survey.new_load(host, horizon),
            waiting=self._waiting,
            worth_of_a_second=0.0 if tempo.is_set else _WORTH_OF_A_SECOND * usual_worth,
            needed=tempo.needed(now, horizon, int(np.count_nonzero(readable))),
            affordable=tempo.requests_left,
            seconds_of_work=_HOSTS_A_WORKER * self._parts.settings.concurrency * horizon,
        )
        self._waiting = admission.waiting
        # The strategy is not offered a list that is being read, but its next pages are waiting all the same.
        self._going_on = {each: worth for each, worth in self._going_on.items() if each in self._jobs.lists}
        for (node, _), worth in self._going_on.items():
            if (host := self._state.nodes.host(node)) in admission.loads:
                admission.hold_back(host, worth)
        return admission

    def _room(self, admission: Admission, now: float) -> Room:
        usual = self._jobs.queue.paces.usual
        hosts = len(self._state.hosts.by_number)
        requests, later_pages = (np.full(hosts, self._horizon / seconds) for seconds in usual)
        for host, load in admission.loads.items():
            requests[host.number], later_pages[host.number] = load.room, load.later_room
        likely = max(self._tempo.capacity * self._horizon, admission.needed)
        wanted = _CHOICE * min(likely, admission.seconds_of_work / usual.request)
        reach = min((self._tempo.deadline - now) / usual.request, self._tempo.requests_left)
        return Room(
            wanted=int(min(max(_FEWEST_WANTED, wanted), _MOST_WANTED)),
            requests=requests,
            later_pages=later_pages,
            reach=reach,
        )

    def _leave_out_full_hosts(self, readable: NDArray[np.bool_], room: Room) -> None:
        graph, host_of = self._state.graph, view(self._state.nodes.host_numbers)
        readable &= (room.requests > 0)[host_of]
        if (room.later_pages <= 0).any():
            for direction in graph.directions:
                begun = (view(graph.pages[direction]) > 0) & (view(graph.state[direction]) == OPEN)
                readable[direction] &= ~begun | (room.later_pages > 0)[host_of]

    def _admit(self, chosen: list[Pick], batch: Batch, admission: Admission) -> tuple[list[int], bool]:
        """The picks to keep, and whether more would be welcome. A batch of a set size is not split."""
        whole = bool(self._chooser.batch) or batch.whole or batch.barrier
        kept: list[int] = []
        worth = math.inf
        for index, pick in enumerate(chosen):
            host, effort = self._state.nodes.host(pick.node), self._survey.effort_of(pick)
            worth = min(worth, self._worth(batch, index, effort))  # the strategy's order stands
            if not (batch.barrier or (whole and kept) or admission.wants(worth)):
                return kept, False
            if admission.fits(host, effort, worth) or whole:
                admission.take(host, effort, worth)
                kept.append(index)
                if effort.goes_on and effort.later_pages and pick.direction is not None:
                    self._going_on[pick.node, pick.direction] = worth
                self._worth_taken, self._picks_taken = self._worth_taken + worth, self._picks_taken + 1
        return kept, admission.wants(worth)

    def _worth(self, batch: Batch, index: int, effort: Effort) -> float:
        """Where a strategy predicts nothing, all its picks are alike, and none is worth waiting for."""
        if batch.worth is not None:
            return float(batch.worth[index])
        if batch.predicted is None:
            return 0.0
        cost = effort.requests if self._state.budget.unit == "requests" else 1
        return float(batch.predicted[index]) / cost
