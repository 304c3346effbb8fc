"""Joins the parts of `--goal changes`, and answers the orchestrator."""

import math

import numpy as np

from adapters.clock import Clock
from adapters.contract import Adapter
from adapters.rate import DAY, HOUR
from adapters.text import counted
from adapters.types import ListShape
from crawler.goals.changes.agenda import Agenda, AgendaStrategy
from crawler.goals.changes.arrays import marked_lists
from crawler.goals.changes.consent import ConsentChecks
from crawler.goals.changes.counts import WatchedCounts
from crawler.goals.changes.history.departures import Departures
from crawler.goals.changes.history.hooks import WatchHooks
from crawler.goals.changes.history.leavers import fate_from_hints
from crawler.goals.changes.look_ups import LeaverLookUps
from crawler.goals.changes.outlook import Outlook, cheaper_side
from crawler.goals.changes.passes import Passes
from crawler.goals.changes.planner import Enquiries, Planner
from crawler.goals.changes.rereading import Rereading
from crawler.goals.changes.unlisted import UnlistedCheck
from crawler.goals.changes.unread import UnreadLists, watched_marks
from crawler.goals.contract import Frontier, GoalTraits, Marks, Reading, RoundReport
from crawler.goals.reading import FirstReading
from crawler.graph import FOLLOWING, OPEN
from crawler.graph.working import view
from crawler.settings import Settings
from crawler.state import CrawlState
from crawler.state.lists import ListId
from crawler.state.rounds import Round
from crawler.store.history import WATCHING, Change
from crawler.store.transaction import Transaction

_AGENDA_LIFE = 900.0
"""Seconds after which an idle daemon weighs the lists again, as time alone makes them worth reading."""
_EXACT_SPENDING_MARGIN = 2 * DAY
"""Spending is summed by the day once it is this much older than the budget's period."""


