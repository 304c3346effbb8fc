"""Wraps a goal, so that requests which judge accounts again compete with its own."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from adapters.clock import Clock
from adapters.contract import Adapter
from crawler.goals.contract import Frontier, Goal, Marks, Reading, RoundReport
from crawler.goals.rejudging.backlog import Backlog, BacklogFinder
from crawler.goals.rejudging.contest import Contest
from crawler.goals.rejudging.offers import JudgingOffer, OfferMaker
from crawler.goals.rejudging.requests import PagesAgain, SingleLookUp
from crawler.graph import ObservedGraph
from crawler.graph.working import view
from crawler.state import CrawlState
from crawler.state.hosts import Host
from crawler.state.lists import ListId
from crawler.state.rounds import Round
from crawler.strategies.arrays import Floats
from crawler.strategies.members.rejudging import LookUpsFirst, PassChances

_FEWEST_A_ROUND = 3
_MOST_A_ROUND = 300
_SHARE_OF_SPENT = 0.1
"""A round's size, as a share of what its side has spent. Small ones let the early estimates improve."""
_NODES_A_REQUEST = 10_000
"""Pricing the offers walks the graph, so a large one has larger rounds."""
_LONGEST_PAUSE = 10.0
"""A host that must wait for more seconds than this holds up no other request."""


