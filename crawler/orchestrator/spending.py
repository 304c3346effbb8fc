"""The adapter's meter: no request leaves until the database covers its cost."""

import math
from collections.abc import Awaitable, Callable, Iterable
from contextvars import ContextVar
from dataclasses import dataclass

from adapters.clock import Clock
from adapters.errors import BudgetSpent
from crawler.budget import Budget, Unit
from crawler.orchestrator.allowance import Allowance
from crawler.state.hosts import Hosts
from crawler.store.ledger import Interval
from crawler.store.transaction import Transaction

REQUESTS_A_SEED = 8
"""Enough for a seed on a new host: robots.txt, its software, WebFinger and the account."""

_SMALLEST_BLOCK, _LARGEST_BLOCK = 2, 256
_BUDGET_A_BLOCK = 100
_LEDGER_SECONDS = 60
_INTERVALS_A_PERIOD = 1000


@dataclass(slots=True)
class StepCost:
    """The requests that one step made."""

    requests: int = 0


step_cost: ContextVar[StepCost] = ContextVar("step_cost")


class Spending:
    """Each commit saves a small reserve with the true total. After a crash the reserve counts as spent."""

    def __init__(self, budget: Budget, hosts: Hosts, clock: Clock) -> None:
        self.budget, self._hosts, self._clock = budget, hosts, clock
        self.allowance: Allowance | None = None
        self.save: Callable[[], Awaitable[None]] | None = None
        """Saves a reserve now. None where no server is spent on, so that nothing need be reserved."""
        self.running_low: Callable[[], None] = lambda: None
        """Asks for `extend_reserve` to be saved, without waiting for it."""
        self.seeds_waiting = 0
        """How many are to be tried soon. The steps leave them what they may need."""
        self.last_spent_at = clock.now()
        self._ledger: dict[int, list[int]] = {}
        self._last_interval = 0
        self._covered = 0
        """The most that may be spent before another commit."""
        self._promised = 0
        """What `_covered` becomes when the commit under way ends."""
        self._spent_at_commit: int | None = None
        self._block = _SMALLEST_BLOCK
        self._has_committed = False

    @property
    def remaining(self) -> int:
        """What the crawl's steps may spend right now."""
        kept = self.seeds_waiting * REQUESTS_A_SEED if self.budget.unit == "requests" else 0
        return max(0, self.left - kept)

    @property
    def left(self) -> int:
        """What may be spent right now, on seeds too."""
        if self.allowance is None:
            return self.budget.remaining
        return min(self.budget.remaining, self.allowance.left(self._clock.now()))

    @property
    def interval(self) -> int:
        """The seconds that one row of the ledger covers."""
        return (
            math.ceil(self.allowance.rate.seconds / _INTERVALS_A_PERIOD)
            if self.allowance
            else _LEDGER_SECONDS
        )

    def carry_over(self, stored: Iterable[tuple[Interval, int]]) -> None:
        """Takes earlier runs' spending, each with the time that it moves to."""
        for (until, *spent), true_end in sorted(stored, key=lambda pair: pair[1]):
            if self.allowance:
                self.allowance.add(true_end, spent[self.budget.unit == "probes"])
            if true_end != until:
                for column, amount in enumerate(spent):
                    self._ledger.setdefault(until, [0, 0])[column] -= amount
                    self._ledger.setdefault(true_end, [0, 0])[column] += amount

    async def spend(self, host: str) -> None:
        if self.budget.unit == "requests":
            await self._cover()
        elif self.save and not self._has_committed:  # the seeds are stored before the first request
            await self.save()
        self._count_request(host, 1)

    def refund(self, host: str) -> None:
        self._count_request(host, -1)

    async def spend_probe(self) -> None:
        if self.budget.unit == "probes":
            await self._cover()
        self._record("probes", 1)

    def refund_probe(self) -> None:
        self._record("probes", -1)

    def write_off(self, reserve: int, unit: Unit) -> None:
        self._record(unit, reserve)

    def write_to(self, changes: Transaction, *, reserve: bool) -> None:
        """Call `committed` once `changes` are saved. Without `reserve`, spending needs a new commit."""
        recent = 0 if self._spent_at_commit is None else self.budget.spent - self._spent_at_commit
        self._spent_at_commit = self.budget.spent
        scale = self.allowance.rate.amount if self.allowance else self.budget.limit or 0
        self._block = max(_SMALLEST_BLOCK, min(4 * recent, scale // _BUDGET_A_BLOCK, _LARGEST_BLOCK))
        if not reserve:
            self._promised = self._covered = self.budget.spent
        changes.crawl |= {
            "reserved": self.extend_reserve() if reserve else 0,
            "reserved_unit": self.budget.unit,
        }
        changes.ledger, self._ledger = self._ledger, {}

    def extend_reserve(self) -> int:
        """The reserve to save over the last saved total: what was spent since, and a block ahead."""
        # Never lower than before: requests go on under the old cover while this one is written.
        self._promised = max(self._covered, self.budget.spent + min(self._block, self.left))
        return self._promised - (self._spent_at_commit or 0)

    def committed(self) -> None:
        self._covered, self._has_committed = self._promised, True

    async def _cover(self) -> None:
        while True:
            if not (self.remaining if step_cost.get(None) else self.left):
                raise BudgetSpent("The budget is spent.")
            if self.save is None:
                return
            if self.budget.spent < self._covered:
                if self._promised - self.budget.spent <= self._block // 2 < self.left - 1:
                    self.running_low()
                return
            await self.save()

    def _count_request(self, name: str, amount: int) -> None:
        host = self._hosts[name]
        host.requests += amount
        self._hosts.changed.add(host)
        if cost := step_cost.get(None):
            cost.requests += amount
        self._record("requests", amount)

    def _record(self, unit: Unit, amount: int) -> None:
        if unit == "requests":
            self.budget.requests += amount
        else:
            self.budget.probes += amount
        # A refund goes to the latest spending, not to the present, which would outlast it in the window.
        if amount > 0:
            self.last_spent_at = self._clock.now()
            self._last_interval = int(self.last_spent_at // self.interval + 1) * self.interval
        self._ledger.setdefault(self._last_interval, [0, 0])[unit == "probes"] += amount
        if self.allowance and unit == self.budget.unit:
            self.allowance.add(self._last_interval, amount)
