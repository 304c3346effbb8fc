"""The errand that reads the dates of one list's follows, a page at a time."""

import math

from adapters.clock import Clock
from adapters.contract import Adapter
from adapters.errors import UnknownAccount
from adapters.rate import DAY
from adapters.types import Account, DatePage, Dating, Direction, EndReason
from crawler.goals.dates.record import DateRecord
from crawler.graph import UNKNOWN
from crawler.state import CrawlState
from crawler.state.hosts import Host
from crawler.state.lists import ListId
from crawler.state.refusal import Refusal
from crawler.store.rows import DIRECTION_NAMES, DateReadingRow
from crawler.store.stored import Stored
from crawler.store.transaction import Transaction

MOST_AT_ONCE = 256
"""The readings that one round is offered."""

_SPARE_PAGES = 10
"""Allowed beyond twice what an account's count explains. A server could invent records without end."""
_MOST_PAGES_WITHOUT_A_COUNT = 1_000


class Readings:
    """The readings that have begun and not ended, in this run or an earlier one, and what they share."""

    def __init__(
        self, state: CrawlState, stored: Stored, adapter: Adapter, record: DateRecord, clock: Clock
    ) -> None:
        self.state = state
        self.adapter = adapter
        self.record = record
        self.clock = clock
        self.reads_apart = adapter.traits.dates is Dating.APART
        """Dates take requests of their own kind. If not, a list is read again for its dates."""
        self.requests = 0
        """What this run has spent on dates."""
        self.ended = 0
        """How many readings this run has finished."""
        self.changed: set[DateReading] = set()

        self._open: dict[ListId, DateReading] = {}
        for row in stored.rows(DateReadingRow):
            list_id = (row.node, DIRECTION_NAMES.index(row.direction))
            self._open[list_id] = DateReading(self, list_id, row.cursor, row.pages)
        state.on_commit.append(self._write)

    def begin(self, list_id: ListId, entries: list[int], *, stop_early: bool) -> "DateReading":
        """Sets out to date these entries. Without `stop_early` it reads on, as a duplicate may be older."""
        reading = DateReading(self, list_id)
        reading.sought = set(entries) if stop_early else None
        self.record.note_asked(list_id, entries)
        self._open[list_id] = reading
        self.changed.add(reading)
        return reading

    def unfinished(self) -> list["DateReading"]:
        """Oldest first, including those that wait for another try."""
        self._open = {list_id: each for list_id, each in self._open.items() if not each.is_over}
        return list(self._open.values())

    def ready(self) -> list["DateReading"]:
        """Those that can go on, the ones on a host that is failing last."""
        going_on = [reading for reading in self.unfinished() if not reading.is_finished()]
        allowed = [reading for reading in going_on if self.state.may_contact(reading.host)]
        return sorted(allowed, key=lambda reading: reading.host.failures > 0)

    def _write(self, transaction: Transaction) -> None:
        # A list's reading may have ended and another begun since the last commit.
        rows = {reading.list_id: reading.row() for reading in self.changed if not reading.is_over}
        transaction.extend(rows.values())
        for node, direction in {reading.list_id for reading in self.changed} - rows.keys():
            transaction.deleted[DateReadingRow].append((node, DIRECTION_NAMES[direction]))
        self.changed = set()


class DateReading:
    """Reads the dates of one list. Its cursor is saved with each page's dates, so a later run goes on."""

    def __init__(
        self, readings: Readings, list_id: ListId, cursor: str | None = None, pages: int = 0
    ) -> None:
        self.list_id = list_id
        self.pages = pages
        self.sought: set[int] | None = None
        """The entries whose dates are still missing, if the reading may end as soon as it has them."""
        self.refusal: Refusal | None = None
        self.retry_at = -math.inf
        """After a refusal, when this run may try again."""

        self._readings = readings
        self._state = readings.state
        self._adapter = readings.adapter
        self._cursor = cursor
        self._may_have_moved = cursor is not None
        self._has_ended = False

        node, direction = list_id
        self._pages_of_list = self._state.graph.pages[direction][node]
        """The pages that the goal has read of the list. Any that it reads later bring their own dates."""

    @property
    def node(self) -> int:
        node, _ = self.list_id
        return node

    @property
    def host(self) -> Host:
        if not self._readings.reads_apart:
            return self._state.nodes.host(self.node)
        return self._state.hosts[self._adapter.dates_host(self._account(), self._cursor)]

    @property
    def is_over(self) -> bool:
        nodes = self._state.nodes
        if nodes.opted_out[self.node] or self.node in nodes.unused:
            return True
        return self._has_ended

    def is_finished(self) -> bool:
        return self.is_over or self._readings.clock.now() < self.retry_at

    async def step(self) -> None:
        try:
            page = await self._fetch()
        except UnknownAccount as error:
            self._start_again(error)
        else:
            self._add_page(page)
        self._readings.requests += 1
        self._readings.changed.add(self)

    def give_up(self, refusal: Refusal) -> None:
        self.refusal = refusal
        self.retry_at = self._readings.clock.now() + DAY

    def row(self) -> DateReadingRow:
        node, direction = self.list_id
        return DateReadingRow(node, DIRECTION_NAMES[direction], self._cursor, self.pages)

    def _account(self) -> Account:
        return self._state.nodes.account(self.node)

    async def _fetch(self) -> DatePage:
        if self._readings.reads_apart:
            return await self._adapter.fetch_dates(self._account(), self._cursor)

        _, direction = self.list_id
        page = await self._adapter.fetch(self._account(), Direction(DIRECTION_NAMES[direction]), self._cursor)
        return DatePage(page.dates, page.cursor)

    def _add_page(self, page: DatePage) -> None:
        dated = self._readings.record.add(self.list_id, page.dates)
        if self.sought:
            self.sought -= dated

        only_found_the_server = self._cursor is None and not page.dates
        if not only_found_the_server:
            self.pages += 1
        self._has_ended = not self._goes_on(page)
        if self._has_ended:
            self._readings.ended += 1
        self._cursor = page.cursor
        self._may_have_moved = False
        self.refusal = None

    def _start_again(self, error: UnknownAccount) -> None:
        """The account is not where the cursor says. If that is an earlier run's, it may only have moved."""
        if not self._may_have_moved:
            self.give_up(Refusal.from_error(error, EndReason.GONE))
        self._may_have_moved = False
        self._cursor = None
        self.pages = 0

    def _goes_on(self, page: DatePage) -> bool:
        if page.cursor in (None, self._cursor):
            return False
        has_all = self.sought is not None and not self.sought
        return not has_all and self.pages < self._most_pages()

    def _most_pages(self) -> float:
        graph = self._state.graph
        node, direction = self.list_id
        if not self._readings.reads_apart:
            spare = 1 if self._adapter.traits.live else 0  # newer entries may have pushed the last ones on
            return self._pages_of_list + spare

        count = graph.counts[direction][node]
        page_size = self._adapter.traits.page_size
        most: float = _MOST_PAGES_WITHOUT_A_COUNT
        if page_size and count != UNKNOWN:
            most = 2 * count / page_size + _SPARE_PAGES
        return min(most, graph.max_pages or math.inf)
