"""Which queued jobs the budget lets start."""

from typing import NamedTuple

from crawler.orchestrator.job import Job, JobKind
from crawler.orchestrator.jobs import Jobs
from crawler.orchestrator.spending import Spending


class _Gates(NamedTuple):
    """What may start. Whenever this changes, the jobs that were held back are looked at again."""

    rounds: bool
    seeds: bool
    seeds_on_new_hosts: bool


class Starts:
    """Picks the next job for a worker. Seeds have budget kept for them, and a paid probe may finish."""

    def __init__(self, spending: Spending, jobs: Jobs) -> None:
        self._spending = spending
        self._jobs = jobs
        self._seeds = jobs.seeds
        self._queue = jobs.queue
        self.resting_until = 0.0
        """Until then only seeds start."""
        self._gates = _Gates(rounds=True, seeds=False, seeds_on_new_hosts=False)
        self._paid_for: set[int] = set()

    def next_job(self, now: float) -> Job | None:
        self._update(now)
        if self._gates.rounds and not self._seeds:
            return self._queue.take(now)
        if not self._seeds and not self._paid_for:
            return None
        job = self._queue.take(now, only=self._may_start)
        if job and job.kind is JobKind.SEED:
            self._seeds.begin(job.host)
        return job

    def has_any_without_budget(self) -> bool:
        """Whether some job can go on though the rounds have no budget left."""
        return self._seeds.can_be_paid_for or bool(self.find_paid_for())

    def find_paid_for(self) -> set[int]:
        """The queued nodes whose probes may finish, though the budget is spent."""
        if self._spending.budget.unit == "requests":
            return set()
        return self._jobs.paid_for()

    def _update(self, now: float) -> None:
        is_resting = now < self.resting_until
        rounds = self._spending.remaining > 0 and not is_resting
        seeds = self._seeds.can_be_paid_for
        gates = _Gates(rounds, seeds, seeds and self._seeds.has_room)
        if gates != self._gates:
            self._gates = gates
            self._queue.look_again(now)
        self._paid_for = set() if rounds or is_resting else self.find_paid_for()

    def _may_start(self, job: Job) -> bool:
        if job.kind is JobKind.SEED:
            return self._seeds.may_start_on(job.host)
        return self._gates.rounds or job.node in self._paid_for
