"""Ends the follows of a watched account with it, and has them looked for again when it is back."""

from collections.abc import Iterable

from adapters.types import EndReason
from crawler.goals.changes.history.first_readings import EdgesByList
from crawler.goals.changes.history.leavers import DEPARTURES
from crawler.goals.changes.history.record import LONGEST_REPLY, History
from crawler.goals.changes.history.watched import NEVER
from crawler.graph import CLOSED
from crawler.state import CrawlState
from crawler.state.lists import ListId
from crawler.store.history import Change
from crawler.store.rows import HistoryRow


class Departures:
    """Records that an account has left the network or has returned, and what that does to its edges."""

    def __init__(self, state: CrawlState, history: History, *, can_ask: bool) -> None:
        self._graph = state.graph
        self._lists = state.lists
        self._history = history
        self._watched = history.watched
        self._leavers = history.leavers
        self._can_ask = can_ask
        """Whether the source describes an account apart from its lists."""

    def note_fate(self, node: int, fate: Change | None, now: float) -> None:
        """Takes in how an account has left the network, or with None that it is there."""
        had_left = self._history.has_left(node)
        missed_by = self._leavers.missed_by.get(node, [])
        has_changed = self._leavers.set_fate(node, fate, now)
        if not has_changed or not self._watched.lists_of(node):
            return
        if had_left and fate in DEPARTURES:  # more is known of it, but it has left only once
            return

        present_at = self._present_at(node)
        self._history.edits.change_account(HistoryRow(node, node, now, present_at, fate or Change.RETURNED))
        if had_left:
            self._reopen_unwatched_lists(node)
            self._look_for_follows(node)
        elif fate in DEPARTURES:
            self._end_follows(node, fate, present_at, now)
            self._close_lists(node, now)
            for list_id in missed_by:
                self._await_lost_entry(list_id, node)

    def note_gone(self, node: int, now: float) -> None:
        """Takes in that a server no longer has the account: it is deleted, unless more is known."""
        if self._leavers.fates.get(node) not in DEPARTURES:
            self.note_fate(node, Change.DELETED, now)

    def note_closed_list(self, list_id: ListId, reason: EndReason, now: float) -> None:
        """Takes in that a watched list is closed. Only its owner's record tells if it has left, and how."""
        owner, _ = list_id
        is_newly_closed = self._watched.misses[self._watched.slots[list_id]] == 1
        is_telling = reason in (EndReason.GONE, EndReason.HIDDEN)  # some servers send an empty list for both
        if self._can_ask and is_newly_closed and is_telling:
            self._leavers.add(owner, now)
        elif reason is EndReason.GONE and owner not in self._leavers.unchecked:
            self.note_gone(owner, now)

    def note_sign_of(self, node: int, fate: Change, now: float) -> None:
        """Takes in a fate that a first reading suggests. If that would be a change, it is checked first."""
        is_news = fate in DEPARTURES and bool(self._watched.lists_of(node))
        if is_news and self._can_ask:
            self._leavers.add(node, now)
        elif node not in self._leavers.fates:
            self.note_fate(node, fate, now)

    def drop_follows_of_absent(self, nodes: Iterable[int], now: float) -> None:
        """Takes out the edges of those that had left before a list of theirs was watched. It is no change."""
        for node in filter(self._history.has_left, nodes):
            self._end_follows(node, Change.DROPPED, NEVER, now)

    def end_remaining_follows(self, now: float) -> None:
        """Ends the edges that a departed account has from a merge, a sample or an older release."""
        watched = self._watched
        for node in filter(self._history.has_left, self._leavers.fates):
            if any(watched.entries[list_id] for list_id in watched.lists_of(node)):
                self._end_follows(node, self._leavers.fates[node], self._present_at(node), now)

    def _close_lists(self, node: int, now: float) -> None:
        for list_id in self._watched.lists_of(node):
            self._lists.end(*list_id, EndReason.GONE, now)
            self._watched.note_closed(list_id, now)

    def _reopen_unwatched_lists(self, node: int) -> None:
        """No pass will open these, and while one counts as gone, so does its owner."""
        for direction in self._lists.directions:
            is_closed = self._graph.state[direction][node] == CLOSED
            if is_closed and not self._history.would_read((node, direction)):
                self._lists.reopen(node, direction)

    def _present_at(self, node: int) -> float:
        """When the account was surely still there. Some servers give empty lists for one that has left."""
        watched = self._watched
        slots = [watched.slots[list_id] for list_id in watched.lists_of(node)]
        read_times = [watched.top_at[slot] for slot in slots if watched.length[slot]]
        read_at = max(read_times, default=NEVER)
        return max(read_at - LONGEST_REPLY, self._history.crawl_began_at)

    def _end_follows(self, node: int, change: Change, present_at: float, now: float) -> None:
        """Removes all the account's edges, also those that only other accounts' lists have shown."""
        self._history.edits.update_graph_at([node])
        lists = [(node, direction) for direction in self._lists.directions]
        edges = EdgesByList(self._graph, lists)
        for list_id in lists:
            for entry in edges[list_id]:
                self._history.end_with_owner(list_id, entry, change, present_at, now)

    def _await_lost_entry(self, list_id: ListId, node: int) -> None:
        """Treats an edge that was lost before the account's fate was known as one that ended with it."""
        owner, _ = list_id
        self._history.doubts.pop(self._history.other_end(list_id, node), owner)
        self._history.await_entry(list_id, node, NEVER)

    def _look_for_follows(self, node: int) -> None:
        """Has the lists read that can show the account's follows. Some may have ended meanwhile."""
        watched = self._watched
        for list_id in watched.lists_of(node):
            watched.misses[watched.slots[list_id]] = 0
            watched.demand_whole_pass(list_id)

        for list_id in self._history.doubts.lists_still_showing(node):
            own_end = self._history.other_end(list_id, node)
            if list_id in watched and not self._shows_all(own_end):
                watched.demand_whole_pass(list_id)

    def _shows_all(self, list_id: ListId) -> bool:
        slot = self._watched.slots.get(list_id)
        if slot is None or not self._history.would_read(list_id):
            return False
        return self._watched.whole_at[slot] != NEVER
