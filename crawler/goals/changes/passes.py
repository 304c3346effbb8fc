"""Reads a watched list again: from the top, and on to its end where something may be missing."""

import math
import zlib
from array import array
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, dataclass, field

import orjson

from adapters.types import EndReason, ListShape, Page
from crawler.goals.changes.history.edges import History
from crawler.goals.changes.history.watched import ListId
from crawler.goals.changes.news import HOUR, News, learn_rate
from crawler.graph import COMPLETE, ERASED, UNKNOWN
from crawler.state import CrawlState
from crawler.store.rows import DIRECTION_NAMES, PassRow
from crawler.store.transaction import Transaction

_FRESH_COUNT = 60.0
"""A count that came within so many seconds of a pass's first page describes that very list."""


@dataclass
class Progress:
    began: float
    gap: float
    """What the count suggested then."""
    pages: int = 0
    found: int = 0
    count: float = UNKNOWN
    """The entries that a fresh count promised at the first page."""
    at_top: bool = True
    """No entry that the list had shown before has come yet."""
    repeated: bool = False


@dataclass
class Pass:
    progress: Progress
    cursor: str | None = None
    seen: set[int] = field(default_factory=set)


class Passes:
    def __init__(
        self,
        state: CrawlState,
        stored: Iterable[PassRow],
        history: History,
        news: News,
        shape_of: Callable[[int], ListShape],
    ) -> None:
        self._state, self._history, self._watched = state, history, history.watched
        self._news, self._shape_of = news, shape_of
        self.under_way = {
            (row.node, DIRECTION_NAMES.index(row.direction)): Pass(
                Progress(**orjson.loads(row.progress)), row.cursor, set(array("i", row.seen))
            )
            for row in stored
        }
        self._changed: set[ListId] = set()
        state.graph.on_merge.append(self._merge)
        state.on_commit.append(self._write_to)

    def add_page(
        self, list_id: ListId, entries: Sequence[int], page: Page, asked_at: float, now: float
    ) -> None:
        """Ends the pass if this is the list's last page."""
        watched, slot = self._watched, self._watched.slots[list_id]
        this = self.under_way.setdefault(list_id, Pass(Progress(asked_at, watched.gap[slot])))
        if not this.progress.pages and self._news.counted_at.get(slot, 0) > asked_at - _FRESH_COUNT:
            this.progress.count = watched.reported[slot] - watched.surplus[slot]
        this.progress.pages += 1
        this.cursor = page.cursor
        self._changed.add(list_id)
        self._show(list_id, this, (entry for entry in entries if entry != list_id[0]), now)
        if page.cursor is not None:
            return
        # A list that is hidden between two pages goes on with an empty one.
        may_be_withheld = not entries and (bool(this.seen) or self._should_have_entries(list_id))
        if page.end is not EndReason.COMPLETE:
            self.close(list_id, page.end, None, now)
        elif may_be_withheld and not this.seen and not self._shape_of(list_id[0]).always_open:
            self.close(list_id, EndReason.HIDDEN, None, now)
        else:
            self._end_whole(list_id, this, self._skipped_nothing(list_id, this, may_be_withheld), now)

    def end_at_top(self, list_id: ListId, now: float, *, capped: bool) -> None:
        """The rest of the list is left unread, and so proves nothing. If `capped`, it always will be."""
        watched, slot, progress = self._watched, self._watched.slots[list_id], self._end(list_id, now)
        has_all_new = self._shape_of(list_id[0]).newest_first and not progress.at_top
        if has_all_new and watched.top_at[slot] and (capped or watched.gap[slot] <= 0):
            watched.top_at[slot] = progress.began
        if capped:
            watched.surplus[slot] += watched.gap[slot]
            watched.gap[slot] = 0
        self._learn(slot, progress, now)

    def close(self, list_id: ListId, reason: EndReason, detail: str | None, now: float) -> None:
        """A failure may pass, so it leaves the list's state as it was."""
        node, direction = list_id
        self._end(list_id, now)
        self._watched.misses[slot := self._watched.slots[list_id]] += 1
        self._watched.missing[slot] = 0
        if reason is EndReason.GONE:
            self._news.note_fate(node, self._history.leavers.fates.get(node, "deleted"), now)
        if reason is not EndReason.FAILED:
            self._state.lists.end(node, direction, reason, now, detail)

    def _show(self, list_id: ListId, this: Pass, entries: Iterable[int], now: float) -> None:
        history, progress, slot = self._history, this.progress, self._watched.slots[list_id]
        watched, shape = self._watched, self._shape_of(list_id[0])
        above = below = watched.whole_at[slot]
        if shape.newest_first:
            # Below a known entry stands a new follow only if that entry was followed anew. More often
            # it is an old one that was skipped, or left out of the list while the count included it.
            is_one_page = watched.length[slot] - progress.found < (shape.page_size or math.inf)
            above = watched.top_at[slot]
            below *= (shape.steady or is_one_page) and watched.surplus[slot] <= 0
        for entry in entries:
            progress.repeated |= entry in this.seen
            progress.at_top &= not history.has_shown(list_id, entry)
            this.seen.add(entry)
            progress.found += history.show(list_id, entry, (above if progress.at_top else below) or None, now)

    def _should_have_entries(self, list_id: ListId) -> bool:
        """Some servers hide a list by sending an empty one."""
        watched, slot = self._watched, self._watched.slots[list_id]
        if not watched.whole_at[slot]:
            return watched.length[slot] > 0
        return watched.length[slot] > 0 and watched.reported[slot] > max(0.0, watched.surplus[slot])

    def _end_whole(self, list_id: ListId, this: Pass, is_sound: bool, now: float) -> None:
        watched, slot, (node, direction) = self._watched, self._watched.slots[list_id], list_id
        progress = self._end(list_id, now)
        if is_sound:
            progress.found += self._history.show_whole(list_id, this.seen, progress.began, now)
            watched.whole_at[slot], watched.missing[slot] = progress.began, 0
            # If the pass found changes, they may have come after the count.
            count_holds = not progress.found or self._news.counted_at.get(slot, 0) > progress.began - HOUR
            if watched.reported[slot] != UNKNOWN and count_holds:
                watched.surplus[slot] = watched.reported[slot] - watched.length[slot]
        watched.top_at[slot] = progress.began if watched.whole_at[slot] or watched.top_at[slot] else 0.0
        watched.gap[slot], watched.misses[slot] = 0 if is_sound else -1, 0
        self._learn(slot, progress, now)
        if self._history.leavers.fates.get(node) == "deleted":
            self._news.note_fate(node, None, now)
        self._state.members.once_read.add(node)
        if self._state.graph.state[direction][node] != COMPLETE:
            self._state.lists.end(node, direction, EndReason.COMPLETE, now)

    def _skipped_nothing(self, list_id: ListId, this: Pass, may_be_withheld: bool) -> bool:
        """Where pages are offsets, an unfollow between two of them makes the pass skip an entry. Then it
        comes out short of the count, and the next pass misses others than it did.
        """
        watched, progress, slot = self._watched, this.progress, self._watched.slots[list_id]
        if progress.pages == 1 or self._shape_of(list_id[0]).steady:
            expected = watched.reported[slot] - watched.surplus[slot]
            if not may_be_withheld or (watched.reported[slot] != UNKNOWN and expected == len(this.seen)):
                return True
        missing = sorted(self._history.entries[list_id] - this.seen)
        if not missing or (progress.count == len(this.seen) and not progress.repeated):
            return True
        earlier, watched.missing[slot] = watched.missing[slot], zlib.crc32(array("i", missing)) + 1
        return earlier == watched.missing[slot]

    def _end(self, list_id: ListId, now: float) -> Progress:
        slot, ended = self._watched.slots[list_id], self.under_way.pop(list_id, None)
        self._watched.tried_at[slot] = now
        self._watched.changed.add(slot)
        self._changed.add(list_id)
        return ended.progress if ended else Progress(now, 0.0)

    def _learn(self, slot: int, progress: Progress, now: float) -> None:
        watched, promised = self._watched, abs(progress.gap)
        if promised and not watched.gap[slot]:
            watched.trust[slot] = (watched.trust[slot] + min(1.0, progress.found / promised)) / 2
        learn_rate(watched, slot, max(0.0, progress.found - promised), now)
        # The next count must not be taken for news of the same changes.
        if watched.reported[slot] != UNKNOWN:
            watched.reported[slot] = max(
                0.0, watched.length[slot] + watched.surplus[slot] + watched.gap[slot]
            )

    def _merge(self, node: int, into: int) -> None:
        for list_id, each in list(self.under_way.items()):
            if list_id[0] == node:
                del self.under_way[list_id]
            elif node in each.seen and into != ERASED:
                each.seen = each.seen - {node} | {into}
                self._changed.add(list_id)

    def _write_to(self, changes: Transaction) -> None:
        for list_id in self.under_way.keys() - self._watched.slots.keys():  # its owner has opted out
            del self.under_way[list_id]
            self._changed.add(list_id)
        for node, direction in self._changed:
            key, each = (node, DIRECTION_NAMES[direction]), self.under_way.get((node, direction))
            if each and each.cursor is not None:
                progress = orjson.dumps(asdict(each.progress)).decode()
                changes.add(PassRow(*key, each.cursor, progress, array("i", each.seen).tobytes()))
            else:
                changes.deleted[PassRow].append(key)
        self._changed = set()
