"""Joins the parts of `--goal changes`, and answers the orchestrator."""

import math

import numpy as np

from adapters.clock import Clock
from adapters.contract import Adapter
from adapters.rate import DAY, HOUR
from adapters.types import ListShape
from crawler.goals.changes.agenda import Agenda, AgendaStrategy
from crawler.goals.changes.arrays import marked_lists
from crawler.goals.changes.consent import ConsentChecks
from crawler.goals.changes.counts import WatchedCounts
from crawler.goals.changes.history.hooks import WatchHooks
from crawler.goals.changes.history.leavers import fate_from_hints
from crawler.goals.changes.look_ups import LeaverLookUps
from crawler.goals.changes.passes import Passes
from crawler.goals.changes.planner import Enquiries, Planner
from crawler.goals.changes.rereading import Rereading
from crawler.goals.changes.unread import UnreadLists, watched_marks
from crawler.goals.contract import Frontier, GoalTraits, Marks, Reading, RoundReport
from crawler.goals.reading import FirstReading
from crawler.goals.report import report_new_nodes
from crawler.graph import OPEN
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
        self._watched = hooks.history.watched
        self._watched.clamp_times(clock.now())

        live = adapter.traits.live
        counts = WatchedCounts(self._watched, clock)
        self._open_passes = hooks.open_passes
        passes = Passes(state, self._history, self._open_passes, counts, self._shape_of)
        self._first_reading = FirstReading(state, clock, live=live)
        self._rereading = Rereading(
            state, clock, self._history, passes, self._shape_of, max_pages=self._max_pages, live=live
        )
        self._unread = UnreadLists(state, adapter.traits, self._watched)
        self._consent = ConsentChecks(state, adapter.traits, self._watched, clock)
        self._planner = Planner(
            settings, state, adapter.traits, self._watched, counts, self._unread, self._shape_of, clock.now()
        )

        self.traits = GoalTraits(
            noun="update",
            strategy_name=WATCHING,
            counts_batch=adapter.traits.recount_batch,
            awaits_counts=True,
        )
        self.strategy = AgendaStrategy()
        self.look_ups = LeaverLookUps(state, clock, self._history, counts, self._rereading, self._consent)

        state.on_account += [self.look_ups.note_account, counts.note_account, self._consent.note_account]
        state.on_commit += [self._consent.note_changes, self._sum_up_daily]

    def prepare_round(self) -> Frontier:
        now = self._clock.now()
        self._catch_up_hourly(now)
        member, _ = self._state.members.masks()
        self._watch_ended_lists(member, now)

        enquiries = Enquiries(
            leavers=self.look_ups.leavers_to_check(),
            consent_due=self._consent.due(member),
            left_out=self.look_ups.left_out_of_counts | self._consent.left_out_of_counts,
        )
        agenda = self._planner.plan(
            member=member, begun=self._open_passes.lists(), enquiries=enquiries, now=now
        )
        self.strategy.agenda = agenda
        self._rereading.schedule(agenda)
        self.look_ups.schedule(agenda)
        view(self._state.graph.counts_asked)[agenda.to_count] = False  # or they would not be asked again

        return Frontier(
            readable=self._mark_readable(agenda),
            annotate=self.look_ups.annotate,
            expires_at=now + _AGENDA_LIFE,
        )

    def wants(self, list_id: ListId) -> bool:
        owner, direction = list_id
        if not self._state.members.includes(owner):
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
        return report_new_nodes(round_, self, len(self._state.nodes))

    def _shape_of(self, node: int) -> ListShape:
        return self._adapter.list_shape(self._state.nodes.account(node))

    def _would_read(self, list_id: ListId) -> bool:
        state = self._state
        owner, direction = list_id
        # A hidden account keeps its say, or the other end could undo what its lists have shown.
        is_member = state.members.includes(owner) or owner in state.opt_outs.held
        is_wanted = direction in state.graph.directions and is_member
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
        for owner, _ in lists:
            fate = self._known_fate(owner)
            if fate:
                self._history.note_fate(owner, fate, now)
        self._first_readings.start_watching(lists, self._shape_of, now)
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

    def _known_fate(self, node: int) -> Change | None:
        """How the account has left the network, going by what its first reading found."""
        fate = fate_from_hints(self._state.nodes.hints[node])
        if fate is None and node in self._state.lists.gone:
            return Change.DELETED
        return fate

    def _catch_up_hourly(self, now: float) -> None:
        """Has the depths of non-members measured again, which changes of edges leave as they were."""
        if now >= self._caught_up_at + HOUR:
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
