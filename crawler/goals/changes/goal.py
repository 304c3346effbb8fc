"""Decides which members' lists to read again, and sends their pages to the passes."""

import math
from collections.abc import Sequence

import numpy as np

from adapters.clock import Clock
from adapters.contract import Adapter
from adapters.errors import usual_cause
from adapters.types import EndReason, Page
from crawler.goals.changes.agenda import InOrder
from crawler.goals.changes.history.hooks import Watch
from crawler.goals.changes.history.leavers import fate_in
from crawler.goals.changes.history.watched import ListId
from crawler.goals.changes.news import DAY, HOUR, News
from crawler.goals.changes.passes import Passes
from crawler.goals.changes.ranking import Ranking
from crawler.goals.changes.worth import LEAST
from crawler.goals.contract import FetchedPage, Frontier, GoalTraits, Marks, Reading, RoundReport
from crawler.goals.reading import EndlessLists, FirstReading
from crawler.goals.report import report_new_nodes
from crawler.graph import OPEN, UNKNOWN
from crawler.graph.working import view
from crawler.members.look_ups import MemberLookUps
from crawler.settings import Settings
from crawler.state import CrawlState
from crawler.state.lists import Refusal
from crawler.state.rounds import Round
from crawler.store.history import WATCHING
from crawler.store.transaction import Transaction

_PAGES_AT_A_TIME = 25
"""Then a long pass takes its turn with the others again."""
_LOOK_SECONDS = 900.0
_CHECKED_FOR = 30 * DAY
"""Then a leaver whose server keeps failing is asked after no more."""


class Rereading:
    """Sends the pages of watched lists to their passes."""

    def __init__(self, goal: "ChangesGoal", *, live: bool) -> None:
        self._goal = goal
        self._endless = EndlessLists(live=live)

    def cursor(self, list_id: ListId) -> str | None:
        each = self._goal._passes.under_way.get(list_id)
        return each.cursor if each else None

    def add_page(self, fetched: FetchedPage) -> None:
        goal, list_id, page = self._goal, fetched.list_id, fetched.page
        entries = goal._state.admit(fetched.round, page.neighbours)
        if list_id in goal._watched.slots:  # not if one of its own entries has just proved to be its owner
            if self._endless.check(fetched, entries):
                page = page._replace(cursor=None, end=EndReason.FAILED)
            goal._add_page(list_id, entries, page, fetched.asked_at)
        goal._state.observe(page.neighbours)
        if self.cursor(list_id) is None:
            self._endless.forget(list_id)

    def give_up(self, list_id: ListId, refusal: Refusal) -> None:
        self._endless.forget(list_id)
        self._goal._passes.close(list_id, refusal.reason, refusal.message, self._goal._clock.now())
        self._goal._due.pop(list_id, None)


class LeaverLookUps(MemberLookUps):
    """Also looks up accounts that left a list, and those whose lists were closed."""

    def __init__(self, goal: "ChangesGoal") -> None:
        super().__init__(goal._state.members, goal._state.graph, goal._state.nodes)
        self._goal = goal
        self.to_check: set[int] = set()

    def is_wanted(self, node: int) -> bool:
        return node in self.to_check or super().is_wanted(node)

    def finish(self, node: int, failure: EndReason | None) -> None:
        super().finish(node, failure)
        goal = self._goal
        self.to_check.discard(node)
        goal._ranking.left_out.discard(node)
        leavers, now = goal._history.leavers, goal._clock.now()
        if failure is EndReason.GONE:
            goal._news.note_fate(node, leavers.fates.get(node, "deleted"), now)
        elif failure is EndReason.FAILED and now - leavers.unchecked.get(node, 0.0) < _CHECKED_FOR:
            goal._ranking.failed_checks[node] = now
        elif node in leavers.unchecked:
            goal._news.note_fate(node, None, now)
        for direction in goal._state.graph.directions:
            if failure and (node, direction) in goal._due and (node, direction) in goal._watched.slots:
                goal._rereading.give_up((node, direction), Refusal(failure, usual_cause(failure)))

    def finish_counts(self, nodes: Sequence[int]) -> None:
        goal = self._goal
        now, watched = goal._clock.now(), goal._watched
        goal._ranking.left_out.update(node for node in nodes if node in goal._history.leavers.unchecked)
        for slot in (watched.slots.get((node, way)) for node in nodes for way in (0, 1)):
            if slot is not None and now - watched.heard_at[slot] >= HOUR:
                goal._ranking.uncounted[slot] = now