class ChangesGoal:
    """The goal that keeps the members' lists current."""

    def __init__(self, settings: Settings, state: CrawlState, adapter: Adapter, clock: Clock) -> None:
        hooks = state.history
        assert isinstance(hooks, WatchHooks), "load_history runs before the goal is made"
        self._settings = settings
        self._state = state
        self._adapter = adapter
        self._clock = clock
        self._max_pages = settings.max_pages or math.inf
        self._summed_up_at = -math.inf
        self._caught_up_at = -math.inf

        self._first_readings = hooks.first_readings
        self._history = hooks.history
        self._history.would_read = self._would_read
        self._history.shows_requests = self._shows_requests
        self._watched = hooks.history.watched
        self._watched.clamp_times(clock.now())

        traits = adapter.traits
        can_ask = bool(traits.lookup_cost or traits.recount_batch)
        self._departures = Departures(state, self._history, can_ask=can_ask)
        counts = WatchedCounts(self._watched, clock)
        self._open_passes = hooks.open_passes
        self._passes = Passes(
            state, self._history, self._departures, self._open_passes, counts, self._shape_of
        )
        self._first_reading = FirstReading(state, clock, live=traits.live)
        self._rereading = Rereading(
            state,
            clock,
            self._history,
            self._departures,
            self._passes,
            self._shape_of,
            max_pages=self._max_pages,
            traits=traits,
        )
        self._unread = UnreadLists(state, traits, self._watched)
        self._outlook = Outlook(state, traits)
        if settings.watch == "ties" and len(state.graph.directions) > 1:
            member, _ = state.members.masks()
            self._unread.directions = (cheaper_side(self._unread.remaining(member)),)

        self._consent = ConsentChecks(state, traits, self._watched, clock)
        self._planner = Planner(
            settings, state, traits, self._watched, counts, self._unread, self._shape_of, clock.now()
        )

        self.traits = GoalTraits(
            noun="edge",
            strategy_name=WATCHING,
            counts_batch=traits.recount_batch,
            awaits_counts=True,
        )
        self.strategy = AgendaStrategy()
        self.look_ups = LeaverLookUps(
            state, clock, self._history, self._departures, counts, self._rereading, self._consent
        )

        state.on_confirm.append(self.look_ups.note_own_record)
        state.on_account += [self.look_ups.note_account, counts.note_account, self._consent.note_account]
        state.on_commit += [self._consent.note_changes, self._sum_up_daily]

    def prepare_round(self) -> Frontier:
        now = self._clock.now()
        self._catch_up_hourly(now)
        member, _ = self._state.members.masks()
        self._watch_ended_lists(member, now)
        unread = self._unread.remaining(member & self._state.reachable())
        self._outlook.announce(unread, has_both_sides=len(self._unread.directions) > 1)

        checks = self._unlisted_checks()
        enquiries = Enquiries(
            leavers=self.look_ups.leavers_to_check(),
            consent_due=self._consent.due(member),
            left_out=self.look_ups.left_out_of_counts | self._consent.left_out_of_counts,
        )
        may_be_read = member.copy()
        may_be_read[[check.node for check in checks]] = False  # their lists wait for the answers
        agenda = self._planner.plan(
            member=may_be_read, begun=self._open_passes.lists(), enquiries=enquiries, now=now
        )
        self.strategy.agenda = agenda
        self._rereading.schedule(agenda)
        self.look_ups.schedule(agenda)
        view(self._state.graph.counts_asked)[agenda.to_count] = False  # or they would not be asked again

        return Frontier(
            readable=self._mark_readable(agenda),
            annotate=self.look_ups.annotate,
            expires_at=now + _AGENDA_LIFE,
            errands=checks,
        )

    def wants(self, list_id: ListId) -> bool:
        owner, direction = list_id
        if not self._state.members.includes(owner) or direction not in self._unread.directions:
            return False
        if list_id in self._watched:
            return self._rereading.is_due(list_id)
        return self._state.graph.can_read(owner, direction) and self._unread.may_go_on(list_id)

    def reading(self, list_id: ListId) -> Reading:
        owner, _ = list_id
        if self._state.nodes.opted_out[owner]:  # its lists are not open, so this one drops the page
            return self._first_reading
        return self._rereading if list_id in self._watched else self._first_reading

    def found(self) -> int:
        return self._history.edits.total + self._first_readings.entries_read

    def finish_round(self, round_: Round) -> RoundReport:
        changes = self._history.edits.changes
        entries = self._first_readings.entries_read
        total = counted(changes, "change")
        if entries:
            total += f", {counted(entries, 'follow')} in first readings"
        return RoundReport(counted(round_.requests, "request"), total, {"updates": changes})

    def _unlisted_checks(self) -> list[UnlistedCheck]:
        """An errand for each account with a pass that waits to hear about the entries that it has missed."""
        owners = sorted({owner for owner, _ in self._open_passes.lists()})
        checks = [
            UnlistedCheck(each, self._state, self._adapter, self._clock, self._passes) for each in owners
        ]
        return [check for check in checks if not check.is_finished()]

    def _shows_requests(self, list_id: ListId) -> bool:
        owner, direction = list_id
        return direction == FOLLOWING and self._adapter.lists_requests(self._state.nodes.host_name(owner))

    def _shape_of(self, node: int) -> ListShape:
        return self._adapter.list_shape(self._state.nodes.account(node))

    def _would_read(self, list_id: ListId) -> bool:
        state = self._state
        owner, direction = list_id
        # A hidden account keeps its say, or the other end could undo what its lists have shown.
        is_member = state.members.includes(owner) or owner in state.opt_outs.held
        is_wanted = direction in self._unread.directions and is_member
        return is_wanted and state.may_contact(state.nodes.host(owner))

    def _mark_readable(self, agenda: Agenda) -> Marks:
        """Marks the agenda's lists, and one list of each account to count, which the scheduler goes by."""
        graph = self._state.graph
        readable = np.zeros((2, graph.size), bool)
        readable[agenda.picks.directions, agenda.picks.nodes] = True
        readable[graph.directions[0], agenda.to_count] = True
        return readable

    def _watch_ended_lists(self, member: Marks, now: float) -> None:
        """Starts to watch the members' lists whose first reading is over."""
        lists = self._ended_lists(member)
        owners = sorted({owner for owner, _ in lists})
        for owner in owners:
            self._note_known_fate(owner, now)
        self._first_readings.start_watching(lists, self._shape_of, now)
        self._departures.drop_follows_of_absent(owners, now)
        self._unread.forget(lists)
        self._consent.add(lists)

    def _ended_lists(self, member: Marks) -> list[ListId]:
        """The members' lists that are not watched yet, and are complete, closed or cut off."""
        graph = self._state.graph
        has_ended = np.zeros((2, graph.size), bool)
        for direction in graph.directions:
            is_open = view(graph.state[direction]) == OPEN
            is_capped = view(graph.pages[direction]) >= self._max_pages
            has_ended[direction] = member & (~is_open | is_capped)

        for node, direction in self._take_reopened_lists():
            has_ended[direction, node] = member[node]

        has_ended &= ~watched_marks(self._watched, graph.size)
        directions, nodes = marked_lists(has_ended)
        lists = set(zip(nodes.tolist(), directions.tolist(), strict=True))
        # A closed list that has a time to open again is still in its first reading.
        return sorted(self._state.lists.without_retry(lists))

    def _take_reopened_lists(self) -> list[ListId]:
        """The lists that had been read before a withdrawn opt-out opened them again.

        A second first reading would keep the edges that ended meanwhile, and misdate their end.
        """
        state = self._state
        nodes = state.opt_outs.readmitted
        state.opt_outs.readmitted = set()
        return [
            (node, direction)
            for node in nodes
            for direction in state.graph.directions
            if state.graph.pages[direction][node] and (node, direction) not in state.lists.cursors
        ]

    def _note_known_fate(self, node: int, now: float) -> None:
        """Takes in how the account has left the network, going by what a first reading found."""
        fate = fate_from_hints(self._state.nodes.hints[node])
        if fate is None and node in self._state.lists.gone:
            fate = Change.DELETED
        if fate:
            self._departures.note_sign_of(node, fate, now)

    def _catch_up_hourly(self, now: float) -> None:
        """Does what is seldom needed. Changes of edges leave the depths of non-members as they were."""
        if now >= self._caught_up_at + HOUR:
            self._departures.end_remaining_follows(now)
            self._state.members.depths.catch_up()
            self._caught_up_at = now

    def _sum_up_daily(self, transaction: Transaction) -> None:
        """Has old spending and old rounds thinned out, so that the file grows only with the changes."""
        now = self._clock.now()
        if now < self._summed_up_at + DAY:
            return
        allowance = self._settings.budget_per
        period = allowance.seconds if allowance else 0
        transaction.sum_up_before = now - period - _EXACT_SPENDING_MARGIN
        self._summed_up_at = now
