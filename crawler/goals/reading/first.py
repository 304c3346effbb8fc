"""Reads a list for the first time."""

from adapters.clock import Clock
from adapters.types import EndReason
from crawler.goals.contract import FetchedPage
from crawler.goals.reading.empty import EmptyLists
from crawler.goals.reading.endless import EndlessLists
from crawler.state import CrawlState
from crawler.state.lists import ListId
from crawler.state.refusal import Refusal


class FirstReading:
    """Adds each page's entries to the graph, and moves the list's cursor on."""

    def __init__(self, state: CrawlState, clock: Clock, *, live: bool) -> None:
        self._state = state
        self._clock = clock
        self._live = live
        self._endless = EndlessLists(live=live)
        self._empty = EmptyLists(state)

    def cursor(self, list_id: ListId) -> str | None:
        return self._state.lists.cursors.get(list_id)

    def add_page(self, fetched: FetchedPage) -> None:
        state = self._state
        node, direction = fetched.list_id
        if not state.graph.can_read(node, direction):  # its owner was merged away or opted out meanwhile
            return
        if self._live:
            self._empty.load()
        entries = state.add_page(fetched.round, node, direction, fetched.page.neighbours, refresh=self._live)
        if node in state.nodes.unused:  # one of its own entries proved to be its owner
            return

        now = self._clock.now()
        state.history.add_first_page(fetched.list_id, entries, fetched.round.started_at, now)
        self._move_on(fetched, self._endless.check(fetched, entries), now)
        if self._live:
            self._empty.check(fetched.list_id, entries, now)

    def give_up(self, list_id: ListId, refusal: Refusal) -> None:
        if self._state.graph.can_read(*list_id):
            self._state.lists.close(list_id, refusal, self._clock.now())

    def _move_on(self, fetched: FetchedPage, fault: str | None, now: float) -> None:
        lists = self._state.lists
        node, direction = fetched.list_id
        page = fetched.page
        if fault:
            lists.end(node, direction, EndReason.FAILED, now, fault)
        elif page.cursor is not None:
            lists.advance(node, direction, page.cursor, now)
        else:
            lists.end(node, direction, page.end, now)
            self._state.count_refusal(self._state.nodes.host(node), page.end)
