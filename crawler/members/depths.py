"""Each node's steps from the nearest seed, along the lists that the crawl reads."""

from array import array
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from crawler.graph import FOLLOWERS, FOLLOWING, WorkingGraph
from crawler.graph.working import view

FAR = 2**30
"""No known path leads there."""


class Depths:
    """A page gives its new entries their depth at once. Anything else marks all depths `stale`."""

    def __init__(self, graph: WorkingGraph) -> None:
        self._graph = graph
        self.steps = array("i")
        self.stale = True
        self.barred: list[int] = []
        """At the last `measure`."""

    def add_page(self, node: int, entries: Sequence[int], first_new: int) -> list[int]:
        """Returns the entries that it brings nearer."""
        steps, both_ways = self.steps, len(self._graph.directions) == 2 or not self._graph.directed
        nearer = [entry for entry in entries if steps[node] + 1 < steps[entry]]
        for entry in nearer:
            steps[entry] = steps[node] + 1
            self.stale |= entry < first_new  # its own neighbours may now be nearer too
        self.stale |= both_ways and any(steps[entry] + 1 < steps[node] for entry in entries)
        return nearer

    def measure(self, seeds: NDArray[np.bool_], barred: NDArray[np.bool_]) -> list[int]:
        """Searches breadth first, never through a `barred` node. Returns the nodes whose depth changed."""
        graph = self._graph.snapshot()
        onward = graph.arcs if graph.directions == (FOLLOWING,) else graph.pattern
        if graph.directions == (FOLLOWERS,):
            onward = graph.arcs.T.tocsr()
        steps = np.full(graph.size, FAR, np.int32)
        front, depth = np.flatnonzero(seeds & ~barred), 0
        while len(front):
            steps[front] = depth
            reached = np.zeros(graph.size, bool)
            reached[onward[front].indices] = True
            front, depth = np.flatnonzero(reached & (steps == FAR) & ~barred), depth + 1
        changed = np.flatnonzero(steps != view(self.steps))
        view(self.steps)[:], self.stale, self.barred = steps, False, np.flatnonzero(barred).tolist()
        return list(changed.tolist())
