"""What an estimate is made from: a frame, and the accounts that were drawn from it, layer by layer."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Marks = NDArray[np.bool_]
Nodes = NDArray[np.integer[Any]]


class Frame(NamedTuple):
    """The crawl as it stood when a wave of draws began. Nodes found since then are not in it."""

    seen: Marks
    """By node: the members, and the undecided accounts that their lists show."""
    lists: Marks
    """By direction and node: those accounts' lists that had unknown entries, and could be read."""
    entries_read: Nodes
    """How far each list had been read."""

    def padded(self, size: int) -> "Frame":
        """The same frame, with room for the nodes that were found since."""
        added = (0, size - len(self.seen))
        by_list = ((0, 0), added)
        return Frame(
            np.pad(self.seen, added), np.pad(self.lists, by_list), np.pad(self.entries_read, by_list)
        )


@dataclass(slots=True, kw_only=True)
class Draw:
    """One account that was drawn at random. schema.sql explains the fields, under `draws`."""

    number: int
    layer: int
    parent: int | None
    node: int
    chance: float
    is_new: bool = True
    carried: float = 1.0
    shown: float = 1.0
    is_open_ended: bool = False
    reach: float = 1.0
    unknown: float = 0.0
    known_parents: int = 1
    followers_page: int = 0
    following_page: int = 0
    parents: float | None = None
    weight: float | None = None

    @property
    def members(self) -> float:
        """How many unseen members it stands for."""
        if self.weight is None or not self.is_new:
            return 0.0
        return self.weight

    def last_page(self, direction: int) -> int:
        """How far one of the account's lists is to be read."""
        return (self.followers_page, self.following_page)[direction]
