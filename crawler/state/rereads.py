"""The lists that were read under other terms, and whose pages could judge their entries again."""

from collections.abc import Iterable

import numpy as np

from crawler.graph import WorkingGraph
from crawler.graph.working import view
from crawler.state.lists import ListId
from crawler.store.rows import DIRECTION_NAMES, RereadRow
from crawler.store.transaction import Transaction


class Rereads:
    """Knows how far each such list has been read again. That has no effect on its first reading."""

    def __init__(self, graph: WorkingGraph) -> None:
        self._graph = graph
        self.pages_left: dict[ListId, int] = {}
        self.cursors: dict[ListId, str] = {}
        self._changed: set[ListId] = set()
        graph.on_merge.append(self._merge)

    def load(self, rows: Iterable[RereadRow]) -> None:
        for row in rows:
            list_id = (row.node, DIRECTION_NAMES.index(row.direction))
            self.pages_left[list_id] = row.pages_left
            if row.cursor is not None:
                self.cursors[list_id] = row.cursor

    def start_afresh(self) -> None:
        """The terms have changed, so every page read so far may be worth reading again."""
        self.cursors = {}
        for direction, pages in enumerate(self._graph.pages):
            for node in np.flatnonzero(view(pages)).tolist():
                self.pages_left[node, direction] = pages[node]
        self._changed.update(self.pages_left)

    def advance(self, list_id: ListId, cursor: str | None) -> None:
        """Takes in that a page was read again. `cursor` leads to the next."""
        if cursor is None or self.pages_left.get(list_id, 0) <= 1:
            self.end(list_id)
            return
        self.pages_left[list_id] -= 1
        self.cursors[list_id] = cursor
        self._changed.add(list_id)

    def end(self, list_id: ListId) -> None:
        if self.pages_left.pop(list_id, None):
            self.cursors.pop(list_id, None)
            self._changed.add(list_id)

    def write_to(self, transaction: Transaction) -> None:
        for list_id in self._changed:
            node, direction = list_id
            key = (node, DIRECTION_NAMES[direction])
            if list_id in self.pages_left:
                transaction.add(RereadRow(*key, self.pages_left[list_id], self.cursors.get(list_id)))
            else:
                transaction.deleted[RereadRow].append(key)
        self._changed = set()

    def _merge(self, node: int, into: int) -> None:
        for direction in range(len(DIRECTION_NAMES)):
            self.end((node, direction))
