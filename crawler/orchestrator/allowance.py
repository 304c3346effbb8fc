"""A budget that renews, as in `--budget-per 50000/1d`."""

from collections import deque
from collections.abc import Iterable

from adapters.rate import Rate


class Allowance:
    """A sliding window, so that no period, wherever it starts, holds more than the rate's amount."""

    def __init__(self, rate: Rate, ledger: Iterable[tuple[int, int]] = ()) -> None:
        """`ledger` has the end of each past interval and what was spent in it, oldest first."""
        self.rate = rate
        self._intervals = deque([until, spent] for until, spent in ledger)
        self._spent = sum(spent for _, spent in self._intervals)

    def add(self, until: int, amount: int) -> None:
        if not self._intervals or self._intervals[-1][0] < until:
            self._intervals.append([until, 0])
        self._intervals[-1][1] += amount
        self._spent += amount

    def left(self, now: float) -> int:
        while self._intervals and self._intervals[0][0] + self.rate.seconds <= now:
            self._spent -= self._intervals.popleft()[1]
        return max(0, self.rate.amount - self._spent)

    def renews_at(self) -> float:
        """When the oldest spending leaves the window. Call it when nothing is left."""
        return self._intervals[0][0] + self.rate.seconds
