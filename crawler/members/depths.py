"""Each node's steps from the nearest seed, along the lists that the crawl reads."""

from array import array
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from crawler.graph import FOLLOWERS, FOLLOWING, WorkingGraph
from crawler.graph.working import view

FAR = 2**30
"""The depth of a node to which no known path leads."""


class Depths:
    """Keeps each node's depth. A page gives its new entries theirs; any other change needs a `measure`."""

    def __init__(self, graph: WorkingGraph, barred: bytearray) -> None:
        """No path leads to or through a node that is marked in `barred`. A changed mark makes all `stale`."""
        self._graph = graph
        self._barred = barred
        self.steps = array("i")
        """By node. It stays empty unless the rule has a depth."""
        self.stale = True
        self.lags = False
        """Whether depths beyond the rule's own may be out of date. No membership depends on those."""
        self.before_measuring: Callable[[], None] = lambda: None

    def catch_up(self) -> None:
        """Has any depths that lag measured again."""
        if self.lags:
            self.stale = True

    def of(self, node: int) -> int | None:
        """The node's depth, if it has one."""
        if not self.steps or self.steps[node] == FAR:
            return None
        return self.steps[node]

    def add_page(self, node: int, entries: Sequence[int], first_new: int) -> list[int]:
        """Returns the entries that the page brings nearer. Nodes from `first_new` on came with it."""
        steps = self.steps
        entry_depth = steps[node] + 1
        nearer = [entry for entry in entries if entry_depth < steps[entry] and not self._barred[entry]]
        for entry in nearer:
            steps[entry] = entry_depth
            if entry < first_new:  # its own neighbours may now be nearer too
                self.stale = True

        if self._paths_run_both_ways() and any(steps[entry] + 1 < steps[node] for entry in entries):
            self.stale = True
        return nearer

    def measure(self, seeds: NDArray[np.bool_]) -> list[int]:
        """Measures all depths anew, and returns the nodes whose depth changed."""
        self.before_measuring()
        steps = _breadth_first(self._links(), seeds, view(self._barred).astype(bool))
        changed = np.flatnonzero(steps != view(self.steps))

        view(self.steps)[:] = steps
        self.stale = False
        self.lags = False
        return list(changed.tolist())

    def _paths_run_both_ways(self) -> bool:
        return len(self._graph.directions) == 2 or not self._graph.directed

    def _links(self) -> csr_array:
        """A matrix in which each row holds the nodes that are one step further."""
        graph = self._graph.snapshot()
        if graph.directions == (FOLLOWING,):
            return graph.arcs
        if graph.directions == (FOLLOWERS,):
            return graph.arcs.T.tocsr()
        return graph.pattern


def _breadth_first(
    links: csr_array, seeds: NDArray[np.bool_], barred: NDArray[np.bool_]
) -> NDArray[np.int32]:
    steps = np.full(len(seeds), FAR, np.int32)
    front = np.flatnonzero(seeds & ~barred)
    depth = 0
    while len(front):
        steps[front] = depth
        reached = np.zeros(len(seeds), bool)
        reached[links[front].indices] = True
        front = np.flatnonzero(reached & (steps == FAR) & ~barred)
        depth += 1
    return steps
