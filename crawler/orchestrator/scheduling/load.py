"""What one host has been given, against what it can serve before a round's horizon."""

from dataclasses import dataclass
from typing import NamedTuple

from crawler.orchestrator.pace import Pace


class Effort(NamedTuple):
    """What a pick or a job is likely to take."""

    requests: float
    later_pages: float = 0.0
    """Those of the requests that are for pages after a list's first."""
    begun: bool = False
    """Its next request is one of those."""
    goes_on: bool = False
    """It leaves pages of its list unread."""


@dataclass(slots=True)
class Load:
    """The requests that one host has been given, and the time that it has for them."""

    pace: Pace
    seconds: float
    """How long the host has to work in."""
    first_requests: float = 0.0
    """All but later pages."""
    later_pages: float = 0.0

    @property
    def room(self) -> float:
        """In requests. Later pages that their own limit holds back leave room for others."""
        return self.seconds / self.pace.request - self._ready

    @property
    def later_room(self) -> float:
        """In later pages."""
        return self.seconds / self.pace.later_page - self.later_pages

    @property
    def in_time(self) -> float:
        """The requests that it will serve before the horizon."""
        return min(self._ready, self.seconds / self.pace.request)

    @property
    def _ready(self) -> float:
        """The requests that the limit on later pages lets through before the horizon."""
        return self.first_requests + min(self.later_pages, self.seconds / self.pace.later_page)

    def add(self, effort: Effort) -> None:
        self.first_requests += effort.requests - effort.later_pages
        self.later_pages += effort.later_pages
