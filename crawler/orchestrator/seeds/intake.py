"""A run's seeds: stored before the first request, tried before exploring, and accounted for at the end."""

import asyncio
import logging
from collections.abc import Awaitable, Callable, Iterable, Sequence

from adapters.errors import BadInput, SourceFailed
from adapters.text import counted
from crawler.orchestrator.context import RunContext
from crawler.orchestrator.seeds.lanes import Lanes
from crawler.orchestrator.seeds.names import FORGOTTEN, is_forgotten
from crawler.orchestrator.seeds.resolver import Resolver, problem
from crawler.orchestrator.waiting import Alarm
from crawler.store.rows import SeedRow

log = logging.getLogger("outprobe")

_PATIENCE_SECONDS = 2.0
"""Exploring starts, with the budget that the seeds do not need, if they send nothing for this long."""


class Intake:
    """`unresolved` are the stored seeds that gave no node. `on_good` comes before a seed's nodes do."""

    def __init__(
        self,
        parts: RunContext,
        unresolved: Iterable[SeedRow],
        on_good: Callable[[], None],
        on_change: Callable[[], None],
    ) -> None:
        self._parts, self._state, self._on_change = parts, parts.state, on_change
        self._before = {row.seed: row for row in unresolved}
        self._resolver = Resolver(parts, on_good)
        self._lanes = Lanes(parts, self._resolver, self._changed)
        self._alarm = Alarm(parts.clock)
        self._given: Sequence[str] = ()
        self._stored: list[str] = []
        self._confirmed = self._unsaved = False
        self.task = asyncio.create_task(self._lanes.run())
        self.task.add_done_callback(lambda _: self._alarm.ring())

    def store(self, given: Sequence[str], *, retry_refused: bool) -> bool:
        """Returns whether the command is known to be good. A seed that an earlier run refused costs
        nothing more while others work, unless `retry_refused`.
        """
        self._given, states = given, self._state.seeds
        known = {states.get(seed) for seed in given}
        is_good = not given or (bool(len(self._state.nodes)) and bool(known & {"resolved", "pending"}))
        for seed in dict.fromkeys([*given, *(self._before if retry_refused else ())]):
            if states.get(seed) == "refused" and is_good and not retry_refused:
                self._resolver.recall(self._before[seed])
            elif states.get(seed) != "resolved":
                self._note_pending(seed)
        self._lanes.add(seed for seed in given if states.get(seed) == "pending")
        return is_good

    def confirm(self) -> None:
        """The run goes ahead, so the seeds that earlier ones left are tried too."""
        self._confirmed = True
        self._resolver.release()
        self._take([seed for seed, state in self._state.seeds.items() if state == "pending"])

    async def take_added(
        self, save: Callable[[], Awaitable[None]], read_pending: Callable[[], Awaitable[list[str]]]
    ) -> None:
        """Takes up what `outprobe seed` has written."""
        if self._unsaved:
            self._unsaved = False
            await save()
        # A seed that was refused since the last save is still pending in the file.
        pending, states = await read_pending(), self._state.seeds
        wanted = (None,) if self._unsaved else (None, "refused")
        if added := [seed for seed in pending if states.get(seed) in wanted]:
            self.report()
            self._take(added)

    def withdraw(self) -> None:
        """Undoes `store`."""
        for seed in self._stored:
            if row := self._before.get(seed):
                self._state.transaction.add(row)
            else:
                self._state.transaction.dropped_seeds.append(seed)

    async def first_tries(self) -> None:
        """Returns when exploring may start. Raises if seeds were given and none can be used."""
        clock, deadline = self._parts.clock, self._parts.stopping.deadline
        began = clock.now()
        while not self.task.done() and (self._lanes.trying or self._has_only_hope()):
            until = deadline
            if self._confirmed and self._parts.adapter.traits.live:
                until = min(until, max(began, self._parts.spending.last_spent_at) + _PATIENCE_SECONDS)
            if clock.now() >= until:
                return
            await self._alarm.wait(until)
        if self.task.done():
            self.task.result()
        if not self._confirmed:
            self._raise_if_hopeless()

    def report(self) -> None:
        self._resolver.sum_up()

    async def close(self) -> None:
        self.task.cancel()
        await asyncio.wait([self.task])
        if not self._confirmed:
            return
        self.report()
        if pending := sum(state == "pending" for state in self._state.seeds.values()):
            total = counted(len(self._state.seeds), "seed")
            log.warning("Still pending: %s of %s. The next run tries them first.", f"{pending:,}", total)

    def _take(self, pending: Sequence[str]) -> None:
        self._state.seeds.update(dict.fromkeys(pending, "pending"))
        self._lanes.add(seed for seed in pending if not self._refuse_if_forgotten(seed))
        self._changed()

    def _changed(self) -> None:
        self._unsaved = True
        self._alarm.ring()
        self._on_change()

    def _note_pending(self, seed: str) -> None:
        if not self._refuse_if_forgotten(seed):
            self._stored.append(seed)
            self._state.note_seed(seed, "pending")

    def _refuse_if_forgotten(self, seed: str) -> bool:
        if forgotten := is_forgotten(self._state.identities, self._parts.adapter, seed):
            self._resolver.refuse(seed, FORGOTTEN)
        return forgotten

    def _has_nothing_else(self) -> bool:
        """Whether the run would fail if its seeds' hosts stayed silent."""
        is_daemon = self._parts.stopping.is_daemon
        return not (self._confirmed or len(self._state.nodes) or is_daemon or self._lanes.out_of_budget)

    def _has_only_hope(self) -> bool:
        return bool(self._parts.spending.seeds_waiting) and self._has_nothing_else()

    def _raise_if_hopeless(self) -> None:
        given, refused = self._given, self._resolver.refused
        # The command that began a crawl must still resume it after its seeds are forgotten.
        excused = FORGOTTEN if len(self._state.nodes) else None
        if all(refused.get(seed, excused) != excused for seed in given):
            others = f" (nor the other {len(given) - 1})" if len(given) > 1 else ""
            first = problem(given[0], refused[given[0]])
            raise BadInput(f"Cannot use the seed {first}{others}. Give another with --seed.")
        if self._resolver.postponed and self._has_nothing_else():
            first = problem(*next(iter(self._resolver.postponed.items())))
            raise SourceFailed(f"Cannot reach the seed {first}. Check its spelling and your connection.")