class ChangesGoal:
    """Keeps the members' lists current."""

    def __init__(self, settings: Settings, state: CrawlState, adapter: Adapter, clock: Clock) -> None:
        self._settings, self._state, self._clock = settings, state, clock
        self._members, self._rule = state.members, state.members.rule
        watch = state.history
        assert isinstance(watch, Watch)
        self.traits = GoalTraits(
            noun="update",
            strategy_name=WATCHING,
            counts_batch=adapter.traits.recount_batch,
            awaits_counts=True,
        )
        self._adoption, self._history = watch.adoption, watch.adoption.history
        self._watched, self._news = self._history.watched, News(state, self._history)
        self._watched.bound_times(clock.now())
        self._ranking = Ranking(settings, state, self._history, adapter, clock.now())
        self._passes = Passes(state, watch.stored_passes, self._history, self._news, self._ranking.shape_of)
        self.strategy, self._bar, self._most_pages = InOrder(), LEAST, settings.max_pages or math.inf
        self._history.can_be_asked = self._can_be_asked
        self._due: dict[ListId, bool] = {}
        """The watched lists that may be read now, and whether to their end."""
        self._first_reading = FirstReading(state, clock, live=adapter.traits.live)
        self._rereading = Rereading(self, live=adapter.traits.live)
        self.look_ups = LeaverLookUps(self)
        self._summed_up_at = -math.inf
        state.on_account.append(lambda node, account: self._news.hear(node, account, clock.now()))
        state.on_commit.append(self._sum_up)

    def prepare_round(self) -> Frontier:
        now = self._clock.now()
        if self._rule.depth is not None:
            self._history.update_graph()
        member = self._members.masks()[0]
        self._adopt(member, now)
        agenda = self._ranking.agenda(member, self._passes.under_way.keys(), now)
        self.strategy.agenda, self._bar = agenda, agenda.bar
        self._due |= agenda.passes
        self.look_ups.to_check.update(agenda.to_check)
        view(self._state.graph.counts_asked)[agenda.to_count] = False
        readable = np.zeros((2, self._state.graph.size), bool)
        readable[agenda.directions, agenda.nodes] = True
        readable[self._state.graph.directions[0], agenda.to_count] = True
        return Frontier(readable=readable, annotate=self.look_ups.annotate, expires_at=now + _LOOK_SECONDS)

    def wants(self, list_id: ListId) -> bool:
        if not self._members.includes(list_id[0]):
            return False
        if list_id in self._watched.slots:
            return list_id in self._due
        return self._state.graph.can_read(*list_id)

    def reading(self, list_id: ListId) -> Reading:
        return self._rereading if list_id in self._watched.slots else self._first_reading

    def found(self) -> int:
        return self._history.found + self._adoption.entries_read

    def finish_round(self, round_: Round) -> RoundReport:
        return report_new_nodes(round_, self, len(self._state.nodes))

    def _add_page(self, list_id: ListId, entries: Sequence[int], page: Page, asked_at: float) -> None:
        now, found = self._clock.now(), self._history.found
        self._passes.add_page(list_id, entries, page, asked_at, now)
        self._members.depths.stale |= self._history.found > found
        if each := self._passes.under_way.get(list_id):
            pages = each.progress.pages
            if (capped := pages >= self._most_pages) or self._has_enough(list_id, pages):
                self._passes.end_at_top(list_id, now, capped=capped)
            elif pages % _PAGES_AT_A_TIME:
                return
        self._due.pop(list_id, None)

    def _can_be_asked(self, list_id: ListId) -> bool:
        state, (node, direction) = self._state, list_id
        is_read = direction in state.graph.directions and self._members.includes(node)
        return is_read and state.may_contact(state.nodes.host(node))

    def _adopt(self, member: Marks, now: float) -> None:
        """A closed list that has a time to open again is still in its first reading."""
        state, watched = self._state, self._watched
        ended = np.zeros((2, state.graph.size), bool)
        for direction in state.graph.directions:
            is_capped = view(state.graph.pages[direction]) >= self._most_pages
            ended[direction] = member & ((view(state.graph.state[direction]) != OPEN) | is_capped)
        in_use = watched.in_use()
        ended[np.array(watched.direction)[in_use], np.array(watched.node)[in_use]] = False
        lists = {(node, direction) for direction, node in np.argwhere(ended).tolist()}
        lists = state.lists.without_retry(lists)
        for node, _ in lists:
            if fate := fate_in(state.nodes.hints[node]) or ("deleted" if node in state.lists.gone else None):
                self._news.note_fate(node, fate, now)
        self._adoption.adopt(sorted(lists), self._ranking.shape_of, now)

    def _has_enough(self, list_id: ListId, pages: int) -> bool:
        """Whether the new follows are in, and the rest of the list is not worth its requests."""
        watched, slot, shape = self._watched, self._watched.slots[list_id], self._ranking.shape_of(list_id[0])
        progress = self._passes.under_way[list_id].progress
        has_all_new = shape.newest_first and watched.top_at[slot] and not progress.at_top
        if self._due.get(list_id, True) or not has_all_new:
            return False
        if watched.reported[slot] != UNKNOWN and progress.gap:
            watched.gap[slot] = progress.gap - progress.found
            if progress.began - watched.heard_at[slot] > HOUR:  # what is beyond an old count is newer than it
                watched.gap[slot] = max(watched.gap[slot], min(progress.gap, 0))
        left = max(1, watched.length[slot] // (shape.page_size or math.inf) + 1 - pages)
        return abs(watched.gap[slot]) * watched.trust[slot] / left < self._bar

    def _sum_up(self, changes: Transaction) -> None:
        if (now := self._clock.now()) >= self._summed_up_at + DAY:
            period = self._settings.budget_per.seconds if self._settings.budget_per else 0
            changes.sum_up_before, self._summed_up_at = now - period - 2 * DAY, now
