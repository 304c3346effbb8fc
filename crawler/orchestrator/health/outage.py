"""Tells hosts that are down from an outage, in which the fault is probably in our own network."""

import logging
from collections import Counter
from itertools import islice

from adapters.text import printable
from crawler.orchestrator.health.policy import PATIENT
from crawler.state.hosts import Host, Hosts

log = logging.getLogger("outprobe")

_HOSTS_FOR_AN_OUTAGE = 3
_SECONDS_TO_REPORT = 20


class Outage:
    """The failures since any host last replied. Any reply ends it, and the next failure starts another."""

    def __init__(self, hosts: Hosts, since: float) -> None:
        self._hosts = hosts
        self._since = since
        self._lost: set[Host] = set()
        self._pauses = 0
        self._reported = False
        self.free_tries: Counter[Host] = Counter()
        """Each host's failures to connect that were not held against it."""
        self.set_aside: set[Host] = set()
        """Hosts whose lists stay open, and that are not tried again until some host replies."""
        self.paused_until = 0.0
        """While failures cost requests, all hosts wait until then, and one is tried at a time."""

    def add(self, host: Host) -> bool:
        """Returns whether it is an outage by now: three hosts that used to answer have stopped, or all."""
        if host.answered:
            self._lost.add(host)
        if not self._lost:
            return False
        good = (each for each in self._hosts.by_number if each.answered and not each.closed)
        return len(self._lost) >= len(list(islice(good, _HOSTS_FOR_AN_OUTAGE)))

    def sit_out(self, message: str, now: float, *, made_request: bool) -> None:
        if not self._reported and now - self._since >= _SECONDS_TO_REPORT:
            self._reported = True
            log.warning("No host is answering, so the crawl waits. %s", printable(message, 300))
        if made_request and self.paused_until <= now:
            self._pauses = min(self._pauses + 1, len(PATIENT.pauses))
            self.paused_until = now + PATIENT.after(self._pauses).seconds

    def has_outlasted_patience(self, now: float) -> bool:
        return now - self._since >= sum(PATIENT.pauses)
