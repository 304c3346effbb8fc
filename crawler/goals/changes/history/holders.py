"""Finds the watched lists that hold an account, so that a merge need not look through them all."""

from array import array
from collections.abc import Iterator

import numpy as np

from crawler.graph.links import Ids
from crawler.graph.working import view

_NO_LINK = -1


class Holders:
    """For each node, the slots of the lists that hold it or once did, as a chain of links in flat arrays."""

    def __init__(self) -> None:
        self._latest = array("i")
        """By node: its latest link."""
        self._slot = array("i")
        """By link: the list that it names."""
        self._earlier = array("i")
        """By link: the same node's link before it."""

    def add(self, slot: int, nodes: Ids) -> None:
        """Notes that a list holds the nodes, which are distinct."""
        unknown_nodes = int(nodes.max(initial=0)) + 1 - len(self._latest)
        self._latest.extend(array("i", [_NO_LINK]) * unknown_nodes)

        latest = view(self._latest)
        self._earlier.frombytes(latest[nodes].tobytes())
        latest[nodes] = len(self._slot) + np.arange(len(nodes))
        self._slot.extend(array("i", [slot]) * len(nodes))

    def slots_of(self, node: int) -> Iterator[int]:
        link = self._latest[node] if node < len(self._latest) else _NO_LINK
        while link != _NO_LINK:
            yield self._slot[link]
            link = self._earlier[link]
