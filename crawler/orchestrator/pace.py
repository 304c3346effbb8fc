"""How fast each host serves this crawl, as measured: its rate limits and its replies together."""

from typing import NamedTuple

from crawler.state.hosts import Host

_FIRST_GUESS = 1.0
_FASTEST = 1e-3
_WEIGHT_OF_LATEST = 0.3


class Pace(NamedTuple):
    """The seconds from one request to the next."""

    request: float
    later_page: float
    """For a page after a list's first, which can have a slower limit."""


class Paces:
    """Every host's pace. One that is not yet measured is taken to be like the others."""

    def __init__(self) -> None:
        self._requests = _Averages()
        self._later_pages = _Averages()

    @property
    def is_measured(self) -> bool:
        return self._requests.of(None) is not None

    @property
    def usual(self) -> Pace:
        return self.of(None)

    def of(self, host: Host | None) -> Pace:
        request = self._requests.of(host) or _FIRST_GUESS
        later_page = self._later_pages.of(host) or request
        return Pace(request, max(request, later_page))

    def record(self, host: Host, seconds: float, *, later_page: bool) -> None:
        averages = self._later_pages if later_page else self._requests
        averages.add(host, max(seconds, _FASTEST))


class _Averages:
    """A moving average for each host, and under None for all. It is geometric, to forget one long pause."""

    def __init__(self) -> None:
        self._seconds: dict[Host | None, float] = {}

    def of(self, host: Host | None) -> float | None:
        return self._seconds.get(host, self._seconds.get(None))

    def add(self, host: Host, seconds: float) -> None:
        for key in (host, None):
            earlier = self._seconds.get(key, seconds)
            self._seconds[key] = earlier ** (1 - _WEIGHT_OF_LATEST) * seconds**_WEIGHT_OF_LATEST
