"""Clocks, which are passed in so that tests can replace real time."""

import asyncio
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Protocol

_LONGEST_NAP = 30.0
_SMALLEST_JUMP = 2.0
_TIMER_TOLERANCE = 0.01


class Clock(Protocol):
    """Tells the time and sleeps.

    A clock may also have `monotonic()`: seconds from any start, which setting the clock does not change.
    """

    def now(self) -> float:
        """Seconds since the Unix epoch."""

    async def sleep(self, seconds: float) -> None:
        """Return once `now()` has advanced by `seconds`."""


class SystemClock:
    """The machine's own clock."""

    def now(self) -> float:
        return time.time()

    def monotonic(self) -> float:
        """Seconds from an arbitrary start. Unlike `time.monotonic`, it goes on while the machine sleeps."""
        return time.clock_gettime(getattr(time, "CLOCK_BOOTTIME", time.CLOCK_MONOTONIC))

    async def sleep(self, seconds: float) -> None:
        await asyncio.sleep(seconds)


class SteadyClock:
    """Starts at another clock's time, and then ignores its jumps. Make it on the loop that will use it."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._has_monotonic = hasattr(clock, "monotonic")
        self._monotonic: Callable[[], float] = getattr(clock, "monotonic", asyncio.get_running_loop().time)
        self._last_reading = clock.now()
        self._seconds_set_back = 0.0
        self._offset = self._last_reading - self._monotonic()

    def now(self) -> float:
        return self._offset + self._monotonic()

    def skew(self) -> int:
        """How many seconds the other clock has jumped ahead."""
        seconds = self._clock.now() - self.now()
        if abs(seconds) < _SMALLEST_JUMP:
            return 0
        return round(seconds)

    async def sleep(self, seconds: float) -> None:
        until = self.now() + seconds
        if self._has_monotonic:
            await self._sleep_in_naps(seconds, until)
            return

        await self._clock.sleep(seconds)
        woke_early = until - self.now() > seconds / 2 + _TIMER_TOLERANCE
        if woke_early:
            self._follow_simulated_time()

    async def _sleep_in_naps(self, seconds: float, until: float) -> None:
        """Looks at the time between naps, because the loop's timers stand still while the machine sleeps."""
        while seconds > _LONGEST_NAP:
            await self._clock.sleep(_LONGEST_NAP)
            seconds = max(0.0, until - self.now())
        await self._clock.sleep(seconds)

    def _follow_simulated_time(self) -> None:
        """Takes the other clock as the measure of time, since its sleeps outrun the event loop's."""
        self._last_reading = max(self._last_reading, self.now() - self._seconds_set_back)
        self._monotonic = self._simulated_time
        self._offset = 0.0

    def _simulated_time(self) -> float:
        """The other clock's time, with every step backwards added on again."""
        reading = self._clock.now()
        self._seconds_set_back += max(0.0, self._last_reading - reading)
        self._last_reading = reading
        return reading + self._seconds_set_back


@contextmanager
def thread_at_work() -> Iterator[None]:
    """Wraps the wait for a thread that the event loop does not know of, so that virtual time stands still."""
    loop = asyncio.get_running_loop()
    done = loop.create_future()
    if hasattr(loop, "hold"):
        loop.hold(done)
    try:
        yield
    finally:
        done.set_result(None)
