"""Judges the dates that a source states, and keeps track of the follows that have been asked about."""

import math
from array import array
from collections.abc import Iterable, Sequence

import numpy as np
from scipy.sparse import coo_array

from adapters.clock import Clock
from adapters.rate import MINUTE
from adapters.types import Account, FollowDate
from crawler.goals.dates.accounts import KnownAccounts
from crawler.graph import FOLLOWERS
from crawler.graph.links import Pattern
from crawler.graph.working import view
from crawler.state import CrawlState
from crawler.state.lists import ListId
from crawler.store.rows import FollowDateRow
from crawler.store.stored import Stored
from crawler.store.transaction import Transaction

_CLOCKS_DIFFER_BY = 10 * MINUTE

Edge = tuple[int, int]


class _EdgeBuffer:
    """Edges that are gathered one by one, and taken as a matrix."""

    def __init__(self) -> None:
        self._sources = array("i")
        self._targets = array("i")

    def add(self, source: int, target: int) -> None:
        self._sources.append(source)
        self._targets.append(target)

    def extend(self, sources: bytes, targets: bytes) -> None:
        self._sources.frombytes(sources)
        self._targets.frombytes(targets)

    def take(self, size: int, *, directed: bool) -> Pattern:
        ends = (view(self._sources), view(self._targets))
        self._sources = array("i")
        self._targets = array("i")

        matrix: Pattern = coo_array((np.ones(len(ends[0]), bool), ends), (size, size)).tocsr()
        if directed:
            return matrix
        return matrix + matrix.T.tocsr()


class DateRecord:
    """Writes the dates of follows. A follow that was asked about has a row, even if it got no date."""

    def __init__(
        self, state: CrawlState, stored: Stored, known: KnownAccounts, clock: Clock, *, live: bool
    ) -> None:
        self._state = state
        self._known = known
        self._clock = clock
        self._live = live
        self._newly_asked = _EdgeBuffer()
        self._renewed = _EdgeBuffer()
        self._asked = self._take(self._newly_asked)

        sources, targets = stored.follows_asked_about()
        self.is_new = not len(sources)
        """No earlier run has looked for a date."""
        self._newly_asked.extend(sources.tobytes(), targets.tobytes())
        state.on_commit.append(self._note_new_follows)

    def unasked(self, follows: Pattern) -> Pattern:
        """Those of the graph's follows whose date no reading has set out to find, and that may have one."""
        self._asked.resize(follows.shape)  # type: ignore[arg-type]
        asked = self._asked + self._take(self._newly_asked)
        self._asked = asked > self._take(self._renewed)

        unasked: Pattern = follows > self._asked
        may_date = self._known.may_date()
        has_willing_source = np.repeat(may_date, np.diff(unasked.indptr))
        unasked.data &= has_willing_source & may_date[unasked.indices]
        unasked.eliminate_zeros()
        return unasked

    def note_asked(self, list_id: ListId, entries: Iterable[int]) -> None:
        """Takes in that the dates of these entries are being looked for, so that they are sought once."""
        for entry in entries:
            edge = self._edge(list_id, entry)
            self._newly_asked.add(*edge)
            self._state.transaction.follow_dates.append(FollowDateRow(*edge, since=None, via=None))

    def add_page(self, list_id: ListId, entries: Sequence[Account], dates: Iterable[FollowDate]) -> None:
        """Records the dates that came with a page of a list."""
        dated = self.add(list_id, dates)
        for entry in dated:
            self._newly_asked.add(*self._edge(list_id, entry))
        if len(dated) < len(entries):
            nodes = {self._state.identities.find(entry.key) for entry in entries}
            self.note_asked(list_id, [node for node in nodes - dated if node is not None])

    def add(self, list_id: ListId, dates: Iterable[FollowDate]) -> set[int]:
        """Records the dates that can be true, and returns their entries.

        The store drops the date of a follow that is not in the graph.
        """
        owner, _ = list_id
        now = self._clock.now()
        dated = set()
        for key, since, via in dates:
            entry = self._state.identities.find(key)
            if entry is None or not self._may_date(owner, entry):
                continue
            if self._live and not self._is_possible(since, owner, entry, now):
                continue
            row = FollowDateRow(*self._edge(list_id, entry), math.floor(since), self._storable(via))
            self._state.transaction.follow_dates.append(row)
            dated.add(entry)
        return dated

    def _edge(self, list_id: ListId, entry: int) -> Edge:
        """The follow between a list's owner and an entry, as the store holds it."""
        owner, direction = list_id
        if not self._state.graph.directed:
            return min(owner, entry), max(owner, entry)
        if direction == FOLLOWERS:
            return entry, owner
        return owner, entry

    def _may_date(self, owner: int, entry: int) -> bool:
        opted_out = self._state.nodes.opted_out
        if opted_out[owner] or opted_out[entry]:
            return False
        return entry not in self._known.missing

    def _is_possible(self, since: float, owner: int, entry: int, now: float) -> bool:
        """A client writes the date and nobody checks it, so it may lie before either account, or ahead."""
        earliest = max(self._known.created_at(owner), self._known.created_at(entry))
        return earliest <= since <= now + _CLOCKS_DIFFER_BY

    def _storable(self, via: str | None) -> str | None:
        """The `via`, unless it names an account that has opted out or was forgotten, as a pack's owner."""
        if via is None:
            return None
        identities = self._state.identities
        for name in via.split("/"):
            node = identities.find(name)
            if node is not None and self._state.nodes.opted_out[node]:
                return None
            if identities.is_forgotten(Account(name)):
                return None
        return via

    def _note_new_follows(self, transaction: Transaction) -> None:
        """A follow that ended and was made again has a new date."""
        ended = set(transaction.removed_edges)
        for source, target, *_ in transaction.history:
            if (source, target) not in ended:
                self._renewed.add(source, target)

    def _take(self, buffer: _EdgeBuffer) -> Pattern:
        graph = self._state.graph
        return buffer.take(graph.size, directed=graph.directed)


def row_of(matrix: Pattern, node: int) -> list[int]:
    """The nodes in one row of a matrix of follows."""
    entries: list[int] = matrix.indices[matrix.indptr[node] : matrix.indptr[node + 1]].tolist()
    return entries
