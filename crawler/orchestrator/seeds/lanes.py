"""Works through the pending seeds: hosts side by side, and on each host one seed at a time."""

import asyncio
import heapq
import math
from collections import Counter, deque
from collections.abc import Callable, Iterable
from typing import NamedTuple

from adapters.errors import BudgetSpent, HostUnavailable
from crawler.orchestrator.context import RunContext
from crawler.orchestrator.health.patience import HOUR
from crawler.orchestrator.seeds.names import host_of
from crawler.orchestrator.seeds.resolver import Resolver
from crawler.orchestrator.spending import REQUESTS_A_SEED
from crawler.orchestrator.waiting import Alarm

_WAIT_FOR_A_SERVER, _WAIT_FOR_A_STRANGER = 1_800.0, 20.0
"""A host that has neither answered nor asked for a pause may be a mistyped name."""
_WAIT_IN_ALL = 600.0
"""For a seed that is put off again and again."""
_FIRST_RETRY, _LONGEST_RETRY = 60.0, 6 * HOUR


class _Retry(NamedTuple):
    time: float
    seed: str
    awaited: bool
    """Budget is kept for it, and `crawl` stays for it."""


class Lanes:
    def __init__(self, parts: RunContext, resolver: Resolver, on_change: Callable[[], None]) -> None:
        self._parts, self._resolver, self._on_change = parts, resolver, on_change
        self._spending, self._clock = parts.spending, parts.clock
        self._alarm = Alarm(parts.clock)
        self._open: set[str] = set()
        """The seeds in a queue or in `_retries`."""
        self._queues: dict[str, deque[str]] = {}
        self._workers: dict[str, asyncio.Task[None]] = {}
        self._retries: list[_Retry] = []
        self._failures: Counter[str] = Counter()
        self._first_put_off: dict[str, float] = {}
        self.out_of_budget = False

    @property
    def trying(self) -> bool:
        return bool(self._workers or (self._queues and not self.out_of_budget))

    def add(self, seeds: Iterable[str]) -> None:
        for seed in seeds:
            if seed not in self._open:
                self._open.add(seed)
                self._enqueue(seed)
                self._spending.seeds_waiting += 1
                self._alarm.ring()

    async def run(self) -> None:
        """Until cancelled."""
        try:
            while True:
                until = self._turn()
                self._on_change()
                await self._alarm.wait(until)
        finally:
            for worker in self._workers.values():
                worker.cancel()
            await asyncio.gather(*self._workers.values(), return_exceptions=True)

    def _enqueue(self, seed: str) -> None:
        self._queues.setdefault(host_of(self._parts.adapter, seed), deque()).append(seed)

    def _turn(self) -> float:
        """Starts what can start, and returns when to look again."""
        for host in [host for host, worker in self._workers.items() if worker.done()]:
            self._workers.pop(host).result()
        while self._retries and self._retries[0].time <= self._clock.now():
            retry = heapq.heappop(self._retries)
            self._enqueue(retry.seed)
            self._spending.seeds_waiting += not retry.awaited
        self.out_of_budget &= not self._spending.left
        self._start_workers()
        allowance = self._spending.allowance
        renewal = allowance.renews_at() if allowance and self.out_of_budget else math.inf
        return min(renewal, self._retries[0].time if self._retries else math.inf)

    def _start_workers(self) -> None:
        """A small budget, spread over many hosts at once, would finish no seed."""
        most = self._parts.settings.concurrency
        if self._spending.budget.unit == "requests":
            most = min(most, max(1, self._spending.left // REQUESTS_A_SEED))
        for host in self._queues:
            if self.out_of_budget or len(self._workers) >= most:
                return
            if host not in self._workers:
                self._workers[host] = asyncio.create_task(self._work(host))
                self._workers[host].add_done_callback(lambda _: self._alarm.ring())

    async def _work(self, host: str) -> None:
        queue = self._queues[host]
        while queue:
            try:
                await self._resolver.resolve(queue[0], host)
            except BudgetSpent:
                self.out_of_budget = True
                return
            except HostUnavailable as error:
                self._put_off(queue.popleft(), host, error.retry_after or 0.0)
            else:
                self._open.remove(queue.popleft())
                self._spending.seeds_waiting -= 1
            self._on_change()
        del self._queues[host]

    def _put_off(self, seed: str, name: str, seconds: float) -> None:
        host, now = self._parts.state.hosts[name], self._clock.now()
        if host.closed or now + seconds > host.cool_until + 1:  # more than a pause of its host's
            self._failures[seed] += 1
            seconds = max(seconds, min(_FIRST_RETRY * 2 ** min(self._failures[seed], 10), _LONGEST_RETRY))
            awaited = False
        else:
            is_alive = host.has_served or self._parts.adapter.wait(name, continuation=False) > seconds / 2
            awaited = seconds <= (_WAIT_FOR_A_SERVER if is_alive else _WAIT_FOR_A_STRANGER)
            awaited &= now + seconds - self._first_put_off.get(seed, math.inf) < _WAIT_IN_ALL
        self._first_put_off.setdefault(seed, now)
        heapq.heappush(self._retries, _Retry(now + seconds, seed, awaited))
        self._spending.seeds_waiting -= not awaited
