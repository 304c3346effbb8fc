"""Has each watched account looked at weekly, so that an opt-out, or its withdrawal, does not go unseen."""

import math
from collections.abc import Iterable

import numpy as np

from adapters.clock import Clock
from adapters.rate import HOUR, WEEK
from adapters.types import Account, Traits
from crawler.goals.changes.arrays import Integers
from crawler.goals.changes.history.watched import WatchedLists
from crawler.goals.contract import Marks
from crawler.graph.working import view
from crawler.state import CrawlState
from crawler.state.belief import shows_consent
from crawler.state.lists import ListId
from crawler.state.retries import account_of
from crawler.store.transaction import Transaction

_INTERVAL = WEEK - HOUR
"""A little under a week, or a run that starts at the same time each week would miss every other check."""


class ConsentChecks:
    """Knows whose profile the home server must be asked for. Any reply that shows it counts as a check."""

    def __init__(self, state: CrawlState, traits: Traits, watched: WatchedLists, clock: Clock) -> None:
        self.left_out_of_counts: set[int] = set()
        """The due accounts of which a request for counts said nothing, so that only a look-up can tell."""
        self._state = state
        self._opt_outs = state.opt_outs
        self._watched = watched
        self._clock = clock
        self._source_can_check = traits.live and bool(traits.lookup_cost or traits.recount_batch)
        self.add(watched.slots)

    def add(self, lists: Iterable[ListId]) -> None:
        """Takes on the owners of watched lists. Each was looked at for its first reading."""
        watched = self._watched
        for list_id in lists:
            owner, _ = list_id
            source_tells = self._source_can_check and self._state.nodes.consent_known[owner]
            if not source_tells or owner in self._opt_outs.checked_at:
                continue
            slot = watched.slots[list_id]
            read_at = watched.first_at[slot]
            self._opt_outs.note_check(owner, watched.tried_at[slot] if math.isnan(read_at) else read_at)

    def due(self, member: Marks) -> Integers:
        """Whom to ask about now: first those whom another server says opted out, then the longest unseen."""
        if not self._source_can_check:
            return np.zeros(0, np.intp)

        checked_at = self._opt_outs.checked_at
        nodes = np.fromiter(checked_at, np.intp, len(checked_at))
        times = np.fromiter(checked_at.values(), float, len(checked_at))
        matters = member[nodes] | view(self._state.nodes.opted_out)[nodes].astype(bool)
        overdue = np.flatnonzero(matters & (times <= self._clock.now() - _INTERVAL))
        oldest_first = nodes[overdue[np.argsort(times[overdue], kind="stable")]].tolist()

        claimed = [node for node in sorted(self._opt_outs.claims) if self._has_much_to_lose(node)]
        in_order = dict.fromkeys([*claimed, *oldest_first])
        return np.array([node for node in in_order if account_of(node) not in self._state.retries], np.intp)

    def is_due(self, node: int) -> bool:
        if not self._source_can_check:
            return False
        if node in self._opt_outs.claims:
            return self._has_much_to_lose(node)
        return self._opt_outs.checked_at.get(node, math.inf) <= self._clock.now() - _INTERVAL

    def note_account(self, node: int, account: Account) -> None:
        """Takes in any account that a reply describes."""
        if self._source_can_check and shows_consent(account) and self._is_kept_track_of(node):
            self._note_check(node)

    def note_look_up_over(self, node: int) -> None:
        """A look-up that is not to be tried again is this week's check, whatever it brought."""
        if self.is_due(node) and account_of(node) not in self._state.retries:
            self._note_check(node)

    def note_counts_over(self, nodes: Iterable[int]) -> None:
        self.left_out_of_counts.update(filter(self.is_due, nodes))

    def note_changes(self, transaction: Transaction) -> None:
        """Learns who has a history, from a commit that has its changes."""
        for row in transaction.history:
            self._opt_outs.note_history(row.source)
            self._opt_outs.note_history(row.target)

    def _note_check(self, node: int) -> None:
        self._opt_outs.note_check(node, self._clock.now())
        self.left_out_of_counts.discard(node)

    def _is_kept_track_of(self, node: int) -> bool:
        if node in self._opt_outs.held:
            return self._has_much_to_lose(node)
        return node in self._opt_outs.checked_at or bool(self._watched.lists_of(node))

    def _has_much_to_lose(self, node: int) -> bool:
        """Whether the account is watched, or erasing it would take a history or a profile."""
        members = self._state.members
        if members.rule.profile and not members.profiles.lacks(node):
            return True
        if node in self._opt_outs.checked_at or self._watched.lists_of(node):
            return True
        return self._opt_outs.has_history(node)
