"""What must be known of an account before its follows are dated. Follow records say none of it."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from adapters.clock import Clock
from adapters.contract import Adapter
from adapters.rate import DAY
from adapters.times import as_time
from adapters.types import Account
from crawler.goals.contract import Marks
from crawler.graph.working import view
from crawler.state import CrawlState
from crawler.state.hosts import Host
from crawler.state.refusal import Refusal

_NEVER = -math.inf
_WORD_HOLDS_FOR = DAY


class KnownAccounts:
    """Remembers, for this run, when the source last spoke of each account, and when the account was made."""

    def __init__(self, state: CrawlState, clock: Clock) -> None:
        self._state = state
        self._clock = clock
        self._heard_at: NDArray[np.float64] = np.zeros(0)
        self._created_at: NDArray[np.float64] = np.zeros(0)
        self.missing: set[int] = set()
        """The accounts that the source did not show when it was last asked."""
        self.departed: set[int] = set()
        """Those of them that a reply left out. For the others the request failed."""

    def note_account(self, node: int, account: Account) -> None:
        """Takes in that a reply has described the account."""
        now = self._clock.now()
        self._grow()
        self._heard_at[node] = now
        self.missing.discard(node)
        self.departed.discard(node)

        created_at = as_time(account.profile.created) if account.profile else None
        if created_at is not None and created_at <= now:
            self._created_at[node] = created_at

    def note_missing(self, nodes: Sequence[int]) -> None:
        self._grow()
        self._heard_at[nodes] = self._clock.now()
        self.missing.update(nodes)

    def created_at(self, node: int) -> float:
        """The start of the day on which the account was made, or minus infinity if that is not known."""
        self._grow()
        return float(self._created_at[node])

    def may_date(self) -> Marks:
        """Marks the accounts that have not opted out, and were not missing when last asked about lately."""
        is_missing = np.zeros(self._state.graph.size, bool)
        is_missing[list(self.missing)] = True
        is_missing &= ~self.unheard()
        return np.asarray(~is_missing & (view(self._state.nodes.opted_out) == 0))

    def unheard(self) -> Marks:
        """Marks the accounts of which the source has said nothing lately."""
        self._grow()
        heard_at = self._heard_at[: self._state.graph.size]
        return heard_at < self._clock.now() - _WORD_HOLDS_FOR

    def _grow(self) -> None:
        size = self._state.graph.size
        if size <= len(self._heard_at):
            return
        padding = (0, 2 * size - len(self._heard_at))
        self._heard_at = np.pad(self._heard_at, padding, constant_values=_NEVER)
        self._created_at = np.pad(self._created_at, padding, constant_values=_NEVER)


class AccountCheck:
    """The errand that asks, with one request, whether some accounts still exist and allow being read."""

    def __init__(self, nodes: list[int], known: KnownAccounts, state: CrawlState, adapter: Adapter) -> None:
        self.node = nodes[0]
        self._unanswered = nodes
        self._known = known
        self._state = state
        self._adapter = adapter

    @property
    def host(self) -> Host:
        return self._state.nodes.host(self.node)

    def is_finished(self) -> bool:
        return not self._unanswered

    async def step(self) -> None:
        state = self._state
        asked = [state.nodes.account(node) for node in self._unanswered]
        accounts = await self._adapter.fetch_counts(asked)

        self._known.departed.update(self._unanswered)
        self._finish()
        for account in accounts:
            node = state.identities.find(account.key)
            if node is not None:
                state.confirm(node, account)

    def give_up(self, refusal: Refusal) -> None:
        self._finish()

    def _finish(self) -> None:
        """Every account counts as missing, until a reply describes it."""
        self._known.note_missing(self._unanswered)
        self._unanswered = []
