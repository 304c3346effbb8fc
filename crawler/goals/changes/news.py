"""What accounts' records say of the watched lists: fresh counts, and who has left the network."""

import numpy as np

from adapters.types import Account, Hint
from crawler.goals.changes.history.adoption import LONGEST_REPLY
from crawler.goals.changes.history.edges import History
from crawler.goals.changes.history.leavers import fate_in
from crawler.goals.changes.history.watched import Watched
from crawler.graph import UNKNOWN
from crawler.graph.working import view
from crawler.state import CrawlState

HOUR, DAY = 3_600.0, 86_400.0
_HALF_LIFE_DAYS = 30
_MOST_CHANGES = 50
"""One leap of a count says no more than this of how busy its list is."""
_MOST_ON_HEARSAY = 3


def learn_rate(watched: Watched, slot: int, changes: float, now: float) -> None:
    """The list has had so many changes since it was last heard of."""
    if watched.heard_at[slot]:
        days = max(0.0, now - watched.heard_at[slot]) / DAY
        kept = 0.5 ** (days / _HALF_LIFE_DAYS)
        watched.changes[slot] = kept * watched.changes[slot] + min(changes, _MOST_CHANGES)
        watched.days[slot] = kept * watched.days[slot] + days
    watched.heard_at[slot] = now
    watched.changed.add(slot)


class News:
    def __init__(self, state: CrawlState, history: History) -> None:
        self._history, self._watched = history, history.watched
        self._hiding = set(np.flatnonzero(view(state.nodes.hints) & Hint.HIDES_LISTS).tolist())
        self._highest_copy: dict[int, int] = {}
        """By slot: the highest count that another server has given in this run."""
        self.counted_at: dict[int, float] = {}
        """By slot: when the home server last gave the count in this run."""

    def hear(self, node: int, account: Account, now: float) -> None:
        fate = fate_in(account.hints)
        if not account.hearsay or (fate and node in self._history.leavers.unchecked):
            self.note_fate(node, fate, now)
        reopened = not account.hearsay and node in self._hiding and not account.hints & Hint.HIDES_LISTS
        if not account.hearsay and account.ref is not None:
            (self._hiding.add if account.hints & Hint.HIDES_LISTS else self._hiding.discard)(node)
        for direction, count in enumerate((account.followers, account.following)):
            if (slot := self._watched.slots.get((node, direction))) is None:
                continue
            if reopened and account.ref is not None and self._watched.misses[slot]:
                self._watched.tried_at[slot] = min(self._watched.tried_at[slot], now - 7 * DAY)
            if count is not None and count >= 0:
                (self._hear_copy if account.hearsay else self._hear_count)(slot, count, now)

    def note_fate(self, node: int, fate: str | None, now: float) -> None:
        """A change of the account itself is recorded only if its own lists were watched before it."""
        history, watched = self._history, self._watched
        if history.leavers.settle(node, fate, now):
            slots = [watched.slots[each] for each in ((node, 0), (node, 1)) if each in watched.slots]
            if known_at := max((watched.top_at[slot] for slot in slots), default=0.0):
                history.note_account(node, fate or "returned", known_at - LONGEST_REPLY, now)

    def _hear_count(self, slot: int, count: int, now: float) -> None:
        watched, earlier = self._watched, self._watched.reported[slot]
        gap = count - watched.surplus[slot] - watched.length[slot]
        learn_rate(watched, slot, abs(gap if earlier == UNKNOWN else count - earlier), now)
        watched.reported[slot], watched.gap[slot], self.counted_at[slot] = count, gap, now

    def _hear_copy(self, slot: int, count: int, now: float) -> None:
        """A copy may be years old, so only one that is higher than any before is a sign of new follows."""
        watched = self._watched
        highest = max(self._highest_copy.get(slot, 0), watched.length[slot] + watched.surplus[slot])
        if count > highest:
            self._highest_copy[slot] = count
            if now - watched.heard_at[slot] > HOUR and watched.gap[slot] >= 0:
                watched.gap[slot] = max(watched.gap[slot], min(count - highest, _MOST_ON_HEARSAY))
                watched.changed.add(slot)
