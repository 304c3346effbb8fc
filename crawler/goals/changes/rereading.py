"""Reads a watched list again, for as many pages as are worth their requests."""

import math
from collections.abc import Callable, Sequence

from adapters.clock import Clock
from adapters.types import EndReason, ListShape, Page, Traits
from crawler.goals.changes.agenda import Agenda
from crawler.goals.changes.history.departures import Departures
from crawler.goals.changes.history.progress import AT_THE_END, Pass, PassProgress
from crawler.goals.changes.history.record import History
from crawler.goals.changes.passes import Passes, usual_refusal
from crawler.goals.changes.worth import LEAST_WORTH
from crawler.goals.contract import FetchedPage
from crawler.goals.reading import EndlessLists
from crawler.state import CrawlState
from crawler.state.lists import ListId
from crawler.state.refusal import Refusal
from crawler.store.history import Change

_PAGES_AT_A_TIME = 25
"""After so many pages a long pass is weighed against the other requests again."""


class Rereading:
    """The `Reading` of watched lists. It sends each page to its pass, and decides when the pass stops."""

    def __init__(
        self,
        state: CrawlState,
        clock: Clock,
        history: History,
        departures: Departures,
        passes: Passes,
        shape_of: Callable[[int], ListShape],
        *,
        max_pages: float,
        traits: Traits,
    ) -> None:
        self._state = state
        self._clock = clock
        self._history = history
        self._departures = departures
        self._passes = passes
        self._traits = traits
        self._shape_of = shape_of
        self._max_pages = max_pages
        self._endless = EndlessLists(live=traits.live)
        self._due: dict[ListId, bool] = {}
        """The lists that may be read now, and whether each is to be read whole."""
        self._cutoff = LEAST_WORTH

    def schedule(self, agenda: Agenda) -> None:
        """Lets the agenda's passes be read."""
        self._due |= agenda.passes
        self._cutoff = agenda.cutoff

    def is_due(self, list_id: ListId) -> bool:
        return list_id in self._due and self.cursor(list_id) != AT_THE_END

    def cursor(self, list_id: ListId) -> str | None:
        pass_ = self._passes.open.get(list_id)
        return pass_.cursor if pass_ else None

    def add_page(self, fetched: FetchedPage) -> None:
        list_id = fetched.list_id
        page = fetched.page
        entries = self._state.admit(fetched.round, page.neighbours)

        if list_id in self._history.watched:  # not if one of its entries has just proved to be its owner
            if self._endless.check(fetched, entries):
                page = page._replace(cursor=None, end=EndReason.FAILED)
            self._advance_pass(list_id, entries, page, fetched.asked_at)

        self._state.observe(page.neighbours)
        if not self.cursor(list_id):
            self._endless.forget(list_id)

    def give_up(self, list_id: ListId, refusal: Refusal) -> None:
        self._endless.forget(list_id)
        self._passes.end_closed(list_id, refusal, self._clock.now())
        self._due.pop(list_id, None)

    def _advance_pass(self, list_id: ListId, entries: Sequence[int], page: Page, asked_at: float) -> None:
        passes = self._passes
        now = self._clock.now()
        owner, _ = list_id
        if self._shows_return(owner, page):
            self._departures.note_fate(owner, None, now)
        if self._history.has_left(owner):
            self.give_up(list_id, usual_refusal(EndReason.GONE))
            return

        pass_ = passes.open.get(list_id) or passes.begin(list_id, asked_at)
        passes.add_page(list_id, pass_, entries, page.cursor, now)

        if page.cursor is not None:
            self._stop_if_enough(list_id, pass_.progress, now)
        elif page.end is EndReason.COMPLETE:
            pass_.progress.ended_empty = not entries
            self._end_at_last_page(list_id, pass_, now)
        else:
            passes.end_closed(list_id, usual_refusal(page.end), now)

        has_ended = not self.cursor(list_id)
        if has_ended or pass_.progress.pages % _PAGES_AT_A_TIME == 0:
            self._due.pop(list_id, None)

    def _shows_return(self, owner: int, page: Page) -> bool:
        """Whether a page shows that its deleted owner is back. Where lists need a look-up, only that can."""
        is_deleted = self._history.leavers.fates.get(owner) is Change.DELETED
        return is_deleted and page.end is EndReason.COMPLETE and not self._traits.lookup_cost

    def _end_at_last_page(self, list_id: ListId, pass_: Pass, now: float) -> None:
        if self._traits.unlisted_batch:
            self._passes.end_once_explained(list_id, pass_, now)
        else:
            self._passes.end_at_last_page(list_id, pass_, now)

    def _stop_if_enough(self, list_id: ListId, progress: PassProgress, now: float) -> None:
        """Ends a pass before the list's end, if it may not go on or the rest is not worth its requests."""
        if progress.pages >= self._max_pages:
            self._passes.end_at_top(list_id, progress, is_capped=True, now=now)
            return

        is_wanted_whole = self._due.get(list_id, True)
        if is_wanted_whole or not self._passes.has_all_new_follows(list_id, progress):
            return

        self._passes.update_gap(list_id, progress)
        if self._worth_of_rest(list_id, progress) < self._cutoff:
            self._passes.end_at_top(list_id, progress, is_capped=False, now=now)

    def _worth_of_rest(self, list_id: ListId, progress: PassProgress) -> float:
        """The changes that are still suspected, for each page that is left to read."""
        watched = self._history.watched
        owner, _ = list_id
        slot = watched.slots[list_id]
        page_size = self._shape_of(owner).page_size or math.inf

        pages = watched.length[slot] // page_size + 1
        pages_left = max(1, pages - progress.pages)
        return abs(watched.gap[slot]) / pages_left
