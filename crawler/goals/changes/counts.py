"""Compares the counts that come with accounts to the watched lists. A difference is a suspected change."""

from collections.abc import Iterable

from adapters.clock import Clock
from adapters.rate import DAY, HOUR
from adapters.types import Account
from crawler.goals.changes.history.watched import NEVER, WatchedLists
from crawler.goals.changes.rates import note_changes
from crawler.graph import FOLLOWERS, FOLLOWING


class WatchedCounts:
    """Takes in the counts of watched lists, and knows how fresh each is."""

    def __init__(self, watched: WatchedLists, clock: Clock) -> None:
        self._watched = watched
        self._clock = clock
        self._counted_at: dict[int, float] = {}
        """By slot: when the home server last gave the count in this run."""
        self._unanswered_at: dict[int, float] = {}
        """By slot: when a request for the count last brought none."""

    def came_after(self, slot: int, time: float) -> bool:
        """Whether the home server has given the list's count since a time, in this run."""
        return self._counted_at.get(slot, NEVER) > time

    def unavailable(self, now: float) -> list[int]:
        """The slots whose count was asked for in vain within a day. They are judged without one."""
        return [slot for slot, time in self._unanswered_at.items() if now - time < DAY]

    def note_account(self, node: int, account: Account) -> None:
        """Takes in the counts of any account that a reply describes."""
        if account.hearsay:  # another server's copy of a count may be years old
            return
        for direction, count in ((FOLLOWERS, account.followers), (FOLLOWING, account.following)):
            slot = self._watched.slots.get((node, direction))
            if slot is None or count is None:
                continue
            if count >= 0:
                self._note_count(slot, count, self._clock.now())

    def note_request_over(self, nodes: Iterable[int]) -> None:
        """Notes which lists a request for these accounts' counts has said nothing about."""
        watched = self._watched
        now = self._clock.now()
        for node in nodes:
            for list_id in watched.lists_of(node):
                slot = watched.slots[list_id]
                if now - watched.heard_at[slot] >= HOUR:
                    self._unanswered_at[slot] = now

    def _note_count(self, slot: int, count: int, now: float) -> None:
        watched = self._watched
        gap = count - watched.surplus[slot] - watched.length[slot]
        growth = count - watched.reported[slot] if watched.has_count(slot) else gap
        note_changes(watched, slot, abs(growth), now)

        watched.reported[slot] = count
        watched.gap[slot] = gap
        self._counted_at[slot] = now
