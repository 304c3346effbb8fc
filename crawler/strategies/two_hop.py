"""The paper's W_u: how many unexplored nodes lie exactly two hops from a node."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from crawler.strategies.arrays import Flags, Indices
from crawler.strategies.chunks import Adjacency, chunks, owners
from crawler.strategies.ranking import highest

_HUB_DEGREE = 256
_HUBS = 64  # the bits of a mask


class TwoHops:
    """Counts the unexplored nodes two hops from a node, exactly, and quickly even beside hubs.

    Listing what lies behind a hub for each of its neighbours would take quadratic time. So each node has a
    mask, with a bit for each of the largest hubs that it touches. Two nodes meet at a hub if their masks
    share a bit, and that is counted once for all nodes with the same mask.
    """

    def __init__(self, adjacency: Adjacency, unexplored: NDArray[np.bool_]) -> None:
        self.degree = np.diff(adjacency.indptr)
        self._adjacency = adjacency
        self._unexplored = unexplored
        self._unexplored_degree = (adjacency @ unexplored.astype(np.float32)).astype(np.int64)

        hubs = np.flatnonzero(self.degree >= _HUB_DEGREE)
        self._hubs = hubs[highest(self.degree[hubs], _HUBS)]
        self._masks = np.zeros(len(unexplored), np.uint64)
        for bit, hub in enumerate(self._hubs):
            neighbours = adjacency.indices[adjacency.indptr[hub] : adjacency.indptr[hub + 1]]
            self._masks[neighbours] |= np.uint64(1 << bit)

    def count(self, nodes: NDArray[np.intp]) -> NDArray[np.int64]:
        """W_u for each of `nodes`."""
        within_two = self._behind_hubs(nodes)

        steps = self._adjacency[nodes]
        steps.data[np.isin(steps.indices, self._hubs)] = 0
        steps.eliminate_zeros()
        work = steps @ self.degree + self.degree[nodes] + 1
        for part in chunks(work):
            within_two[part] += self._elsewhere(nodes[part], steps[part])

        within_one = self._unexplored_degree[nodes] + self._unexplored[nodes]
        return within_two - within_one

    def at_least(self, nodes: NDArray[np.intp]) -> NDArray[np.int64]:
        """A cheap lower bound on `count`, from each node's largest neighbour. It is exact for a leaf."""
        rows = self._adjacency[nodes]
        largest = np.zeros(len(nodes), np.int64)
        np.maximum.at(largest, owners(rows.indptr), self._unexplored_degree[rows.indices])
        return np.maximum(largest - self.degree[nodes], 0)

    def among(self, nodes: NDArray[np.intp], others: Adjacency) -> NDArray[np.int64]:
        """How many of the nodes in each row of `others` are counted in that node's W_u."""
        rows = owners(others.indptr)
        columns = others.indices
        if not len(rows):
            return np.zeros(len(nodes), np.int64)

        is_unlinked = np.asarray(self._adjacency[nodes][rows, columns] == 0)
        could_count = is_unlinked & self._unexplored[columns] & (columns != nodes[rows])
        rows = rows[could_count]
        columns = columns[could_count]

        meet = (self._masks[nodes[rows]] & self._masks[columns]) != 0
        unsettled = np.flatnonzero(~meet)
        meet[unsettled] = self._share_a_neighbour(nodes[rows[unsettled]], columns[unsettled])
        return np.bincount(rows[meet], minlength=len(nodes))

    def _share_a_neighbour(self, one: Indices, other: Indices) -> Flags:
        """Whether each pair of nodes has a neighbour in common. The shorter row is the one searched."""
        one_is_smaller = self.degree[one] <= self.degree[other]
        smaller = np.where(one_is_smaller, one, other)
        larger = np.where(one_is_smaller, other, one)

        shares = np.zeros(len(one), bool)
        for part in chunks(self.degree[smaller]):
            steps = self._adjacency[smaller[part]]
            if steps.nnz:
                pair = part.start + owners(steps.indptr)
                leads_on = np.asarray(self._adjacency[larger[pair], steps.indices]) != 0
                shares[pair[leads_on]] = True
        return shares

    @cached_property
    def _mask_counts(self) -> tuple[NDArray[np.uint64], NDArray[np.intp]]:
        """The masks that unexplored nodes have, and how many nodes have each."""
        touches_a_hub = self._masks != 0
        return np.unique(self._masks[self._unexplored & touches_a_hub], return_counts=True)

    def _behind_hubs(self, nodes: NDArray[np.intp]) -> NDArray[np.int64]:
        """Counts the unexplored nodes that share a hub with each of `nodes`."""
        masks, counts = self._mask_counts
        asked, place = np.unique(self._masks[nodes], return_inverse=True)

        totals = np.zeros(len(asked), np.int64)
        for part in chunks(np.full(len(asked), len(masks))):
            shares_a_hub = (asked[part, None] & masks) != 0
            totals[part] = shares_a_hub @ counts
        return totals[place]

    def _elsewhere(self, nodes: NDArray[np.intp], steps: Adjacency) -> NDArray[np.int64]:
        """Counts the unexplored nodes within two hops, the node itself included, that share no hub with it.

        `steps` has each node's neighbours, without the hubs.
        """
        itself = csr_array((np.ones(len(nodes), np.float32), nodes, np.arange(len(nodes) + 1)), steps.shape)
        near = steps @ self._adjacency + (self._adjacency[nodes] + itself)
        rows = owners(near.indptr)
        columns = near.indices

        shares_no_hub = (self._masks[columns] & self._masks[nodes][rows]) == 0
        is_counted = self._unexplored[columns] & shares_no_hub
        return np.bincount(rows[is_counted], minlength=len(nodes))
