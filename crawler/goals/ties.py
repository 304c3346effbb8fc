"""`--goal ties`: every follow among the members, for the fewest requests."""

import logging
import math
from dataclasses import dataclass, fields
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from adapters.clock import Clock
from adapters.contract import Adapter
from adapters.text import counted
from crawler.goals.contract import Frontier, GoalTraits, GoalType, Marks, Reading, RoundReport
from crawler.goals.pair_tests import PairTests
from crawler.goals.reading import CheckedReading
from crawler.graph import ObservedGraph
from crawler.graph.working import view
from crawler.members.look_ups import MemberLookUps
from crawler.settings import Settings
from crawler.state import CrawlState
from crawler.state.lists import ListId
from crawler.state.rounds import Round
from crawler.store.transaction import Transaction
from crawler.strategies.registry import DEFAULT, load_strategy
from crawler.strategies.ties import (
    CountingFirst,
    Group,
    GroupGraph,
    MostTies,
    TiePlan,
    best_within,
    share_within,
)
from crawler.strategies.ties.estimate import expected_ties
from crawler.strategies.ties.pairs import Tests

log = logging.getLogger("outprobe")

Floats = NDArray[np.floating[Any]]

_REQUESTS_BETWEEN_COUNTS = 20
"""Under --min-yield, whose window a round may outlast."""
_LONGEST_PAUSE = 60.0
"""A host that must wait for more seconds than this holds up no other host's lists."""


@dataclass(frozen=True)
class RemainingWork:
    """What is left to read of a group. The marks are by direction and member."""

    group: Group
    plan: TiePlan
    """The cheapest tests and lists that would finish its ties."""
    defining: Marks
    """The lists that must be read to know who belongs to it."""
    requests: int


class RequestsNeeded(NamedTuple):
    """All that is kept of a survey. Its group holds a snapshot of the whole graph."""

    requests: int
    as_of: int
    """The requests that the crawl had made when this was worked out."""


