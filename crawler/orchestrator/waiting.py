"""A wait that ends at a time, or sooner when something happens."""

import asyncio
import math

from adapters.clock import Clock


class Alarm:
    """Wakes one waiter when rung, or at a time on the injected clock."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._rung = asyncio.Event()

    def ring(self) -> None:
        self._rung.set()

    async def wait(self, until: float = math.inf) -> None:
        timer = None
        if until < math.inf:
            timer = asyncio.create_task(self._ring_at(until))
        try:
            await self._rung.wait()
            self._rung.clear()
        finally:
            if timer:
                timer.cancel()

    async def _ring_at(self, time: float) -> None:
        await self._clock.sleep(max(0.0, time - self._clock.now()))
        self.ring()
