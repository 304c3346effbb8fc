"""Turns one seed, as somebody typed it, into nodes, and records how that went."""

import logging
from collections.abc import Callable, Sequence
from functools import partial

from adapters.errors import BadInput, Cause
from adapters.text import counted, printable
from adapters.types import Account, EndReason, Hint
from crawler.orchestrator.context import RunContext
from crawler.orchestrator.seeds.moves import DeadEnd, Move
from crawler.orchestrator.seeds.names import FORGOTTEN, names_one_account
from crawler.orchestrator.seeds.records import SeedRecords
from crawler.state.belief import has_objected
from crawler.state.refusal import Refusal
from crawler.store.rows import MovedSeedRow, SeedRow
from crawler.store.seeds import why_refused

log = logging.getLogger("outprobe")

_MOST_WARNINGS = 20
_NO_SUCH_ACCOUNT = (Cause.NOT_FOUND, Cause.DEACTIVATED, Cause.SUSPENDED, Cause.DELETED)
_OF_THE_ACCOUNT = (*_NO_SUCH_ACCOUNT, Cause.OPTED_OUT)
_NO_VERDICT = (Cause.OTHER, Cause.NO_ROUTE)
"""The causes with which a server has said nothing of the seed."""

WAS_FORGOTTEN = Refusal(EndReason.GONE, Cause.NOT_FOUND, FORGOTTEN)


def problem(seed: str, reason: str | None) -> str:
    return f"{printable(seed, 100)}: {printable(reason, 300).rstrip('.')}"


