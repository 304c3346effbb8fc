"""The paper's W_u: how many unexplored nodes lie exactly two hops from a node."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from crawler.strategies.chunks import Adjacency, chunks, owners

_HUB_DEGREE = 256
_HUBS = 64  # the bits of a word


class TwoHops:
    """Listing what lies behind a hub for each of its neighbours would take quadratic time.

    So each node has a word with a bit for each of the largest hubs that it touches. Two nodes meet at
    a hub if their words share a bit, which is counted once for all nodes with the same word.
    """

    def __init__(self, adjacency: Adjacency, unexplored: NDArray[np.bool_]) -> None:
        self._adjacency, self._unexplored = adjacency, unexplored
        self.degree = np.diff(adjacency.indptr)
        self._unexplored_degree = (adjacency @ unexplored.astype(np.float32)).astype(np.int64)
        hubs = np.flatnonzero(self.degree >= _HUB_DEGREE)
        self._hubs = hubs[np.argsort(-self.degree[hubs], kind="stable")[:_HUBS]]
        self._words = np.zeros(len(unexplored), np.uint64)
        for bit, hub in enumerate(self._hubs):
            neighbours = adjacency.indices[adjacency.indptr[hub] : adjacency.indptr[hub + 1]]
            self._words[neighbours] |= np.uint64(1 << bit)

    def count(self, nodes: NDArray[np.intp]) -> NDArray[np.int64]:
        """W_u for each of `nodes`."""
        within_two = self._behind_hubs(nodes)
        steps = self._adjacency[nodes]
        steps.data[np.isin(steps.indices, self._hubs)] = 0
        steps.eliminate_zeros()
        for part in chunks(steps @ self.degree + self.degree[nodes] + 1):
            within_two[part] += self._elsewhere(nodes[part], steps[part])
        return within_two - self._unexplored_degree[nodes] - self._unexplored[nodes]

    def at_least(self, nodes: NDArray[np.intp]) -> NDArray[np.int64]:
        """A cheap lower bound on `count`, from each node's largest neighbour. It is exact for a leaf."""
        rows = self._adjacency[nodes]
        largest = np.zeros(len(nodes), np.int64)
        np.maximum.at(largest, owners(rows.indptr), self._unexplored_degree[rows.indices])
        return np.maximum(largest - self.degree[nodes], 0)

    def among(self, nodes: NDArray[np.intp], others: Adjacency) -> NDArray[np.int64]:
        """How many of the nodes in each row of `others` are counted in that node's W_u."""
        rows, columns = owners(others.indptr), others.indices
        known = self._adjacency[nodes]
        unlinked = np.asarray(known[rows, columns] == 0) if len(rows) else np.zeros(0, bool)
        keep = unlinked & self._unexplored[columns] & (columns != nodes[rows])
        rows, columns = rows[keep], columns[keep]
        meet = (self._words[nodes[rows]] & self._words[columns]) != 0
        open_pairs = np.flatnonzero(~meet)
        ends = np.stack([nodes[rows[open_pairs]], columns[open_pairs]])
        smaller = self.degree[ends].argmin(axis=0)
        near, far = np.choose(smaller, ends), np.choose(1 - smaller, ends)
        for part in chunks(self.degree[near]):
            steps = self._adjacency[near[part]]
            if steps.nnz:
                pair = owners(steps.indptr)
                onward = np.asarray(self._adjacency[far[part][pair], steps.indices])
                meet[open_pairs[part][pair[onward != 0]]] = True
        return np.bincount(rows[meet], minlength=len(nodes))

    @cached_property
    def _census(self) -> tuple[NDArray[np.uint64], NDArray[np.intp]]:
        """The words that unexplored nodes have, and how many have each."""
        return np.unique(self._words[self._unexplored & (self._words != 0)], return_counts=True)

    def _behind_hubs(self, nodes: NDArray[np.intp]) -> NDArray[np.int64]:
        words, numbers = self._census
        asked, position = np.unique(self._words[nodes], return_inverse=True)
        totals = np.zeros(len(asked), np.int64)
        for part in chunks(np.full(len(asked), len(words))):
            totals[part] = ((asked[part, None] & words) != 0) @ numbers
        return totals[position]

    def _elsewhere(self, nodes: NDArray[np.intp], steps: Adjacency) -> NDArray[np.int64]:
        """Unexplored nodes within two hops, the node itself included, that share no hub with it."""
        itself = csr_array((np.ones(len(nodes), np.float32), nodes, np.arange(len(nodes) + 1)), steps.shape)
        near = steps @ self._adjacency + (self._adjacency[nodes] + itself)
        rows, columns = owners(near.indptr), near.indices
        counted = self._unexplored[columns] & ((self._words[columns] & self._words[nodes][rows]) == 0)
        return np.bincount(rows[counted], minlength=len(nodes))
