"""A hash table from names to nodes, in flat arrays. It takes 20 bytes a name, where a dict takes 150."""

from array import array
from collections.abc import Callable, Sequence

import numpy as np

from crawler.graph.working import view
from crawler.state.texts import Integers, TextArena, TextColumn, encoded

_MOST_RECENT = 1 << 14
_MOST_AT_FIRST = 1 << 17
"""A dict is several times faster, so a small crawl keeps all its names in one."""
_HASH_MASK = 2**31 - 1
_NO_ENTRY = -1
_LONGEST_MEAN_CHAIN = 2
_ENTRIES_AT_ONCE = 1 << 16


class NameIndex:
    """Gives the node that was last set for a name.

    New names wait in a dict until `compact` makes *entries* of them. The entries of a bucket form a chain,
    newest first. A hash only says where to look: a name is always compared in full.
    """

    def __init__(self, arena: TextArena, start_of: Callable[[bytes, int], int]) -> None:
        """`start_of` gives a name of a node its place in the arena, which may hold it already."""
        self._arena = arena
        self._start_of = start_of
        self._recent: dict[str, int] = {}

        # By entry.
        self._names = TextColumn(arena)
        self._nodes = array("i")
        self._hashes = array("i")
        self._older = array("i")

        self._newest = array("i", [_NO_ENTRY])
        """By bucket. Their number is a power of two."""

    def __setitem__(self, name: str, node: int) -> None:
        self._recent[name] = node

    def get(self, name: str) -> int | None:
        node = self._recent.get(name)
        if node is not None or not self._nodes:
            return node

        text = encoded(name)
        code = hash(text) & _HASH_MASK
        entry = self._newest[code % len(self._newest)]
        while entry != _NO_ENTRY:
            if self._hashes[entry] == code and self._arena.holds(self._names.start(entry), text):
                return self._nodes[entry]
            entry = self._older[entry]
        return None

    def quickest_get(self) -> Callable[[str], int | None]:
        """What does the work of `get` until the next `compact`: the dict's own, while that has every name."""
        return self.get if self._nodes else self._recent.get

    def compact(self) -> None:
        """Moves the recent names out of their dict, if there are many."""
        most = _MOST_RECENT if self._nodes else _MOST_AT_FIRST
        if len(self._recent) < most:
            return

        names = list(map(encoded, self._recent))
        nodes = list(self._recent.values())
        self._recent = {}
        self.add_entries(names, np.array(list(map(self._start_of, names, nodes))), np.array(nodes))
        self.link_entries()

    def add_entries(self, names: Sequence[bytes], starts: Integers, nodes: Integers) -> None:
        """Adds names that the arena has at `starts`. They are not found until `link_entries` is called."""
        hashes = np.fromiter(map(hash, names), np.int64, len(names)) & _HASH_MASK
        self._names.point(len(self._nodes) + np.arange(len(names)), starts)
        self._nodes.frombytes(nodes.astype(np.int32).tobytes())
        self._hashes.frombytes(hashes.astype(np.int32).tobytes())

    def link_entries(self) -> None:
        """Puts the new entries into their chains, or all of them if it is time for more buckets."""
        entries = len(self._nodes)
        if entries > _LONGEST_MEAN_CHAIN * len(self._newest):
            self._older = array("i")
            self._newest = array("i", [_NO_ENTRY])
            self._newest *= 1 << (entries // _LONGEST_MEAN_CHAIN).bit_length()

        while len(self._older) < entries:
            self._link_some()

    def _link_some(self) -> None:
        first = len(self._older)
        newest = view(self._newest)
        buckets = view(self._hashes)[first : first + _ENTRIES_AT_ONCE] % len(newest)

        # Sorting both as one number brings each bucket's entries together, oldest first.
        pairs = np.sort(buckets.astype(np.int64) << 32 | np.arange(len(buckets)))
        buckets = pairs >> 32
        entries = first + (pairs & _HASH_MASK)
        is_oldest = np.diff(buckets, prepend=-1) != 0
        is_newest = np.roll(is_oldest, -1)

        older = np.empty(len(entries), np.int32)
        older[entries - first] = np.where(is_oldest, newest[buckets], np.roll(entries, 1))
        newest[buckets[is_newest]] = entries[is_newest]
        self._older.frombytes(older.tobytes())
