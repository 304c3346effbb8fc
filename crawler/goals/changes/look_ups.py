"""Finds out whether an account that is missing from a list has left the network."""

from collections.abc import Sequence

from adapters.clock import Clock
from adapters.rate import DAY, HOUR
from adapters.types import Account, EndReason
from crawler.goals.changes.agenda import Agenda
from crawler.goals.changes.consent import ConsentChecks
from crawler.goals.changes.counts import WatchedCounts
from crawler.goals.changes.history.departures import Departures
from crawler.goals.changes.history.leavers import DEPARTURES, fate_from_hints
from crawler.goals.changes.history.record import History
from crawler.goals.changes.history.watched import NEVER
from crawler.goals.changes.passes import usual_refusal
from crawler.goals.changes.rereading import Rereading
from crawler.members.look_ups import MemberLookUps
from crawler.state import CrawlState
from crawler.state.retries import account_of
from crawler.store.history import Change

_GIVE_UP_AFTER = 30 * DAY
"""If a leaver's server keeps failing for so long, its unfollow stands."""


class LeaverLookUps(MemberLookUps):
    """The look-ups that the members' rule needs, and those for leavers, closed lists and consent."""

    def __init__(
        self,
        state: CrawlState,
        clock: Clock,
        history: History,
        departures: Departures,
        counts: WatchedCounts,
        rereading: Rereading,
        consent: ConsentChecks,
    ) -> None:
        super().__init__(state.members, state.graph, state.nodes)
        self.left_out_of_counts: set[int] = set()
        """The leavers of which a request for counts said nothing, so that only a look-up can tell."""
        self._state = state
        self._clock = clock
        self._history = history
        self._departures = departures
        self._counts = counts
        self._rereading = rereading
        self._consent = consent
        self._scheduled: set[int] = set()
        self._maybe_back: set[int] = set()
        """The accounts that have left, and that a list of their own server has shown since."""
        self._found_gone_at: dict[int, float] = {}

    def leavers_to_check(self) -> list[int]:
        """The leavers whose fate is unknown, and who may be asked about now."""
        opted_out = self._state.nodes.opted_out
        unchecked = [*self._history.leavers.unchecked, *sorted(self._maybe_back)]
        return [node for node in unchecked if not opted_out[node] and not self._must_wait(node)]

    def schedule(self, agenda: Agenda) -> None:
        """Lets the agenda's look-ups be made."""
        self._scheduled.update(agenda.to_look_up)

    def note_own_record(self, account: Account) -> None:
        """Takes in the fate of an account that its home server was asked about."""
        node = self._state.identities.find(account.key)
        if node is None or account.hearsay or self._state.nodes.opted_out[node]:
            return
        self._maybe_back.discard(node)
        self._departures.note_fate(node, fate_from_hints(account.hints), self._clock.now())

    def note_account(self, node: int, account: Account) -> None:
        """Takes in any account that a reply describes.

        Some lists keep those who have left, and do not say how they left. So an entry is only a sign.
        """
        if self._state.nodes.opted_out[node]:
            return

        now = self._clock.now()
        leavers = self._history.leavers
        fate = fate_from_hints(account.hints)
        if account.hearsay:
            # Another server's copy may be stale, so it is believed only where it explains a leaver.
            if fate is Change.MOVED and node in leavers.unchecked:
                self._departures.note_fate(node, fate, now)
        elif fate in DEPARTURES:
            if self._history.watched.lists_of(node):
                leavers.add(node, now)
        elif self._history.has_left(node):
            if now - self._found_gone_at.get(node, NEVER) >= HOUR:
                self._maybe_back.add(node)
        elif node not in self._state.lists.gone:
            self._departures.note_fate(node, fate, now)

    def is_wanted(self, node: int) -> bool:
        if self._must_wait(node):
            return False
        return node in self._scheduled or self._consent.is_due(node) or super().is_wanted(node)

    def finish(self, node: int, failure: EndReason | None) -> None:
        super().finish(node, failure)
        self._scheduled.discard(node)
        self._maybe_back.discard(node)
        self.left_out_of_counts.discard(node)
        self._consent.note_look_up_over(node)
        if self._state.nodes.opted_out[node]:  # nothing more is to be learned of it
            return
        self._settle_fate(node, failure)

        if failure in (None, EndReason.FAILED):
            return
        for list_id in self._history.watched.lists_of(node):
            if self._rereading.is_due(list_id):
                self._rereading.give_up(list_id, usual_refusal(failure))

    def finish_counts(self, nodes: Sequence[int]) -> None:
        unchecked = self._history.leavers.unchecked
        self.left_out_of_counts.update(node for node in nodes if node in unchecked)
        self.left_out_of_counts.update(self._maybe_back.intersection(nodes))
        self._counts.note_request_over(nodes)
        self._consent.note_counts_over(nodes)

    def _must_wait(self, node: int) -> bool:
        return account_of(node) in self._state.retries

    def _settle_fate(self, node: int, failure: EndReason | None) -> None:
        now = self._clock.now()
        unchecked = self._history.leavers.unchecked
        is_worth_retrying = now - unchecked.get(node, NEVER) < _GIVE_UP_AFTER

        if failure is EndReason.GONE:
            self._found_gone_at[node] = now
            self._departures.note_gone(node, now)
        elif node in unchecked and not (self._must_wait(node) and is_worth_retrying):
            self._departures.note_fate(node, self._history.leavers.fates.get(node), now)
