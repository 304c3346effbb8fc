"""Saves the counts of watched lists by appending them to a log.

A page brings the counts of dozens of lists. Their rows lie all over the `watched` table, so to write them
there would rewrite a page of the file for each.
"""

from collections.abc import Iterable

from crawler.goals.changes.history.watched import WatchedLists
from crawler.store.rows import DIRECTION_NAMES, CountRow
from crawler.store.transaction import Transaction

_FIGURES = CountRow._fields[3:]
"""The columns that follow a row's number, node and direction."""
_MOST_ROWS_A_LIST = 2
"""A longer log is folded into the `watched` table."""


class CountLog:
    """The `count_log` table. A list's last row there, if it has any, overrides its figures in `watched`."""

    def __init__(self, watched: WatchedLists) -> None:
        self.must_fold = False
        """Whether the next commit has to empty the log, however short it is."""
        self._watched = watched
        self._columns = [getattr(watched, name) for name in _FIGURES]
        self._logged: set[int] = set()
        """The slots that have a row in the log."""
        self._length = 0

    def load(self, rows: Iterable[CountRow]) -> None:
        """Brings the lists that were loaded up to date."""
        for row in sorted(rows):
            slot = self._watched.slots[row.node, DIRECTION_NAMES.index(row.direction)]
            for name, column in zip(_FIGURES, self._columns, strict=True):
                column[slot] = getattr(row, name)
            self._logged.add(slot)
            self._length = row.number + 1

    def write_to(self, transaction: Transaction) -> None:
        """Logs the new counts. Call it before the changed rows of `watched` are taken."""
        watched = self._watched
        only_counted = watched.counted - watched.changed
        overridden = watched.changed & self._logged
        watched.counted = set()

        is_full = self._length + len(only_counted) > _MOST_ROWS_A_LIST * len(watched.slots)
        if is_full or self.must_fold:
            watched.changed.update(filter(watched.is_in_use, self._logged | only_counted))
            self._empty(transaction)
            return

        for slot in only_counted | overridden:
            self._append(slot, transaction)

    def _append(self, slot: int, transaction: Transaction) -> None:
        node, direction = self._watched.list_at(slot)
        figures = [column[slot] for column in self._columns]
        transaction.add(CountRow(self._length, node, DIRECTION_NAMES[direction], *figures))
        self._logged.add(slot)
        self._length += 1

    def _empty(self, transaction: Transaction) -> None:
        for number in range(self._length):
            transaction.deleted[CountRow].append((number,))
        self._logged = set()
        self._length = 0
        self.must_fold = False
