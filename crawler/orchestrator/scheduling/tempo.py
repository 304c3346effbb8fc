"""How fast the budget must be spent, and how far ahead a round should look."""

import math

import numpy as np
from numpy.typing import NDArray

from crawler.orchestrator.context import RunContext
from crawler.orchestrator.queue import WorkQueue

_HASTE = 1.03
"""Budget left at the deadline is lost whole, while a little too much speed costs almost nothing."""
_LEAST_HOSTS = 1.15
"""With no deadline, a crawl still goes a little faster than one host can."""
_AMPLE = 20
"""With this much budget for each open list, the poor ones cost too little to wait for better."""
_AT_FIRST, _RUN_UP_SECONDS = 0.2, 15.0
"""A crawl's first seconds offer little choice, so it pays to start slowly and catch up."""
_SHARE_OF_SPENT, _SHARE_OF_BUDGET = 0.04, 0.01
_LEAST_STEPS, _SHORT_HORIZON, _LONGEST_HORIZON = 4, 4.0, 120.0


class Tempo:
    """It reckons in requests, whatever the budget's unit."""

    def __init__(self, parts: RunContext, queue: WorkQueue) -> None:
        self._state, self._spending, self._queue = parts.state, parts.spending, queue
        self._width = min(parts.adapter.traits.host_concurrency, parts.settings.concurrency)
        self.deadline = parts.stopping.deadline
        self._due, self._since, self._last_rate = 0.0, math.inf, 0.0
        self._began = parts.clock.now()

    @property
    def is_set(self) -> bool:
        """By a deadline or an allowance."""
        return self.deadline < math.inf or self._spending.allowance is not None

    @property
    def requests_left(self) -> float:
        return self._spending.remaining * self._requests_a_unit

    @property
    def seconds_at_one_host(self) -> float:
        """For the rest of the budget."""
        return self.requests_left * self._queue.paces.usual.request

    @property
    def capacity(self) -> float:
        """The most requests a second that the hosts which have work can serve."""
        paces = self._queue.paces
        return sum(1 / paces.of(host).request for host in self._queue.lanes) or 1 / paces.usual.request

    def has_time_for(self, setup_cost: NDArray[np.uint8], now: float) -> NDArray[np.bool_]:
        """No server is troubled with a meeting or a look-up whose page would come after the deadline.

        A run that is too short for it from the start goes ahead, so that many such runs get somewhere.
        """
        usual = self._queue.paces.usual.request
        left, whole_run = (self.deadline - now) / usual, (self.deadline - self._began) / usual
        return (setup_cost < left) | (setup_cost >= whole_run)

    def needed(self, now: float, horizon: float, open_lists: int) -> float:
        """The requests to make before the horizon: its share, and what the last rounds fell short by."""
        made, rate = self._state.budget.requests, self._rate(now)
        if rate == math.inf or self._spending.remaining > _AMPLE * open_lists:
            return math.inf
        share = rate * horizon
        due = self._due + self._last_rate * (now - self._since) if self._since <= now else made
        self._due, self._since, self._last_rate = min(max(due, made - share), made + share), now, rate
        return self._due - made + share

    def horizon(self, now: float, choosing_took: float) -> float:
        """Short rounds learn most. But choosing takes longer on a large graph, so its rounds must too."""
        budget, usual = self._state.budget, self._queue.paces.usual.request
        scale = min(budget.spent + budget.remaining, self._state.graph.size)
        size = max(_SHARE_OF_SPENT * budget.spent, _SHARE_OF_BUDGET * scale) * self._requests_a_unit
        shortest = min(_LEAST_STEPS * self._width * usual, _SHORT_HORIZON)
        seconds = max(shortest, min(size / self.capacity, _LONGEST_HORIZON), 10 * choosing_took)
        return min(seconds, max(self.deadline - now, usual))

    @property
    def _requests_a_unit(self) -> float:
        budget = self._state.budget
        return 1.0 if budget.unit == "requests" else (budget.requests + 1) / (budget.probes + 1)

    def _rate(self, now: float) -> float:
        """Requests a second. It is infinite with nothing but a deadline."""
        budget, allowance = self._state.budget, self._spending.allowance
        if not self.is_set:
            return _LEAST_HOSTS / self._queue.paces.usual.request
        seconds = max(self.deadline - now, 1e-3)
        units = math.inf if budget.limit is None else budget.remaining / seconds
        if allowance:
            renewed = max(1 / allowance.rate.interval, self._spending.remaining / seconds)
            units = renewed if seconds == math.inf else min(renewed, units)
        run_up = min(_RUN_UP_SECONDS, max(self.deadline - self._began, 1e-3) / 2)
        units *= min(1.0, _AT_FIRST + (1 - _AT_FIRST) * (now - self._began) / run_up)
        return _HASTE * units * self._requests_a_unit
