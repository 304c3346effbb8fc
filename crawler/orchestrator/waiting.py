"""Ways to wait that leave the event loop free."""

import asyncio
import math
import threading
from collections.abc import Callable
from concurrent.futures import Executor, Future
from typing import Any, TypeVar

from adapters.clock import Clock

T = TypeVar("T")


class _DaemonThreads(Executor):
    """Unlike the default pool's threads, these do not hold up the exit after Ctrl-C."""

    def submit(self, fn: Callable[..., T], /, *args: Any, **kwargs: Any) -> "Future[T]":
        future: Future[T] = Future()

        def run() -> None:
            if future.set_running_or_notify_cancel():
                try:
                    future.set_result(fn(*args, **kwargs))
                except BaseException as error:
                    future.set_exception(error)

        threading.Thread(target=run, daemon=True).start()
        return future


async def off_loop(work: Callable[[], T]) -> T:
    """Runs `work` in a thread that is abandoned on cancellation, so it must write no file."""
    return await asyncio.get_running_loop().run_in_executor(_DaemonThreads(), work)


class Alarm:
    """Wakes one waiter when rung, or at a time on the injected clock."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._rung = asyncio.Event()

    def ring(self) -> None:
        self._rung.set()

    async def wait(self, until: float = math.inf) -> None:
        timer = None if until == math.inf else asyncio.create_task(self._ring_at(until))
        try:
            await self._rung.wait()
            self._rung.clear()
        finally:
            if timer:
                timer.cancel()

    async def _ring_at(self, time: float) -> None:
        await self._clock.sleep(max(0.0, time - self._clock.now()))
        self.ring()
