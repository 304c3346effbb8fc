"""An event loop on which sleeping takes no time, while sockets and threads still work."""

import asyncio
import selectors
from collections.abc import Callable, Coroutine
from concurrent.futures import Executor
from typing import Any, TypeVar, TypeVarTuple

T = TypeVar("T")
Args = TypeVarTuple("Args")

EPOCH = 1_800_000_000.0
_ROUNDING_MARGIN = 1e-6
"""Outweighs the rounding in `EPOCH + elapsed`, so that a sleep never ends short."""


class _SkippingSelector(selectors.DefaultSelector):
    """A selector that moves time on, where the loop would otherwise sit and wait for a timer."""

    def __init__(self) -> None:
        super().__init__()
        self.elapsed = 0.0
        self.thread_jobs = 0

    def select(self, timeout: float | None = None) -> list[tuple[selectors.SelectorKey, int]]:
        events = super().select(0)
        if events or timeout == 0:
            return events
        if timeout is None or self.thread_jobs:
            return super().select(None)
        self.elapsed += timeout + _ROUNDING_MARGIN
        return []


class VirtualLoop(asyncio.SelectorEventLoop):
    """An event loop whose time skips ahead to the next timer whenever it has nothing to do.

    Servers must run on this same loop: time does not wait for another process to answer.
    """

    def __init__(self) -> None:
        self._skipper = _SkippingSelector()
        super().__init__(self._skipper)

    def time(self) -> float:
        return self._skipper.elapsed

    def hold(self, job: asyncio.Future[T]) -> asyncio.Future[T]:
        """Stop time until `job`, which another thread completes, is done."""
        self._skipper.thread_jobs += 1
        job.add_done_callback(self._release)
        return job

    def _release(self, job: object) -> None:
        self._skipper.thread_jobs -= 1

    def run_in_executor(
        self, executor: Executor | None, func: Callable[[*Args], T], *args: *Args
    ) -> asyncio.Future[T]:
        return self.hold(super().run_in_executor(executor, func, *args))


class VirtualClock:
    """A clock that tells the time on the running `VirtualLoop`, counted from `start`."""

    def __init__(self, start: float = EPOCH) -> None:
        self._start = start

    def now(self) -> float:
        return self._start + asyncio.get_running_loop().time()

    async def sleep(self, seconds: float) -> None:
        await asyncio.sleep(seconds)


def run_virtual(main: Coroutine[Any, Any, T]) -> T:
    """Runs a coroutine as `asyncio.run` does, but on a `VirtualLoop`."""
    with asyncio.Runner(loop_factory=VirtualLoop) as runner:
        return runner.run(main)
