"""Keeps visitors from costing the crawl more than a little."""

import asyncio
from collections.abc import Callable
from typing import Generic, TypeVar

from adapters.clock import Clock
from adapters.threads import off_loop

T = TypeVar("T")

_SHORTEST_SECONDS, _LONGEST_SECONDS = 1.0, 60.0
_REST_FOR_A_SECOND_OF_WORK = 9


class Cached(Generic[T]):
    """Runs `read` in one thread at a time, however many ask, and keeps its result or its error for a while.

    A slow read is kept for longer, so that reading takes about a tenth of the time at most.
    """

    def __init__(self, read: Callable[[], T], clock: Clock) -> None:
        self._read, self._clock = read, clock
        self._reading: asyncio.Task[T] | None = None
        self._read_at = self._kept_for = 0.0

    async def get(self) -> T:
        is_fresh = 0 <= self._clock.now() - self._read_at < self._kept_for  # a clock can be set back
        if self._reading is None or (self._reading.done() and not is_fresh):
            self._reading = asyncio.create_task(self._refresh())
            # If every visitor has left, asyncio would print the error that nobody collected.
            self._reading.add_done_callback(lambda task: task.cancelled() or task.exception())
        return await asyncio.shield(self._reading)

    async def _refresh(self) -> T:
        began = self._clock.now()
        try:
            return await off_loop(self._read)
        finally:
            self._read_at = self._clock.now()
            rest = _REST_FOR_A_SECOND_OF_WORK * (self._read_at - began)
            self._kept_for = min(max(rest, _SHORTEST_SECONDS), _LONGEST_SECONDS)
