"""Rounds that overlap, so that on a live network hosts are read side by side.

Each round fills the hosts up to a *horizon*, some seconds ahead, and the next is chosen halfway there.
"""

import math

import numpy as np

from crawler.chooser import Pick, picks
from crawler.goals import Frontier
from crawler.goals.contract import Errand, Marks
from crawler.graph import OPEN
from crawler.graph.working import view
from crawler.orchestrator.context import RunContext
from crawler.orchestrator.jobs import Jobs
from crawler.orchestrator.scheduling.admission import Admission, Limit
from crawler.orchestrator.scheduling.allocator import give_back_large_blocks
from crawler.orchestrator.scheduling.eta import announce
from crawler.orchestrator.scheduling.load import Effort
from crawler.orchestrator.scheduling.scheduler import Scheduler
from crawler.orchestrator.scheduling.survey import Survey
from crawler.orchestrator.scheduling.throughput import Throughput
from crawler.state.lists import ListId
from crawler.state.rounds import Round
from crawler.strategies.contract import Batch, Room

_WORTH_OF_A_SECOND = 0.1
"""With no deadline, as a share of what a pick has been worth so far."""
_HOSTS_A_WORKER = 2
"""A host's rate limit leaves gaps, in which a worker can serve another."""
_OFFERS_A_PICK = 3
"""The strategy is asked for several times what is likely to be taken, as far as it can answer quickly."""
_FEWEST_OFFERS = 64
_MOST_OFFERS = 8000
_LONGEST_BARRIER = 60.0
_REST_A_CHOICE = 7
"""Even in a hurry, choosing takes an eighth of the time at most."""
_LARGE_GRAPH = 200_000
"""With fewer nodes, what the C library wastes is too little to matter."""


def make_scheduler(run: RunContext, jobs: Jobs) -> Scheduler:
    if run.adapter.traits.live:
        return OverlappingScheduler(run, jobs)
    return Scheduler(run, jobs)