class RejudgingGoal:
    """Adds requests that judge accounts again to another goal. While nobody waits, it changes nothing."""

    def __init__(self, goal: Goal, state: CrawlState, adapter: Adapter, clock: Clock) -> None:
        self._goal = goal
        self._state = state
        self._adapter = adapter
        self._clock = clock
        self.traits = goal.traits
        self.look_ups = goal.look_ups
        self.strategy = LookUpsFirst(goal.strategy)

        self._finder = BacklogFinder(state, adapter)
        self._offers = OfferMaker(state, adapter, self._finder, goal.look_ups)
        self._chances: PassChances | None = None
        self._contest = Contest()
        self._under_way: list[JudgingOffer] = []
        self._requests_before = 0
        self._own_rounds: set[int] = set()
        """The unfinished rounds that the goal's strategy chose while accounts were waiting."""
        self._spent_in_own_rounds = 0
        self._credited = np.zeros(0, bool)
        """The accounts that do not count as finds of the goal's own requests, whenever they pass."""

    def prepare_round(self) -> Frontier:
        frontier = self._goal.prepare_round()
        if self.strategy.own_round in self._state.open_rounds:
            self._own_rounds.add(self.strategy.own_round)
        self.strategy.stand_aside()
        backlog = self._finder.find()
        if backlog is None:
            return frontier

        chance = self._take_stock(backlog)
        readable = frontier.readable
        readable[:, backlog.waiting] = False  # their lists wait until it is known what they are
        has_own_work = bool(frontier.errands) or self._has_ready_lists(readable)
        self._take_offers(backlog, chance, has_rival=has_own_work)
        if self._is_judging_ahead():
            readable[:] = False

        requests = [offer.request for offer in self._under_way]
        look_ups = [request.node for request in requests if isinstance(request, SingleLookUp)]
        errands = [request for request in requests if not isinstance(request, SingleLookUp)]
        readable[self._state.graph.directions[0], look_ups] = True
        self.strategy.direct(look_ups, most_picks=self._round_size(self._contest.own_requests))

        annotate = partial(_annotate, frontier.annotate, backlog.waiting, look_ups)
        return replace(frontier, annotate=annotate, errands=[*errands, *frontier.errands])

    def wants(self, list_id: ListId) -> bool:
        return self._goal.wants(list_id)

    def reading(self, list_id: ListId) -> Reading:
        return self._goal.reading(list_id)

    def found(self) -> int:
        return self._goal.found()

    def finish_round(self, round_: Round) -> RoundReport:
        if round_.number in self._own_rounds or round_.number == self.strategy.own_round:
            self._own_rounds.discard(round_.number)
            self._spent_in_own_rounds += round_.requests
        return self._goal.finish_round(round_)

    def _take_stock(self, backlog: Backlog) -> Floats:
        """Scores what has happened since the last round, and gives each waiting account's chance to pass."""
        members = self._state.members
        passed = members.passed()
        if self._chances is None:
            self._chances = PassChances(
                passed=passed,
                held_a_term=members.judge.marks(lambda evidence: bool(evidence.held or evidence.one_of)),
                still_matches=members.judge.marks(lambda evidence: evidence.matches(members.rule)),
            )
            self._credited = passed
            self._requests_before = self._state.budget.requests

        self._score(passed)
        self._under_way = [offer for offer in self._under_way if not offer.request.is_finished()]
        _, undecided = members.masks()
        return self._chances.of(backlog.graph, backlog.waiting, passed=passed, undecided=undecided)

    def _score(self, passed: Marks) -> None:
        """Tells the contest what the goal's own requests have cost and found."""
        self._credited = np.pad(self._credited, (0, len(passed) - len(self._credited)))
        own_members = int((passed & ~self._credited).sum())
        self._credited |= passed

        under_way = sum(self._state.open_rounds[number].requests for number in self._own_rounds)
        self._contest.note(
            requests=self._state.budget.requests - self._requests_before,
            own_requests=self._spent_in_own_rounds + under_way,
            own_members=own_members,
        )

    def _take_offers(self, backlog: Backlog, chance: Floats, *, has_rival: bool) -> None:
        """Fills the round with the offers that should find more than the goal's own requests do."""
        for offer in self._under_way:
            offer.take_from(chance)
        room = self._room()
        if room <= 0:
            return

        reading = {
            offer.request.list_id for offer in self._under_way if isinstance(offer.request, PagesAgain)
        }
        backlog = replace(backlog, lists=[each for each in backlog.lists if each not in reading])
        to_beat = self._contest.own_yield if has_rival else 0.0
        trials = self._contest.trials_due_to_judging - len(self._under_way)
        for worth, offer in self._offers.best(backlog, chance, room):
            if worth < to_beat and trials <= 0:
                return
            self._under_way.append(offer)
            self._credited[offer.nodes] = True
            trials -= int(offer.cost)
            room -= int(offer.cost)
            if room <= 0:
                return

    def _is_judging_ahead(self) -> bool:
        """Whether the goal's own lists should wait for now."""
        # A trial's cost is known only when it ends, so one at a time keeps them to their share.
        is_trial_due = self._contest.trials_due_to_the_goal > 0 and not self._own_rounds
        return self._room() <= 0 and not is_trial_due

    def _room(self) -> int:
        """How many more requests this round takes for judging. Those that must wait long do not count."""
        ready = [offer for offer in self._under_way if self._is_ready(offer.request.host)]
        unspent = sum(offer.unspent for offer in ready)
        return self._round_size(self._contest.judging_requests) - int(unspent)

    def _round_size(self, spent: int) -> int:
        size = max(_FEWEST_A_ROUND, _SHARE_OF_SPENT * spent, self._state.graph.size / _NODES_A_REQUEST)
        return int(min(size, _MOST_A_ROUND))

    def _has_ready_lists(self, readable: Marks) -> bool:
        numbers = np.unique(view(self._state.nodes.host_numbers)[readable.any(axis=0)])
        return any(self._is_ready(self._state.hosts.by_number[number]) for number in numbers.tolist())

    def _is_ready(self, host: Host) -> bool:
        if host.failures or not self._state.may_contact(host):
            return False
        pause = max(host.cool_until - self._clock.now(), self._adapter.wait(host.name, continuation=False))
        return pause <= _LONGEST_PAUSE


def _annotate(
    annotate: Callable[[ObservedGraph], ObservedGraph],
    waiting: Marks,
    look_ups: list[int],
    graph: ObservedGraph,
) -> ObservedGraph:
    """Shows the waiting accounts as outsiders, which most are, so that the strategy leaves them alone."""
    graph = annotate(graph)
    undecided = np.zeros(graph.size, bool) if graph.undecided is None else graph.undecided & ~waiting
    undecided[look_ups] = True
    return replace(graph, undecided=undecided)
