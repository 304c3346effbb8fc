"""Adds and removes edges on the evidence of watched lists, and records each change."""

import math
from collections.abc import Callable, Collection, Iterable, Set

import numpy as np

from crawler.goals.changes.history.doubts import Doubt, Doubts, Kind
from crawler.goals.changes.history.leavers import Leavers
from crawler.goals.changes.history.watched import ListId, Watched
from crawler.graph import ERASED, FOLLOWERS, WorkingGraph
from crawler.store.rows import DIRECTION_NAMES, HistoryRow, WatchedRow
from crawler.store.transaction import Transaction

Edge = tuple[int, int]


class History:
    """An edge has two ends, the follower's list and the followed account's. Either may be watched."""

    def __init__(self, graph: WorkingGraph, leavers: Leavers, began_at: float) -> None:
        self._graph, self.leavers, self._began_at = graph, leavers, began_at
        self.watched, self.doubts = Watched(), Doubts()
        self.entries: dict[ListId, set[int]] = {}
        """The graph's edges in each watched list."""
        self.merged: set[int] = set()
        """Nodes that have taken another's edges, which `entries` may lack."""
        self.found = 0
        """Edges added or removed in this run."""
        self.can_be_asked: Callable[[ListId], bool] = lambda list_id: True
        """Whether this run would read the list. One that it would not has no say."""
        self._rows: list[HistoryRow] = []
        self._dated: list[HistoryRow] = []
        self._present: dict[Edge, bool] = {}
        """Since the last commit."""
        self._removed: set[Edge] = set()
        """Since the graph in memory was last told."""
        graph.on_merge.append(self._merge)

    def has_shown(self, list_id: ListId, entry: int) -> bool:
        doubt = self.doubts.of(list_id).get(entry)
        if doubt is None:
            return entry in self.entries[list_id]
        # A doubt with no date is from a partial first reading, which may have shown the entry.
        return doubt.kind in (Kind.STALE, Kind.CLAIMED) or not doubt.since

    def show(self, list_id: ListId, entry: int, after: float | None, now: float) -> bool:
        """A watched list has the entry, and lacked it at `after`, if known. Returns whether it is new."""
        if entry in self.entries[list_id]:
            doubt = self.doubts.pop(list_id, entry)
            if doubt and doubt.kind is Kind.UNSEEN and after and after < doubt.since:
                self._dated.append(HistoryRow(*self._edge(list_id, entry), doubt.since, after, "follow"))
            return False
        other, doubt = self._other_end(list_id, entry), self.doubts.of(list_id).get(entry)
        if doubt and self._has_the_last_word(other, doubt):
            if doubt.kind is Kind.STALE:  # it may be a new follow, which the other end will show
                self.doubts.put(list_id, entry, Kind.CLAIMED, now)
                self.watched.suspect(other, 1)
            return False
        self.doubts.pop(list_id, entry)
        after = self._began_at if doubt else after
        self._add(
            list_id,
            entry,
            HistoryRow(*self._edge(list_id, entry), now, after or now, "follow" if after else "found"),
        )
        return True

    def show_first(self, list_id: ListId, entries: Iterable[int], now: float) -> None:
        """A list that is not watched has these entries. A first reading is no change, but dates its edges."""
        node = list_id[0]
        for entry in entries:
            other = self._other_end(list_id, entry)
            if entry != node and other in self.entries and node not in self.entries[other]:
                self._add(list_id, entry, HistoryRow(*self._edge(list_id, entry), now, now, "found"))

    def show_whole(self, list_id: ListId, seen: Set[int], began: float, now: float) -> int:
        """A pass that can have skipped nothing saw only `seen`. Returns how many edges that removes."""
        removed = [self._miss(list_id, entry, began, now) for entry in sorted(self.entries[list_id] - seen)]
        for entry, doubt in list(self.doubts.of(list_id).items()):
            if doubt.kind in (Kind.STALE, Kind.CLAIMED) and entry not in seen:
                self.doubts.pop(list_id, entry)
        return sum(removed)

    def take_in(self, list_id: ListId, entries: Collection[int], now: float) -> None:
        """Edges that reached the graph by another way, as from a sample."""
        for entry in set(entries) - self.entries[list_id]:
            self._link(list_id, entry, True)
            self.doubts.put(list_id, entry, Kind.UNSEEN, now)

    def note_account(self, node: int, change: str, after: float, now: float) -> None:
        self._rows.append(HistoryRow(node, node, now, after, change))

    def update_graph(self) -> None:
        """Call it before the graph in memory is looked at."""
        if self._removed:
            self._graph.remove_edges(self._removed)
            self._removed = set()

    def write_to(self, changes: Transaction) -> None:
        if changes.nodes and True in changes.nodes.opted_out:
            nodes = zip(changes.nodes.id, changes.nodes.opted_out, strict=True)
            self._leave_out({node for node, opted_out in nodes if opted_out}, changes)
        changes.history, self._rows = self._rows, []
        changes.dated, self._dated = self._dated, []
        changes.removed_edges = [edge for edge, present in self._present.items() if not present]
        if added := [edge for edge, present in self._present.items() if present]:
            sources, targets = np.array(added, np.int32).T
            changes.edges.append((sources, targets))
        self._present = {}
        changes.extend(self.watched.take_rows())
        self.doubts.write_to(changes)
        self.leavers.write_to(changes)

    def _leave_out(self, opted_out: Set[int], changes: Transaction) -> None:
        """Drops all that tells of these accounts' changes."""
        for node in opted_out:
            for direction in self._stop_watching(node):
                changes.deleted[WatchedRow].append((node, DIRECTION_NAMES[direction]))
        self.doubts.leave_out(opted_out)

    def _stop_watching(self, node: int) -> list[int]:
        """Returns the directions in which it was watched."""
        directions = [way for way in (0, 1) if self.entries.pop((node, way), None) is not None]
        for direction in directions:
            self.watched.changed.discard(self.watched.slots.pop((node, direction)))
        return directions

    def _other_end(self, list_id: ListId, entry: int) -> ListId:
        return entry, 1 - list_id[1] if self._graph.directed else list_id[1]

    def _edge(self, list_id: ListId, entry: int) -> Edge:
        node, direction = list_id
        if not self._graph.directed:
            return min(node, entry), max(node, entry)
        return (entry, node) if direction == FOLLOWERS else (node, entry)

    def _has_the_last_word(self, other: ListId, doubt: Doubt) -> bool:
        """Whether the other end can still be asked, or has kept to its view since this end objected."""
        watched, slot = self.watched, self.watched.slots.get(other)
        if slot is None:
            return False
        objected = doubt.since if doubt.kind in (Kind.DENIED, Kind.CLAIMED) else math.inf
        return self.can_be_asked(other) and (not watched.misses[slot] or watched.whole_at[slot] > objected)

    def _miss(self, list_id: ListId, entry: int, began: float, now: float) -> bool:
        node, other, doubt = list_id[0], self._other_end(list_id, entry), self.doubts.of(list_id).get(entry)
        if doubt is None:
            after = self.watched.whole_at[self.watched.slots[list_id]] or self._began_at
            self._remove(list_id, entry, "unfollow", after, now)
            return True
        if doubt.since >= began:  # the follow may be newer than the pass
            return False
        theirs, sample = self.doubts.of(other).get(node), self._graph.sample_degree
        if theirs and theirs.kind is Kind.DENIED:  # one of the two showed it once, unless a sample did
            change = "dropped" if sample[node] and sample[entry] else "unfollow"
            self._remove(list_id, entry, change, self._began_at, now)
            return True
        is_being_read = other not in self.entries and self._graph.pages[other[1]][entry]
        if not ((is_being_read and self.can_be_asked(other)) or self._has_the_last_word(other, doubt)):
            self._remove(list_id, entry, "dropped", self._began_at, now)
            return True
        if doubt.kind is Kind.UNSEEN:
            self.doubts.put(list_id, entry, Kind.DENIED, now)
            if other in self.entries:
                self.watched.suspect(other, -1)
        return False

    def _add(self, list_id: ListId, entry: int, row: HistoryRow) -> None:
        node, other = list_id[0], self._other_end(list_id, entry)
        self._set(list_id, entry, row, True)
        self._graph.add_edges(np.array([row.source]), np.array([row.target]))
        theirs = self.doubts.pop(other, node)
        if other in self.entries and not (theirs and theirs.kind is Kind.CLAIMED):
            self.doubts.put(other, node, Kind.UNSEEN, row.before)

    def _remove(self, list_id: ListId, entry: int, change: str, after: float, now: float) -> None:
        node, other, fates = list_id[0], self._other_end(list_id, entry), self.leavers.fates
        if change == "unfollow":
            change = fates.get(entry) or fates.get(node) or change
            self.leavers.missed(entry, now)
        self._set(list_id, entry, HistoryRow(*self._edge(list_id, entry), now, after, change), False)
        self.doubts.pop(list_id, entry)
        if other in self.entries and not self.doubts.pop(other, node):
            self.doubts.put(other, node, Kind.STALE, now)

    def _set(self, list_id: ListId, entry: int, row: HistoryRow, present: bool) -> None:
        edge = row.source, row.target
        self._rows.append(row)
        self._present[edge] = present
        (self._removed.discard if present else self._removed.add)(edge)
        self.found += 1
        self._link(list_id, entry, present)
        self._link(self._other_end(list_id, entry), list_id[0], present)

    def _link(self, list_id: ListId, entry: int, present: bool) -> None:
        if (entries := self.entries.get(list_id)) is not None and (entry in entries) != present:
            (entries.add if present else entries.remove)(entry)
            self.watched.grow(self.watched.slots[list_id], 1 if present else -1)

    def _merge(self, node: int, into: int) -> None:
        for list_id, entries in self.entries.items():
            doubt = self.doubts.pop(list_id, node)
            if node in entries:
                if into not in (ERASED, list_id[0]) and into not in entries:
                    self._link(list_id, into, True)
                    if doubt:
                        self.doubts.put(list_id, into, *doubt)
                self._link(list_id, node, False)
        self._stop_watching(node)
        self.leavers.settle(node, None, 0.0)
        self.merged.add(into)
