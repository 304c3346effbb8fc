"""Tells the loop when a crawl may grow no further."""

import math
from collections.abc import Callable

from crawler.orchestrator.memory.forecast import CrawlSize
from crawler.orchestrator.memory.limit import headroom
from crawler.orchestrator.memory.machine import MemoryReading

_MIB = 2**20
_GROWTH_BETWEEN_READINGS = _MIB
_LOOKS_BETWEEN_READINGS = 50
_SPARE_TO_GO_ON = 16 * _MIB
"""A daemon that has paused wants this much more than it needs, so that it does not stop and start."""
_ROOM_OVER_A_SEEN_PEAK = 1.25


class MemoryWatch:
    """Says whether the crawl's next peak of memory could pass the limit.

    Reading the memory takes time, so between readings it goes by how much the crawl has grown.
    """

    def __init__(
        self, max_memory: int | None, read: Callable[[], MemoryReading], size: Callable[[], CrawlSize]
    ) -> None:
        self._max_memory = max_memory
        self._read = read
        self._size = size
        self._most = math.inf
        """The forecast of held and passing bytes at which the limit is reached."""
        self._correction = 1.0
        """How many times the forecast this run's peaks have been, as under a hungry strategy."""
        self._last_peak = math.inf
        self._held_at_reading = -math.inf
        self._looks_since_reading = 0
        self.shortage: str | None = None
        """Why the crawl may not go on and what to do, if the last reading found so."""

    def is_reached(self) -> bool:
        """Whether to start no more work. It is quick enough to ask after every step."""
        if self.shortage:
            return True
        size = self._size()
        return size.held_bytes + self._passing_bytes(size) > self._most

    def look(self) -> None:
        """Reads the memory if that is due. Call it between rounds, or a round's arrays would count twice."""
        self._looks_since_reading += 1
        size = self._size()
        has_grown = size.held_bytes >= self._held_at_reading + _GROWTH_BETWEEN_READINGS
        is_overdue = self._looks_since_reading >= _LOOKS_BETWEEN_READINGS
        if has_grown or is_overdue or self.is_reached():
            self._take_reading(size)

    def _take_reading(self, size: CrawlSize) -> None:
        reading = self._read()
        self._held_at_reading = size.held_bytes
        self._looks_since_reading = 0
        self._learn_from_peak(reading, size)

        room = headroom(reading, self._max_memory)
        self._most = size.held_bytes + room.spare

        needed = self._passing_bytes(size)
        wanted = needed + _SPARE_TO_GO_ON if self.shortage else needed
        self.shortage = room.shortage(needed, "for its next round") if wanted > room.spare else None

    def _learn_from_peak(self, reading: MemoryReading, size: CrawlSize) -> None:
        if reading.peak > self._last_peak:
            seen = reading.peak - reading.resident
            self._correction = max(self._correction, _ROOM_OVER_A_SEEN_PEAK * seen / size.passing_bytes)
        self._last_peak = reading.peak

    def _passing_bytes(self, size: CrawlSize) -> int:
        return int(self._correction * size.passing_bytes)
