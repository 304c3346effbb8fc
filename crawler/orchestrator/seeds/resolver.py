"""Turns one seed, as somebody typed it, into nodes, and records how that went."""

import logging
from collections.abc import Callable, Sequence
from functools import partial

from adapters.errors import BadInput, Cause, HostUnavailable, ListClosed
from adapters.text import counted, printable
from adapters.types import Account, Hint
from crawler.orchestrator.context import RunContext
from crawler.orchestrator.health.visits import Visits
from crawler.orchestrator.seeds.names import FORGOTTEN
from crawler.store.rows import SeedRow
from crawler.store.seeds import why_refused

log = logging.getLogger("outprobe")

_LONGEST_PAUSE = 5.0
"""A seed whose host needs longer makes way for the others."""
_MOST_WARNINGS = 20


def problem(seed: str, reason: str) -> str:
    return f"{printable(seed, 100)}: {printable(reason, 300).rstrip('.')}"


def _why_unusable(accounts: Sequence[Account]) -> tuple[str, Cause]:
    if not accounts:
        return "it names no account", Cause.NOT_FOUND
    if all(account.hints & Hint.UNDISCOVERABLE for account in accounts):
        return "it is not discoverable, which --consent strict requires", Cause.OPTED_OUT
    return "it has opted out", Cause.OPTED_OUT


class Resolver:
    def __init__(self, parts: RunContext, before_adding: Callable[[], None]) -> None:
        self._state, self._adapter, self._before_adding = parts.state, parts.adapter, before_adding
        self._visits = Visits(parts.state, parts.health, parts.clock)
        self.refused: dict[str, str] = {}
        self.postponed: dict[str, str] = {}
        """Like `refused`: the seeds of this run, each with the reason."""
        self._held_back: list[Callable[[], object]] | None = []
        self._said = self._unsaid = 0
        self._hosts_named: set[str] = set()
        """Those whose seeds wait, which is said once a run."""
        self._causes_named: set[str] = set()

    def release(self) -> None:
        """The run goes ahead, so what was held back for fear of a mistyped command can be done."""
        actions, self._held_back = self._held_back or [], None
        for action in actions:
            action()

    async def resolve(self, seed: str, host: str) -> None:
        """Raises `HostUnavailable` or `BudgetSpent` if the seed stays pending."""
        try:
            question = partial(self._adapter.resolve, seed)
            accounts = await self._visits.ask(host, question, longest_wait=_LONGEST_PAUSE)
        except ListClosed as error:
            self.refuse(seed, str(error), error.cause)
        except BadInput as error:
            self.refuse(seed, str(error), Cause.OTHER)
        except HostUnavailable as error:
            self._postpone(seed, host, str(error), error.cause)
            raise
        else:
            self._add(seed, accounts)

    def refuse(self, seed: str, reason: str, why: Cause = Cause.NOT_FOUND) -> None:
        self.refused[seed] = reason
        self.postponed.pop(seed, None)
        if reason is not FORGOTTEN:
            self._state.note_seed(seed, "refused", message=f"{why_refused(why)}: {reason}", cause=why)
        elif self._state.seeds.pop(seed, None):  # a forgotten name stays out of the file
            self._state.transaction.dropped_seeds.append(seed)
        self._warn_of_skipped(seed, reason, why)

    def recall(self, row: SeedRow) -> None:
        """Says that an earlier run refused the seed."""
        why = Cause(row.cause or Cause.OTHER)
        reason = (row.message or "refused").removeprefix(f"{why_refused(why)}: ")
        self._warn_of_skipped(row.seed, reason, why, " (in an earlier run; `outprobe seed` tries again)")

    def sum_up(self) -> None:
        """Counts the warnings that were not shown, and makes room for more."""
        if self._unsaid:
            more = counted(self._unsaid, "more seed")
            log.warning("Skipped or put off %s. The table `seeds` has each with its reason.", more)
        self._said, self._unsaid, self._causes_named = 0, 0, set()

    def _warn_of_skipped(self, seed: str, reason: str, why: Cause, note: str = "") -> None:
        """A cause that lies with a host is named once, however many seeds live there."""
        if why not in (Cause.NOT_FOUND, Cause.OPTED_OUT) and reason in self._causes_named:
            self._unsaid += 1
            return
        self._causes_named.add(reason)
        self._warn(f"Skipped the seed {problem(seed, reason)}{note}")

    def _warn(self, message: str) -> None:
        if self._said < _MOST_WARNINGS:
            self._said += 1
            self._once_released(partial(log.warning, "%s", message))
        else:
            self._unsaid += 1

    def _once_released(self, action: Callable[[], object]) -> None:
        if self._held_back is None:
            action()
        else:
            self._held_back.append(action)

    def _postpone(self, seed: str, host: str, reason: str, cause: Cause) -> None:
        if host not in self._hosts_named:
            self._hosts_named.add(host)
            self._warn(
                f"Put off the seed {problem(seed, reason)}. It will be tried again later, with any other"
                " seed on that host that has to wait."
            )
        self.postponed[seed] = reason
        self._state.note_seed(seed, "pending", message=reason, cause=cause)

    def _add(self, seed: str, named: Sequence[Account]) -> None:
        accounts = [account for account in named if not self._state.identities.is_forgotten(account)]
        if willing := [account for account in accounts if not account.opted_out]:
            self._before_adding()
            nodes = self._state.add_seeds(willing)
            self._state.note_seed(seed, "resolved", node=nodes[0] if len(named) == 1 else None)
            self.postponed.pop(seed, None)
        elif named and not accounts:
            self.refuse(seed, FORGOTTEN)
        else:
            self.refuse(seed, *_why_unusable(accounts))
        for account in accounts:
            if account.opted_out:
                self._keep_opt_out(account)

    def _keep_opt_out(self, account: Account) -> None:
        """Or the account would be exported when some list shows it without its profile."""
        identities = self._state.identities
        admit = partial(identities.admit, [account], 0)
        if any(identities.find(name) is not None for name in (account.key, *account.aliases)):
            admit()
        else:
            self._once_released(admit)
