"""An opened crawl's stages: open the ledger, resolve the seeds, orchestrate, and record the stop."""

import asyncio
import math

from adapters.clock import SteadyClock
from adapters.errors import BadInput
from crawler.orchestrator import Orchestrator, StopReason
from crawler.orchestrator.context import RunContext
from crawler.orchestrator.saver import Saver
from crawler.orchestrator.seeds.intake import Intake
from crawler.session.carry_over import open_ledger
from crawler.session.record import RunRecord
from crawler.session.run import Progress, Run
from crawler.session.trial import Trial
from crawler.state.sample import Sample
from crawler.store.header import Header
from crawler.store.seeds import unresolved_seeds
from crawler.store.writer import Writer

_POLL_SECONDS = 2.0


class Lifecycle:
    def __init__(
        self,
        run: Run,
        parts: RunContext,
        header: Header,
        writer: Writer,
        sample: Sample | None,
        clock: SteadyClock,
    ) -> None:
        self._run, self._parts, self._header, self._writer = run, parts, header, writer
        self._state, self._clock = parts.state, clock
        self._record = RunRecord(parts, "daemon" if run.daemon else "crawl")
        open_ledger(run.database, header, parts)
        self._trial = Trial(run.database, parts, header, sample)
        self._intake = Intake(parts, unresolved_seeds(run.database), self._seed_added, self._seeds_changed)
        self._saver = Saver(parts.state, writer, parts.spending, clock)
        self._orchestrator: Orchestrator | None = None
        self._begun = self._saved_early = False
        if parts.adapter.traits.live:
            parts.spending.save = self._save_reserve
            parts.spending.running_low = self._saver.extend_reserve_soon

    async def run(self, seeds: list[str]) -> None:
        reason: str | None = StopReason.FAILED
        self._state.transaction.crawl |= {
            "activity": "reading seeds" if seeds else "starting",
            "stop_reason": None,
        }
        try:
            reason = await self._stages(seeds)
        except asyncio.CancelledError:
            reason = StopReason.INTERRUPTED
            self._begin()
            raise
        except BadInput:
            reason = self._header.stop_reason
            raise
        finally:
            await self._intake.close()
            if not self._begun:
                self._intake.withdraw()
                self._trial.withdraw()
            self._state.transaction.crawl |= {"activity": None, "stop_reason": reason}
            await self._saver.close(commit=self._begun or self._saved_early)

    async def _stages(self, seeds: list[str]) -> StopReason:
        if self._intake.store(seeds, retry_refused=bool(self._trial.reopening)):
            self._begin()
        if self._run.on_start:
            self._run.on_start(self._progress)
        await self._intake.first_tries()
        self._begin()
        self._intake.report()
        await self._saver.save()
        self._orchestrator = Orchestrator(self._parts, self._saver)
        beside = [self._intake.task]
        if self._run.daemon:
            beside.append(asyncio.create_task(self._watch()))
        return await self._orchestrator.run(beside)

    async def _save_reserve(self) -> None:
        self._saved_early = True
        await self._saver.extend_reserve()

    def _begin(self) -> None:
        """That waits until a seed is known to be good, so that a mistyped command changes nothing."""
        if not self._begun:
            self._trial.accept(self._run.config)
            self._record.begin()
            self._begun = True
            self._intake.confirm()

    def _seed_added(self) -> None:
        self._begin()
        if self._orchestrator:
            self._orchestrator.seed_added()

    def _seeds_changed(self) -> None:
        if self._begun:
            self._saver.touch()
        if self._orchestrator:
            self._orchestrator.wake()  # budget that was kept for them may be free again

    def _progress(self) -> Progress:
        budget, members, deadline = self._state.budget, self._state.members, self._parts.stopping.deadline
        return Progress(
            spent=budget.spent,
            budget=budget.limit,
            unit=budget.unit,
            nodes=len(self._state.nodes),
            recent_yield=self._orchestrator.recent.per_request if self._orchestrator else 0.0,
            members=None if members.rule.takes_all else members.count,
            noun=self._parts.goal.traits.noun,
            seconds_left=None if deadline == math.inf else max(0.0, deadline - self._clock.now()),
        )

    async def _watch(self) -> None:
        """For what reaches a daemon from outside: `outprobe seed`, and a jump of the clock."""
        while True:
            await self._clock.sleep(_POLL_SECONDS)
            await self._intake.take_added(self._saver.save, self._writer.pending_seeds)
            if self._clock.skew() != self._saver.skew:
                self._saver.touch()
