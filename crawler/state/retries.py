"""The one schedule of what is to be tried again, and when."""

import heapq
import math
from collections.abc import Iterable
from typing import TYPE_CHECKING

from crawler.store.rows import DIRECTION_NAMES, StrikeRow
from crawler.store.transaction import Transaction

if TYPE_CHECKING:
    from crawler.state.hosts import Host

ACCOUNT = 2
"""Stands in a list's direction for the look-up of its owner."""
_PARTS = (*DIRECTION_NAMES, "account")
_AT_ONCE = 0.0

Subject = tuple[int, int] | str
"""What a request was for: a list, an account, or a seed."""


def account_of(node: int) -> tuple[int, int]:
    return node, ACCOUNT


def subjects_of(node: int) -> list[Subject]:
    """The node's lists and its look-up."""
    return [(node, part) for part in range(len(_PARTS))]


class Retries:
    """Holds a time for each subject or host that waits, and the strikes of each subject that has failed."""

    def __init__(self) -> None:
        self._time_of: dict[Subject | Host, float] = {}
        self._by_time: dict[float, dict[Subject | Host, None]] = {}
        """A closed host's lists share one time. The inner dictionaries are sets that keep their order."""
        self._times: list[float] = []
        """A heap, which may hold times that nothing waits for any longer."""
        self.strikes: dict[Subject, int] = {}
        self._changed: set[tuple[int, int]] = set()

    def __contains__(self, waiting: "Subject | Host") -> bool:
        return waiting in self._time_of

    @property
    def next_at(self) -> float:
        while self._times and self._times[0] not in self._by_time:
            heapq.heappop(self._times)
        return self._times[0] if self._times else math.inf

    def add(self, waiting: "Subject | Host", time: float) -> None:
        """Replaces any time that it had."""
        self.remove(waiting)
        self._time_of[waiting] = time
        if time not in self._by_time:
            self._by_time[time] = {}
            heapq.heappush(self._times, time)
        self._by_time[time][waiting] = None

    def hasten(self, some: "Iterable[Subject | Host]") -> None:
        """Those of them that wait are due at once."""
        self.add_now([waiting for waiting in some if waiting in self._time_of])

    def add_now(self, some: "Iterable[Subject | Host]") -> None:
        for waiting in some:
            self.add(waiting, _AT_ONCE)

    def due_at(self, time: float) -> "list[Subject | Host]":
        return list(self._by_time.get(time, ()))

    def due_after(self, time: float) -> "list[Subject | Host]":
        return [waiting for waiting, due in self._time_of.items() if due > time]

    def take_due(self, now: float) -> "list[Subject | Host]":
        due: list[Subject | Host] = []
        while self.next_at <= now:
            due += self._by_time.pop(self.next_at)
        for waiting in due:
            del self._time_of[waiting]
        return due

    def failing_lists(self) -> list[tuple[int, int]]:
        """Those that wait for a failure of their own."""
        return [each for each in self.strikes if isinstance(each, tuple) and each in self._time_of]

    def strikes_of(self, subject: Subject | None) -> int:
        return 0 if subject is None else self.strikes.get(subject, 0)

    def strike(self, subject: Subject, retry_at: float) -> None:
        self.strikes[subject] = self.strikes_of(subject) + 1
        self.add(subject, retry_at)
        self._note_change(subject)

    def clear(self, subject: Subject) -> None:
        """The subject has been dealt with, for good or ill."""
        self.remove(subject)
        self.clear_strikes(subject)

    def clear_strikes(self, subject: Subject) -> None:
        if self.strikes.pop(subject, None):
            self._note_change(subject)

    def load(self, rows: Iterable[StrikeRow]) -> None:
        for row in rows:
            subject = row.node, _PARTS.index(row.part)
            self.strikes[subject] = row.strikes
            self.add(subject, row.retry_at)

    def write_to(self, transaction: Transaction) -> None:
        """A seed's strikes go with its own row, and a closed list's time with the list's."""
        for subject in self._changed:
            node, part = subject
            if subject in self.strikes:
                retry_at = self._time_of.get(subject, _AT_ONCE)
                transaction.add(StrikeRow(node, _PARTS[part], self.strikes[subject], retry_at))
            else:
                transaction.deleted[StrikeRow].append((node, _PARTS[part]))
        self._changed = set()

    def _note_change(self, subject: Subject) -> None:
        if isinstance(subject, tuple):
            self._changed.add(subject)

    def remove(self, waiting: "Subject | Host") -> None:
        time = self._time_of.pop(waiting, None)
        if time is None:
            return
        del self._by_time[time][waiting]
        if not self._by_time[time]:
            del self._by_time[time]
