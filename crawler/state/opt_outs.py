"""Decides when an opt-out erases an account's history and attributes. Every opt-out hides them at once."""

import math
from collections.abc import Callable
from itertools import compress

from adapters.clock import Clock
from adapters.rate import DAY
from adapters.types import Account
from crawler.graph import ERASED, WorkingGraph
from crawler.members.membership import Members
from crawler.state.belief import confirms_opt_out, shows_consent
from crawler.state.nodes import Nodes
from crawler.store import Connection
from crawler.store.history import accounts_with_history
from crawler.store.rows import ConsentCheckRow, HeldOptOutRow
from crawler.store.stored import Stored
from crawler.store.transaction import Transaction

_LONGEST_HOLD = 30 * DAY


class OptOuts:
    """Holds back the erasing for an opt-out that may not be the account's own wish.

    That is a `noindex` flag, or a *claim*: another server's copy of a tag. The hold ends when the home
    server confirms a tag or shows no opt-out, and otherwise after 30 days.
    """

    def __init__(self, nodes: Nodes, graph: WorkingGraph, members: Members) -> None:
        self._nodes = nodes
        self._members = members
        self._now: Callable[[], float] = lambda: 0.0

        self.held: dict[int, float] = {}
        """Since when each opt-out has been held."""
        self.claims: set[int] = set()
        """The held ones about which the home server has not been asked."""
        self.expires_at = math.inf
        """No hold runs out before this time."""
        self.readmitted: set[int] = set()
        """Accounts that were erased and have withdrawn their opt-out, for the goal to take."""

        self.checked_at: dict[int, float] = {}
        """For the accounts that are looked at weekly: when the home server was last heard on each."""
        self._with_history = bytearray()

        self._changed_holds: set[int] = set()
        self._changed_checks: set[int] = set()
        self._new_readmissions: list[tuple[int, float]] = []
        members.on_hold = self.held
        graph.on_merge.append(self._merge)

    def load(self, connection: Connection) -> None:
        stored = Stored(connection)
        for row in stored.rows(HeldOptOutRow):
            self.held[row.node] = row.since
            if row.is_claim:
                self.claims.add(row.node)
        self.checked_at.update(stored.rows(ConsentCheckRow))
        for node in accounts_with_history(connection):
            self.note_history(node)

    def keep_time_by(self, clock: Clock) -> None:
        """Starts a run. Times from a clock that was ahead are put back, or they would delay what is due."""
        self._now = clock.now
        now = clock.now()
        for node, since in list(self.held.items()):
            if since > now:
                self._hold(node, now)
        for node, checked_at in self.checked_at.items():
            if checked_at > now:
                self.note_check(node, now)
        self._find_next_expiry()

    def note(self, node: int, known: Account, told: Account) -> None:
        """Takes in what was told of an account that is opted out, or was until now."""
        if not self._nodes.opted_out[node]:
            self._withdraw(node)
        elif confirms_opt_out(told):
            self._release(node)
        elif not known.opted_out:
            self._hold(node, self._now())
            if told.hearsay:
                self.claims.add(node)
        elif shows_consent(told):
            self._settle_claim(node)

    def note_check(self, node: int, time: float) -> None:
        """Takes in that the home server has shown the account's profile, or will not show it."""
        self.checked_at[node] = time
        self._changed_checks.add(node)
        self._settle_claim(node)

    def note_history(self, node: int) -> None:
        """Takes in that the history has a row about the account."""
        missing = node + 1 - len(self._with_history)
        self._with_history.extend(bytes(max(missing, 0)))
        self._with_history[node] = True

    def has_history(self, node: int) -> bool:
        return node < len(self._with_history) and bool(self._with_history[node])

    def expire(self) -> None:
        """Ends the holds that have run out, so that the next commit erases those accounts."""
        now = self._now()
        if now < self.expires_at:
            return
        for node, since in list(self.held.items()):
            if since + _LONGEST_HOLD <= now:
                self._release(node)
        self._find_next_expiry()

    def write_to(self, transaction: Transaction) -> None:
        """Call it when the transaction has its nodes."""
        if transaction.nodes:
            opted_out = compress(transaction.nodes.id, transaction.nodes.opted_out)
            transaction.to_erase = [node for node in opted_out if node not in self.held]
        transaction.readmitted = self._new_readmissions

        for node in self._changed_holds:
            if node in self.held:
                transaction.add(HeldOptOutRow(node, self.held[node], node in self.claims))
            else:
                transaction.deleted[HeldOptOutRow].append((node,))
        transaction.extend(ConsentCheckRow(node, self.checked_at[node]) for node in self._changed_checks)

        self._changed_holds = set()
        self._changed_checks = set()
        self._new_readmissions = []

    def _hold(self, node: int, since: float) -> None:
        self.held[node] = min(since, self.held.get(node, since))
        self.expires_at = min(self.expires_at, since + _LONGEST_HOLD)
        self._changed_holds.add(node)

    def _release(self, node: int) -> None:
        """Ends any hold. If the account is still opted out, writing its node again erases it."""
        if node not in self.held:
            return
        del self.held[node]
        self.claims.discard(node)
        self._changed_holds.add(node)
        self._nodes.changed.add(node)

    def _withdraw(self, node: int) -> None:
        if node not in self.held:
            self.readmitted.add(node)
            self._new_readmissions.append((node, self._now()))
        self._release(node)
        if self._members.rule.profile:  # until it has its depth again, it would lose its profile
            self._members.settle()

    def _settle_claim(self, node: int) -> None:
        if node in self.claims:
            self.claims.remove(node)
            self._changed_holds.add(node)

    def _find_next_expiry(self) -> None:
        self.expires_at = min(self.held.values(), default=math.inf) + _LONGEST_HOLD

    def _merge(self, node: int, into: int) -> None:
        since = self.held.get(node)
        checked_at = self.checked_at.pop(node, None)
        self._changed_checks.discard(node)
        self._release(node)
        if into == ERASED:
            return

        if checked_at is not None:
            self.checked_at.setdefault(into, checked_at)
        if self.has_history(node):
            self.note_history(into)
        # The history goes to the survivor, where it must still run out.
        if since is not None and self._nodes.opted_out[into]:
            self._hold(into, since)
