"""Entries on which a watched list and the graph disagree. Remembering them keeps an edge from flapping."""

from collections import defaultdict
from collections.abc import Iterable
from enum import StrEnum
from typing import NamedTuple

from crawler.graph import FOLLOWERS, FOLLOWING
from crawler.state.lists import ListId
from crawler.store.rows import DIRECTION_NAMES, DoubtRow
from crawler.store.transaction import Transaction


class DoubtKind(StrEnum):
    """How a list and the graph disagree about an edge."""

    UNSEEN = "unseen"
    """The graph has the edge, and this list may never have shown it."""
    DENIED = "denied"
    """The graph has the edge, and this list was read whole without it."""
    STALE = "stale"
    """The other end dropped the edge, and this list has not been read since."""
    CLAIMED = "claimed"
    """The other end dropped the edge, and this list showed it after that."""
    AWAY = "away"
    """The entry has left the network, and this list may show it all the same, or again once it is back."""


class Doubt(NamedTuple):
    """One disagreement, and when it arose."""

    kind: DoubtKind
    since: float

    @property
    def edge_was_removed(self) -> bool:
        """Whether it is the graph that lacks the edge, and not the list."""
        return self.kind in (DoubtKind.STALE, DoubtKind.CLAIMED, DoubtKind.AWAY)

    @property
    def is_objection(self) -> bool:
        """Whether the list has been read since the doubt arose, and contradicted the graph."""
        return self.kind in (DoubtKind.DENIED, DoubtKind.CLAIMED)


class Doubts:
    """The `doubts` table in memory: at most one doubt for each entry of each watched list."""

    def __init__(self) -> None:
        self._by_list: defaultdict[ListId, dict[int, Doubt]] = defaultdict(dict)
        self._still_showing: defaultdict[int, set[ListId]] = defaultdict(set)
        """By entry: the lists that may still show it, though the graph has lost the edge."""
        self._changed: set[tuple[ListId, int]] = set()

    def load(self, row: DoubtRow) -> None:
        list_id = (row.node, DIRECTION_NAMES.index(row.direction))
        self._keep(list_id, row.entry, Doubt(DoubtKind(row.kind), row.since))

    def get(self, list_id: ListId, entry: int) -> Doubt | None:
        doubts = self._by_list.get(list_id)
        return doubts.get(entry) if doubts else None

    def kind(self, list_id: ListId, entry: int) -> DoubtKind | None:
        doubt = self.get(list_id, entry)
        return doubt.kind if doubt else None

    def removed_from(self, list_id: ListId) -> set[int]:
        """The entries that the list may still show, though the graph has lost their edges."""
        doubts = self._by_list.get(list_id, {})
        return {entry for entry, doubt in doubts.items() if doubt.edge_was_removed}

    def lists_still_showing(self, entry: int) -> list[ListId]:
        """The lists that may still show the entry, though the graph has lost their edges."""
        return list(self._still_showing.get(entry, ()))

    def put(self, list_id: ListId, entry: int, kind: DoubtKind, since: float) -> None:
        self.pop(list_id, entry)
        self._keep(list_id, entry, Doubt(kind, since))
        self._changed.add((list_id, entry))

    def pop(self, list_id: ListId, entry: int) -> Doubt | None:
        doubt = self.get(list_id, entry)
        if doubt is None:
            return None

        self._changed.add((list_id, entry))
        del self._by_list[list_id][entry]
        if not self._by_list[list_id]:
            del self._by_list[list_id]
        if doubt.edge_was_removed:
            self._still_showing[entry].remove(list_id)
            if not self._still_showing[entry]:
                del self._still_showing[entry]
        return doubt

    def erase(self, nodes: Iterable[int]) -> None:
        """Drops the doubts of these accounts' lists, and those that tell of an edge that they once had."""
        for node in nodes:
            for list_id in self.lists_still_showing(node):
                self.pop(list_id, node)
            for list_id in ((node, FOLLOWERS), (node, FOLLOWING)):
                for entry in list(self._by_list.get(list_id, ())):
                    self.pop(list_id, entry)

    def write_to(self, transaction: Transaction) -> None:
        for list_id, entry in self._changed:
            node, direction = list_id
            key = (node, DIRECTION_NAMES[direction], entry)
            doubt = self.get(list_id, entry)
            if doubt:
                transaction.add(DoubtRow(*key, doubt.kind.value, doubt.since))
            else:
                transaction.deleted[DoubtRow].append(key)
        self._changed = set()

    def _keep(self, list_id: ListId, entry: int, doubt: Doubt) -> None:
        self._by_list[list_id][entry] = doubt
        if doubt.edge_was_removed:
            self._still_showing[entry].add(list_id)
