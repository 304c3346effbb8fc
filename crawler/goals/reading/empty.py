"""Notices a list that came empty though the graph has an edge in it. Some servers hide a list that way."""

from collections.abc import Sequence

import numpy as np

from adapters.types import EndReason
from crawler.graph import COMPLETE
from crawler.state import CrawlState
from crawler.state.lists import ListId

_HAS_AN_EDGE = 1
_CAME_EMPTY = 2
_DETAIL = "it came empty, though another list shows an entry of it"


class EmptyLists:
    """Marks a list as hidden once it is both empty and not, whichever of the two is learned first."""

    def __init__(self, state: CrawlState) -> None:
        self._state = state
        self._graph = state.graph
        self._signs: list[bytearray] = []
        """By direction and node: what is known of each list."""

    def load(self) -> None:
        """Takes in what earlier runs and samples have shown. Call it before this run's first page."""
        if self._signs:
            return
        graph = self._graph.snapshot()
        came_empty = (graph.state == COMPLETE) & (graph.pages == 1)
        signs = np.select([graph.known > 0, came_empty], [_HAS_AN_EDGE, _CAME_EMPTY]).astype(np.uint8)
        self._signs = [bytearray(row.tobytes()) for row in signs]

    def check(self, list_id: ListId, entries: Sequence[int], now: float) -> None:
        """Call it after each page of a first reading."""
        node, direction = list_id
        self._grow()
        self._check_other_ends(entries, direction, now)

        signs = self._signs[direction]
        if entries:
            signs[node] = _HAS_AN_EDGE
        elif self._was_one_page(list_id):
            if signs[node] == _HAS_AN_EDGE:
                self._mark_hidden(list_id, now)
            else:
                signs[node] = _CAME_EMPTY

    def _check_other_ends(self, entries: Sequence[int], direction: int, now: float) -> None:
        """Each entry's own list, in the other direction, must hold this list's owner."""
        other = 1 - direction if self._graph.directed else direction
        signs = self._signs[other]
        for entry in entries:
            if signs[entry] == _CAME_EMPTY:
                self._mark_hidden((entry, other), now)
            signs[entry] = _HAS_AN_EDGE

    def _was_one_page(self, list_id: ListId) -> bool:
        node, direction = list_id
        return self._graph.pages[direction][node] == 1 and self._graph.state[direction][node] == COMPLETE

    def _mark_hidden(self, list_id: ListId, now: float) -> None:
        if not self._state.history.is_watched(list_id):  # in a watched list it is a new follow
            self._state.lists.end(*list_id, EndReason.HIDDEN, now, _DETAIL)

    def _grow(self) -> None:
        for column in self._signs:
            column.extend(bytes(self._graph.size - len(column)))
