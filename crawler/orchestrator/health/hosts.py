"""Pauses and closes hosts and their endpoints, as the policy says."""

import logging
from collections.abc import Callable

import numpy as np

from adapters.text import printable
from adapters.types import EndReason
from crawler.graph.working import view
from crawler.orchestrator.context import RunContext
from crawler.orchestrator.health.outage import Outage
from crawler.orchestrator.health.policy import HOUR, PATIENT, THREE_TRIES, Wait
from crawler.orchestrator.job import Job, Step
from crawler.state.hosts import Host
from crawler.state.refusal import Refusal

log = logging.getLogger("outprobe")

_LONGEST_MESSAGE = 300


class HostHealth:
    """Keeps each host's strikes and waits. A host is closed only with proof that our own network is up."""

    def __init__(self, run: RunContext, on_left: Callable[[Host], None]) -> None:
        """`on_left` is told of a host whose queued work should not wait for it."""
        self._state = run.state
        self._hosts = run.state.hosts
        self._clock = run.clock
        self._is_daemon = run.stopping.is_daemon
        self._on_left = on_left
        self._outage: Outage | None = None
        self._any_reply = False

    @property
    def paused_until(self) -> float:
        """For all hosts at once; 0 unless there is an outage."""
        return self._outage.paused_until if self._outage else 0.0

    @property
    def unreachable(self) -> bool:
        """Whether lists are unread because hosts that used to answer do not, or because none does."""
        if self._outage and self._outage.set_aside:
            return True
        now = self._clock.now()
        closures = [host.closure(Step.LOOK_UP, now) for host in self._hosts.by_number if host.answered]
        return any(closure.reason is EndReason.FAILED for closure in closures if closure)

    def is_set_aside(self, host: Host) -> bool:
        return self._outage is not None and host in self._outage.set_aside

    def replied(self, host: Host, *, with_data: bool) -> None:
        host.replies += 1
        self._any_reply = True
        self._outage = None
        if host.failures or (with_data and not host.answered):
            host.failures = 0
            host.answered |= with_data
            if not host.has_closure:
                host.message = None
            self._hosts.changed.add(host)

    def pause(self, host: Host, seconds: float) -> None:
        """Holds nothing against the host."""
        self._hosts.cool(host, self._clock.now(), seconds)

    def strike(self, host: Host, wait: Wait, refusal: Refusal) -> None:
        """For a host that has turned us away, or asked for a pause."""
        self._note(host, refusal)
        host.failures += 1
        if wait.closes:
            self._close(host, refusal, wait.seconds)
        else:
            self.pause(host, wait.seconds)

    def strike_unless_outage(self, host: Host, wait: Wait, refusal: Refusal, *, made_request: bool) -> None:
        """For a host that gave no answer of any use."""
        now = self._clock.now()
        outage = self._outage or Outage(self._hosts, now)
        self._outage = outage
        is_outage = outage.add(host)
        if is_outage:
            outage.sit_out(refusal.message or "", now, made_request=made_request)
        if is_outage or not self._network_works(made_request=made_request):
            self._bear_with(host, wait, refusal, outage, made_request=made_request)
            if is_outage and made_request and not host.has_served:  # it may be dead, and so is no test
                outage.set_aside.add(host)
        else:
            self.strike(host, wait, refusal)
        if not host.has_served:  # whether it is worth another try is the strategy's choice
            self._on_left(host)

    def strike_endpoint(self, job: Job, step: Step, wait: Wait, refusal: Refusal) -> float:
        """Returns when the endpoint may be asked again."""
        host = job.host
        endpoint = host.endpoint(step)
        endpoint.strikes += 1
        endpoint.last_account = job.node
        self._hosts.changed.add(host)
        until = self._clock.now() + wait.seconds
        if not wait.closes:
            self.pause(host, wait.seconds)
            return until

        if _leaves_nothing_to_read(host, step):
            self._close(host, refusal, wait.seconds)
            return host.cool_until
        endpoint.closure = refusal._replace(retry_at=until)
        self._note(host, refusal)
        log.info("No %s on %s for %g h: %s", step.plural, _name(host), wait.seconds / HOUR, host.message)
        return until

    def close_lists(self, hosts: list[Host]) -> None:
        """Ends the open lists on those hosts that are closed, and those that need a look-up which is."""
        now = self._clock.now()
        closures = {host.number: host.closure(Step.LOOK_UP, now) for host in hosts}
        closed = [number for number, closure in closures.items() if closure]
        if not closed:
            return
        nodes = self._state.nodes
        is_open = self._state.graph.readable().any(axis=0)
        for node in np.flatnonzero(is_open & np.isin(view(nodes.host_numbers), closed)).tolist():
            host = nodes.host(node)
            closure = closures[host.number]
            is_unreadable = host.closed or not nodes.located[node]
            if closure and is_unreadable:
                self._state.lists.close_all(node, closure, None)

    def _network_works(self, *, made_request: bool) -> bool:
        if self._any_reply:
            return True
        return made_request and any(host.answered for host in self._hosts.by_number)

    def _bear_with(
        self, host: Host, wait: Wait, refusal: Refusal, outage: Outage, *, made_request: bool
    ) -> None:
        """The lists stay open. A try that costs nothing is no strike, and is repeated every few minutes."""
        self._note(host, refusal)
        if made_request:
            host.failures += 1
        else:
            outage.free_tries[host] += 1
            waits = PATIENT if host.has_served else THREE_TRIES
            wait = waits.after(outage.free_tries[host])
            wait = wait._replace(seconds=min(wait.seconds, max(waits.pauses)))

        is_hopeless = wait.closes or outage.has_outlasted_patience(self._clock.now())
        if self._is_daemon or not is_hopeless:
            self.pause(host, wait.seconds)
            return
        if not outage.set_aside:
            log.warning("Leaving %s for this run: %s", _name(host), host.message)
        outage.set_aside.add(host)
        outage.paused_until = 0.0
        self._on_left(host)

    def _close(self, host: Host, refusal: Refusal, seconds: float) -> None:
        self._note(host, refusal)
        host.closed = str(refusal.reason)
        self.pause(host, seconds)
        self._state.retries.add(host, host.cool_until)
        level = logging.WARNING if host.is_lost else logging.INFO
        log.log(level, "Leaving %s for %g h: %s", _name(host), seconds / HOUR, host.message)
        self.close_lists([host])
        self._on_left(host)

    def _note(self, host: Host, refusal: Refusal) -> None:
        host.cause = str(refusal.cause)
        host.message = printable(refusal.message, _LONGEST_MESSAGE)
        self._hosts.changed.add(host)


def _leaves_nothing_to_read(host: Host, step: Step) -> bool:
    """Whether closing this endpoint is as good as closing the host."""
    if step.is_optional:
        return False
    return step is Step.PAGE or not host.answered


def _name(host: Host) -> str:
    return printable(host.name) or "the source"
