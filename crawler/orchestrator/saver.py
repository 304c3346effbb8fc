"""Commits in the background, about once a second while there is something to save."""

import asyncio
import math

from adapters.clock import Clock
from crawler.orchestrator.spending import Spending
from crawler.orchestrator.waiting import Alarm
from crawler.state import CrawlState
from crawler.store.writer import Writer

_COMMIT_SECONDS = 1.0
_LONGEST_DATASET_SECONDS = 10.0


class Saver:
    """Only `run` writes, and it is never cancelled, so no commit is cut short.

    After a failed commit it writes nothing more: later changes would rest on the lost ones.
    """

    def __init__(self, state: CrawlState, writer: Writer, spending: Spending, clock: Clock) -> None:
        self._state, self._writer, self._spending, self._clock = state, writer, spending, clock
        self._alarm = Alarm(clock)
        self._due, self._interval = math.inf, _COMMIT_SECONDS
        self._waiters: list[asyncio.Future[None]] = []
        self._closing = False
        self._reserve = False
        self.task = asyncio.create_task(self._run())

    def touch(self) -> None:
        """Something changed."""
        if self._due == math.inf:
            self._due = self._clock.now() + self._interval
            self._alarm.ring()

    def save_soon(self) -> None:
        if self._due:
            self._due = 0.0
            self._alarm.ring()

    async def save(self) -> None:
        """Returns when all changes so far are committed."""
        waiter = asyncio.get_running_loop().create_future()
        self._waiters.append(waiter)
        self.save_soon()
        await asyncio.wait([waiter, self.task], return_when=asyncio.FIRST_COMPLETED)
        if not waiter.done():
            self.task.result()

    async def save_with_reserve(self) -> None:
        self._reserve = True
        await self.save()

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
            if self._due <= self._clock.now():
                await self._commit()
            elif self._closing:
                return
            else:
                await self._alarm.wait(self._due)

    async def _commit(self) -> None:
        waiters, self._waiters, self._due = self._waiters, [], math.inf
        changes = self._state.take_changes()
        began = changes.crawl["updated_at"] = self._clock.now()
        self._spending.write_to(changes, reserve=self._reserve)
        await self._writer.commit(changes)
        self._spending.committed()
        if self._spending.save is None:
            # A dataset is free to read again, and a large file takes few large commits much faster.
            self._interval = min(_COMMIT_SECONDS + 4 * (self._clock.now() - began), _LONGEST_DATASET_SECONDS)
        for waiter in waiters:
            waiter.set_result(None)
