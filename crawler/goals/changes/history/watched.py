"""The lists that are kept current: their entries, and what is known of each."""

import math
from array import array

import numpy as np
from numpy.typing import NDArray

from crawler.goals.changes.history.holders import Holders
from crawler.goals.changes.history.node_set import NodeSet
from crawler.graph import FOLLOWERS, FOLLOWING, UNKNOWN
from crawler.state.lists import ListId
from crawler.store.rows import DIRECTION_NAMES, WatchedRow

NEVER = 0.0
"""The time of something that has not happened."""

_FIGURES = WatchedRow._fields[2:]
"""The columns that follow a row's node and direction."""


class WatchedLists:
    """The `watched` table in memory, with the entries of each list.

    The figures are held in columns, so that all lists can be weighed at once. A list's place in the
    columns is its slot. Whoever writes a figure adds the slot to `changed`, to have it saved.
    """

    def __init__(self) -> None:
        self.slots: dict[ListId, int] = {}
        self.changed: set[int] = set()
        self.counted: set[int] = set()
        """The slots of which only the figures of a `CountRow` have to be saved."""
        self.entries: dict[ListId, NodeSet] = {}
        """The accounts that the graph's edges put in each list."""
        self._in_use = bytearray()
        self._holders: Holders | None = None
        """Made at the first merge, since many crawls have none and it takes eight bytes an entry."""

        self.node = array("q")
        self.direction = array("q")
        self.length = array("q")

        self.first_at = array("d")
        """When the first reading ended."""
        self.whole_at = array("d")
        """When the last pass began that showed the whole list."""
        self.top_at = array("d")
        """When the last pass began that showed its newest entries."""
        self.tried_at = array("d")
        """When the last pass ended, however it ended. `NEVER` makes a whole pass overdue."""
        self.heard_at = array("d")
        """When the list was last read, or its home server last gave its count."""

        self.reported = array("d")
        """That count, or `UNKNOWN`."""
        self.surplus = array("d")
        """By how much the count exceeds the entries when nothing has changed."""
        self.gap = array("d")
        """The follows, less the unfollows, that are suspected and not yet found."""

        self.changes = array("d")
        """How many changes the list has had in `days` days."""
        self.days = array("d")

        self.misses = array("d")
        """How many passes in a row have found the list closed."""
        self.missing = array("d")
        """A hash of the entries that the last pass lacked, if it may have skipped some. Otherwise 0."""

    def __contains__(self, list_id: ListId) -> bool:
        return list_id in self.slots

    def list_at(self, slot: int) -> ListId:
        return self.node[slot], self.direction[slot]

    def lists_of(self, node: int) -> list[ListId]:
        """The account's lists that are watched."""
        both = ((node, FOLLOWERS), (node, FOLLOWING))
        return [list_id for list_id in both if list_id in self.slots]

    def slots_in_use(self) -> NDArray[np.bool_]:
        """Marks the slots that hold a list. One is left behind when an account is merged or opts out."""
        return np.array(self._in_use, bool)

    def is_in_use(self, slot: int) -> bool:
        return bool(self._in_use[slot])

    def lists_with(self, entry: int) -> list[ListId]:
        """The lists in which an account is an entry."""
        if self._holders is None:
            self._holders = Holders()
            for list_id, entries in self.entries.items():
                self._holders.add(self.slots[list_id], entries.to_array())

        once_held_it = {self.list_at(slot) for slot in self._holders.slots_of(entry)}
        return [list_id for list_id in once_held_it if entry in self.entries.get(list_id, ())]

    def has_count(self, slot: int) -> bool:
        return self.reported[slot] != UNKNOWN

    def promised_length(self, slot: int) -> float:
        """How many entries the list has, to judge by its last count."""
        return self.reported[slot] - self.surplus[slot]

    def add(self, row: WatchedRow, entries: NodeSet) -> int:
        """Starts to watch a list, and returns its slot."""
        slot = len(self.node)
        direction = DIRECTION_NAMES.index(row.direction)
        list_id = (row.node, direction)
        self.slots[list_id] = slot
        self.entries[list_id] = entries
        if self._holders:
            self._holders.add(slot, entries.to_array())

        self._in_use.append(True)
        self.node.append(row.node)
        self.direction.append(direction)
        self.length.append(len(entries))
        for name in _FIGURES:
            value = getattr(row, name)
            getattr(self, name).append(math.nan if value is None else value)  # SQLite stores NaN as NULL
        return slot

    def remove(self, list_id: ListId) -> None:
        """Stops watching a list."""
        del self.entries[list_id]
        slot = self.slots.pop(list_id)
        self._in_use[slot] = False
        self.changed.discard(slot)
        self.counted.discard(slot)

    def add_entry(self, list_id: ListId, entry: int) -> None:
        """Puts an account in a list, if the list is watched."""
        slot = self.slots.get(list_id)
        if slot is None or not self.entries[list_id].add(entry):
            return
        self._grow(slot, +1)
        if self._holders:
            self._holders.add(slot, np.array([entry], np.int32))

    def remove_entry(self, list_id: ListId, entry: int) -> None:
        """Takes an account out of a list, if the list is watched."""
        slot = self.slots.get(list_id)
        if slot is not None and self.entries[list_id].discard(entry):
            self._grow(slot, -1)

    def note_closed(self, list_id: ListId, now: float) -> None:
        """Has the list left alone for a while, as if a pass had just found it closed."""
        slot = self.slots[list_id]
        self.misses[slot] += 1
        self.tried_at[slot] = now
        self.changed.add(slot)

    def demand_whole_pass(self, list_id: ListId) -> None:
        """Has the list read to its end soon, however lately it was read."""
        slot = self.slots[list_id]
        self.tried_at[slot] = NEVER
        self.changed.add(slot)

    def clamp_times(self, now: float) -> None:
        """Drops the times of a clock that was ahead, which would stall the reading or misdate a change."""
        is_ahead = np.maximum(self.tried_at, self.heard_at) > now
        for slot in np.flatnonzero(is_ahead).tolist():
            self.tried_at[slot] = now
            self.heard_at[slot] = now
            if self.top_at[slot] > now:
                self.top_at[slot] = NEVER
                self.whole_at[slot] = NEVER
            self.changed.add(slot)

    def take_rows(self) -> list[WatchedRow]:
        """The rows that have changed since the last call."""
        columns = {name: getattr(self, name) for name in _FIGURES}
        rows = []
        for slot in self.changed:
            figures = {name: column[slot] for name, column in columns.items()}
            rows.append(WatchedRow(self.node[slot], DIRECTION_NAMES[self.direction[slot]], **figures))
        self.changed = set()
        return rows

    def _grow(self, slot: int, step: int) -> None:
        self.length[slot] += step

        was_suspected = self.gap[slot] * step > 0
        if was_suspected:
            self.gap[slot] -= step
            self.changed.add(slot)