class TiesGoal:
    """Decides which lists are read, so any strategy only puts them in order."""

    def __init__(self, settings: Settings, state: CrawlState, adapter: Adapter, clock: Clock) -> None:
        self._state = state
        self._members = state.members
        self._rule = state.members.rule
        self._adapter = adapter
        self._clock = clock
        self._first_reading = CheckedReading(state, clock, adapter)
        self._ties = TieCount(state, adapter, settings)
        self._pair_tests = PairTests(state, adapter)
        self._needed: RequestsNeeded | None = None
        self._wanted = np.zeros((2, 0), bool)
        self._announced = False
        self._logged_total: str | None = None

        is_default = settings.strategy == DEFAULT
        self.strategy = CountingFirst(MostTies() if is_default else load_strategy(settings.strategy))
        self.look_ups = MemberLookUps(state.members, state.graph, state.nodes)
        self.traits = GoalTraits(
            noun="tie",
            strategy_name="most-ties" if is_default else settings.strategy,
            counts_batch=adapter.traits.counts_batch,
            reviews_old_picks=True,
        )
        state.on_commit.append(self._write_requests_needed)
        state.on_commit.append(self._log_final_total)

    def prepare_round(self) -> Frontier:
        work = self._survey()
        group = work.group
        expected: Floats = np.zeros((2, 0))
        self._wanted = np.zeros((2, group.graph.size), bool)
        tests: Tests = {}
        if len(group.nodes):
            self._announce_once(work)
            expected = expected_ties(group)
            if self._is_time_to_test(work, expected):
                tests = work.plan.tests
                self._wanted[:, group.nodes] = work.plan.lists
            else:
                self._wanted[:, group.nodes] = self._choose_lists(work, expected)

        readable = self._wanted.copy()
        side = self._state.graph.directions[0]
        readable[side, self.look_ups.must_judge()] = True
        if self._rule.profile and not readable.any():
            readable[side, self.look_ups.left_over(judge_all=False)] = True
        return Frontier(
            readable=readable,
            annotate=partial(self._annotate, group, expected),
            errands=self._pair_tests.errands_for(tests, group),
        )

    def wants(self, list_id: ListId) -> bool:
        node, direction = list_id
        if not (self._wanted[direction, node] and self._state.graph.can_read(node, direction)):
            return False
        return self._rule.depth is None or self._members.includes(node)

    def reading(self, list_id: ListId) -> Reading:
        return self._first_reading

    def found(self) -> int:
        return self._ties.latest()

    def finish_round(self, round_: Round) -> RoundReport:
        """Rounds overlap and both ends show a tie, so only the total can be told."""
        self._ties.count(make_group(self._state, self._adapter))
        self._logged_total = self._total()
        return RoundReport(counted(round_.requests, "request"), self._logged_total)

    def _total(self) -> str:
        shown = self._ties.count_shown_members()
        total = f"{counted(self.found(), 'tie')} among {counted(shown, 'member')}"
        hidden = self._members.count - shown
        if hidden:
            total += f" ({hidden:,} more not known to have opted in)"
        return total

    def _survey(self) -> RemainingWork:
        group = make_group(self._state, self._adapter)
        plan = self._pair_tests.cheapest_plan(group)
        defining = self._defining_lists(group)
        look_ups = int(self.look_ups.must_judge().sum())
        requests = math.ceil(group.requests_for(plan.lists | defining)) + plan.test_requests + look_ups
        self._ties.count(group)
        self._needed = RequestsNeeded(requests, as_of=self._state.budget.requests)
        return RemainingWork(group, plan, defining, requests)

    def _defining_lists(self, group: Group) -> Marks:
        if self._rule.is_bounded:
            return np.asarray(group.can_read & self._members.defining_lists()[:, group.nodes])
        has_no_other_start = self._rule.matches and len(group.nodes) == 1
        return group.can_read & has_no_other_start

    def _is_time_to_test(self, work: RemainingWork, expected: Floats) -> bool:
        """Tests wait until the members are known. On a short budget, lists may show more."""
        if not work.plan.tests or work.defining.any():
            return False
        remaining = self._state.budget.remaining
        if work.plan.requests <= remaining:
            return True
        return remaining / work.plan.requests > share_within(work.group, expected, remaining)

    def _choose_lists(self, work: RemainingWork, expected: Floats) -> Marks:
        """First the lists that say who belongs. Then the cover, or the best that the budget allows."""
        group = work.group
        budget = self._state.budget
        ready = self._on_ready_hosts(group.nodes)
        if (work.defining & ready).any():
            return work.defining

        if budget.unit == "probes":  # a probe pays for both of a node's lists
            is_paid = view(self._state.graph.probed)[group.nodes].astype(bool)
            probes_needed = (work.plan.lists.any(axis=0) & ~is_paid).sum()
            if probes_needed > budget.remaining:
                return work.defining | group.useful
            return work.defining | work.plan.lists

        is_affordable = work.plan.requests <= budget.remaining
        if is_affordable or not group.graph.directed:
            return work.defining | work.plan.lists

        best = best_within(group, expected, group.useful, budget.remaining)
        best_now = best_within(group, expected, group.useful & ready, budget.remaining)
        return work.defining | best | best_now

    def _on_ready_hosts(self, nodes: NDArray[np.intp]) -> Marks:
        soon = self._clock.now() + _LONGEST_PAUSE
        is_ready = [not host.failures and host.cool_until <= soon for host in self._state.hosts.by_number]
        host_numbers = view(self._state.nodes.host_numbers)[nodes]
        return np.asarray(np.array(is_ready, bool)[host_numbers])

    def _annotate(self, group: Group, expected: Floats, graph: ObservedGraph) -> ObservedGraph:
        graph = self.look_ups.annotate(graph)
        known = {field.name: getattr(graph, field.name) for field in fields(graph)}
        return GroupGraph(**known, group=group, expected=expected)

    def _announce_once(self, work: RemainingWork) -> None:
        """Says what the ties will cost, as soon as the seeds and --depth have settled the members."""
        if self._announced or work.defining.any():
            return
        self._announced = True
        if self._is_one_seed_alone():
            log.warning(
                "The only member is the one seed, so there are no ties to read. Say who else belongs: add"
                " --depth 1 for the seed's followers and those it follows, or --match TERM, or more seeds."
            )
            return
        if not work.requests:
            return

        budget = self._state.budget
        outlook = "The crawl ends when they are in."
        if budget.unit == "requests" and work.requests > budget.remaining:
            outlook = f"The budget has {budget.remaining:,} left, which go to the best pages."
        members = counted(self._members.count, "member")
        log.info("The ties among %s need about %s. %s", members, counted(work.requests, "request"), outlook)

    def _is_one_seed_alone(self) -> bool:
        if self._rule.matches or self._rule.depth:
            return False
        return self._members.count == 1 and "pending" not in self._state.seeds.values()

    def _write_requests_needed(self, transaction: Transaction) -> None:
        if self._needed is None or transaction.crawl.get("stop_reason"):
            self._survey()
        assert self._needed is not None
        requests, as_of = self._needed
        spent_since = self._state.budget.requests - as_of
        # Only a new survey can say that nothing is left.
        transaction.crawl["requests_needed"] = max(requests - spent_since, min(requests, 1))

    def _log_final_total(self, transaction: Transaction) -> None:
        """A round that the run cuts short has no line in the log, yet its pages brought ties."""
        is_last_commit = transaction.crawl.get("stop_reason")
        if is_last_commit and self._logged_total not in (None, self._total()):
            log.info("With what was read since the last round ended: %s.", self._total())


