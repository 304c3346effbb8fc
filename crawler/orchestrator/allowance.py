"""A budget that renews, as in `--budget-per 50000/1d`."""

import math
from collections import deque
from dataclasses import dataclass

from adapters.rate import Rate


@dataclass(slots=True)
class _Spent:
    """What was spent in the interval that ends at `until`."""

    until: int
    amount: int = 0


class Allowance:
    """A sliding window, so that no period, wherever it starts, holds more than the rate's amount."""

    def __init__(self, rate: Rate) -> None:
        self.rate = rate
        self._window: deque[_Spent] = deque()
        """Oldest first."""
        self._total = 0

    def add(self, until: int, amount: int) -> None:
        if not self._window or self._window[-1].until < until:
            self._window.append(_Spent(until))
        self._window[-1].amount += amount
        self._total += amount

    def left(self, now: float) -> int:
        while self.renews_at() <= now:
            self._total -= self._window.popleft().amount
        return max(0, self.rate.amount - self._total)

    def renews_at(self) -> float:
        """When the oldest spending leaves the window. Call `left` first."""
        if not self._window:
            return math.inf
        return self._window[0].until + self.rate.seconds
