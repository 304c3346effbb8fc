"""How much the latest requests have found."""

from collections import deque
from typing import NamedTuple

WINDOW = 200
"""In requests."""


class _Totals(NamedTuple):
    """Where the crawl stood after some step."""

    requests: int
    found: int


class RecentYield:
    """The gain for each request, over the last `WINDOW` of them."""

    def __init__(self, requests: int, found: int) -> None:
        self._totals = deque([_Totals(requests, found)])

    def mark(self, requests: int, found: int) -> None:
        totals = self._totals
        if requests > totals[-1].requests:
            totals.append(_Totals(requests, found))
        while len(totals) > 1 and requests - totals[1].requests >= WINDOW:
            totals.popleft()

    @property
    def per_request(self) -> float:
        found = self._totals[-1].found - self._totals[0].found
        return found / max(1, self.requests)

    def is_below(self, least: float) -> bool:
        """Never before a whole window of requests has been made."""
        return self.requests >= WINDOW and self.per_request < least

    @property
    def requests(self) -> int:
        return self._totals[-1].requests - self._totals[0].requests
