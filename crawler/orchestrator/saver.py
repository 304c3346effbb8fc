"""Commits in the background, about once a second while there is something to save."""

import asyncio
import logging
import math

from adapters.clock import SteadyClock
from crawler.orchestrator.scheduling.eta import roughly
from crawler.orchestrator.spending import Spending
from crawler.orchestrator.waiting import Alarm
from crawler.state import CrawlState
from crawler.store.writer import Writer

log = logging.getLogger("outprobe")

_AT_ONCE = 0.0
_COMMIT_SECONDS = 1.0
_LONGEST_DATASET_SECONDS = 10.0
_DATASET_SECONDS_A_COMMIT_SECOND = 4
_JUMP_WORTH_SAYING = 60


class Saver:
    """Decides when to commit. Only its task writes, and that is never cancelled, so no commit is cut short.

    After a failed commit it writes nothing more: later changes would rest on the lost ones.
    """

    def __init__(self, state: CrawlState, writer: Writer, spending: Spending, clock: SteadyClock) -> None:
        self._state = state
        self._writer = writer
        self._spending = spending
        self._clock = clock
        self._alarm = Alarm(clock)
        self._commit_at = math.inf
        self._interval = _COMMIT_SECONDS
        self._waiters: list[asyncio.Future[None]] = []
        self._closing = False
        self._keeps_reserve = False
        """Each commit saves a reserve, which covers the requests until the next."""
        self._reserve_is_low = False
        self.skew = 0
        """How far the system's clock has jumped ahead of this run's, as of the last commit."""
        self.task = asyncio.create_task(self._run())

    def touch(self) -> None:
        """Says that something has changed, and is to be committed soon."""
        if self._commit_at == math.inf:
            self._commit_at = self._clock.now() + self._interval
            self._alarm.ring()

    async def save(self) -> None:
        """Returns when all changes so far are committed."""
        self._commit_at = _AT_ONCE
        await self._next_write()

    def extend_reserve_soon(self) -> None:
        if not self._keeps_reserve:
            self._keeps_reserve = True
            self._commit_at = _AT_ONCE
        self._reserve_is_low = True
        self.touch()
        self._alarm.ring()

    async def extend_reserve(self) -> None:
        self.extend_reserve_soon()
        await self._next_write()

    def rest(self) -> None:
        """Nothing will be spent for a while, so the next commit gives back the reserve."""
        if self._keeps_reserve:
            self._keeps_reserve = False
            self.touch()

    async def close(self, *, commit: bool = True) -> None:
        self._closing = True
        self._keeps_reserve = False
        self._commit_at = _AT_ONCE if commit else math.inf
        self._alarm.ring()
        await asyncio.shield(self.task)

    async def _next_write(self) -> None:
        """Waits for it, or raises the error that stopped the writing."""
        waiter = asyncio.get_running_loop().create_future()
        self._waiters.append(waiter)
        self._alarm.ring()
        await asyncio.wait([waiter, self.task], return_when=asyncio.FIRST_COMPLETED)
        if not waiter.done():
            self.task.result()

    async def _run(self) -> None:
        while True:
            if self._commit_at <= self._clock.now():
                await self._write(whole=True)
            elif self._closing:
                return
            elif self._reserve_is_low:
                await self._write(whole=False)
            else:
                await self._alarm.wait(self._commit_at)

    async def _write(self, *, whole: bool) -> None:
        """Commits everything, or the reserve alone, and tells those who waited for that."""
        waiters = self._waiters
        self._waiters = []
        self._reserve_is_low = False
        if whole:
            await self._commit()
        else:
            await self._writer.reserve(self._spending.extend_reserve())
        self._spending.committed()
        for waiter in waiters:
            waiter.set_result(None)

    async def _commit(self) -> None:
        self._commit_at = math.inf
        transaction = self._state.take_transaction()
        began = self._clock.now()
        self._notice_jump()
        transaction.crawl |= {"updated_at": began + self.skew, "clock_skew": self.skew}
        self._spending.write_to(transaction, reserve=self._keeps_reserve)
        await self._writer.commit(transaction)

        if self._spending.save is None:
            # A dataset is free to read again, and a large file takes few large commits much faster.
            took = self._clock.now() - began
            interval = _COMMIT_SECONDS + _DATASET_SECONDS_A_COMMIT_SECOND * took
            self._interval = min(interval, _LONGEST_DATASET_SECONDS)

    def _notice_jump(self) -> None:
        earlier = self.skew
        self.skew = self._clock.skew()
        jump = self.skew - earlier
        if abs(jump) >= _JUMP_WORTH_SAYING:
            log.warning(
                "The system's clock jumped %s %s. This run keeps its own time; the next takes the new date.",
                roughly(abs(jump)),
                "ahead" if jump > 0 else "back",
            )
