"""What a pass proves. Any page can show a follow, but only a whole pass with no skips shows an unfollow."""

import math
import zlib
from array import array
from collections.abc import Callable, Sequence

from adapters.errors import usual_cause
from adapters.rate import HOUR
from adapters.types import EndReason, ListShape
from crawler.goals.changes.counts import WatchedCounts
from crawler.goals.changes.history.departures import Departures
from crawler.goals.changes.history.progress import AT_THE_END, OpenPasses, Pass, PassProgress
from crawler.goals.changes.history.record import History
from crawler.goals.changes.history.watched import NEVER
from crawler.goals.changes.rates import note_changes
from crawler.graph import COMPLETE
from crawler.state import CrawlState
from crawler.state.lists import ListId
from crawler.state.refusal import Refusal

_FRESH_COUNT = 60.0
"""A count that came within so many seconds of a pass's first page describes that very list."""


class Passes:
    """Tells the history what passes show. A pass ends at the list's end, at its top, or when it closes."""

    def __init__(
        self,
        state: CrawlState,
        history: History,
        departures: Departures,
        open_passes: OpenPasses,
        counts: WatchedCounts,
        shape_of: Callable[[int], ListShape],
    ) -> None:
        self.open = open_passes
        self._state = state
        self._history = history
        self._departures = departures
        self._watched = history.watched
        self._counts = counts
        self._shape_of = shape_of

    def begin(self, list_id: ListId, asked_at: float) -> Pass:
        """Starts a pass, whose first page was asked for at a time."""
        slot = self._watched.slots[list_id]
        progress = PassProgress(began=asked_at, gap=self._watched.gap[slot])
        if self._counts.came_after(slot, asked_at - _FRESH_COUNT):
            progress.count = self._watched.promised_length(slot)
        return Pass(progress)

    def add_page(
        self, list_id: ListId, pass_: Pass, entries: Sequence[int], cursor: str | None, now: float
    ) -> None:
        """Records the new follows on a page, and moves the pass on to `cursor`."""
        owner, _ = list_id
        progress = pass_.progress
        absent_from_top_at, absent_below_at = self._absence_times(list_id, progress)

        for entry in entries:
            if entry == owner:
                continue
            if self._history.has_left(entry):
                self._history.await_entry(list_id, entry, absent_below_at)
                continue
            if not pass_.see(entry):
                progress.repeated = True

            if progress.at_top and self._history.has_shown(list_id, entry):
                progress.at_top = False
            if progress.at_top:
                self._add_top_entry(list_id, progress, entry, absent_from_top_at, now)
            elif self._history.note_entry(list_id, entry, absent_below_at, now):
                progress.found += 1
                progress.found_below += 1

        progress.pages += 1
        pass_.cursor = cursor
        self.open.put(list_id, pass_)

    def has_all_new_follows(self, list_id: ListId, progress: PassProgress) -> bool:
        """Whether the pass has got past the follows that were made since the list's top was last read."""
        owner, _ = list_id
        top_was_read = self._watched.top_at[self._watched.slots[list_id]] != NEVER
        return top_was_read and self._shape_of(owner).newest_first and not progress.at_top

    def update_gap(self, list_id: ListId, progress: PassProgress) -> None:
        """Sets the list's gap to what its count leaves unexplained, once all the new follows are in."""
        watched = self._watched
        slot = watched.slots[list_id]
        if not progress.gap or not watched.has_count(slot):
            return

        watched.gap[slot] = progress.gap - progress.found
        count_is_old = progress.began - watched.heard_at[slot] > HOUR
        if count_is_old:  # follows beyond it are newer than it, and no sign of as many unfollows
            watched.gap[slot] = max(watched.gap[slot], min(progress.gap, 0))
        watched.changed.add(slot)

    def unexplained(self, list_id: ListId, pass_: Pass) -> list[int]:
        """The entries that a pass has missed and that the source was not asked about, in ascending order."""
        missing = self._watched.entries[list_id].without(pass_.seen)
        return [entry for entry in missing if entry > pass_.progress.asked_up_to]

    def add_unlisted(
        self, list_id: ListId, pass_: Pass, asked: list[int], still_there: list[int], now: float
    ) -> None:
        """Takes in which of some missing entries belong in the list. The pass ends once all are settled."""
        for entry in still_there:
            if entry in self._watched.entries[list_id]:  # not if it has ended while the source was asked
                pass_.see(entry)
                self._history.note_entry(list_id, entry, NEVER, now)

        pass_.progress.asked_up_to = max(asked, default=pass_.progress.asked_up_to)
        self.end_once_explained(list_id, pass_, now)

    def end_once_explained(self, list_id: ListId, pass_: Pass, now: float) -> None:
        """Ends a pass that has read its last page, or keeps it open while it has entries to ask about."""
        if self.unexplained(list_id, pass_):
            pass_.cursor = AT_THE_END
            self.open.put(list_id, pass_)
        else:
            self.end_at_last_page(list_id, pass_, now)

    def end_at_last_page(self, list_id: ListId, pass_: Pass, now: float) -> None:
        """Ends a pass after the page that the source calls the list's last."""
        owner, _ = list_id
        if not pass_.progress.ended_empty:
            self._end_whole(list_id, pass_, may_be_withheld=False, now=now)
        elif pass_.seen:  # a list that is hidden between two pages goes on with an empty one
            self._end_whole(list_id, pass_, may_be_withheld=True, now=now)
        elif not self._should_have_entries(list_id):
            self._end_whole(list_id, pass_, may_be_withheld=False, now=now)
        elif self._shape_of(owner).always_open:
            self._end_whole(list_id, pass_, may_be_withheld=True, now=now)
        else:  # some servers hide a list by sending an empty one
            self.end_closed(list_id, usual_refusal(EndReason.HIDDEN), now)

    def end_at_top(self, list_id: ListId, progress: PassProgress, *, is_capped: bool, now: float) -> None:
        """Ends a pass with the rest of the list unread. If `is_capped`, the rest will never be read."""
        watched = self._watched
        slot = watched.slots[list_id]
        self._end(list_id, now)

        if is_capped:  # so that the count draws no more reads for what cannot be seen
            watched.surplus[slot] += watched.gap[slot]
            watched.gap[slot] = 0
        if self.has_all_new_follows(list_id, progress) and watched.gap[slot] <= 0:
            watched.top_at[slot] = progress.began
        self._learn(slot, progress, now)

    def end_closed(self, list_id: ListId, refusal: Refusal, now: float) -> None:
        """Ends any pass over a list that cannot be read now. That proves nothing about its entries."""
        slot = self._watched.slots[list_id]
        self._end(list_id, now)
        self._watched.missing[slot] = 0
        if refusal.reason is EndReason.FAILED and refusal.retry_at is not None:
            self._state.retries.add(list_id, refusal.retry_at)
            return

        self._watched.note_closed(list_id, now)
        self._departures.note_closed_list(list_id, refusal.reason, now)
        if refusal.reason is not EndReason.FAILED:  # a failure may pass, so it leaves the list's state alone
            # Whether a list that was withheld is worth another look is the planner's question.
            self._state.lists.close(list_id, refusal._replace(retry_at=None), now)

    def _add_top_entry(
        self, list_id: ListId, progress: PassProgress, entry: int, absent_at: float, now: float
    ) -> None:
        """Records an entry above all the old ones, which is a new follow unless the list had left it out."""
        doubt = self._history.doubts.get(list_id, entry)
        if self._history.note_entry(list_id, entry, absent_at, now):
            progress.found += 1

        left_out = int(self._watched.surplus[self._watched.slots[list_id]])
        if left_out > 0:
            found_at = doubt.since if doubt else now
            progress.lowest_new = [*progress.lowest_new, (entry, found_at)][-left_out:]

    def _absence_times(self, list_id: ListId, progress: PassProgress) -> tuple[float, float]:
        """When a new entry was last known to be absent: one above all the old entries, and one below some."""
        watched = self._watched
        owner, _ = list_id
        slot = watched.slots[list_id]
        shape = self._shape_of(owner)
        if not shape.newest_first:
            return watched.whole_at[slot], watched.whole_at[slot]

        # A new follow stands below an old entry only if that entry was followed anew. More often it is
        # an old follow that was skipped, or that the list left out while the count included it.
        was_one_page = watched.length[slot] - progress.found < (shape.page_size or math.inf)
        may_be_skipped = not shape.steady and not was_one_page
        may_be_left_out = watched.surplus[slot] > 0
        if may_be_skipped or may_be_left_out:
            return watched.top_at[slot], NEVER
        return watched.top_at[slot], watched.whole_at[slot]

    def _should_have_entries(self, list_id: ListId) -> bool:
        watched = self._watched
        slot = watched.slots[list_id]
        if watched.length[slot] == 0:
            return False
        if watched.whole_at[slot] == NEVER:
            return True
        return watched.reported[slot] > max(0.0, watched.surplus[slot])

    def _end_whole(self, list_id: ListId, pass_: Pass, *, may_be_withheld: bool, now: float) -> None:
        watched = self._watched
        slot = watched.slots[list_id]
        self._end(list_id, now)

        missing = watched.entries[list_id].without(pass_.seen)
        may_lack_entries = bool(missing) or self._was_reordered(list_id, pass_.progress)
        is_sound = not may_lack_entries or self._skipped_nothing(
            list_id, pass_, may_be_withheld=may_be_withheld
        )
        # Two passes in a row would not skip the very same entries.
        if is_sound or watched.missing[slot] == _fingerprint(missing):
            self._accept_whole(list_id, pass_, now)
        else:
            watched.missing[slot] = _fingerprint(missing)
            watched.gap[slot] = -1  # this draws the second pass

        was_ever_read = watched.whole_at[slot] != NEVER or watched.top_at[slot] != NEVER
        if was_ever_read:
            watched.top_at[slot] = pass_.progress.began
        watched.misses[slot] = 0
        self._learn(slot, pass_.progress, now)
        self._mark_complete(list_id, now)

    def _was_reordered(self, list_id: ListId, progress: PassProgress) -> bool:
        """Whether entries moved during the pass, in a list where a skipped follow has no telling place."""
        owner, _ = list_id
        return progress.repeated and not self._shape_of(owner).newest_first

    def _skipped_nothing(self, list_id: ListId, pass_: Pass, *, may_be_withheld: bool) -> bool:
        """Whether a pass that reached the list's end has surely seen every entry.

        Where pages are numbered, an unfollow between two of them makes the pass skip an entry.
        """
        owner, _ = list_id
        slot = self._watched.slots[list_id]
        progress = pass_.progress
        if progress.count == len(pass_.seen) and not progress.repeated:
            return True

        pages_may_shift = progress.pages > 1 and not self._shape_of(owner).steady
        if pages_may_shift:
            return False
        if not may_be_withheld:
            return True
        return self._watched.has_count(slot) and self._watched.promised_length(slot) == len(pass_.seen)

    def _accept_whole(self, list_id: ListId, pass_: Pass, now: float) -> None:
        """Takes the entries that the pass saw for the whole list, and so records the unfollows."""
        watched = self._watched
        slot = watched.slots[list_id]
        progress = pass_.progress
        progress.found += self._history.note_whole_list(list_id, pass_.seen, progress.began, now)
        watched.whole_at[slot] = progress.began
        watched.missing[slot] = 0
        watched.gap[slot] = 0

        # If the pass found changes, they may have come after an old count.
        count_holds = not progress.found or self._counts.came_after(slot, progress.began - HOUR)
        if count_holds and watched.has_count(slot):
            surplus = watched.reported[slot] - watched.length[slot]
            self._undate_old_follows(list_id, progress, shown_again=int(watched.surplus[slot] - surplus))
            watched.surplus[slot] = surplus

    def _undate_old_follows(self, list_id: ListId, progress: PassProgress, *, shown_again: int) -> None:
        """So many new entries were in the count all along. They are older than any new follow, so lower."""
        at_top = shown_again - progress.found_below
        if at_top > 0:
            for entry, found_at in progress.lowest_new[-at_top:]:
                self._history.undate(list_id, entry, found_at)

    def _mark_complete(self, list_id: ListId, now: float) -> None:
        """Undoes what was concluded while the list was closed."""
        owner, direction = list_id
        self._state.members.once_read.add(owner)
        if self._state.graph.state[direction][owner] != COMPLETE:
            self._state.lists.end(owner, direction, EndReason.COMPLETE, now)

    def _end(self, list_id: ListId, now: float) -> None:
        slot = self._watched.slots[list_id]
        self.open.discard(list_id)
        self._watched.tried_at[slot] = now
        self._watched.changed.add(slot)

    def _learn(self, slot: int, progress: PassProgress, now: float) -> None:
        """Updates the list's rate of change and its count, from what the pass found."""
        watched = self._watched
        # The suspected changes went into the list's rate when its count came.
        note_changes(watched, slot, max(0.0, progress.found - abs(progress.gap)), now)

        # The next count must not be taken for news of the changes that were just found.
        if watched.has_count(slot):
            count = watched.length[slot] + watched.surplus[slot] + watched.gap[slot]
            watched.reported[slot] = max(0.0, count)


def usual_refusal(reason: EndReason) -> Refusal:
    """A refusal of which nothing is known but its reason."""
    return Refusal(reason, usual_cause(reason))


def _fingerprint(entries: list[int]) -> int:
    """A hash of entries in ascending order. It is the same in every run, and never 0."""
    return zlib.crc32(array("i", entries)) + 1
