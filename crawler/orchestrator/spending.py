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

_SMALLEST_BLOCK = 2
_LARGEST_BLOCK = 256
_COMMITS_A_BLOCK = 4
_BLOCKS_A_BUDGET = 100
_LEDGER_SECONDS = 60
_INTERVALS_A_PERIOD = 1000
_LEDGER_COLUMNS: tuple[Unit, ...] = ("requests", "probes")


@dataclass(slots=True)
class StepCost:
    """The requests that one step made."""

    requests: int = 0
    is_for_seed: bool = False
    """It may use the budget that is kept for seeds."""


step_cost: ContextVar[StepCost] = ContextVar("step_cost")


class Spending:
    """Counts each request against the budget, the allowance and its host.

    Each commit saves the true total and a *reserve*: a small block that may be spent before the next
    commit. After a crash the reserve counts as spent, so the budget is never exceeded.
    """

    def __init__(self, budget: Budget, hosts: Hosts, clock: Clock) -> None:
        self.budget = budget
        self._hosts = hosts
        self._clock = clock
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
        if self.budget.unit == "probes":
            return self.left
        return max(0, self.left - self.seeds_waiting * REQUESTS_A_SEED)

    @property
    def left(self) -> int:
        """What may be spent right now, on seeds too."""
        if self.allowance is None:
            return self.budget.remaining
        return min(self.budget.remaining, self.allowance.left(self._clock.now()))

    @property
    def interval(self) -> int:
        """The seconds that one row of the ledger covers."""
        if self.allowance is None:
            return _LEDGER_SECONDS
        return math.ceil(self.allowance.rate.seconds / _INTERVALS_A_PERIOD)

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

    def carry_over(self, stored: Iterable[tuple[Interval, int]]) -> None:
        """Takes in earlier runs' spending. Each interval comes with the time at which it truly ended."""
        for (until, *amounts), true_end in sorted(stored, key=lambda pair: pair[1]):
            for unit, amount in zip(_LEDGER_COLUMNS, amounts, strict=True):
                if self.allowance and unit == self.budget.unit:
                    self.allowance.add(true_end, amount)
                if true_end != until:
                    self._enter(until, unit, -amount)
                    self._enter(true_end, unit, amount)

    def write_off(self, reserve: int, unit: Unit) -> None:
        """Counts the reserve of a run that crashed as spent."""
        self._record(unit, reserve)

    def write_to(self, transaction: Transaction, *, reserve: bool) -> None:
        """Call `committed` once the transaction is saved. Without `reserve`, spending needs a new commit."""
        self._block = self._next_block()
        self._spent_at_commit = self.budget.spent
        if reserve:
            reserved = self.extend_reserve()
        else:
            reserved = 0
            self._promised = self.budget.spent
            self._covered = self.budget.spent
        transaction.crawl |= {"reserved": reserved, "reserved_unit": self.budget.unit}
        transaction.ledger = self._ledger
        self._ledger = {}

    def extend_reserve(self) -> int:
        """The reserve to save over the last saved total: what was spent since, and a block ahead."""
        # Never lower than before: requests go on under the old cover while this one is written.
        self._promised = max(self._covered, self.budget.spent + min(self._block, self.left))
        return self._promised - (self._spent_at_commit or 0)

    def committed(self) -> None:
        self._covered = self._promised
        self._has_committed = True

    def _next_block(self) -> int:
        """Enough for a few commits at the present speed, yet little to lose in a crash."""
        if self._spent_at_commit is None:
            return _SMALLEST_BLOCK
        since_last_commit = self.budget.spent - self._spent_at_commit
        whole = self.allowance.rate.amount if self.allowance else self.budget.limit
        block = min(_COMMITS_A_BLOCK * since_last_commit, (whole or 0) // _BLOCKS_A_BUDGET, _LARGEST_BLOCK)
        return max(block, _SMALLEST_BLOCK)

    async def _cover(self) -> None:
        """Returns once a saved reserve covers one more unit of the budget."""
        while True:
            cost = step_cost.get(None)
            available = self.left if cost is None or cost.is_for_seed else self.remaining
            if not available:
                raise BudgetSpent("The budget is spent.")
            if self.save is None:
                return
            if self.budget.spent < self._covered:
                break
            await self.save()

        half_a_block = self._block // 2
        is_low = self._promised - self.budget.spent <= half_a_block
        if is_low and self.left - 1 > half_a_block:
            self.running_low()

    def _count_request(self, name: str, amount: int) -> None:
        host = self._hosts[name]
        host.requests += amount
        self._hosts.changed.add(host)
        cost = step_cost.get(None)
        if cost:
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
        self._enter(self._last_interval, unit, amount)
        if self.allowance and unit == self.budget.unit:
            self.allowance.add(self._last_interval, amount)

    def _enter(self, until: int, unit: Unit, amount: int) -> None:
        amounts = self._ledger.setdefault(until, [0, 0])
        amounts[_LEDGER_COLUMNS.index(unit)] += amount
