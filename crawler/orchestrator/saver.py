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

_COMMIT_SECONDS = 1.0
_LONGEST_DATASET_SECONDS = 10.0
_JUMP_WORTH_SAYING = 60


class Saver:
    """Only its task writes, and that is never cancelled, so no commit is cut short.

    After a failed commit it writes nothing more: later changes would rest on the lost ones.
    """

    def __init__(self, state: CrawlState, writer: Writer, spending: Spending, clock: SteadyClock) -> None:
        self._state, self._writer, self._spending, self._clock = state, writer, spending, clock
        self._alarm = Alarm(clock)
        self._due, self._interval = math.inf, _COMMIT_SECONDS
        self._waiters: list[asyncio.Future[None]] = []
        self._closing = False
        self._reserve = self._running_low = False
        self.skew = 0
        """How far the system's clock has jumped ahead of this run's, as of the last commit."""
        self.task = asyncio.create_task(self._run())

    def touch(self) -> None:
        """Something changed."""
        if self._due == math.inf:
            self._due = self._clock.now() + self._interval
            self._alarm.ring()

    async def save(self) -> None:
        """Returns when all changes so far are committed."""
        self._due = 0.0
        await self._next_write()

    def extend_reserve_soon(self) -> None:
        if not self._reserve:
            self._reserve, self._due = True, 0.0
        self._running_low = True
        self.touch()
        self._alarm.ring()

    async def extend_reserve(self) -> None:
        self.extend_reserve_soon()
        await self._next_write()

    async def _next_write(self) -> None:
        waiter = asyncio.get_running_loop().create_future()
        self._waiters.append(waiter)
        self._alarm.ring()
        await asyncio.wait([waiter, self.task], return_when=asyncio.FIRST_COMPLETED)
        if not waiter.done():
            self.task.result()

    def rest(self) -> None:
        """Nothing will be spent for a while, so the next commit gives back the reserve."""
        if self._reserve:
            self._reserve = False
            self.touch()

    async def close(self, *, commit: bool = True) -> None:
        self._closing, self._reserve = True, False
        self._due = 0.0 if commit else math.inf
        self._alarm.ring()
        await asyncio.shield(self.task)

    async def _run(self) -> None:
        while True:
            is_due = self._due <= self._clock.now()
            if self._closing and not is_due:
                return
            if is_due or self._running_low:
                waiters, self._waiters, self._running_low = self._waiters, [], False
                await (self._commit() if is_due else self._writer.reserve(self._spending.extend_reserve()))
                self._spending.committed()
                for waiter in waiters:
                    waiter.set_result(None)
            else:
                await self._alarm.wait(self._due)

    async def _commit(self) -> None:
        self._due = math.inf
        changes = self._state.take_transaction()
        began = self._clock.now()
        self._notice_jump()
        changes.crawl |= {"updated_at": began + self.skew, "clock_skew": self.skew}
        self._spending.write_to(changes, reserve=self._reserve)
        await self._writer.commit(changes)
        if self._spending.save is None:
            # A dataset is free to read again, and a large file takes few large commits much faster.
            self._interval = min(_COMMIT_SECONDS + 4 * (self._clock.now() - began), _LONGEST_DATASET_SECONDS)

    def _notice_jump(self) -> None:
        jump, self.skew = self._clock.skew() - self.skew, self._clock.skew()
        if abs(jump) >= _JUMP_WORTH_SAYING:
            log.warning(
                "The system's clock jumped %s %s. This run keeps its own time; the next takes the new date.",
                roughly(abs(jump)),
                "ahead" if jump > 0 else "back",
            )
