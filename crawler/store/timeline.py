"""When each edge was in the graph, by what the crawl knew at the time."""

import math
import sqlite3
from collections.abc import Iterator, Sequence

from crawler.store.bulk import as_json
from crawler.store.sightings import Sightings

Span = tuple[float, float]
"""The times from and until which an edge was there. Either may be infinite."""

EVERY_EDGE = (
    "SELECT source, target FROM edges UNION SELECT source, target FROM history WHERE source != target"
)
_ENDED_EDGES = """
    SELECT DISTINCT source, target FROM history AS h
    WHERE source IN (SELECT value FROM json_each(:nodes)) AND +target IN (SELECT value FROM json_each(:nodes))
        AND source != target
        AND NOT EXISTS (SELECT 1 FROM edges WHERE source = h.source AND target = h.target)"""

_ADDING = ("follow", "returned", "found")
"""The changes that add an edge. All others remove it."""


def was_watched(db: sqlite3.Connection) -> bool:
    """Whether any run has looked for changes."""
    query = "SELECT EXISTS (SELECT 1 FROM watched) OR EXISTS (SELECT 1 FROM history)"
    return bool(db.execute(query).fetchone()[0])


def has_changes(db: sqlite3.Connection) -> bool:
    """Whether any edge was seen to begin or to end."""
    query = "SELECT EXISTS (SELECT 1 FROM history WHERE change NOT IN ('found', 'dropped'))"
    return bool(db.execute(query).fetchone()[0])


def ended_edges(db: sqlite3.Connection, nodes: Sequence[int]) -> list[tuple[int, int]]:
    """The edges among these nodes that once were in the graph, and are no longer."""
    return db.execute(_ENDED_EDGES, {"nodes": as_json(nodes)}).fetchall()


def lists_read_again(db: sqlite3.Connection) -> int:
    """Counts the lists that were read more than once. A watched list may have been read only once."""
    query = "SELECT count(*) FROM watched WHERE top_at > first_at OR (tried_at > first_at AND NOT misses)"
    return int(db.execute(query).fetchone()[0])


class Timeline:
    """Dates edges by when they were first seen, and by the changes that were seen later.

    What became known after `until` is left out. `size` is above every node's id.
    """

    def __init__(self, db: sqlite3.Connection, size: int, *, directed: bool, until: float | None) -> None:
        self._db = db
        self._size = size
        self._until = math.inf if until is None else until

        self._has_history = bytearray(size)
        for (source,) in db.execute("SELECT DISTINCT source FROM history"):
            self._has_history[source] = True

        self._sightings = Sightings(db, size, directed=directed)

    def spans(self, source: int, target: int) -> list[Span]:
        """When an edge was in the graph. It must be there now, or once have been."""
        return [
            (start, end if end <= self._until else math.inf)
            for start, end in self._all_spans(source, target)
            if start <= self._until
        ]

    def holds(self, source: int, target: int) -> bool:
        """Whether the edge was in the graph at the time `until`."""
        return any(start <= self._until < end for start, end in self._all_spans(source, target))

    def ever_held(self, source: int, target: int) -> bool:
        """Whether the edge was in the graph at any time up to `until`."""
        return bool(self.spans(source, target))

    def unseen_nodes(self) -> Iterator[int]:
        """The nodes that no list had shown by the time `until`, and that a later one did."""
        seen_in_time = bytearray(self._size)
        seen_later = bytearray(self._size)
        for source, target in self._db.execute(EVERY_EDGE):
            seen = seen_in_time if self.spans(source, target) else seen_later
            seen[source] = True
            seen[target] = True

        found_in_lists = self._db.execute("SELECT id FROM nodes WHERE found_round")
        return (node for (node,) in found_in_lists if seen_later[node] and not seen_in_time[node])

    def _all_spans(self, source: int, target: int) -> list[Span]:
        history = self._history(source, target)
        start: float | None = self._sightings.first_seen(source, target)
        if history and history[0][1] in _ADDING:
            start = None  # it was not there at the first reading

        spans = []
        for time, change in history:
            if start is None:
                if change in _ADDING:
                    start = time
            elif change not in _ADDING:
                spans.append((min(start, time), time))
                start = None
        if start is not None:
            spans.append((start, math.inf))
        return spans

    def _history(self, source: int, target: int) -> list[tuple[float, str]]:
        """The edge's changes, oldest first, each with the time when it became known."""
        if not self._has_history[source]:
            return []
        query = "SELECT before, change FROM history WHERE source = ? AND target = ? ORDER BY before"
        return self._db.execute(query, (source, target)).fetchall()
