"""Requests outside the queue, such as for seeds. They share the fate of their host."""

from collections.abc import Awaitable, Callable
from typing import TypeVar

from adapters.clock import Clock
from adapters.errors import HostClosed, HostDown, HostUnavailable, ListClosed, RateLimited, TryAgain
from crawler.orchestrator.health.patience import PAUSES, Health, backoff
from crawler.state import CrawlState
from crawler.state.hosts import Host

T = TypeVar("T")

_MOST_TRIES = 2
"""For a question that may itself be at fault, on a host that has served."""
_MOST_PAUSES = 20


class Visits:
    """A host that an earlier run left gets one fresh try, since the user may have mended the cause."""

    def __init__(self, state: CrawlState, health: Health, clock: Clock) -> None:
        self._state, self._health, self._clock = state, health, clock

    async def ask(self, name: str, question: Callable[[], Awaitable[T]], *, longest_wait: float) -> T:
        """Asks again after each pause of at most `longest_wait` seconds.

        Raises `HostClosed` if the host refuses us, and `HostUnavailable`, with the time until asking again
        is of use, if it is down. Once either is known, it costs no request.
        """
        host, tries = self._state.hosts[name], 0
        self._forgive(host)
        for _ in range(_MOST_PAUSES):
            await self._await_turn(host, longest_wait)
            before = host.requests
            try:
                answer = await question()
            except ListClosed as error:
                self._closed(host, error, connected=host.requests > before)
                raise
            except (HostUnavailable, TryAgain) as error:
                tries += self._failed(host, error, tries, connected=host.requests > before)
                if tries >= _MOST_TRIES:
                    raise HostUnavailable(str(error), retry_after=backoff(len(PAUSES))) from error
            else:
                if host.requests > before:
                    self._health.replied(host, with_data=True)
                return answer
        raise self._unavailable(host)

    def _forgive(self, host: Host) -> None:
        left = host.closed or (host.failures and not host.has_served)
        if left and host not in self._health.troubled:
            self._reopen(host)

    async def _await_turn(self, host: Host, longest_wait: float) -> None:
        while (wait := host.cool_until - self._clock.now()) > 0 or host in self._health.set_aside:
            if host.closed and (refusal := self._health.troubled.get(host)):
                raise HostClosed(refusal.reason, str(refusal), cause=refusal.cause, host=refusal.host)
            if host.closed or wait > longest_wait or host in self._health.set_aside:
                raise self._unavailable(host)
            await self._clock.sleep(wait)
        if host.closed:
            self._reopen(host)

    def _reopen(self, host: Host) -> None:
        self._state.reopen_hosts([host.name])
        host.closed, host.cool_until = None, 0.0
        self._state.hosts.changed.add(host)

    def _unavailable(self, host: Host) -> HostUnavailable:
        wait = host.cool_until - self._clock.now()
        message = host.message or f"{host.name} asked for a pause."
        return HostUnavailable(message, retry_after=wait if wait > 0 else backoff(len(PAUSES)))

    def _closed(self, host: Host, error: ListClosed, *, connected: bool) -> None:
        if connected:  # a refusal that cost nothing may as well be repeated
            self._health.replied(host, with_data=False)
            if isinstance(error, HostClosed):
                self._health.refused(host, error)

    def _failed(self, host: Host, error: HostUnavailable | TryAgain, tries: int, *, connected: bool) -> bool:
        """Returns whether the fault may lie with the question."""
        if isinstance(error, TryAgain):
            self._health.pause(host, backoff(1))
            return True
        its_own = connected and host.has_served and not isinstance(error, HostDown | RateLimited)
        if its_own and not (tries or error.retry_after):
            self._health.pause(host, backoff(1))
        else:
            self._health.failed(host, error, connected=connected, whole_host=not its_own)
        return its_own
