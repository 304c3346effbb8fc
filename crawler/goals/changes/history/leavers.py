"""Accounts that left a list. Until each is checked, what looks like an unfollow may be a deletion."""

from collections.abc import Iterable

from adapters.types import Hint
from crawler.store.rows import LeaverRow
from crawler.store.transaction import Transaction


def fate_in(hints: int) -> str | None:
    return "suspended" if hints & Hint.SUSPENDED else "moved" if hints & Hint.MOVED else None


class Leavers:
    def __init__(self, rows: Iterable[LeaverRow]) -> None:
        self.unchecked: dict[int, float] = {}
        """When each was first missed."""
        self.fates: dict[int, str] = {}
        for row in rows:
            if row.fate:
                self.fates[row.node] = row.fate
            else:
                self.unchecked[row.node] = row.since
        self._rows: dict[int, LeaverRow | None] = {}
        self._proved: list[LeaverRow] = []

    def missed(self, node: int, now: float) -> None:
        if node not in self.unchecked and node not in self.fates:
            self.unchecked[node] = now
            self._rows[node] = LeaverRow(node, now, None)

    def settle(self, node: int, fate: str | None, now: float) -> bool:
        """Takes in what has become of the account; None if nothing has. Returns whether that is news."""
        since, earlier = self.unchecked.pop(node, None), self.fates.pop(node, None)
        if fate:
            self.fates[node] = fate
            if since is not None:
                self._proved.append(LeaverRow(node, since, fate))
        if fate != earlier or since is not None:
            self._rows[node] = LeaverRow(node, now, fate) if fate else None
        return fate != earlier

    def write_to(self, changes: Transaction) -> None:
        for node, row in self._rows.items():
            if row:
                changes.add(row)
            else:
                changes.deleted[LeaverRow].append((node,))
        changes.fates, self._rows, self._proved = self._proved, {}, []