class TieCount:
    """The number of ties that an export would have, cached because counting them walks the whole graph."""

    def __init__(self, state: CrawlState, adapter: Adapter, settings: Settings) -> None:
        self._state = state
        self._adapter = adapter
        self._lifetime = _REQUESTS_BETWEEN_COUNTS if settings.min_yield else math.inf
        self._needs_opt_in = settings.consent == "strict"
        self._ties = 0
        self._good_until = -math.inf

    def latest(self) -> int:
        if self._state.budget.requests >= self._good_until:
            self.count(make_group(self._state, self._adapter))
        return self._ties

    def count(self, group: Group) -> None:
        ties = group.ties
        # A group leaves out members that are gone, but the file keeps their ties.
        if self._state.lists.gone or self._needs_opt_in:
            members = np.flatnonzero(self._shown_members())
            ties = group.graph.arcs[members][:, members]

        entries_a_tie = 1 if group.graph.directed else 2
        self._ties = ties.nnz // entries_a_tie
        self._good_until = self._state.budget.requests + self._lifetime

    def count_shown_members(self) -> int:
        if self._needs_opt_in:
            return int(self._shown_members().sum())
        return self._state.members.count

    def _shown_members(self) -> Marks:
        member, _ = self._state.members.masks()
        if self._needs_opt_in:
            member &= view(self._state.nodes.consent_known) != 0
        return member


def make_group(state: CrawlState, adapter: Adapter) -> Group:
    """The members who still exist, with what their lists would cost."""
    member, _ = state.members.masks()
    member[list(state.lists.gone)] = False
    nodes = np.flatnonzero(member)

    located = view(state.nodes.located)
    setup_cost = np.where(located, np.uint8(0), np.uint8(adapter.traits.lookup_cost))
    graph = state.graph.snapshot(setup_cost=setup_cost)

    # A list's shape depends only on its host and on whether its owner was looked up.
    kinds = 2 * view(state.nodes.host_numbers)[nodes] + located[nodes]
    _, examples, kind_of = np.unique(kinds, return_index=True, return_inverse=True)
    shapes = [adapter.list_shape(state.nodes.account(node)) for node in nodes[examples].tolist()]
    return Group(
        graph=graph,
        nodes=nodes,
        can_read=(graph.readable & state.reachable())[:, nodes],
        page_size=np.array([shape.page_size or math.inf for shape in shapes], float)[kind_of],
        extra_requests=np.array([shape.extra_requests for shape in shapes], float)[kind_of],
        tested=state.pairs.table(),
    )


GOAL = GoalType(TiesGoal)
