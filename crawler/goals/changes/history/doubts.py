"""Entries on which a watched list and the graph disagree. Remembering them keeps an edge from flapping."""

from collections import defaultdict
from collections.abc import Set
from enum import StrEnum
from typing import NamedTuple

from crawler.goals.changes.history.watched import ListId
from crawler.store.rows import DIRECTION_NAMES, DoubtRow
from crawler.store.transaction import Transaction


class Kind(StrEnum):
    UNSEEN = "unseen"
    """The graph has the edge, and this list may never have shown it."""
    DENIED = "denied"
    """The graph has the edge, and this list was read whole without it."""
    STALE = "stale"
    """The other end dropped the edge, and this list has not been read since."""
    CLAIMED = "claimed"
    """The other end dropped the edge, and this list showed it after that."""


class Doubt(NamedTuple):
    kind: Kind
    since: float


class Doubts:
    def __init__(self) -> None:
        self._by_list: defaultdict[ListId, dict[int, Doubt]] = defaultdict(dict)
        self._changed: set[tuple[ListId, int]] = set()

    def load(self, row: DoubtRow) -> None:
        self._by_list[row.node, DIRECTION_NAMES.index(row.direction)][row.entry] = Doubt(
            Kind(row.kind), row.since
        )

    def of(self, list_id: ListId) -> dict[int, Doubt]:
        return self._by_list.get(list_id) or {}

    def put(self, list_id: ListId, entry: int, kind: Kind, since: float) -> None:
        self._by_list[list_id][entry] = Doubt(kind, since)
        self._changed.add((list_id, entry))

    def pop(self, list_id: ListId, entry: int) -> Doubt | None:
        if doubt := self.of(list_id).pop(entry, None):
            self._changed.add((list_id, entry))
        return doubt

    def leave_out(self, nodes: Set[int]) -> None:
        """Keeps only those doubts about the nodes that say no more than the graph's edges do."""
        for list_id, doubts in self._by_list.items():
            for entry in list(doubts) if list_id[0] in nodes else doubts.keys() & nodes:
                if list_id[0] in nodes or doubts[entry].kind in (Kind.STALE, Kind.CLAIMED):
                    self.pop(list_id, entry)

    def write_to(self, changes: Transaction) -> None:
        for (node, direction), entry in self._changed:
            key = (node, DIRECTION_NAMES[direction], entry)
            if doubt := self.of((node, direction)).get(entry):
                changes.add(DoubtRow(*key, str(doubt.kind), doubt.since))
            else:
                changes.deleted[DoubtRow].append(key)
        self._changed = set()
