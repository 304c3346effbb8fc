"""A run's seeds: stored before the first request, tried before exploring, and accounted for at the end."""

import logging
import math
from collections.abc import Awaitable, Callable, Iterable, Sequence

from adapters.errors import BadInput, Cause, SourceFailed
from adapters.text import counted
from crawler.orchestrator.context import RunContext
from crawler.orchestrator.health.policy import HOUR
from crawler.orchestrator.seeds.jobs import SeedJobs
from crawler.orchestrator.seeds.names import host_of, is_forgotten
from crawler.orchestrator.seeds.resolver import WAS_FORGOTTEN, Resolver, problem
from crawler.store.rows import SeedRow

log = logging.getLogger("outprobe")

_LONGEST_WAIT_CUT_SHORT = 12 * HOUR
_OPT_OUT_STANDS_FOR = 23 * HOUR
"""Then a seed that is given again is asked whether it has withdrawn it. A daily run asks each time."""
_PATIENCE_SECONDS = 2.0
"""Exploring starts, with the budget that the seeds do not need, if they send nothing for this long."""


class Intake:
    """Decides which seeds this run tries, and whether the command that gave them can go ahead."""

    def __init__(
        self, run: RunContext, unresolved: Iterable[SeedRow], resolver: Resolver, jobs: SeedJobs
    ) -> None:
        """`unresolved` are the stored seeds that gave no node, or one that has opted out."""
        self._run = run
        self._state = run.state
        self._resolver = resolver
        self._jobs = jobs
        self._before: dict[str, SeedRow] = {}
        self._opted_out_since: dict[str, SeedRow] = {}
        """The resolved seeds whose account has since opted out."""
        for row in unresolved:
            kind = self._opted_out_since if row.state == "resolved" else self._before
            kind[row.seed] = row
        self._given: Sequence[str] = ()
        self._stored: list[str] = []
        self._hosts_tried: set[str] = set()
        self._confirmed = False
        self._began = run.clock.now()

    def store(self, given: Sequence[str], *, retry_refused: bool) -> bool:
        """Returns whether the command is known to be good.

        While others work, a seed that must wait costs nothing, unless `retry_refused`.
        """
        self._given = given
        states = self._state.seeds
        is_good = self._is_known_to_be_good()
        retried = self._before if retry_refused else ()
        fresh = []
        for seed in dict.fromkeys([*given, *retried]):
            if states.get(seed) == "resolved":
                continue
            if is_good and not retry_refused and self._must_wait(seed):
                self._resolver.recall(self._before[seed])
            elif not self._refuse_if_forgotten(seed):
                fresh.append(seed)
                self._state.note_seed(seed, "pending")
        self._stored = fresh
        is_given = set(given)
        self._queue([seed for seed in fresh if seed in is_given])
        self._ask_again(given)
        return is_good

    def confirm(self) -> None:
        """The run goes ahead, so the seeds that earlier ones left are tried too."""
        self._confirmed = True
        self._resolver.release()
        stored = set(self._stored)
        waiting = {seed for seed in self._before if seed not in stored and self._must_wait(seed)}
        for seed in sorted(waiting):
            retry_at = self._before[seed].retry_at
            if retry_at is not None:
                self._state.retries.add(seed, retry_at)
        left_alone = waiting | self._resolver.postponed.keys()
        pending = [seed for seed, state in self._state.seeds.items() if state == "pending"]
        self._take([seed for seed in pending if seed not in left_alone])

    async def take_added(
        self, save: Callable[[], Awaitable[None]], read_pending: Callable[[], Awaitable[list[str]]]
    ) -> bool:
        """Takes up what `outprobe seed` has written. Returns whether there was any."""
        if self._resolver.changed:
            self._resolver.changed = False
            await save()
        pending = await read_pending()
        added = [seed for seed in pending if self._was_added(seed)]
        if added:
            self.report()
            self._hosts_tried = set()
            self._take(added)
        return bool(added)

    def withdraw(self) -> None:
        """Undoes `store`."""
        for seed in self._stored:
            if seed in self._before:
                self._state.transaction.add(self._before[seed])
            else:
                self._state.drop_seed(seed)

    def first_tries_end(self, now: float) -> float:
        """When exploring may start, as things stand."""
        is_last_hope = bool(self._jobs) and self._has_nothing_else()
        if not (self._jobs.any_ready(now) or is_last_hope):
            return now
        if self._confirmed and self._run.adapter.traits.live:
            return max(self._began, self._run.spending.last_spent_at) + _PATIENCE_SECONDS
        return math.inf

    def raise_if_hopeless(self) -> None:
        """Raises if seeds were given and none can be used."""
        if self._confirmed:
            return
        if all(self._was_refused(seed) for seed in self._given):
            first, *others = self._given
            reason = problem(first, self._resolver.refused[first].message)
            nor_others = f" (nor the other {len(others)})" if others else ""
            raise BadInput(f"Cannot use the seed {reason}{nor_others}. Give another with --seed.")
        if self._resolver.postponed and self._has_nothing_else() and not self._jobs:
            seed, refusal = next(iter(self._resolver.postponed.items()))
            reason = problem(seed, refusal.message)
            raise SourceFailed(f"Cannot reach the seed {reason}. Check its spelling and your connection.")

    def report(self) -> None:
        self._resolver.sum_up()

    def close(self) -> None:
        if not self._confirmed:
            return
        self.report()
        pending = list(self._state.seeds.values()).count("pending")
        if pending:
            total = counted(len(self._state.seeds), "seed")
            log.warning(
                "Still pending: %s of %s. The next run tries first those that are due.", f"{pending:,}", total
            )

    def _is_known_to_be_good(self) -> bool:
        if not self._given:
            return True
        states = {self._state.seeds.get(seed) for seed in self._given}
        return len(self._state.nodes) > 0 and not states.isdisjoint({"resolved", "pending"})

    def _was_added(self, seed: str) -> bool:
        """Whether a seed that is due by the file was made so by the user."""
        state = self._state.seeds.get(seed)
        if state is None:
            return True
        if self._resolver.changed:  # the file may not show yet that it was settled or put off
            return False
        return state != "pending" or seed in self._state.retries

    def _must_wait(self, seed: str) -> bool:
        """Whether an earlier run refused the seed, or saw it fail for so long that a new run is no help."""
        row = self._before.get(seed)
        if row is None:
            return False
        if row.state == "refused":
            return not (row.cause == Cause.OPTED_OUT and self._may_have_withdrawn(row))
        return row.retry_at is not None and row.retry_at > self._began + _LONGEST_WAIT_CUT_SHORT

    def _may_have_withdrawn(self, row: SeedRow) -> bool:
        """Whether the seed's opt-out is old enough to ask about. One dated by a clock that was ahead is."""
        if row.asked_at is None:
            return True
        return not 0 <= self._began - row.asked_at < _OPT_OUT_STANDS_FOR

    def _ask_again(self, given: Sequence[str]) -> None:
        """Queues the seeds that were resolved, but have moved, or have an opt-out that may be withdrawn."""
        for seed in given:
            row = self._opted_out_since.get(seed)
            if row and self._may_have_withdrawn(row):
                self._resolver.asked_again[seed] = row
                self._jobs.add(seed)
            elif self._resolver.is_at_old_account(seed):
                self._resolver.ask_about_move(seed)
                self._jobs.add(seed)

    def _take(self, pending: Sequence[str]) -> None:
        self._state.seeds.update(dict.fromkeys(pending, "pending"))
        self._queue([seed for seed in pending if not self._refuse_if_forgotten(seed)])

    def _queue(self, seeds: Sequence[str]) -> None:
        """A host that an earlier run left gets one fresh try, since the user may have mended the cause."""
        hosts = {host_of(self._run.adapter, seed) for seed in seeds}
        self._state.reopen_hosts(hosts - self._hosts_tried)
        self._hosts_tried |= hosts
        for seed in seeds:
            self._state.retries.remove(seed)
            self._jobs.add(seed)

    def _refuse_if_forgotten(self, seed: str) -> bool:
        forgotten = is_forgotten(self._state.identities, self._run.adapter, seed)
        if forgotten:
            self._resolver.refuse(seed, WAS_FORGOTTEN)
        return forgotten

    def _has_nothing_else(self) -> bool:
        """Whether the run would fail if its seeds' hosts stayed silent."""
        if self._confirmed or self._run.stopping.is_daemon or len(self._state.nodes):
            return False
        return not self._jobs.are_out_of_budget

    def _was_refused(self, seed: str) -> bool:
        """The command that began a crawl must still resume it after its seeds are forgotten."""
        refusal = self._resolver.refused.get(seed)
        if refusal is WAS_FORGOTTEN:
            return not len(self._state.nodes)
        return refusal is not None
