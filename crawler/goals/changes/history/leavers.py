"""Accounts that left a list. Until each is checked, what looks like an unfollow may be a deletion.

An account's fate is the way in which it has left the network: it is deleted, suspended or moved.
"""

from collections.abc import Iterable

from adapters.types import Hint
from crawler.state.lists import ListId
from crawler.store.history import Change
from crawler.store.rows import LeaverRow
from crawler.store.transaction import Transaction

DEPARTURES = (Change.DELETED, Change.SUSPENDED)
"""The fates that end an account's follows. One that has moved still has its own."""


def fate_from_hints(hints: int) -> Change | None:
    """The fate that an account's own record shows, if any."""
    if hints & Hint.SUSPENDED:
        return Change.SUSPENDED
    if hints & Hint.MOVED:
        return Change.MOVED
    return None


class Leavers:
    """The `leavers` table in memory: the accounts still to be checked, and those whose fate is known."""

    def __init__(self, rows: Iterable[LeaverRow]) -> None:
        self.unchecked: dict[int, float] = {}
        """When each was first missed from a list."""
        self.missed_by: dict[int, list[ListId]] = {}
        """The lists that have lost each of those in this run."""
        self.fates: dict[int, Change] = {}
        self._unsaved: dict[int, LeaverRow | None] = {}
        """None stands for a row to delete."""
        self._corrections: list[LeaverRow] = []
        """The accounts whose recorded unfollows have proved to be departures."""

        for row in rows:
            if row.fate:
                self.fates[row.node] = Change(row.fate)
            else:
                self.unchecked[row.node] = row.since

    def add_missed(self, node: int, list_id: ListId, now: float) -> None:
        """Has an account checked that is missing from a list, unless its fate explains that."""
        if node not in self.fates:
            self.add(node, now)
            self.missed_by.setdefault(node, []).append(list_id)

    def add(self, node: int, now: float) -> None:
        """Has an account checked that may have left."""
        if node in self.unchecked or self.fates.get(node) in DEPARTURES:
            return
        self.unchecked[node] = now
        self._unsaved[node] = LeaverRow(node, now, self.fates.get(node))  # a known move is kept

    def set_fate(self, node: int, fate: Change | None, now: float) -> bool:
        """Ends the account's check, with no fate if it is alive. Returns whether its fate has changed."""
        missed_at = self.unchecked.pop(node, None)
        self.missed_by.pop(node, None)
        has_changed = fate != self.fates.pop(node, None)
        if fate:
            self.fates[node] = fate

        if fate and missed_at is not None:
            self._corrections.append(LeaverRow(node, missed_at, fate))
        if has_changed or missed_at is not None:
            self._unsaved[node] = LeaverRow(node, now, fate) if fate else None
        return has_changed

    def write_to(self, transaction: Transaction) -> None:
        for node, row in self._unsaved.items():
            if row:
                transaction.add(row)
            else:
                transaction.deleted[LeaverRow].append((node,))
        transaction.fates = self._corrections
        self._unsaved = {}
        self._corrections = []
