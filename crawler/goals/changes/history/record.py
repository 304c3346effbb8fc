"""Decides, from what the watched lists show, which edges have begun or ended and when.

An edge has two ends: the follower's list of whom they follow, and the other account's list of followers.
Either may be watched, and the two may disagree for good. So that the edge does not come and go, only an
end that once showed it can remove it, and the other end cannot bring it back merely by still showing it.
"""

from collections.abc import Callable, Iterable

from crawler.goals.changes.history.count_log import CountLog
from crawler.goals.changes.history.doubts import Doubt, DoubtKind, Doubts
from crawler.goals.changes.history.edits import Edge, GraphEdits
from crawler.goals.changes.history.leavers import DEPARTURES, Leavers
from crawler.goals.changes.history.node_set import NodeSet
from crawler.goals.changes.history.watched import NEVER, WatchedLists
from crawler.graph import ERASED, FOLLOWERS, WorkingGraph
from crawler.state.lists import ListId
from crawler.store.history import Change
from crawler.store.rows import DIRECTION_NAMES, HistoryRow, WatchedRow
from crawler.store.transaction import Transaction

LONGEST_REPLY = 60.0
"""What a reply says was true at most this many seconds before it came."""


class History:
    """Records the changes of edges and of accounts. It is told what each list has shown."""

    def __init__(self, graph: WorkingGraph, leavers: Leavers, crawl_began_at: float) -> None:
        self.watched = WatchedLists()
        self.count_log = CountLog(self.watched)
        self.doubts = Doubts()
        self.leavers = leavers
        self.edits = GraphEdits(graph)
        self.out_of_date: set[int] = set()
        """Accounts that got edges from a merge or a sample, which their watched lists may still lack."""
        self.would_read: Callable[[ListId], bool] = lambda list_id: True
        """Whether this run would read a list. An end that it would not read has no say."""
        self.shows_requests: Callable[[ListId], bool] = lambda list_id: False
        """Whether a list also holds follows that were only asked for. Its word yields to the other end's."""
        self._graph = graph
        self.crawl_began_at = crawl_began_at
        graph.on_merge.append(self._merge)

    def has_left(self, node: int) -> bool:
        """Whether this is a watched account that is deleted or suspended, and so has no edges."""
        return self.leavers.fates.get(node) in DEPARTURES and bool(self.watched.lists_of(node))

    def has_shown(self, list_id: ListId, entry: int) -> bool:
        """Whether an earlier reading of a watched list may have had the entry."""
        doubt = self.doubts.get(list_id, entry)
        if doubt is None:
            return entry in self.watched.entries[list_id]
        # A doubt with no date is from a partial first reading, which may have shown the entry.
        return doubt.edge_was_removed or doubt.since == NEVER

    def other_end(self, list_id: ListId, entry: int) -> ListId:
        """The entry's own list, in which the same edge appears."""
        _, direction = list_id
        if self._graph.directed:
            return entry, 1 - direction
        return entry, direction

    def may_be_sampled(self, node: int, other: int) -> bool:
        """Whether an edge between the two accounts may have come from a sample."""
        sample_degree = self._graph.sample_degree
        return sample_degree[node] > 0 and sample_degree[other] > 0

    def note_entry(self, list_id: ListId, entry: int, absent_at: float, now: float) -> bool:
        """Takes in an entry of a watched list, and returns whether that adds an edge.

        `absent_at` is when the list was last known to lack a new entry in this place, or `NEVER`.
        """
        if entry in self.watched.entries[list_id]:
            self._confirm(list_id, entry, absent_at)
            return False

        doubt = self.doubts.get(list_id, entry)
        if doubt and doubt.kind is not DoubtKind.AWAY:
            return self._reconsider(list_id, entry, doubt, now)

        claim = Doubt(DoubtKind.CLAIMED, now)
        if self.shows_requests(list_id) and self._overrules(self.other_end(list_id, entry), claim):
            self.doubts.put(list_id, entry, *claim)
            return False

        if doubt:  # the list was not heeded while the entry was away
            self.doubts.pop(list_id, entry)
            absent_at = doubt.since
        self._add_edge(list_id, entry, absent_at, now)
        return True

    def note_whole_list(self, list_id: ListId, seen: NodeSet, began: float, now: float) -> int:
        """Takes in all the entries of a watched list, and returns how many edges that removes."""
        edits_before = self.edits.total
        for entry in self.watched.entries[list_id].without(seen):
            self._note_missing(list_id, entry, began, now)

        for entry in self.doubts.removed_from(list_id):
            if entry not in seen and not self.has_left(entry):  # both ends now agree that it has ended
                self.doubts.pop(list_id, entry)
        return self.edits.total - edits_before

    def note_first_page(self, list_id: ListId, entries: Iterable[int], now: float) -> None:
        """Takes in a page of a list that is not watched. Its edges may be new to lists that are."""
        owner, _ = list_id
        for entry in entries:
            their_entries = self.watched.entries.get(self.other_end(list_id, entry))
            if their_entries is None or entry == owner:
                continue
            if self.has_left(entry):
                self.edits.take_back(self._edge(list_id, entry))
                self.await_entry(list_id, entry, NEVER)
            elif owner not in their_entries:
                self._add_edge(list_id, entry, NEVER, now)

    def note_other_edges(self, list_id: ListId, entries: NodeSet, now: float) -> None:
        """Gives a watched list the entries that reached the graph through a merge or a sample."""
        for entry in entries.without(self.watched.entries[list_id]):
            self.watched.add_entry(list_id, entry)
            self.doubts.put(list_id, entry, DoubtKind.UNSEEN, now)

    def await_entry(self, list_id: ListId, entry: int, absent_at: float) -> None:
        """Notes that a list shows, or did show, an account that has left. No edge is kept for it."""
        if self.doubts.kind(list_id, entry) is not DoubtKind.AWAY:
            self.doubts.put(list_id, entry, DoubtKind.AWAY, absent_at)

    def end_with_owner(
        self, list_id: ListId, entry: int, change: Change, present_at: float, now: float
    ) -> None:
        """Removes an edge because the list's owner has left, which was still there at `present_at`."""
        owner, _ = list_id
        other = self.other_end(list_id, entry)
        # The follow may have been undone before that, unseen.
        seen_at = max(self._shown_at(list_id, entry), self._shown_at(other, owner))
        self._remove_edge(list_id, entry, change, min(present_at, seen_at), now)
        if other in self.watched:
            self.await_entry(other, owner, NEVER)

    def undate(self, list_id: ListId, entry: int, found_at: float) -> None:
        """Takes back the row of a follow that may be an old one. Its edge stays."""
        self.edits.date_edge(self._row(list_id, entry, Change.FOUND, found_at, found_at))

    def write_to(self, transaction: Transaction) -> None:
        self._erase_opted_out(transaction)
        self.edits.write_to(transaction)
        self.count_log.write_to(transaction)
        transaction.extend(self.watched.take_rows())
        self.doubts.write_to(transaction)
        self.leavers.write_to(transaction)

    def _confirm(self, list_id: ListId, entry: int, absent_at: float) -> None:
        """Ends any doubt about an edge that the graph has and the list now shows."""
        doubt = self.doubts.pop(list_id, entry)
        if doubt is None or doubt.kind is not DoubtKind.UNSEEN:
            return
        # The other end found the edge, and this end can tell that it is a new follow.
        if NEVER < absent_at < doubt.since:
            self.edits.date_edge(self._row(list_id, entry, Change.FOLLOW, absent_at, doubt.since))

    def _reconsider(self, list_id: ListId, entry: int, doubt: Doubt, now: float) -> bool:
        """Judges an entry whose edge the other end has removed. Returns whether the edge comes back."""
        other = self.other_end(list_id, entry)
        if not self._overrules(other, doubt):
            self.doubts.pop(list_id, entry)
            self._add_edge(list_id, entry, self.crawl_began_at, now)
            return True

        if doubt.kind is DoubtKind.STALE:  # it may be a new follow, which the other end will show
            self.doubts.put(list_id, entry, DoubtKind.CLAIMED, now)
        return False

    def _note_missing(self, list_id: ListId, entry: int, began: float, now: float) -> None:
        """Judges an edge that the graph has and that a whole pass, begun at `began`, did not show."""
        doubt = self.doubts.get(list_id, entry)
        if doubt:
            if doubt.since < began:  # otherwise the follow may be newer than the pass
                self._note_never_shown(list_id, entry, doubt, now)
        elif self._may_be_request(list_id, entry):
            self._remove_edge(list_id, entry, Change.DROPPED, self.crawl_began_at, now)
        else:
            self._unfollow(list_id, entry, self._shown_at(list_id, entry), now)

    def _may_be_request(self, list_id: ListId, entry: int) -> bool:
        """Whether a list that holds requests is the only one of two watched ends to have shown the edge."""
        owner, _ = list_id
        other = self.other_end(list_id, entry)
        doubt = self.doubts.get(other, owner)
        return doubt is not None and self.shows_requests(list_id) and self._overrules(other, doubt)

    def _shown_at(self, list_id: ListId, entry: int) -> float:
        """When the list last surely showed an entry that it holds, or else when the crawl began."""
        slot = self.watched.slots.get(list_id)
        if slot is None or self.doubts.get(list_id, entry):
            return self.crawl_began_at
        return self.watched.whole_at[slot] or self.crawl_began_at

    def _note_never_shown(self, list_id: ListId, entry: int, doubt: Doubt, now: float) -> None:
        """Judges a missing edge that this list may never have shown, by what its other end says."""
        owner, _ = list_id
        other = self.other_end(list_id, entry)

        both_ends_lack_it = self.doubts.kind(other, owner) is DoubtKind.DENIED
        if both_ends_lack_it and not self.may_be_sampled(owner, entry):  # so one of them showed it once
            self._unfollow(list_id, entry, self.crawl_began_at, now)
        elif both_ends_lack_it or not self._vouches(other, doubt):
            self._remove_edge(list_id, entry, Change.DROPPED, self.crawl_began_at, now)
        elif doubt.kind is DoubtKind.UNSEEN:
            self.doubts.put(list_id, entry, DoubtKind.DENIED, now)

    def _vouches(self, other: ListId, doubt: Doubt) -> bool:
        """Whether the other end keeps an edge alive that this end lacks."""
        if self.shows_requests(other):
            return False
        if other in self.watched:
            return self._overrules(other, doubt)
        node, direction = other
        is_in_first_reading = self._graph.pages[direction][node] > 0
        return is_in_first_reading and self.would_read(other)

    def _overrules(self, other: ListId, doubt: Doubt) -> bool:
        """Whether the other end can still be asked, or kept to its view after this end objected."""
        if other not in self.watched or not self.would_read(other):
            return False
        slot = self.watched.slots[other]
        is_open = not self.watched.misses[slot]
        owner, _ = other
        if is_open or owner in self.leavers.unchecked:  # it may have closed because its owner has left
            return True
        return doubt.is_objection and self.watched.whole_at[slot] > doubt.since

    def _add_edge(self, list_id: ListId, entry: int, absent_at: float, now: float) -> None:
        owner, _ = list_id
        other = self.other_end(list_id, entry)

        if absent_at == NEVER:
            self.edits.add_edge(self._row(list_id, entry, Change.FOUND, now, now))
        else:
            self.edits.add_edge(self._row(list_id, entry, Change.FOLLOW, absent_at, now))
        self.watched.add_entry(list_id, entry)
        self.watched.add_entry(other, owner)

        other_has_shown_it = self.doubts.kind(other, owner) is DoubtKind.CLAIMED
        self.doubts.pop(other, owner)
        if other in self.watched and not other_has_shown_it:
            self.doubts.put(other, owner, DoubtKind.UNSEEN, now)

    def _unfollow(self, list_id: ListId, entry: int, present_at: float, now: float) -> None:
        """Removes an edge as an unfollow, or under the fate of an account that is known to have left."""
        owner, _ = list_id
        fates = self.leavers.fates
        change = fates.get(entry) or fates.get(owner, Change.UNFOLLOW)
        self.leavers.add_missed(entry, list_id, now)
        self._remove_edge(list_id, entry, change, present_at, now)

    def _remove_edge(self, list_id: ListId, entry: int, change: Change, after: float, now: float) -> None:
        owner, _ = list_id
        other = self.other_end(list_id, entry)

        self.edits.remove_edge(self._row(list_id, entry, change, after, now))
        self.watched.remove_entry(list_id, entry)
        self.watched.remove_entry(other, owner)

        self.doubts.pop(list_id, entry)
        if other in self.watched:
            other_has_shown_it = self.doubts.pop(other, owner) is None
            if other_has_shown_it:
                self.doubts.put(other, owner, DoubtKind.STALE, now)

    def _row(self, list_id: ListId, entry: int, change: Change, after: float, before: float) -> HistoryRow:
        return HistoryRow(*self._edge(list_id, entry), before, after, change)

    def _edge(self, list_id: ListId, entry: int) -> Edge:
        owner, direction = list_id
        if not self._graph.directed:
            return min(owner, entry), max(owner, entry)
        if direction == FOLLOWERS:
            return entry, owner
        return owner, entry

    def _erase_opted_out(self, transaction: Transaction) -> None:
        """Drops all that tells of the changes of the accounts that the transaction erases."""
        opted_out = set(transaction.to_erase)
        if not opted_out:
            return

        for node in opted_out:
            for _, direction in self.watched.lists_of(node):
                self.watched.remove((node, direction))
                transaction.deleted[WatchedRow].append((node, DIRECTION_NAMES[direction]))
                self.count_log.must_fold = True
        self.doubts.erase(opted_out)

    def _merge(self, node: int, into: int) -> None:
        """Puts `into` in the place of `node` in every watched list, when the two prove to be one account."""
        self.edits.update_graph_at([node, into])  # or edges of the two would be taken for each other
        for list_id in self.watched.lists_with(node):
            self._replace_entry(list_id, node, into)
        self.doubts.erase([node])

        for list_id in self.watched.lists_of(node):
            self.watched.remove(list_id)
        self.leavers.set_fate(node, None, NEVER)
        self.out_of_date.add(into)

    def _replace_entry(self, list_id: ListId, old: int, new: int) -> None:
        owner, _ = list_id
        doubt = self.doubts.pop(list_id, old)
        if new not in (ERASED, owner) and new not in self.watched.entries[list_id]:
            self.watched.add_entry(list_id, new)
            if doubt:
                self.doubts.put(list_id, new, doubt.kind, doubt.since)
        self.watched.remove_entry(list_id, old)
