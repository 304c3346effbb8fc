"""What a failed step means for its list and its host."""

import math
from collections.abc import Callable

import numpy as np

from adapters.errors import (
    AdapterError,
    Cause,
    HostClosed,
    HostDown,
    HostUnavailable,
    ListClosed,
    RateLimited,
    TryAgain,
)
from adapters.types import EndReason
from crawler.graph.working import view
from crawler.orchestrator.context import RunContext
from crawler.orchestrator.health.patience import DAY, HOUR, WEEK, backoff, doubled
from crawler.orchestrator.health.spells import Blame, Spell
from crawler.orchestrator.health.streaks import MOST_ALIKE, MOST_ALIKE_UNPROVEN, PATTERN, Streaks
from crawler.orchestrator.job import Job, Step
from crawler.orchestrator.reader import Reader
from crawler.state.hosts import Host
from crawler.state.lists import Refusal

_MOST_TRIES = {True: 5, False: 50}  # by whether a server bears them


class Failures:
    """`connected` says that the step made a request."""

    def __init__(self, parts: RunContext, reader: Reader, drop_jobs: Callable[[Host], None]) -> None:
        self._state, self._clock, self._live = parts.state, parts.clock, parts.adapter.traits.live
        self._health, self._reader, self._drop_jobs = parts.health, reader, drop_jobs
        self._health.on_left = self._leave
        self._spells: dict[Host, Spell] = {}
        self._streaks = Streaks(parts.state)

    def handle(self, job: Job, step: Step, error: AdapterError, *, connected: bool) -> bool:
        """Returns whether the job keeps its place."""
        if isinstance(error, HostUnavailable):
            self._unavailable(job, step, error, connected)
            return False
        if isinstance(error, TryAgain):
            return self._try_again(job, step, error)
        if not isinstance(error, ListClosed):
            raise error
        if connected:
            self._replied(job, with_data=False)
        if isinstance(error, HostClosed):
            self._state.count_refusal(job.host, error.reason)
            self._health.refused(job.host, error)
        elif connected and self._live and error.reason in MOST_ALIKE:
            self._of_no_use(job, step, error)
        else:
            self._end(job, step, error.reason, error)
        return True

    def answered(self, job: Job, step: Step, *, connected: bool) -> None:
        job.failures = 0
        if connected:
            self._replied(job, with_data=True)
            if self._live:
                self._streaks.worked(job.host, step)

    def close_lists_on(self, hosts: list[Host]) -> None:
        """Ends every open list on these closed hosts, for each host's own reason."""
        state = self._state
        for host in hosts:
            state.lists.retries.setdefault(host.cool_until, [])  # it reopens even if no list waits for that
        on_them = np.isin(view(state.nodes.host_numbers), [host.number for host in hosts])
        for node in np.flatnonzero(on_them & state.graph.readable().any(axis=0)).tolist():
            host = state.nodes.host(node)
            reason = EndReason(host.closed or "")
            refusal = Refusal(
                reason, Cause(host.cause or Cause.OTHER), host.message, host.name, host.cool_until
            )
            state.lists.close_all(node, refusal, None)

    def _replied(self, job: Job, *, with_data: bool) -> None:
        self._spells.pop(job.host, None)
        self._health.replied(job.host, with_data=with_data)

    def _leave(self, host: Host) -> None:
        if host.closed:
            self.close_lists_on([host])
        self._drop_jobs(host)

    def _try_again(self, job: Job, step: Step, error: TryAgain) -> bool:
        job.failures += 1
        if job.failures >= _MOST_TRIES[self._live]:
            self._end(job, step, EndReason.FAILED, error, self._hour_after(DAY))
        elif self._live:
            self._health.pause(job.host, backoff(job.failures) / 2)
        return not self._live

    def _unavailable(self, job: Job, step: Step, error: HostUnavailable, connected: bool) -> None:
        host, now, blame = job.host, self._clock.now(), Blame.HOST
        if connected and host.has_served and not isinstance(error, RateLimited):
            spell = self._spells.setdefault(host, Spell(now))
            blame = spell.blame(job, now, host_down=isinstance(error, HostDown) or bool(error.retry_after))
        if blame is Blame.LIST:
            self._end(job, step, EndReason.FAILED, error, self._hour_after(DAY))
        elif blame is Blame.LIST_PERHAPS:
            self._end_in_doubt(job, step, error, self._hour_after(HOUR), guess=True)
        if blame in (Blame.HOST, Blame.HOST_PERHAPS) or error.retry_after:
            self._health.failed(host, error, connected=connected, whole_host=blame is Blame.HOST)
        else:
            self._health.pause(host, backoff(1))

    def _of_no_use(self, job: Job, step: Step, error: ListClosed) -> None:
        """Where this kind of step has worked before, pauses give a passing fault the time to pass."""
        host, reason = job.host, error.reason
        length, has_worked = self._streaks.add(host, step, job.node), self._streaks.has_worked(host, step)
        if reason is EndReason.FAILED:
            self._end_in_doubt(job, step, error, self._hour_after(DAY if has_worked else WEEK), guess=False)
        else:
            self._end(job, step, reason, error)
        beyond = length - (MOST_ALIKE[reason] if has_worked else MOST_ALIKE_UNPROVEN)
        if beyond >= 0:
            seconds = doubled(HOUR / 4 if has_worked else DAY, beyond)
            self._health.close(
                host, reason, error.cause, f"{length} accounts in a row fared alike. {error}", seconds
            )
        elif has_worked and reason is EndReason.FAILED and length >= PATTERN:
            self._health.pause(host, backoff(length))

    def _end_in_doubt(
        self, job: Job, step: Step, error: AdapterError, retry_at: float, *, guess: bool
    ) -> None:
        waiting = self._state.lists.retries[retry_at]
        before = len(waiting)
        self._end(job, step, EndReason.FAILED, error, retry_at)
        self._streaks.doubt(job.host, step, waiting[before:], retry_at, guess=guess)

    def _end(
        self, job: Job, step: Step, reason: EndReason, error: AdapterError, retry_at: float | None = None
    ) -> None:
        job.failures = 0
        self._state.count_refusal(job.host, reason)
        self._reader.give_up(job, step, Refusal.from_error(error, reason, retry_at))

    def _hour_after(self, seconds: float) -> float:
        """Whole hours, so that many lists share one time to open again."""
        return math.ceil((self._clock.now() + seconds) / HOUR) * HOUR
