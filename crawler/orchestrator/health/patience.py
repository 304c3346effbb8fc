"""Decides how long to leave a host alone after a failure, by what it has shown before."""

import logging
import math
from collections import Counter
from collections.abc import Callable, Sequence

from adapters.clock import Clock
from adapters.errors import Cause, HostClosed, HostUnavailable, NotYet, RateLimited
from adapters.text import printable
from adapters.types import EndReason
from crawler.orchestrator.health.silence import Silence
from crawler.orchestrator.stopping import Stopping
from crawler.state.hosts import Host, Hosts

log = logging.getLogger("outprobe")

HOUR, DAY, WEEK = 3_600.0, 86_400.0, 604_800.0
PAUSES = (2, 6, 18, 54, 60, 60, 120, 120, 240, 300)
"""Seconds after each failure in a row of a host that has served. One more gives it up."""
_STRANGER_PAUSES = (10, 180)
_MOST_RATE_LIMITS = 10
_SECONDS_TO_REPORT = 20


def backoff(failures: int, pauses: Sequence[int] = PAUSES) -> float:
    return pauses[min(max(failures, 1), len(pauses)) - 1]


def doubled(seconds: float, times: int) -> float:
    return min(seconds * 2.0 ** min(max(times, 0), 10), WEEK)


class Health:
    """A failure counts against a host only with proof that our network is up: a connection was made,
    or some other host has replied since this one last failed. In an outage none counts.
    """

    def __init__(self, hosts: Hosts, stopping: Stopping, clock: Clock) -> None:
        self._hosts, self._clock = hosts, clock
        self._patient = stopping.is_daemon
        self.on_left: Callable[[Host], None] = lambda host: None
        """Told of a host whose queued work should not wait for it."""
        self.set_aside: set[Host] = set()
        """Hosts whose lists stay open, and that this run tries no more until some host replies."""
        self.paused_until = 0.0
        """In an outage whose failures cost requests, all hosts wait, and then one is tried at a time."""
        self.troubled: dict[Host, HostClosed | None] = {}
        """The hosts that failed or were closed in this run, each with its refusal if it gave one."""
        self._silence: Silence | None = None
        self._resting_until: dict[Host, float] = {}
        self._tries: Counter[Host] = Counter()
        """Each host's failures in a row in this run, also those that do not count against it."""
        self._any_reply = False

    @property
    def unreachable(self) -> bool:
        """Whether lists are unread because hosts that used to answer do not, or because none does."""
        return bool(self.set_aside) or any(map(_is_lost, self._hosts.by_number))

    def replied(self, host: Host, *, with_data: bool) -> None:
        if host.failures or (with_data and not host.answered):
            host.failures, host.answered = 0, host.answered or with_data
            host.message = host.message if host.closed else None
            self._hosts.changed.add(host)
        self._any_reply = True
        self._tries.pop(host, None)
        if self._silence:
            self._silence, self.set_aside, self.paused_until = None, set(), 0.0

    def refused(self, host: Host, error: HostClosed) -> None:
        may_pass = error.reason is EndReason.ROBOTS or (error.reason is EndReason.FAILED and host.answered)
        host.failures = 0
        self.close(host, error.reason, error.cause, str(error), DAY if may_pass else WEEK)
        self.troubled[host] = error

    def close(self, host: Host, reason: EndReason, cause: Cause, message: str, seconds: float) -> None:
        host.cause = str(cause)
        host.closed, host.message, self.troubled[host] = str(reason), printable(message, 300), None
        name = printable(host.name) or "the source"
        level = logging.WARNING if _is_lost(host) else logging.INFO
        log.log(level, "Leaving %s for %g h: %s", name, seconds / HOUR, host.message)
        self.pause(host, seconds)
        self.on_left(host)

    def pause(self, host: Host, seconds: float) -> None:
        """Holds nothing against the host."""
        self._hosts.cool(host, self._clock.now(), seconds)

    def failed(self, host: Host, error: HostUnavailable, *, connected: bool, whole_host: bool = True) -> None:
        """Without `whole_host`, the fault may yet lie with the few accounts that were asked for."""
        asked = min(error.retry_after, DAY) if error.retry_after and math.isfinite(error.retry_after) else 0.0
        if host.closed:  # while this step was under way
            return
        if isinstance(error, NotYet) or (isinstance(error, RateLimited) and not connected):
            if connected:  # the step's earlier requests were answered
                self.replied(host, with_data=False)
            self.pause(host, max(asked, 1.0))
            return
        log.debug("%s failed: %s", printable(host.name), printable(error))
        host.message, self.troubled[host] = printable(error, 300), None
        self.pause(host, asked)
        # No step starts on a resting host, so this one was under way with the one that was counted.
        if self._clock.now() < self._resting_until.get(host, 0.0):
            return
        if isinstance(error, RateLimited):
            self._rate_limited(host, error)
        else:
            self._judge(host, error, connected, whole_host)
        self._resting_until[host] = 0.0 if host.closed else host.cool_until

    def _rate_limited(self, host: Host, error: RateLimited) -> None:
        host.failures += 1
        if host.failures >= _MOST_RATE_LIMITS:
            self.close(
                host,
                EndReason.FAILED,
                error.cause,
                str(error),
                doubled(HOUR, host.failures - _MOST_RATE_LIMITS),
            )
        else:
            self.pause(host, backoff(host.failures) / (1 if error.retry_after is None else 2))

    def _judge(self, host: Host, error: HostUnavailable, connected: bool, whole_host: bool) -> None:
        now = self._clock.now()
        silence = self._silence = self._silence or Silence(self._hosts, now)
        first = silence.add(host, lost=host.answered and whole_host)
        outage = silence.is_outage
        pauses = PAUSES if host.has_served or outage else _STRANGER_PAUSES
        counts = not outage and (connected or (first and self._any_reply))
        host.failures += counts
        self._tries[host] += 1
        too_long = self._tries[host] > len(pauses) or (outage and now - silence.since >= sum(PAUSES))
        if (counts and host.failures > len(pauses)) or (too_long and (counts or not self._patient)):
            self._lose_patience(host, error, connected, blameless=bool(silence.lost) and not counts)
            return
        self.pause(host, backoff(max(host.failures, self._tries[host]), pauses))
        if outage:
            self._sit_out(silence, host, error, connected)
        elif not host.has_served:  # whether it is worth another try is the strategy's choice
            self.on_left(host)

    def _sit_out(self, silence: Silence, host: Host, error: HostUnavailable, connected: bool) -> None:
        now = self._clock.now()
        if not silence.reported and now - silence.since >= _SECONDS_TO_REPORT:
            silence.reported = True
            log.warning("No host is answering, so the crawl waits. %s", printable(error, 300))
        if connected and self.paused_until <= now:
            silence.pauses += 1
            self.paused_until = now + backoff(silence.pauses)
        if (
            connected and not host.has_served
        ):  # it may be dead, and so is no test of whether the outage is over
            host.failures += 1
            self.set_aside.add(host)
            self.on_left(host)

    def _lose_patience(self, host: Host, error: HostUnavailable, connected: bool, *, blameless: bool) -> None:
        others_work = self._any_reply or (
            connected and any(other.answered for other in self._hosts.by_number)
        )
        if not self._patient and (blameless or not others_work):
            if not self.set_aside:
                log.warning("Leaving %s for this run: %s", printable(host.name) or "the source", host.message)
            self.set_aside.add(host)
            self.paused_until = 0.0
            self.on_left(host)
            return
        pauses = PAUSES if host.has_served else _STRANGER_PAUSES
        first_wait = HOUR / 4 if host.has_served or not others_work else 6 * HOUR if connected else HOUR
        self.close(
            host,
            EndReason.FAILED,
            error.cause,
            str(error),
            doubled(first_wait, host.failures - len(pauses) - 1),
        )


def _is_lost(host: Host) -> bool:
    return host.answered and host.closed == EndReason.FAILED
