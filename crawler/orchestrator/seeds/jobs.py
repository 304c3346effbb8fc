"""Seeds as jobs: which of them may start, and which are worth waiting for."""

from collections import Counter
from itertools import islice

from adapters.errors import BudgetSpent, Cause, HostUnavailable, ListClosed, RateLimited, TryAgain
from adapters.types import EndReason
from crawler.orchestrator.context import RunContext
from crawler.orchestrator.health.hosts import HostHealth
from crawler.orchestrator.health.policy import PATIENT
from crawler.orchestrator.job import Job, JobKind, Step
from crawler.orchestrator.queue import WorkQueue
from crawler.orchestrator.seeds.names import host_of, names_one_account
from crawler.orchestrator.seeds.resolver import Resolver
from crawler.orchestrator.spending import REQUESTS_A_SEED
from crawler.state.hosts import Host
from crawler.state.refusal import Refusal

_SHORT_PAUSE = 5.0
_WAIT_FOR_A_SERVER = 1_800.0
_WAIT_FOR_A_STRANGER = 20.0
"""A host that has neither answered nor asked for a pause may be a mistyped name."""
_WAIT_IN_ALL = 600.0
"""For a host that pauses again and again, and resolves no seed."""


class SeedJobs:
    """The seeds in the queue. Budget is kept for them, and `crawl` stays until they are done or put off."""

    def __init__(self, run: RunContext, queue: WorkQueue, resolver: Resolver, health: HostHealth) -> None:
        self._run = run
        self._spending = run.spending
        self._queue = queue
        self._resolver = resolver
        self._health = health
        self._seeds: set[str] = set()
        self._for_batch: dict[str, Job] = {}
        """The seeds that are still to be asked about together with others."""
        self._by_host: Counter[Host] = Counter()
        self._waiting_since: dict[Host, float] = {}
        self._begun: set[Host] = set()
        """The hosts whose seeds are being worked through."""
        self._ran_out = False

    def __bool__(self) -> bool:
        return bool(self._seeds)

    @property
    def are_out_of_budget(self) -> bool:
        """A dataset's seeds cost nothing, so only a seed that has tried can tell."""
        return self._ran_out and not self._spending.left

    @property
    def has_room(self) -> bool:
        """Whether another host may be begun. A small budget, spread over many, would finish few seeds."""
        most = self._run.settings.concurrency
        if self._spending.budget.unit == "requests":
            most = min(most, max(1, self._spending.left // REQUESTS_A_SEED))
        return len(self._begun) < most

    @property
    def can_be_paid_for(self) -> bool:
        return bool(self._seeds) and not self.are_out_of_budget

    def may_start_on(self, host: Host) -> bool:
        """One seed at a time is resolved on each host, which keeps their order."""
        if self.are_out_of_budget or host in self._queue.seeds_running:
            return False
        return host in self._begun or self.has_room

    def begin(self, host: Host) -> None:
        self._begun.add(host)

    def any_ready(self, now: float) -> bool:
        """Whether some seed is being tried, or is about to be."""
        if self._queue.seeds_running:
            return True
        if self.are_out_of_budget:
            return False
        return any(host.cool_until <= now + _SHORT_PAUSE for host in self._by_host)

    def add(self, seed: str) -> None:
        if seed in self._seeds:
            return
        adapter = self._run.adapter
        host = self._run.state.hosts[host_of(adapter, self._resolver.name_to_ask(seed))]
        self._seeds.add(seed)
        self._by_host[host] += 1
        self._spending.seeds_waiting += 1

        job = Job(kind=JobKind.SEED, host=host, seed=seed)
        may_join_batch = adapter.traits.seeds_batch and seed not in self._resolver.moves
        if may_join_batch and names_one_account(adapter, seed):
            self._for_batch[seed] = job
        self.requeue(job, front=False)

    async def resolve(self, job: Job) -> None:
        """Resolves the job's seed, and if the source can, the next ones with the same request."""
        assert job.seed is not None
        batch = self._batch_with(job.seed, job)
        try:
            if len(batch) > 1:
                await self._resolve_together(job, batch)
            else:
                await self._resolver.resolve(job.seed)
                self._finish_or_follow(job)
        except BudgetSpent:
            self._ran_out = True
            raise
        self._waiting_since.pop(job.host, None)

    def give_up(self, job: Job, refusal: Refusal) -> None:
        assert job.seed is not None
        self._resolver.give_up(job.seed, job.host.name, refusal)
        self._finish(job)

    def requeue(self, job: Job, *, front: bool) -> None:
        if job.seed is None:
            return
        obstacle = self._obstacle(job.host)
        if obstacle:
            self.give_up(job, obstacle)
        else:
            self._queue.add(job, self._run.clock.now(), mid_list=False, front=front)

    def put_off_if_stuck(self, host: Host) -> None:
        """Moves the seeds of a host that is not worth waiting for to the schedule of retries."""
        if host not in self._by_host:
            return
        if host.cool_until > self._run.clock.now() + _SHORT_PAUSE:  # it makes way for other hosts
            self._begun.discard(host)
        obstacle = self._obstacle(host)
        if obstacle:
            for job in self._queue.drain(host, seeds=True):
                self.give_up(job, obstacle)

    def _batch_with(self, seed: str, job: Job) -> dict[str, Job]:
        """The job and those that can share its request, by their seeds."""
        batch = {seed: job}
        if seed in self._for_batch:
            on_host = (name for name, other in self._for_batch.items() if other.host is job.host)
            others = islice(
                (name for name in on_host if name != seed), self._run.adapter.traits.seeds_batch - 1
            )
            batch |= {name: self._for_batch[name] for name in others}
        return batch

    async def _resolve_together(self, job: Job, batch: dict[str, Job]) -> None:
        """A seed that the answer lacks stays in the queue and is asked about alone, which tells why."""
        try:
            found = await self._run.adapter.resolve_batch(list(batch))
        except ListClosed:
            found = {}  # the refusal may be of this kind of request, or of a single name
        except (HostUnavailable, TryAgain) as error:
            may_pass = isinstance(error, RateLimited) or (job.host.has_served and not job.tries)
            if not may_pass:
                self._leave_batch(batch)
            raise
        self._leave_batch(batch)

        for seed, each in batch.items():
            was_put_off = each.seed is None
            if was_put_off or seed not in found:
                continue
            if each is not job:
                self._queue.remove_seed(each)
            self._resolver.take(seed, [found[seed]])
            self._finish_or_follow(each)

    def _leave_batch(self, batch: dict[str, Job]) -> None:
        for seed in batch:
            self._for_batch.pop(seed, None)

    def _finish_or_follow(self, job: Job) -> None:
        """A seed that has moved gets a new job, which waits for the new account's host."""
        seed = job.seed
        self._finish(job)
        if seed in self._resolver.moves:
            self.add(seed)

    def _finish(self, job: Job) -> None:
        assert job.seed is not None
        self._for_batch.pop(job.seed, None)
        self._seeds.remove(job.seed)
        self._by_host[job.host] -= 1
        if not self._by_host[job.host]:
            del self._by_host[job.host]
            self._begun.discard(job.host)
        self._spending.seeds_waiting -= 1
        job.seed = None

    def _obstacle(self, host: Host) -> Refusal | None:
        now = self._run.clock.now()
        closure = host.closure(Step.SEED, now)
        if closure:
            return closure
        if self._health.is_set_aside(host):
            retry_at = max(host.cool_until, now + max(PATIENT.pauses))
        elif self._sits_out_pause(host, now):
            return None
        else:
            retry_at = host.cool_until
        cause = Cause.NO_ROUTE if host.cause == Cause.NO_ROUTE else Cause.OTHER
        message = host.message or f"{host.name} asked for a pause."
        return Refusal(EndReason.FAILED, cause, message, host.name, retry_at)

    def _sits_out_pause(self, host: Host, now: float) -> bool:
        pause = host.cool_until - now
        if pause <= _SHORT_PAUSE:
            return True
        has_asked_for_it = self._run.adapter.wait(host.name, continuation=False) > pause / 2
        is_alive = host.has_served or has_asked_for_it
        if pause > (_WAIT_FOR_A_SERVER if is_alive else _WAIT_FOR_A_STRANGER):
            return False
        pause_began = host.cooled_at or now
        first_began = self._waiting_since.setdefault(host, pause_began)
        return pause_began == first_began or host.cool_until - first_began < _WAIT_IN_ALL
