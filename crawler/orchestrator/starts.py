"""Which queued jobs the budget lets start."""

from crawler.orchestrator.job import Job, JobKind
from crawler.orchestrator.jobs import Jobs
from crawler.orchestrator.spending import Spending


class Starts:
    """Takes jobs from the queue. Seeds have budget kept for them, and a probe that is paid for may finish."""

    def __init__(self, spending: Spending, jobs: Jobs) -> None:
        self._spending = spending
        self._jobs = jobs
        self._queue = jobs.queue
        self.resting_until = 0.0
        """Until then only seeds start."""
        self._has_budget = True
        self._takes_seeds = True
        self._paid_for: set[int] = set()

    def take(self, now: float) -> Job | None:
        self._update(now)
        if self._has_budget and not self._jobs.seeds:
            return self._queue.take(now)
        if self._jobs.seeds or self._paid_for:
            return self._queue.take(now, only=self._may_start)
        return None

    def has_any_without_budget(self) -> bool:
        """Whether some job can go on though the rounds have no budget left."""
        return self._jobs.seeds.most_at_once() > 0 or bool(self.find_paid_for())

    def _update(self, now: float) -> None:
        is_resting = now < self.resting_until
        has_budget = self._spending.remaining > 0 and not is_resting
        takes_seeds = len(self._queue.seeds_running) < self._jobs.seeds.most_at_once()
        lets_more_through = has_budget > self._has_budget or takes_seeds > self._takes_seeds
        if lets_more_through:
            self._queue.look_again(now)
        self._has_budget = has_budget
        self._takes_seeds = takes_seeds
        self._paid_for = set() if has_budget or is_resting else self.find_paid_for()

    def find_paid_for(self) -> set[int]:
        """The queued nodes whose probes may finish, though the budget is spent."""
        if self._spending.budget.unit == "requests":
            return set()
        return self._jobs.paid_for()

    def _may_start(self, job: Job) -> bool:
        if job.kind is JobKind.SEED:  # one at a time on each host, which keeps their order
            return self._takes_seeds and job.host not in self._queue.seeds_running
        return self._has_budget or job.node in self._paid_for