class Resolver:
    """Resolves seeds, and keeps the state of each. Until `release`, it warns of nothing."""

    def __init__(self, run: RunContext, records: SeedRecords, before_adding: Callable[[], None]) -> None:
        self._state = run.state
        self._adapter = run.adapter
        self._clock = run.clock
        self._records = records
        self._before_adding = before_adding
        self.moves: dict[str, Move] = {}
        """The seeds that are being followed to a new account, which is to be resolved next."""
        self.refused: dict[str, Refusal] = {}
        self.postponed: dict[str, Refusal] = {}
        self.asked_again: dict[str, SeedRow] = {}
        """The resolved seeds that are only asked about an opt-out or a move. They stay resolved."""
        self.changed = False
        """Some seed's state is new since this was last cleared."""
        self._held_back: list[Callable[[], object]] | None = []
        self._warnings_shown = 0
        self._warnings_left_out = 0
        self._hosts_named: set[str] = set()
        """Those whose seeds wait, which is said once a run."""
        self._reasons_named: set[str | None] = set()

    def release(self) -> None:
        """The run goes ahead, so what was held back for fear of a mistyped command can be done."""
        actions = self._held_back or []
        self._held_back = None
        for action in actions:
            action()

    def is_at_old_account(self, seed: str) -> bool:
        """Whether an earlier run resolved the seed to an account that has moved."""
        return seed in self._records.at_old_accounts

    def ask_about_move(self, seed: str) -> None:
        """Makes ready to resolve such a seed again. It keeps its account unless the move can be followed."""
        self.asked_again[seed] = SeedRow(seed, "resolved", self._records.at_old_accounts[seed], None)

    def name_to_ask(self, seed: str) -> str:
        """The seed itself, or the name of the account that it has moved to."""
        move = self.moves.get(seed)
        return move.name if move else seed

    async def resolve(self, seed: str) -> None:
        """The adapter's errors pass through. A seed that is in `moves` afterwards needs another call."""
        try:
            accounts = await self._adapter.resolve(self.name_to_ask(seed))
        except BadInput as error:
            self.give_up(seed, "", Refusal(EndReason.FAILED, Cause.OTHER, str(error)))
        else:
            self.take(seed, accounts)

    def take(self, seed: str, accounts: Sequence[Account]) -> None:
        """Takes in the adapter's answer for a seed."""
        if self._has_moved(seed, accounts):
            self._follow(seed, accounts[0])
            return
        self._add(seed, accounts)
        self.moves.pop(seed, None)

    def give_up(self, seed: str, host: str, refusal: Refusal) -> None:
        """A seed that its server has said nothing of stays pending. Either kind may have a time to retry."""
        if seed in self.moves and refusal.cause in _NO_SUCH_ACCOUNT:
            self._stay(seed, f"its new account {printable(self.name_to_ask(seed), 100)} does not exist")
            return

        refusal = self._with_move(seed, refusal)
        self.moves.pop(seed, None)
        if refusal.retry_at is None or seed in self.asked_again:
            self.refuse(seed, refusal)
            return
        self._state.retries.add(seed, refusal.retry_at)
        if refusal.cause in _NO_VERDICT:
            self._postpone(seed, host, refusal)
        else:
            self.refuse(seed, refusal)

    def refuse(self, seed: str, refusal: Refusal) -> None:
        if seed in self.asked_again:
            self._keep_resolved(seed, self.asked_again.pop(seed).node, refusal)
            return

        is_news = seed not in self.refused
        self.refused[seed] = refusal
        self.postponed.pop(seed, None)
        self.changed = True
        if refusal.retry_at is None:
            self._state.retries.clear(seed)
        if refusal is WAS_FORGOTTEN:  # a forgotten name stays out of the file
            self._state.drop_seed(seed)
        else:
            message = f"{why_refused(refusal.cause)}: {refusal.message}"
            explained = refusal._replace(message=message)
            self._state.note_seed(seed, "refused", refusal=explained, asked_at=self._clock.now())
        if is_news or refusal.retry_at is None:
            self._warn_of_skipped(seed, refusal.message, refusal.cause)

    def recall(self, row: SeedRow) -> None:
        """Says that an earlier run refused the seed, or put it off for long."""
        cause = Cause(row.cause or Cause.OTHER)
        reason = (row.message or "refused").removeprefix(f"{why_refused(cause)}: ")
        self._warn_of_skipped(row.seed, reason, cause, " (in an earlier run; `outprobe seed` tries again)")

    def sum_up(self) -> None:
        """Counts the warnings that were not shown, and makes room for more."""
        if self._warnings_left_out:
            more = counted(self._warnings_left_out, "more seed")
            log.warning("Skipped or put off %s. The table `seeds` has each with its reason.", more)
        self._warnings_shown = 0
        self._warnings_left_out = 0
        self._reasons_named = set()

    def _has_moved(self, seed: str, accounts: Sequence[Account]) -> bool:
        """Whether the seed names one account, which has moved. One that wants to be left is not followed."""
        if len(accounts) != 1 or not accounts[0].hints & Hint.MOVED:
            return False
        if has_objected(accounts[0]) or self._state.identities.is_forgotten(accounts[0]):
            return False
        return names_one_account(self._adapter, seed)

    def _follow(self, seed: str, account: Account) -> None:
        move = self.moves.setdefault(seed, Move(account))
        try:
            target = move.advance(self._adapter, account)
        except DeadEnd as reason:
            self._stay(seed, str(reason))
            return
        if self._state.identities.is_forgotten(target):
            del self.moves[seed]
            self.refuse(seed, WAS_FORGOTTEN)

    def _stay(self, seed: str, reason: str) -> None:
        """Takes the account that the seed itself names, since its move leads nowhere."""
        self._add(seed, [self.moves.pop(seed).origin])
        log.warning("The seed %s has moved, but %s. Kept the old account.", printable(seed, 100), reason)

    def _with_move(self, seed: str, refusal: Refusal) -> Refusal:
        """The refusal, saying that it is of the new account if the seed has moved."""
        if seed not in self.moves:
            return refusal
        return refusal._replace(message=f"it has moved to {self.name_to_ask(seed)}, and {refusal.message}")

    def _add(self, seed: str, named: Sequence[Account]) -> None:
        accounts = [account for account in named if not self._state.identities.is_forgotten(account)]
        willing = [account for account in accounts if not account.opted_out]
        if willing:
            self._accept(seed, willing, is_one_account=len(named) == 1)
        elif named and not accounts:
            self.refuse(seed, WAS_FORGOTTEN)
        else:
            self._refuse_unwilling(seed, accounts)
        for account in accounts:
            if account.opted_out:
                self._keep_opt_out(account)

    def _accept(self, seed: str, accounts: list[Account], *, is_one_account: bool) -> None:
        self._before_adding()
        nodes = self._state.add_seeds(accounts)
        self._note_resolved(seed, nodes[0] if is_one_account else None)
        is_group = not (is_one_account and names_one_account(self._adapter, seed))
        self._records.add_accounts(seed, nodes, is_group=is_group)

        move = self.moves.get(seed)
        if move:
            self._state.transaction.add(MovedSeedRow(seed, nodes[0], move.origin.key))
            old = self._records.at_old_accounts.get(seed)
            if old is not None and old != nodes[0]:
                self._records.leave_old_account(old, nodes[0])
            new_name = printable(accounts[0].handle or accounts[0].key, 100)
            log.warning("The seed %s has moved to %s, which takes its place.", printable(seed, 100), new_name)

    def _refuse_unwilling(self, seed: str, accounts: list[Account]) -> None:
        refusal = self._with_move(seed, _why_unusable(accounts))
        node = self._state.identities.find(accounts[0].key) if len(accounts) == 1 else None
        seeds = self._state.members.seed
        if node is not None and node < len(seeds) and seeds[node]:
            self._keep_resolved(seed, node, refusal)
        else:
            self.refuse(seed, refusal)

    def _keep_resolved(self, seed: str, node: int | None, refusal: Refusal) -> None:
        """The command that began a crawl must still resume it after its seeds have opted out."""
        self._before_adding()
        self._note_resolved(seed, node)
        self._warn_of_skipped(seed, refusal.message, refusal.cause)

    def _note_resolved(self, seed: str, node: int | None) -> None:
        self._state.retries.clear(seed)
        self._state.note_seed(seed, "resolved", node=node, asked_at=self._clock.now())
        self.asked_again.pop(seed, None)
        self.refused.pop(seed, None)
        self.postponed.pop(seed, None)
        self.changed = True

    def _keep_opt_out(self, account: Account) -> None:
        """Or the account would be exported when some list shows it without its profile."""
        identities = self._state.identities
        admit = partial(identities.admit, [account], 0)
        is_known = any(identities.find(name) is not None for name in (account.key, *account.aliases))
        if is_known:
            admit()
            self._state.observe([account])
        else:
            self._once_released(admit)

    def _postpone(self, seed: str, host: str, refusal: Refusal) -> None:
        if host not in self._hosts_named:
            self._hosts_named.add(host)
            self._warn(
                f"Put off the seed {problem(seed, refusal.message)}. It will be tried again later, with any"
                " other seed on that host that has to wait."
            )
        self.postponed[seed] = refusal
        self._state.note_seed(seed, "pending", refusal=refusal)
        self.changed = True

    def _warn_of_skipped(self, seed: str, reason: str | None, cause: Cause, note: str = "") -> None:
        """A cause that lies with a host is named once, however many seeds live there."""
        if cause not in _OF_THE_ACCOUNT and reason in self._reasons_named:
            self._warnings_left_out += 1
            return
        self._reasons_named.add(reason)
        self._warn(f"Skipped the seed {problem(seed, reason)}{note}")

    def _warn(self, message: str) -> None:
        if self._warnings_shown >= _MOST_WARNINGS:
            self._warnings_left_out += 1
            return
        self._warnings_shown += 1
        self._once_released(partial(log.warning, "%s", message))

    def _once_released(self, action: Callable[[], object]) -> None:
        if self._held_back is None:
            action()
        else:
            self._held_back.append(action)


def _why_unusable(accounts: Sequence[Account]) -> Refusal:
    if not accounts:
        return Refusal(EndReason.GONE, Cause.NOT_FOUND, "it names no account")
    message = "it has opted out"
    if all(account.hints & Hint.UNDISCOVERABLE for account in accounts):
        message = "it is not discoverable, which --consent strict requires"
    elif all(account.hints & Hint.NOINDEX for account in accounts):
        message = (
            "it has opted out by Mastodon's noindex flag, which may be its admin's default for the server"
        )
    return Refusal(EndReason.OPTED_OUT, Cause.OPTED_OUT, message)
