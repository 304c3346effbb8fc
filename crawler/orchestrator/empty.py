"""Notices a list that came empty though the graph has an edge in it. Some servers hide a list that way."""

from collections.abc import Sequence

import numpy as np

from adapters.types import EndReason
from crawler.graph import COMPLETE
from crawler.state import CrawlState
from crawler.state.lists import ListId

_HAS_AN_EDGE, _CAME_EMPTY = 1, 2
_DETAIL = "it came empty, though another list shows an entry of it"


class EmptyLists:
    def __init__(self, state: CrawlState) -> None:
        self._state, self._graph = state, state.graph
        graph = state.graph.snapshot()
        came_empty = (graph.state == COMPLETE) & (graph.pages == 1)
        signs = np.where(graph.known > 0, _HAS_AN_EDGE, came_empty * _CAME_EMPTY).astype(np.uint8)
        self._signs = [bytearray(row.tobytes()) for row in signs]
        """For each list, by direction and node."""

    def check(self, list_id: ListId, entries: Sequence[int], now: float) -> None:
        """Call it after each page of a first reading. The contradiction may come before or after."""
        (node, direction), graph = list_id, self._graph
        other = 1 - direction if graph.directed else direction
        for column in self._signs:
            column.extend(bytes(graph.size - len(column)))
        theirs = self._signs[other]
        for entry in entries:
            if theirs[entry] == _CAME_EMPTY:
                self._withheld((entry, other), now)
            theirs[entry] = _HAS_AN_EDGE
        if entries:
            self._signs[direction][node] = _HAS_AN_EDGE
        elif graph.pages[direction][node] == 1 and graph.state[direction][node] == COMPLETE:
            if self._signs[direction][node] == _HAS_AN_EDGE:
                self._withheld(list_id, now)
            else:
                self._signs[direction][node] = _CAME_EMPTY

    def _withheld(self, list_id: ListId, now: float) -> None:
        if not self._state.history.is_watched(list_id):  # in a watched list it is a new follow
            self._state.lists.end(*list_id, EndReason.HIDDEN, now, _DETAIL)
