"""Keeps visitors from costing the crawl more than a little."""

import asyncio
from collections.abc import Callable
from typing import Generic, TypeVar

from adapters.clock import Clock
from adapters.threads import off_loop

T = TypeVar("T")

_SHORTEST_SECONDS = 1.0
_LONGEST_SECONDS = 60.0
_REST_FOR_A_SECOND_OF_WORK = 9


class Cached(Generic[T]):
    """Runs `read` in one thread at a time, however many ask, and keeps its result or its error for a while.

    A slow read is kept for longer, so that reading takes about a tenth of the time at most.
    """

    def __init__(self, read: Callable[[], T], clock: Clock) -> None:
        self._read = read
        self._clock = clock
        self._reading: asyncio.Task[T] | None = None
        self._read_at = 0.0
        self._kept_for = 0.0

    async def get(self) -> T:
        if self._reading is None or self._is_stale(self._reading):
            self._reading = asyncio.create_task(self._refresh())
            self._reading.add_done_callback(_collect_error)
        return await asyncio.shield(self._reading)

    def _is_stale(self, reading: asyncio.Task[T]) -> bool:
        if not reading.done():
            return False
        age = self._clock.now() - self._read_at
        return age < 0 or age >= self._kept_for  # a clock can be set back

    async def _refresh(self) -> T:
        began = self._clock.now()
        try:
            return await off_loop(self._read)
        finally:
            self._read_at = self._clock.now()
            rest = _REST_FOR_A_SECOND_OF_WORK * (self._read_at - began)
            self._kept_for = min(max(rest, _SHORTEST_SECONDS), _LONGEST_SECONDS)


def _collect_error(task: asyncio.Task[T]) -> None:
    """Keeps asyncio from printing the error of a read whose visitors have all left."""
    if not task.cancelled():
        task.exception()
