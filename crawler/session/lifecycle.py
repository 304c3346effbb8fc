"""An opened crawl's stages: open the ledger, resolve the seeds, orchestrate, and record the stop."""

import asyncio
import math

from adapters.clock import SteadyClock
from adapters.errors import BadInput
from crawler.orchestrator import Orchestrator, StopReason
from crawler.orchestrator.context import RunContext
from crawler.orchestrator.memory.forecast import CrawlSize
from crawler.orchestrator.memory.watch import MemoryWatch
from crawler.orchestrator.saver import Saver
from crawler.orchestrator.seeds.intake import Intake
from crawler.orchestrator.seeds.reading import GivenSeeds
from crawler.orchestrator.seeds.records import SeedRecords
from crawler.orchestrator.seeds.resolver import Resolver
from crawler.session.carry_over import open_ledger
from crawler.session.pending import PendingInputs
from crawler.session.record import RunRecord
from crawler.session.redrawing import redraw_boundary, warn_if_the_group_cannot_grow
from crawler.session.run import Invocation, Progress
from crawler.state.sample import Sample
from crawler.store import open_readonly
from crawler.store.header import Header
from crawler.store.seeds import unresolved_seeds
from crawler.store.writer import Writer

_POLL_SECONDS = 2.0


class Lifecycle:
    """Takes an opened crawl from its seeds to its last commit.

    The run *begins* when a seed is known to be good. If it ends before that, its inputs are withdrawn.
    """

    def __init__(
        self,
        invocation: Invocation,
        run: RunContext,
        header: Header,
        writer: Writer,
        given: GivenSeeds,
        sample: Sample | None,
        clock: SteadyClock,
    ) -> None:
        self._invocation = invocation
        self._run = run
        self._header = header
        self._writer = writer
        self._seeds = given.seeds
        self._clock = clock
        self._begun = False
        self._saved_reserve = False

        run.state.opt_outs.keep_time_by(clock)
        self._record = RunRecord(run, invocation.command, header)
        open_ledger(invocation.database, header, run)
        self._inputs = PendingInputs(invocation, run, header, sample)
        unresolved = unresolved_seeds(invocation.database)
        with open_readonly(invocation.database) as db:
            records = SeedRecords(run, db, given)
        resolver = Resolver(run, records, before_adding=self._seed_added)
        self._saver = Saver(run.state, writer, run.spending, clock)
        memory = MemoryWatch(run.settings.max_memory, invocation.read_memory, self._size)
        self._orchestrator = Orchestrator(run, self._saver, resolver, memory)
        self._intake = Intake(run, unresolved, resolver, self._orchestrator.seeds)

        if run.adapter.traits.live:
            run.spending.save = self._save_reserve
            run.spending.running_low = self._saver.extend_reserve_soon

    async def run(self) -> None:
        """Crawls until there is a reason to stop, and stores that reason however the run ends."""
        self._set_status(activity="reading seeds" if self._seeds else "starting", stop_reason=None)
        reason: str | None = StopReason.FAILED
        try:
            await self._take_seeds()
            reason = await self._orchestrate()
        except asyncio.CancelledError:
            reason = StopReason.INTERRUPTED
            self._begin()
            raise
        except BadInput:
            reason = self._header.stop_reason
            raise
        finally:
            await self._close(reason)

    async def _take_seeds(self) -> None:
        """Stores the seeds, gives each its first try, and commits the result."""
        if self._intake.store(self._seeds, retry_refused=bool(self._inputs.reopening)):
            self._begin()
        if self._invocation.on_start:
            self._invocation.on_start(self._progress)

        await self._orchestrator.resolve_seeds(until=self._intake.first_tries_end)
        self._intake.raise_if_hopeless()
        self._begin()
        self._intake.report()
        await self._saver.save()

    async def _orchestrate(self) -> StopReason:
        warn_if_the_group_cannot_grow(self._run.state)
        self._record.start_counting_yield()
        background = []
        if self._invocation.daemon:
            background.append(asyncio.create_task(self._watch()))
        return await self._orchestrator.explore(background)

    async def _close(self, reason: str | None) -> None:
        try:
            await self._orchestrator.close()
        finally:
            await self._commit_stop(reason)

    async def _commit_stop(self, reason: str | None) -> None:
        self._intake.close()
        if not self._begun:
            self._intake.withdraw()
            self._inputs.withdraw()
        self._set_status(activity=None, stop_reason=reason)
        self._run.state.members.catch_up()
        await self._saver.close(commit=self._begun or self._saved_reserve)

    def _begin(self) -> None:
        """Accepts the run's inputs and starts its record. A second call does nothing."""
        if self._begun:
            return
        redraw_boundary(self._invocation.database, self._header, self._run)
        self._inputs.accept()
        self._record.begin()
        self._begun = True
        self._intake.confirm()

    def _set_status(self, *, activity: str | None, stop_reason: str | None) -> None:
        self._run.state.transaction.crawl |= {"activity": activity, "stop_reason": stop_reason}

    async def _save_reserve(self) -> None:
        self._saved_reserve = True
        await self._saver.extend_reserve()

    def _seed_added(self) -> None:
        self._begin()
        self._orchestrator.seed_added()

    def _size(self) -> CrawlSize:
        state = self._run.state
        return CrawlSize(
            nodes=state.graph.size,
            edges=self._writer.edges + len(state.unsaved_entries),
            unsaved_nodes=state.graph.size - state.nodes.saved,
        )

    def _progress(self) -> Progress:
        state = self._run.state
        goal = self._run.goal.traits
        seconds_left = max(0.0, self._run.stopping.deadline - self._clock.now())
        return Progress(
            spent=state.budget.spent,
            budget=state.budget.limit,
            unit=state.budget.unit,
            nodes=len(state.nodes),
            recent_yield=self._orchestrator.recent.per_request,
            members=None if state.members.takes_all else state.members.count,
            noun=goal.noun,
            seconds_left=None if seconds_left == math.inf else seconds_left,
            counts_nodes=goal.counts_nodes,
        )

    async def _watch(self) -> None:
        """Polls a daemon for `outprobe seed`, a jump of the clock, and a held opt-out that has run out."""
        while True:
            await self._clock.sleep(_POLL_SECONDS)
            if await self._intake.take_added(self._saver.save, self._writer.pending_seeds):
                self._saver.touch()
                self._orchestrator.wake()
            if self._clock.skew() != self._saver.skew:
                self._saver.touch()
            if self._run.state.opt_outs.expires_at <= self._clock.now():
                self._saver.touch()
