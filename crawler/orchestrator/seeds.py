"""Turns seeds, as people type them, into the crawl's first nodes."""

import asyncio
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

from adapters.clock import Clock
from adapters.contract import Adapter
from adapters.errors import (
    BadInput,
    BudgetSpent,
    HostUnavailable,
    ListClosed,
    RateLimited,
    TryAgain,
    UnknownAccount,
)
from adapters.types import Account
from crawler.orchestrator.health import backoff
from crawler.state import CrawlState

_TRIES = 3
_MOST_PAUSES, _LONGEST_PAUSE = 20, 900.0
_AT_ONCE = 4
_FORGOTTEN = "it was erased with `outprobe forget`"


@dataclass
class Outcome:
    """What became of some seeds: how many gave nodes, and why each of the others did not."""

    resolved: int = 0
    refused: dict[str, str] = field(default_factory=dict)
    postponed: dict[str, str] = field(default_factory=dict)
    out_of_budget: bool = False


class Seeder:
    def __init__(
        self, state: CrawlState, adapter: Adapter, clock: Clock, before_adding: Callable[[], None]
    ) -> None:
        self._state, self._adapter, self._clock, self._before_adding = state, adapter, clock, before_adding

    async def resolve(self, seeds: Sequence[str]) -> Outcome:
        """Saves the seeds that resolve. `record` saves the others."""
        outcome, waiting = Outcome(), iter(seeds)
        workers = [
            asyncio.create_task(self._work(waiting, outcome))
            for _ in range(_AT_ONCE if self._adapter.traits.live else 1)
        ]
        try:
            await asyncio.gather(*workers)
        finally:
            for worker in workers:
                worker.cancel()
            await asyncio.wait(workers)
        return outcome

    def record(self, outcome: Outcome) -> None:
        for seed, reason in outcome.refused.items():
            if reason is not _FORGOTTEN or seed in self._state.seeds:  # keep a forgotten name out of the file
                self._state.note_seed(seed, "refused", message=reason)
        for seed, reason in outcome.postponed.items():
            self._state.note_seed(seed, "pending", message=reason)

    async def _work(self, seeds: Iterator[str], outcome: Outcome) -> None:
        for seed in seeds:
            if self._is_forgotten(seed):
                outcome.refused[seed] = _FORGOTTEN
                continue
            try:
                self._add(seed, await self._ask(seed), outcome)
            except (ListClosed, BadInput) as error:
                outcome.refused[seed] = str(error)
            except (HostUnavailable, TryAgain) as error:
                outcome.postponed[seed] = str(error)
            except BudgetSpent:
                outcome.postponed[seed], outcome.out_of_budget = "the budget is spent", True

    def _is_forgotten(self, seed: str) -> bool:
        """Known without a request, so that a forgotten server is not contacted."""
        identities = self._state.identities
        try:
            return bool(identities.forgotten) and identities.is_forgotten(self._adapter.identify(seed))
        except UnknownAccount:
            return identities.is_forgotten(Account(seed, host=seed.lower()))

    async def _ask(self, seed: str) -> Sequence[Account]:
        failures = pauses = 0
        while True:
            try:
                return await self._adapter.resolve(seed)
            except RateLimited as error:
                pauses += 1
                wait = error.retry_after or backoff(pauses)
                if pauses > _MOST_PAUSES or wait > _LONGEST_PAUSE:
                    raise
            except (HostUnavailable, TryAgain) as error:
                failures += 1
                wait = getattr(error, "retry_after", None) or backoff(failures) / 2
                if failures >= _TRIES or wait > _LONGEST_PAUSE:
                    raise
            await self._clock.sleep(wait)

    def _add(self, seed: str, accounts: Sequence[Account], outcome: Outcome) -> None:
        identities = self._state.identities
        remembered = [account for account in accounts if not identities.is_forgotten(account)]
        willing = [account for account in remembered if not account.opted_out]
        if not willing:
            outcome.refused[seed] = (
                "it has opted out" if remembered else _FORGOTTEN if accounts else "it names no account"
            )
            return
        self._before_adding()
        nodes = identities.admit(willing, 0)
        self._state.note_seed(seed, "resolved", node=nodes[0] if len(accounts) == 1 else None)
        outcome.resolved += 1
