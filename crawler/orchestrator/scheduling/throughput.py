"""How fast the budget must be spent, and how far ahead a round should look."""

import math

import numpy as np
from numpy.typing import NDArray

from crawler.orchestrator.context import RunContext
from crawler.orchestrator.queue import WorkQueue

_LEAST_HOSTS = 1.15
"""With no deadline, a crawl still goes a little faster than one host can."""
_SPEED_AT_FIRST = 0.2
_RUN_UP_SECONDS = 15.0
_AN_INSTANT = 1e-3

_SHARE_OF_SPENT = 0.04
_SHARE_OF_BUDGET = 0.01
_FEWEST_STEPS = 4
_SHORT_HORIZON = 4.0
_LONGEST_HORIZON = 120.0
_NODES_A_SECOND = 10_000
"""On a very large graph the longest horizon grows by this rule, so that choosing costs a request no more."""
_HORIZONS_A_CHOICE = 24


class Throughput:
    """The requests a second that the run aims for. It reckons in requests, whatever the budget's unit."""

    def __init__(self, run: RunContext, queue: WorkQueue) -> None:
        self._state = run.state
        self._budget = run.state.budget
        self._spending = run.spending
        self._queue = queue
        self._steps_at_once = min(run.adapter.traits.host_concurrency, run.settings.concurrency)
        self.deadline = run.stopping.deadline
        self.began = run.clock.now()
        """When exploring began."""

        # The last target: so many requests were due at that time, and more fell due at that rate.
        self._requests_due = 0.0
        self._set_at = math.inf
        self._rate = 0.0

    @property
    def is_set(self) -> bool:
        """Whether a deadline or an allowance says how fast to go."""
        return self.deadline < math.inf or self._spending.allowance is not None

    @property
    def requests_left(self) -> float:
        return self._spending.remaining * self._requests_a_unit

    @property
    def seconds_at_one_host(self) -> float:
        """How long a single host would need for the rest of the budget."""
        return self.requests_left * self._usual_seconds

    @property
    def capacity(self) -> float:
        """The most requests a second that the hosts which have work can serve."""
        if not self._queue.lanes:
            return 1 / self._usual_seconds
        return sum(1 / self._queue.paces.of(host).request for host in self._queue.lanes)

    def has_time_for(self, setup_cost: NDArray[np.uint8], now: float) -> NDArray[np.bool_]:
        """No server is troubled with a meeting or a look-up whose page would come after the deadline.

        A run that is too short for it from the start goes ahead, so that many such runs get somewhere.
        """
        requests_left = (self.deadline - now) / self._usual_seconds
        requests_in_all = (self.deadline - self.began) / self._usual_seconds
        return (setup_cost < requests_left) | (setup_cost >= requests_in_all)

    def set_target(self, now: float, horizon: float) -> float:
        """Returns the requests to make before the horizon: its share, and what earlier rounds still owe."""
        rate = self._wanted_rate(now)
        if rate == math.inf:
            return math.inf
        share = rate * horizon
        shortfall = min(max(self._shortfall(now), -share), share)
        self._requests_due = self._budget.requests + shortfall
        self._set_at = now
        self._rate = rate
        return share + shortfall

    def horizon(self, now: float, choosing_took: float) -> float:
        """Short rounds learn most. But choosing takes longer on a large graph, so its rounds must too."""
        budget = self._budget
        scale = min(budget.spent + budget.remaining, self._state.graph.size)
        units = max(_SHARE_OF_SPENT * budget.spent, _SHARE_OF_BUDGET * scale)
        longest = max(_LONGEST_HORIZON, self._state.graph.size / _NODES_A_SECOND)
        wanted = min(units * self._requests_a_unit / self.capacity, longest)
        shortest = min(_FEWEST_STEPS * self._steps_at_once * self._usual_seconds, _SHORT_HORIZON)
        seconds = max(shortest, wanted, _HORIZONS_A_CHOICE * choosing_took)
        return min(seconds, max(self.deadline - now, self._usual_seconds))

    @property
    def _usual_seconds(self) -> float:
        return self._queue.paces.usual.request

    @property
    def _requests_a_unit(self) -> float:
        if self._budget.unit == "requests":
            return 1.0
        return (self._budget.requests + 1) / (self._budget.probes + 1)

    def _shortfall(self, now: float) -> float:
        if now < self._set_at:
            return 0.0
        due = self._requests_due + self._rate * (now - self._set_at)
        return due - self._budget.requests

    def _wanted_rate(self, now: float) -> float:
        """In requests a second. It is infinite with nothing but a deadline."""
        if not self.is_set:
            return _LEAST_HOSTS / self._usual_seconds
        units = self._units_a_second(now) * self._run_up(now)
        return units * self._requests_a_unit

    def _units_a_second(self, now: float) -> float:
        seconds_left = max(self.deadline - now, _AN_INSTANT)
        for_the_budget = math.inf
        if self._budget.limit is not None and seconds_left < math.inf:
            for_the_budget = self._budget.remaining / seconds_left

        allowance = self._spending.allowance
        if allowance is None:
            return for_the_budget
        for_the_allowance = max(1 / allowance.rate.interval, self._spending.remaining / seconds_left)
        return min(for_the_allowance, for_the_budget)

    def _run_up(self, now: float) -> float:
        """A crawl's first seconds offer little choice, so it pays to start slowly and catch up."""
        seconds = min(_RUN_UP_SECONDS, max(self.deadline - self.began, _AN_INSTANT) / 2)
        return min(1.0, _SPEED_AT_FIRST + (1 - _SPEED_AT_FIRST) * (now - self.began) / seconds)