class OverlappingScheduler(Scheduler):
    """Chooses the next round while the last is being read, and keeps the picks that are worth their time."""

    steps_a_turn = 1
    _seconds_between_memories = 30.0

    def __init__(self, run: RunContext, jobs: Jobs) -> None:
        super().__init__(run, jobs)
        self._run = run
        self._survey = Survey(run, jobs.queue)
        self._throughput = Throughput(run, jobs.queue)
        self._announced = False
        self._barrier: Round | None = None
        """A round whose results the strategy must see before it chooses again."""
        self._chosen_at = -math.inf
        self._choosing_took = 0.0
        self._horizon = 0.0
        self._hurry_after = 0
        """With this many jobs finished, the next round need not wait for its time."""
        self._waiting: dict[Limit, float] = {}
        self._unfinished_lists: dict[ListId, float] = {}
        """The worth of each queued list that has more pages than its job will read."""
        self._worth_taken = 0.0
        self._picks_taken = 0

    def resume(self) -> None:
        self._throughput.began = self._clock.now()
        super().resume()

    async def choose(self) -> None:
        if self._state.graph.size > _LARGE_GRAPH:
            give_back_large_blocks()

        began = self._clock.now()
        self._hurry_when_queue_is_low()
        await super().choose()
        self._chosen_at = self._clock.now()
        self._choosing_took = self._chosen_at - began

    def _due_while_busy(self, now: float) -> float:
        if self._barrier and not self._barrier.done:
            barrier_ends = self._barrier.started_at + _LONGEST_BARRIER
            if now < barrier_ends:
                return barrier_ends
        if self._jobs.finished >= self._hurry_after:
            return self._chosen_at + _REST_A_CHOICE * self._choosing_took
        return self._chosen_at + self._horizon / 2

    def _hurry_when_queue_is_low(self) -> None:
        two_thirds = len(self._jobs) * 2 // 3
        self._hurry_after = self._jobs.finished + max(1, two_thirds)

    def _start_errands(self, errands: list[Errand]) -> None:
        super()._start_errands(errands)
        self._horizon = self._throughput.horizon(self._clock.now(), self._choosing_took)
        self._hurry_when_queue_is_low()

    async def _choose_from(self, frontier: Frontier) -> None:
        now = self._clock.now()
        readable = frontier.readable
        self._announce_once()
        self._horizon = self._throughput.horizon(now, self._choosing_took)
        admission = self._open_admission(now)
        room = self._room(admission, now)
        self._leave_out_full_hosts(readable, room)
        if not readable.any():
            return

        # What is held back gets its turn in time, even if nothing else happens.
        self._next_ready_at = min(self._next_ready_at, now + self._horizon / 2)
        if not admission.is_full:
            await self._fill(frontier, room, admission, now)

    async def _fill(self, frontier: Frontier, room: Room, admission: Admission, now: float) -> None:
        hosts = self._survey.hosts()
        setup_cost = self._survey.setup_cost(hosts)
        readable = frontier.readable & self._throughput.has_time_for(setup_cost, now)
        if not readable.any():
            return

        graph = frontier.annotate(self._state.graph.snapshot(readable, setup_cost, hosts))
        batch = await self._ask_strategy(graph, None if self._chooser.batch else room)
        chosen = picks(batch, graph)
        kept, wants_more = self._admit(chosen, batch, admission)
        round_ = self._start_round(batch, graph, chosen, kept)
        self._barrier = round_ if batch.barrier else None
        self._hurry_when_queue_is_low()
        if kept and wants_more and self._has_idle_hosts(graph.readable, admission):
            self.stale = True
            self._hurry_after = 0

    def _has_idle_hosts(self, readable: Marks, admission: Admission) -> bool:
        return any(host not in admission.loads for host in self._hosts_with(readable))

    def _announce_once(self) -> None:
        if self._announced or not self._jobs.queue.paces.is_measured:
            return
        self._announced = True
        announce(self._run, self._throughput.seconds_at_one_host, selective=self._worth_taken > 0)

    def _open_admission(self, now: float) -> Admission:
        horizon = self._horizon
        admission = Admission(
            loads=self._survey.loads(now, horizon),
            new_load=lambda host: self._survey.new_load(host, horizon),
            waiting=self._waiting,
            worth_of_a_second=self._worth_of_a_second(),
            needed=self._throughput.set_target(now, horizon),
            affordable=self._throughput.requests_left,
            seconds_of_work=_HOSTS_A_WORKER * self._run.settings.concurrency * horizon,
        )
        self._waiting = admission.waiting
        self._hold_back_unfinished_lists(admission)
        return admission

    def _worth_of_a_second(self) -> float:
        if self._throughput.is_set:
            return 0.0
        usual_worth = self._worth_taken / max(1, self._picks_taken)
        return _WORTH_OF_A_SECOND * usual_worth

    def _hold_back_unfinished_lists(self, admission: Admission) -> None:
        """The strategy is not offered a list that is being read, but its next pages wait all the same."""
        for list_id in self._unfinished_lists.keys() - self._jobs.lists:
            del self._unfinished_lists[list_id]
        for (node, _), worth in self._unfinished_lists.items():
            host = self._state.nodes.host(node)
            if host in admission.loads:
                admission.hold_back(host, worth)

    def _room(self, admission: Admission, now: float) -> Room:
        """Tells the strategy how much each host can take before the horizon."""
        usual = self._jobs.queue.paces.usual
        hosts = len(self._state.hosts.by_number)
        requests = np.full(hosts, self._horizon / usual.request)
        later_pages = np.full(hosts, self._horizon / usual.later_page)
        for host, load in admission.loads.items():
            requests[host.number] = load.room
            later_pages[host.number] = load.later_room

        likely = max(self._throughput.capacity * self._horizon, admission.needed)
        offers = _OFFERS_A_PICK * min(likely, admission.seconds_of_work / usual.request)
        before_deadline = (self._throughput.deadline - now) / usual.request
        return Room(
            wanted=int(min(max(_FEWEST_OFFERS, offers), _MOST_OFFERS)),
            requests=requests,
            later_pages=later_pages,
            reach=min(before_deadline, self._throughput.requests_left),
        )

    def _leave_out_full_hosts(self, readable: Marks, room: Room) -> None:
        graph = self._state.graph
        host_of = view(self._state.nodes.host_numbers)
        readable &= (room.requests > 0)[host_of]
        takes_later_pages = room.later_pages > 0
        if takes_later_pages.all():
            return
        for direction in graph.directions:
            is_begun = (view(graph.pages[direction]) > 0) & (view(graph.state[direction]) == OPEN)
            readable[direction] &= ~is_begun | takes_later_pages[host_of]

    def _admit(self, chosen: list[Pick], batch: Batch, admission: Admission) -> tuple[list[int], bool]:
        """The places of the picks to keep, and whether more would be welcome."""
        is_indivisible = bool(self._chooser.batch) or batch.whole or batch.barrier
        kept: list[int] = []
        worth = math.inf
        for place, pick in enumerate(chosen):
            host = self._state.nodes.host(pick.node)
            effort = self._survey.effort_of(pick)
            worth = min(worth, self._worth(batch, place, effort))  # the strategy's order stands
            is_committed = is_indivisible and bool(kept)
            if not (batch.barrier or is_committed or admission.wants(worth)):
                return kept, False
            if admission.offer(host, effort, worth) or is_indivisible:
                admission.take(host, effort, worth)
                self._note_taken(pick, effort, worth)
                kept.append(place)
        return kept, admission.wants(worth)

    def _note_taken(self, pick: Pick, effort: Effort, worth: float) -> None:
        self._worth_taken += worth
        self._picks_taken += 1
        if effort.goes_on and effort.later_pages and pick.direction is not None:
            self._unfinished_lists[pick.node, pick.direction] = worth

    def _worth(self, batch: Batch, place: int, effort: Effort) -> float:
        """Of each unit of budget. Where a strategy predicts nothing, no pick is worth waiting for."""
        if batch.worth is not None:
            return float(batch.worth[place])
        if batch.predicted is None:
            return 0.0
        cost = effort.requests if self._state.budget.unit == "requests" else 1
        return float(batch.predicted[place]) / cost
