"""Follows the first reading of each list, and starts to watch the list from what that reading showed."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from adapters.types import ListShape
from crawler.goals.changes.history.doubts import DoubtKind
from crawler.goals.changes.history.node_set import NodeSet
from crawler.goals.changes.history.record import LONGEST_REPLY, History
from crawler.goals.changes.history.watched import NEVER
from crawler.graph import COMPLETE, FOLLOWERS, OPEN, UNKNOWN, WorkingGraph
from crawler.graph.links import Pattern
from crawler.state.lists import ListId
from crawler.store.rows import DIRECTION_NAMES, WatchedRow
from crawler.store.stored import Stored

_LONGEST_READING = 3_600.0
"""Numbered pages that were read over more seconds than this have had time to shift."""


class FirstPages(NamedTuple):
    """What the first reading of a list has brought so far."""

    began: float
    ended: float
    pages: int
    entries: int

    @property
    def top_at(self) -> float:
        """The latest time at which the first page had surely not been served yet."""
        if self.pages == 1:
            return max(self.began, self.ended - LONGEST_REPLY)
        return self.began

    def may_hide_skips(self, shape: ListShape, count: int, distinct: int) -> bool:
        """Whether the reading may have skipped an entry that a later one would take for a new follow.

        `distinct` is how many accounts the graph puts in the list.
        """
        # In a list that is newest first, a skipped entry gives itself away by its place.
        if shape.steady or shape.newest_first:
            return False
        # An entry that moves between two pages makes one come twice, and another not at all.
        if self.pages > 1 and distinct < max(count, self.entries):
            return True
        if self.entries == count:
            return False
        return self.ended - self.top_at > _LONGEST_READING


class EdgesByList:
    """The graph's edges at one moment, as the entries of some lists."""

    def __init__(self, graph: WorkingGraph, lists: Iterable[ListId]) -> None:
        followed = [node for node, direction in lists if direction == FOLLOWERS]
        self._following = graph.snapshot().arcs
        self._followers = self._following[:, np.array(followed, np.int32)].T.tocsr()
        self._row_of_followers = {node: row for row, node in enumerate(followed)}

    def __getitem__(self, list_id: ListId) -> NodeSet:
        node, direction = list_id
        if direction == FOLLOWERS:
            return _row_of(self._followers, self._row_of_followers[node])
        return _row_of(self._following, node)


def _row_of(matrix: Pattern, row: int) -> NodeSet:
    return NodeSet(matrix.indices[matrix.indptr[row] : matrix.indptr[row + 1]])


class FirstReadings:
    """Keeps note of the pages of lists that are not watched yet, and turns such lists into watched ones."""

    def __init__(self, graph: WorkingGraph, history: History, stored: Stored) -> None:
        self.entries_read = 0
        """How many entries first readings have brought in this run."""
        self._graph = graph
        self._history = history
        self._readings = {row[:2]: FirstPages(*row[2:]) for row in stored.first_readings()}
        self._tested = set(np.union1d(*stored.tested_pairs()).tolist())
        """The accounts that may have edges from a test of pairs."""

    def add_page(self, list_id: ListId, entries: Sequence[int], round_at: float, now: float) -> None:
        """Takes in a page of a first reading, which was picked in a round that began at `round_at`."""
        so_far = self._readings.get(list_id, FirstPages(round_at, now, pages=0, entries=0))
        self._readings[list_id] = FirstPages(
            began=so_far.began, ended=now, pages=so_far.pages + 1, entries=so_far.entries + len(entries)
        )
        self.entries_read += len(entries)
        self._history.note_first_page(list_id, entries, now)

    def start_watching(self, lists: list[ListId], shape_of: Callable[[int], ListShape], now: float) -> None:
        """Watches lists whose first reading is over, and brings those that are watched up to date."""
        history = self._history
        out_of_date = [each for node in history.out_of_date for each in history.watched.lists_of(node)]
        history.out_of_date = set()
        needed = lists + out_of_date
        if not needed:
            return

        history.edits.update_graph_at(node for node, _ in needed)
        edges = EdgesByList(self._graph, needed)
        for list_id in out_of_date:
            history.note_other_edges(list_id, edges[list_id], now)
        for node, direction in lists:
            self._watch((node, direction), edges[node, direction], shape_of(node), now)

    def _watch(self, list_id: ListId, entries: NodeSet, shape: ListShape, now: float) -> None:
        watched = self._history.watched
        reading = self._readings.pop(list_id, None)
        row = self._first_row(list_id, reading, shape, len(entries), now)
        slot = watched.add(row, entries)
        watched.changed.add(slot)

        for entry in self._maybe_unseen(list_id, reading, is_whole=row.whole_at != NEVER):
            self._history.doubts.put(list_id, entry, DoubtKind.UNSEEN, row.whole_at)

    def _first_row(
        self, list_id: ListId, reading: FirstPages | None, shape: ListShape, distinct: int, now: float
    ) -> WatchedRow:
        """What is known of a list when its watching begins."""
        node, direction = list_id
        state = self._graph.state[direction][node]
        count = self._graph.counts[direction][node]
        unread = WatchedRow(
            node=node,
            direction=DIRECTION_NAMES[direction],
            first_at=reading.ended if reading else None,
            whole_at=NEVER,
            top_at=NEVER,
            tried_at=NEVER,
            heard_at=NEVER,
            reported=count,
            surplus=0,
        )

        is_closed = state not in (COMPLETE, OPEN)  # an open one was cut off by --max-pages
        if is_closed:
            return unread._replace(tried_at=now, heard_at=now, misses=1)
        if reading is None:  # --explored calls a list complete without reading it
            return unread

        is_whole = state == COMPLETE and not reading.may_hide_skips(shape, count, distinct)
        return unread._replace(
            whole_at=reading.top_at if is_whole else NEVER,
            top_at=reading.top_at,
            tried_at=reading.ended,
            heard_at=reading.ended,
            surplus=0 if count == UNKNOWN else count - min(reading.entries, distinct),
        )

    def _maybe_unseen(self, list_id: ListId, reading: FirstPages | None, *, is_whole: bool) -> list[int]:
        """The entries that the graph puts in a list, and that the list itself may never have shown."""
        entries = self._history.watched.entries[list_id]
        if reading is None:
            return list(entries)
        if is_whole and reading.entries >= len(entries):
            return []
        return [entry for entry in entries if self._has_other_origin(list_id, entry)]

    def _has_other_origin(self, list_id: ListId, entry: int) -> bool:
        """Whether the entry's edge may have come from its other end, a test of pairs or a sample."""
        owner, _ = list_id
        if owner in self._tested and entry in self._tested:
            return True

        other = self._history.other_end(list_id, entry)
        _, other_direction = other
        other_was_read = self._graph.pages[other_direction][entry] > 0 or other in self._history.watched
        return other_was_read or self._history.may_be_sampled(owner, entry)
