"""A set of nodes that takes four bytes for each, where Python's own takes about seventy."""

from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from crawler.graph.links import Ids

_BLOCK = 1024
"""A block is halved when it has twice so many nodes, so that an insertion moves few of them."""


class NodeSet:
    """Distinct node numbers in ascending order, held in blocks of limited length."""

    __slots__ = ("_blocks", "_limits")

    def __init__(self, nodes: ArrayLike = ()) -> None:
        ordered = np.unique(np.asarray(nodes, np.int32))
        starts = range(0, max(len(ordered), 1), _BLOCK)
        self._blocks = tuple(_block_of(ordered[start : start + _BLOCK]) for start in starts)
        self._limits = tuple(block[0] for block in self._blocks[1:])
        """The least node that belongs in each block after the first."""

    def __len__(self) -> int:
        return sum(map(len, self._blocks))

    def __iter__(self) -> Iterator[int]:
        for block in self._blocks:
            yield from block

    def __contains__(self, node: int) -> bool:
        block = self._blocks[bisect_right(self._limits, node)]
        place = bisect_left(block, node)
        return place < len(block) and block[place] == node

    def add(self, node: int) -> bool:
        """Adds a node, and returns whether it is new."""
        number = bisect_right(self._limits, node)
        block = self._blocks[number]
        place = bisect_left(block, node)
        if place < len(block) and block[place] == node:
            return False

        block.insert(place, node)
        if len(block) >= 2 * _BLOCK:
            self._halve(number)
        return True

    def discard(self, node: int) -> bool:
        """Takes a node out, and returns whether it was there."""
        if node not in self:
            return False
        block = self._blocks[bisect_right(self._limits, node)]
        del block[bisect_left(block, node)]
        return True

    def without(self, other: "NodeSet") -> list[int]:
        """The nodes that the other set lacks, in ascending order."""
        ours = self.to_array()
        theirs = other.to_array()
        is_absent = theirs.searchsorted(ours, "left") == theirs.searchsorted(ours, "right")
        absent: list[int] = ours[is_absent].tolist()
        return absent

    def to_array(self) -> Ids:
        return np.frombuffer(b"".join(self._blocks), np.int32)

    def _halve(self, number: int) -> None:
        block = self._blocks[number]
        lower = block[:_BLOCK]
        upper = block[_BLOCK:]
        self._blocks = (*self._blocks[:number], lower, upper, *self._blocks[number + 1 :])
        self._limits = (*self._limits[:number], upper[0], *self._limits[number:])


def _block_of(nodes: Ids) -> "array[int]":
    # An array that is made from bytes keeps spare room, and its copy has none.
    return array("i", nodes.tobytes())[:]
