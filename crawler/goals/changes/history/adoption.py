"""Starts to watch lists, from what their first reading showed."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from adapters.types import ListShape
from crawler.goals.changes.history.doubts import Kind
from crawler.goals.changes.history.edges import History
from crawler.goals.changes.history.leavers import Leavers
from crawler.goals.changes.history.watched import ListId
from crawler.graph import COMPLETE, FOLLOWERS, OPEN, UNKNOWN, WorkingGraph
from crawler.store.rows import DIRECTION_NAMES, DoubtRow, LeaverRow, WatchedRow
from crawler.store.stored import Stored

LONGEST_REPLY = 60.0
"""What a reply says was true at most this many seconds before it came."""
_LONGEST_READING = 3_600.0
"""Numbered pages that were read over more seconds than this have had time to shift."""


class FirstReading(NamedTuple):
    began: float
    ended: float
    pages: int
    entries: int


class Edges:
    """The graph's edges by list, as they are now."""

    def __init__(self, graph: WorkingGraph) -> None:
        following = graph.snapshot().arcs
        self._rows = {FOLLOWERS: following.T.tocsr(), 1 - FOLLOWERS: following}

    def __getitem__(self, list_id: ListId) -> set[int]:
        node, direction = list_id
        rows = self._rows[direction]
        return set(rows.indices[rows.indptr[node] : rows.indptr[node + 1]].tolist())


class Adoption:
    def __init__(self, graph: WorkingGraph, stored: Stored) -> None:
        """Loads the lists that are watched already."""
        self._graph = graph
        self.entries_read = 0
        """By first readings in this run."""
        self.history = history = History(graph, Leavers(stored.rows(LeaverRow)), stored.first_round_at())
        self._readings = {row[:2]: FirstReading(*row[2:]) for row in stored.first_readings()}
        edges = Edges(graph)
        for row in stored.rows(WatchedRow):
            self._add(row, edges[row.node, DIRECTION_NAMES.index(row.direction)])
        for doubt in stored.rows(DoubtRow):
            history.doubts.load(doubt)

    def add_page(self, list_id: ListId, entries: Sequence[int], round_at: float, now: float) -> None:
        """Of a first reading."""
        so_far = self._readings.get(list_id) or FirstReading(round_at, now, 0, 0)
        self._readings[list_id] = FirstReading(
            so_far.began, now, so_far.pages + 1, so_far.entries + len(entries)
        )
        self.entries_read += len(entries)
        self.history.show_first(list_id, entries, now)

    def adopt(self, lists: list[ListId], shape_of: Callable[[int], ListShape], now: float) -> None:
        """Also gives watched lists the edges that merges and samples have brought them."""
        history = self.history
        merged = [(node, way) for node in history.merged for way in (0, 1) if (node, way) in history.entries]
        history.merged = set()
        if lists or merged:
            history.update_graph()
            edges = Edges(self._graph)
            for list_id in merged:
                history.take_in(list_id, edges[list_id], now)
            for list_id in lists:
                self._adopt(list_id, edges[list_id], shape_of(list_id[0]), now)

    def _add(self, row: WatchedRow, entries: set[int]) -> int:
        self.history.entries[row.node, DIRECTION_NAMES.index(row.direction)] = entries
        return self.history.watched.add(row, len(entries))

    def _adopt(self, list_id: ListId, entries: set[int], shape: ListShape, now: float) -> None:
        graph, (node, direction), reading = self._graph, list_id, self._readings.pop(list_id, None)
        state, count = graph.state[direction][node], graph.counts[direction][node]
        is_closed = state not in (COMPLETE, OPEN)  # an open one was cut off by --max-pages
        top_at, whole_at, tried_at = 0.0, 0.0, now * is_closed  # --explored calls a list complete unread
        if reading and not is_closed:
            top_at, tried_at = reading.began, reading.ended
            top_at = max(top_at, reading.ended - LONGEST_REPLY) if reading.pages == 1 else top_at
            # In a list that is newest first, its place gives away an entry that was skipped.
            may_hide_skips = not (shape.steady or shape.newest_first or reading.entries == count)
            if state == COMPLETE and not (may_hide_skips and tried_at - top_at > _LONGEST_READING):
                whole_at = top_at
        row = WatchedRow(
            node=node,
            direction=DIRECTION_NAMES[direction],
            first_at=reading.ended if reading else None,
            whole_at=whole_at,
            top_at=top_at,
            tried_at=tried_at,
            heard_at=tried_at,
            reported=count,
            surplus=count - reading.entries if reading and top_at and count != UNKNOWN else 0,
            misses=is_closed,
        )
        self.history.watched.changed.add(self._add(row, entries))
        if not reading or not whole_at or reading.entries < len(entries):
            for entry in entries:
                if not reading or self._may_come_from_elsewhere(list_id, entry):
                    self.history.doubts.put(list_id, entry, Kind.UNSEEN, whole_at)

    def _may_come_from_elsewhere(self, list_id: ListId, entry: int) -> bool:
        graph, (node, direction) = self._graph, list_id
        other = 1 - direction if graph.directed else direction
        was_read = graph.pages[other][entry] or (entry, other) in self.history.entries
        return bool(was_read or (graph.sample_degree[node] and graph.sample_degree[entry]))
