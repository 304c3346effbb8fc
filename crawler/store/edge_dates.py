"""What an export may say of when each edge was made, and how that reaches back before the crawl."""

import math
import sqlite3
from datetime import UTC, datetime
from functools import cache, partial

from adapters.files.writers.network import Value, iso_time
from crawler.store.attributes import Selection
from crawler.store.consent import pseudonym
from crawler.store.dates import date_of
from crawler.store.header import Header
from crawler.store.runs import first_run_at
from crawler.store.timeline import Span, Timeline

DATE_COLUMNS: dict[str, type] = {"since": str, "via": str}


def month_of(time: float) -> str:
    """The month in ISO 8601 and UTC, such as 2024-10."""
    return f"{datetime.fromtimestamp(time, UTC):%Y-%m}"


class DatedTimeline(Timeline):
    """The timeline of a crawl with dates. Only an edge that has one can begin before the crawl did."""

    def __init__(self, db: sqlite3.Connection, size: int, *, directed: bool, until: float | None) -> None:
        super().__init__(db, size, directed=directed, until=until)
        self._crawl_began = math.floor(first_run_at(db) or 0)

    def _all_spans(self, source: int, target: int) -> list[Span]:
        spans = [(max(start, self._crawl_began), end) for start, end in super()._all_spans(source, target)]
        since, _ = date_of(self._db, source, target)
        if since is None:
            return spans

        # The date is that of the latest follow. Any span that had ended by then was an earlier one's.
        for at, (start, end) in enumerate(spans):
            if since < end:
                spans[at] = (min(since, start), end)
                break
        return spans


class EdgeDates:
    """Gives each edge's `since` and `via`, by node ids.

    Follow records are public, so an exact time would tell whose a pseudonym is. Pseudonyms get the month.
    """

    def __init__(self, db: sqlite3.Connection, header: Header, selection: Selection) -> None:
        self._db = db
        self._until = math.inf if selection.as_of is None else selection.as_of
        self._is_blurred = selection.pseudonymise
        self._pseudonym = cache(partial(pseudonym, header.secret))

    def values(self, source: int, target: int) -> tuple[Value, Value]:
        since, via = date_of(self._db, source, target)
        if since is None or since > self._until:
            return None, None
        if not self._is_blurred:
            return iso_time(since), via
        return month_of(since), None if via is None else self._pseudonym(via)

    def shown(self, source: int, target: int, spans: list[Span]) -> list[Span]:
        """The edge's spans, without the exact date where that must not show."""
        if not self._is_blurred:
            return spans
        since, _ = date_of(self._db, source, target)
        return [(_month_start(start) if start == since else start, end) for start, end in spans]


def _month_start(time: float) -> float:
    moment = datetime.fromtimestamp(time, UTC)
    return datetime(moment.year, moment.month, 1, tzinfo=UTC).timestamp()
