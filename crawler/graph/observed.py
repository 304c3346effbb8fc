"""What a strategy may know: a frozen view of the graph seen so far."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from crawler.graph.hosts import ObservedHosts
from crawler.graph.links import Ids, Links, Pattern

FOLLOWERS = 0
FOLLOWING = 1
"""Rows of the arrays that have a value for each list. An undirected graph uses `FOLLOWING` alone."""

OPEN = 0
"""The state of a list that may have more to read."""
COMPLETE = 1
"""The state of a list that was read to its end."""
CLOSED = 2
"""The state of a list that cannot be read."""

UNKNOWN = -1
"""A count that was not reported."""


class PageLog(NamedTuple):
    """Every page read, oldest first."""

    round: Ids
    node: Ids
    direction: Ids
    entries: Ids
    new_nodes: Ids


@dataclass(frozen=True, kw_only=True)
class ObservedGraph:
    """A snapshot of all that the crawl has seen, for a strategy to choose from.

    Nodes are numbered from 0 in the order found. Arrays have shape (size,), or (2, size) for lists.
    """

    size: int
    directed: bool
    directions: tuple[int, ...]
    """The lists that a probe reads."""
    found_round: Ids
    """The round in which each node was first seen; 0 for seeds and a sample's nodes."""
    sample_degree: Ids
    """Degree in the starting sample, before any probe."""
    counts: Ids
    """Each list's reported length, or `UNKNOWN`. It may be stale or false."""
    counts_asked: NDArray[np.bool_]
    """Whether a request has already asked for each node's counts."""
    state: NDArray[np.uint8]
    """Whether each list is `OPEN`, `COMPLETE` or `CLOSED`."""
    pages: Ids
    """Pages read of each list."""
    readable: NDArray[np.bool_]
    """The lists that may be picked now: open, under --max-pages, not under way, on a host that is ready."""
    setup_cost: NDArray[np.uint8]
    """Requests that must come before a node's next page, such as a look-up."""
    hosts: ObservedHosts | None = None
    """The servers of a live network; None on a dataset."""
    log: PageLog
    member: NDArray[np.bool_] | None = None
    """The accounts that the study is about; None if all are."""
    undecided: NDArray[np.bool_] | None = None
    """Under --match, the accounts whose profile is not seen yet. A pick of no pages looks one up."""
    _undirected: Links
    _arcs: Links

    @property
    def pattern(self) -> Pattern:
        """`adjacency` without the four bytes an entry for values: cheaper where a few rows will do."""
        return self._undirected.matrix

    @cached_property
    def adjacency(self) -> "csr_array[np.float32, tuple[int, int]]":
        """The undirected view, with sorted rows. Multiply by float32: another type copies the matrix."""
        pattern = self._undirected.matrix
        return csr_array((np.ones(pattern.nnz, np.float32), pattern.indices, pattern.indptr), pattern.shape)

    @cached_property
    def degree(self) -> Ids:
        """Observed degree in the undirected view."""
        return np.diff(self._undirected.matrix.indptr).astype(np.int32, copy=False)

    @cached_property
    def known(self) -> Ids:
        """How many entries of each list are already edges of this graph."""
        if not self.directed:
            return np.stack([np.zeros_like(self.degree), self.degree])

        arcs = self._arcs.matrix
        known = np.zeros((2, self.size), np.int32)
        np.add.at(known[FOLLOWERS], arcs.indices, np.int32(1))  # bincount would copy the edges as int64
        known[FOLLOWING] = np.diff(arcs.indptr)
        return known

    def known_among(self, nodes: NDArray[np.bool_]) -> Ids:
        """`known`, counting only the entries that are marked in `nodes`."""
        marks = nodes.astype(np.int32)
        followers = marks @ self.arcs if self.directed else np.zeros_like(marks)
        following = self.arcs @ marks
        return np.array([followers, following], np.int32)

    @property
    def arcs(self) -> Pattern:
        """The follows: each node's row has the nodes that it follows."""
        if self.directed:
            return self._arcs.matrix
        return self._undirected.matrix

    @cached_property
    def explored(self) -> NDArray[np.bool_]:
        """Nodes whose neighbours are all known."""
        is_complete = self.state[list(self.directions)] == COMPLETE
        return np.asarray(is_complete.all(axis=0))

    @cached_property
    def candidates(self) -> NDArray[np.intp]:
        """The nodes that may be picked, oldest first."""
        return np.flatnonzero(self.readable.any(axis=0))

    def neighbours(self, node: int) -> Ids:
        """A node's known neighbours in the undirected view, in ascending order."""
        pattern = self._undirected.matrix
        return pattern.indices[pattern.indptr[node] : pattern.indptr[node + 1]]
