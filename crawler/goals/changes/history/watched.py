"""The figures of each watched list, in columns. schema.sql says what each means."""

import math
from array import array

import numpy as np
from numpy.typing import NDArray

from crawler.store.rows import DIRECTION_NAMES, WatchedRow

ListId = tuple[int, int]


class Watched:
    """A list's place in the columns is its slot. Add the slot to `changed` after a write."""

    def __init__(self) -> None:
        self.slots: dict[ListId, int] = {}
        self.changed: set[int] = set()
        self.node, self.direction, self.length = array("q"), array("q"), array("q")
        self._figures = [array("d") for _ in WatchedRow._fields[2:]]
        self.first_at, self.whole_at, self.top_at, self.tried_at, self.heard_at, *rest = self._figures
        self.reported, self.surplus, self.gap, self.trust, self.changes, self.days, *rest = rest
        self.misses, self.missing = rest

    def add(self, row: WatchedRow, length: int) -> int:
        slot, direction = len(self.node), DIRECTION_NAMES.index(row.direction)
        self.slots[row.node, direction] = slot
        self.node.append(row.node)
        self.direction.append(direction)
        self.length.append(length)
        for column, value in zip(self._figures, row[2:], strict=True):
            column.append(math.nan if value is None else value)
        return slot

    def in_use(self) -> NDArray[np.bool_]:
        """A slot is left behind when its list's owner is merged away or opts out."""
        marks = np.zeros(len(self.node), bool)
        marks[list(self.slots.values())] = True
        return marks

    def bound_times(self, now: float) -> None:
        """Times from a clock that was ahead must neither stall the reading nor date a change."""
        for slot in np.flatnonzero(np.maximum(self.tried_at, self.heard_at) > now).tolist():
            self.tried_at[slot] = self.heard_at[slot] = now
            if self.top_at[slot] > now:
                self.top_at[slot] = self.whole_at[slot] = 0.0
            self.changed.add(slot)

    def suspect(self, list_id: ListId, gap: int) -> None:
        """Draws a read to the list, on evidence other than its count."""
        slot = self.slots[list_id]
        self.gap[slot] = self.gap[slot] or gap
        self.changed.add(slot)

    def grow(self, slot: int, by: int) -> None:
        """A change that is found closes that much of a gap that pointed to it."""
        self.length[slot] += by
        if self.gap[slot] * by > 0:
            self.gap[slot] = math.copysign(max(0.0, abs(self.gap[slot]) - 1), by)
            self.changed.add(slot)

    def take_rows(self) -> list[WatchedRow]:
        """SQLite stores a NaN as NULL."""
        changed, self.changed = self.changed, set()
        return [
            WatchedRow(
                self.node[at], DIRECTION_NAMES[self.direction[at]], *(each[at] for each in self._figures)
            )
            for at in changed
        ]
