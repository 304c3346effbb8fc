"""Applies the policy to the outcome of each step."""

import math
from collections.abc import Callable

from adapters.errors import AdapterError, HostUnavailable, ListClosed, NotYet, RateLimited, TryAgain
from adapters.types import EndReason
from crawler.orchestrator.context import RunContext
from crawler.orchestrator.health.absence import Absence, unproven, weigh_absence
from crawler.orchestrator.health.faults import USERS_OWN, fault_of, reason_of
from crawler.orchestrator.health.hosts import HostHealth
from crawler.orchestrator.health.policy import (
    DAY,
    PATIENT,
    PATTERN,
    RULES,
    Action,
    Fault,
    Record,
    Wait,
    decide,
    is_time_for_check,
)
from crawler.orchestrator.job import NO_NODE, Check, Job, Step
from crawler.orchestrator.seeds.names import host_of
from crawler.state.hosts import Host
from crawler.state.refusal import Refusal
from crawler.state.retries import ACCOUNT, Subject, subjects_of

_MOST_TRIES = 5
_MOST_TRIES_OF_A_FILE = 50
_SHORTEST_PAUSE = 1.0
_MAY_BE_OUR_NETWORK = (Fault.NO_ANSWER, Fault.BAD_REPLY)


class Failures:
    """Counts strikes, and says when a job must give up."""

    def __init__(self, run: RunContext, on_left: Callable[[Host], None]) -> None:
        self._state = run.state
        self._retries = run.state.retries
        self._clock = run.clock
        self._adapter = run.adapter
        self._live = run.adapter.traits.live
        self.hosts = HostHealth(run, on_left)

    def needs_check(self, job: Job) -> bool:
        """Whether the job's next request must be a check, in place of its own."""
        if job.absence and not job.proof:
            return True
        host = job.host
        if not (host.failures and self._live):
            return False
        return is_time_for_check(Record(host_has_served=host.has_served, host_strikes=host.failures))

    def check_passed(self, job: Job, check: Check) -> None:
        self.hosts.replied(job.host, with_data=False)
        if job.absence:
            job.proof = check

    def believe_for_now(self, job: Job, step: Step, absence: Refusal) -> Refusal:
        """The host knows no other account that could bear the absence out, so it is asked again some day."""
        action = decide(Fault.WITHHELD, self._record(job, step))
        return self._blame_subject(job, step, action, absence)

    def succeeded(self, job: Job, step: Step, *, made_request: bool) -> None:
        job.start_afresh()
        if not made_request:
            return
        host = job.host
        self.hosts.replied(host, with_data=True)
        endpoint = host.endpoint(step)
        if endpoint.has_worked and not endpoint.strikes:
            return
        if endpoint.strikes > PATTERN:  # the fault was the endpoint's after all
            self._retries.hasten(self._blamed_on(host, step))
        endpoint.recover()
        self._state.hosts.changed.add(host)

    def failed(self, job: Job, step: Step, error: AdapterError, *, made_request: bool) -> Refusal | None:
        """Returns the refusal with which the job must give the step up, or None if it is to try again."""
        if not isinstance(error, HostUnavailable | ListClosed | TryAgain):
            raise error
        asked = _asked_pause(error)
        if isinstance(error, NotYet) or (isinstance(error, RateLimited) and not made_request):
            self.hosts.pause(job.host, max(asked, _SHORTEST_PAUSE))
            return None
        if isinstance(error, TryAgain):
            return self._try_again(job, step, error)
        if reason_of(error) is EndReason.GONE and made_request and self._live:
            return self._missing(job, step, error)

        has_worked = job.host.endpoint(step).has_worked
        fault = fault_of(error, made_request=made_request, endpoint_has_worked=has_worked)
        if fault is None or self._is_final(step, error):
            return Refusal.from_error(error, reason_of(error))
        refusal = self._apply(job, step, fault, error, made_request=made_request)
        self.hosts.pause(job.host, asked)
        return refusal

    def _is_final(self, step: Step, error: AdapterError) -> bool:
        if step is Step.SEED and error.cause in USERS_OWN:
            return True
        return isinstance(error, ListClosed) and not self._live

    def _try_again(self, job: Job, step: Step, error: TryAgain) -> Refusal | None:
        job.tries += 1
        if job.tries >= (_MOST_TRIES if self._live else _MOST_TRIES_OF_A_FILE):
            return self._apply(job, step, Fault.WITHHELD, error, made_request=False)
        if self._live:
            self.hosts.pause(job.host, PATIENT.after(job.tries).seconds / 2)
        return None

    def _missing(self, job: Job, step: Step, error: AdapterError) -> Refusal | None:
        refusal = Refusal.from_error(error, EndReason.GONE)
        match weigh_absence(self._state, job, step):
            case Absence.PROVED:
                return refusal
            case Absence.LIKELY:
                return self.believe_for_now(job, step, refusal)
            case Absence.DOUBTFUL:
                return self._apply(job, step, Fault.BAD_REPLY, unproven(job.host), made_request=True)
            case Absence.UNCHECKED:
                job.absence = refusal
                return None

    def _blamed_on(self, host: Host, step: Step) -> list[Subject]:
        """What waits because this kind of step failed on the host. A look-up closes its account's lists."""
        blamed: list[Subject] = []
        for subject in self._retries.strikes:
            if isinstance(subject, str):
                if step is Step.SEED and host_of(self._adapter, subject) == host.name:
                    blamed.append(subject)
                continue
            node, part = subject
            failed_step = Step.LOOK_UP if part == ACCOUNT else Step.PAGE
            if failed_step is step and self._state.nodes.host(node) is host:
                blamed += subjects_of(node)
        return blamed

    def _apply(
        self, job: Job, step: Step, fault: Fault, error: AdapterError, *, made_request: bool
    ) -> Refusal | None:
        host = job.host
        closure = host.closure(step, self._clock.now())
        if closure:  # a step that was under way with this one has counted for both
            return closure
        job.note_failure()
        action = decide(fault, self._record(job, step))
        refusal = Refusal.from_error(error, reason_of(error))
        if action.host:
            self._blame_host(host, fault, action.host, refusal, made_request=made_request)
            return None
        if made_request and RULES[fault].is_servers_word:
            self.hosts.replied(host, with_data=False)
        return self._blame_subject(job, step, action, refusal)

    def _record(self, job: Job, step: Step) -> Record:
        endpoint = job.host.endpoint(step)
        return Record(
            host_has_served=job.host.has_served,
            host_strikes=job.host.failures,
            endpoint_has_worked=endpoint.has_worked,
            endpoint_strikes=endpoint.strikes,
            endpoint_is_needed=not step.is_optional,
            is_another_account=job.node == NO_NODE or job.node != endpoint.last_account,
            subject_strikes=self._retries.strikes_of(job.subject(step)),
            tries=job.tries,
        )

    def _blame_host(
        self, host: Host, fault: Fault, wait: Wait, refusal: Refusal, *, made_request: bool
    ) -> None:
        if self._clock.now() < host.cool_until:
            return  # no step starts on a resting host, so this one was under way with the one that counted
        if fault in _MAY_BE_OUR_NETWORK:
            self.hosts.strike_unless_outage(host, wait, refusal, made_request=made_request)
        else:
            self.hosts.strike(host, wait, refusal)

    def _blame_subject(self, job: Job, step: Step, action: Action, refusal: Refusal) -> Refusal:
        retry_at = self._clock.now()
        if action.endpoint:
            of_endpoint = _of_many(job, step, action, refusal)
            retry_at = self.hosts.strike_endpoint(job, step, action.endpoint, of_endpoint)
        subject = job.subject(step)
        if action.subject and subject is not None:
            retry_at += action.subject.seconds  # it outlasts its endpoint's wait, so that another is the test
            self._retries.strike(subject, retry_at)
        return refusal._replace(retry_at=retry_at)


def _of_many(job: Job, step: Step, action: Action, refusal: Refusal) -> Refusal:
    """The refusal as an endpoint's, whose message says how many accounts have met it."""
    accounts = job.host.endpoint(step).strikes + 1
    if accounts == 1 or action.subject is None:
        return refusal
    return refusal._replace(message=f"{accounts} accounts in a row fared alike. {refusal.message}")


def _asked_pause(error: AdapterError) -> float:
    """The seconds that the server asked us to wait, up to a day."""
    seconds = error.retry_after if isinstance(error, HostUnavailable) else None
    if not seconds or not math.isfinite(seconds):
        return 0.0
    return min(seconds, DAY)
