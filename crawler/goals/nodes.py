"""`--goal nodes`: as many new accounts as the budget allows, or with --match as many members."""

import numpy as np

from adapters.clock import Clock
from adapters.contract import Adapter
from crawler.goals.contract import Frontier, GoalTraits, GoalType, Marks, Reading, RoundReport
from crawler.goals.reading import CheckedReading
from crawler.goals.report import report_new_nodes
from crawler.graph import COMPLETE, FOLLOWERS, FOLLOWING
from crawler.graph.working import view
from crawler.members.backing import Role
from crawler.members.look_ups import MemberLookUps
from crawler.settings import Settings
from crawler.state import CrawlState
from crawler.state.lists import ListId
from crawler.state.rounds import Round
from crawler.strategies.registry import load_strategy


class NodesGoal:
    """Offers the strategy every open list, or those that a bounded rule needs."""

    def __init__(self, settings: Settings, state: CrawlState, adapter: Adapter, clock: Clock) -> None:
        self._state = state
        self._members = state.members
        self._rule = state.members.rule
        self._first_reading = CheckedReading(state, clock, adapter)
        self._counts_followers = False
        """The round reads only what settles --min-member-followers, which no member's followers do."""
        self.look_ups = MemberLookUps(state.members, state.graph, state.nodes)
        self.strategy = load_strategy(settings.strategy, matching=self._rule.is_selective)
        self.traits = GoalTraits(
            noun="member" if self._rule.is_selective else "node",
            strategy_name=settings.strategy,
            counts_nodes=not self._rule.is_selective,
            counts_batch=adapter.traits.counts_batch,
        )

    def prepare_round(self) -> Frontier:
        readable = self._open_lists()
        if self._only_look_ups_are_left(readable):
            self._offer(readable, self.look_ups.left_over(judge_all=self._rule.depth is None))
        return Frontier(readable=readable, annotate=self.look_ups.annotate)

    def wants(self, list_id: ListId) -> bool:
        node, direction = list_id
        if not self._state.graph.can_read(node, direction):
            return False
        if self._counts_followers and direction == FOLLOWERS and self._members.includes(node):
            return False
        return self._rule.depth is None or self._members.includes(node)

    def reading(self, list_id: ListId) -> Reading:
        return self._first_reading

    def found(self) -> int:
        if not self._rule.is_selective:
            return len(self._state.nodes)
        if self._rule.min_member_followers and self._members.backing.is_due:
            self._members.settle()
        return self._members.count

    def finish_round(self, round_: Round) -> RoundReport:
        return report_new_nodes(round_, self, len(self._state.nodes))

    def _open_lists(self) -> Marks:
        readable = self._state.graph.readable()
        if not self._rule.is_bounded:
            return readable

        member, _ = self._members.masks()
        if self._rule.depth is None:
            readable &= self._lists_that_count_followers(readable, member)
        elif self._rule.is_selective:  # a list at the last depth can show no new member
            readable &= self._members.defining_lists()
        else:
            readable &= member
        self._offer(readable, self.look_ups.must_judge())
        return readable

    def _lists_that_count_followers(self, readable: Marks, member: Marks) -> Marks:
        """The members' following lists, and after those whatever may make up for one that is unreadable."""
        state = self._state
        self._counts_followers = True
        lists = self._members.defining_lists()
        is_unread = member & (view(state.graph.state[FOLLOWING]) != COMPLETE)
        is_unread[list(state.lists.gone)] = False
        if not is_unread.any() or self._can_read_any(lists & readable):
            return lists

        own_side = FOLLOWERS if state.graph.directed else FOLLOWING
        lists[own_side] |= view(self._members.backing.roles) == Role.CANDIDATE
        lists[FOLLOWERS] &= ~member
        self._counts_followers = self._can_read_any(lists & readable)
        return lists if self._counts_followers else readable

    def _can_read_any(self, lists: Marks) -> bool:
        """Whether any of the lists is on a host that is open and answers."""
        state = self._state
        works = np.array([state.may_contact(host) and not host.failures for host in state.hosts.by_number])
        return bool(works[view(state.nodes.host_numbers)[lists.any(axis=0)]].any())

    def _only_look_ups_are_left(self, readable: Marks) -> bool:
        if self._rule.takes_all and not self._rule.profile:
            return False
        return not (readable & self._state.reachable()).any()

    def _offer(self, readable: Marks, nodes: Marks | list[int]) -> None:
        """A strategy picks lists, so an account that needs a look-up is offered by one of its own."""
        readable[self._state.graph.directions[0], nodes] = True


GOAL = GoalType(NodesGoal)
