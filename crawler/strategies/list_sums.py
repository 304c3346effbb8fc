"""Sums over the pages of each list. Few lists have had a page, so only those take any memory."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from crawler.graph import ObservedGraph
from crawler.strategies.arrays import Floats, Indices, list_of_each_page


class ListSums:
    """A value of each page of the log, added up by list."""

    def __init__(self, graph: ObservedGraph, page_values: NDArray[Any]) -> None:
        self._graph = graph
        self._lists, list_of_page = np.unique(list_of_each_page(graph), return_inverse=True)
        self._sums = np.bincount(list_of_page, page_values).astype(np.float32)

    def take(self, lists: Indices) -> Floats:
        """The sum of each of `lists`, which is 0 for one that has had no page."""
        sums = np.zeros(len(lists), np.float32)
        begun = np.flatnonzero(self._graph.pages.take(lists))
        sums[begun] = self._sums[self._lists.searchsorted(lists[begun])]
        return sums

    def of_nodes(self, nodes: Indices) -> Floats:
        """The sum of both lists of each of `nodes`."""
        return self.take(nodes) + self.take(nodes + self._graph.size)

    def of_every_node(self) -> Floats:
        """`of_nodes` for the whole graph."""
        sums = np.zeros(self._graph.size, np.float32)
        np.add.at(sums, self._lists % self._graph.size, self._sums)
        return sums
