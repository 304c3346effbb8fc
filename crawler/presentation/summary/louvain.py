"""The Louvain method, with scikit-network's inner loop.

The library's own `Louvain` class finds the same communities, but holds several 64-bit copies of the matrix.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from crawler.store.findings import Numbers

_RESOLUTION = 1.0
_LEAST_GAIN = 1e-3
"""A pass over the nodes, or a level, that raises modularity by no more than this is the last."""


class Partition(NamedTuple):
    """Each node's community, from 0 for the largest, and Newman's modularity of that division."""

    labels: Numbers
    modularity: float


def louvain(follows: csr_array) -> Partition:
    """Divides a graph that has at least one edge. It ignores direction, and counts a mutual follow twice."""
    from sknetwork.clustering import reindex_labels  # slow to import

    ties = csr_array(follows + follows.T)
    ties.sort_indices()
    labels = np.arange(ties.shape[0], dtype=np.int32)
    while True:
        groups, gain = _move_nodes(ties)
        labels = groups[labels]
        ties = _merge(ties, groups)
        if gain <= _LEAST_GAIN or ties.shape[0] == 1:
            return Partition(reindex_labels(labels), _modularity(ties))


def _move_nodes(ties: csr_array) -> tuple[Numbers, float]:
    """Moves nodes to their neighbours' groups. Returns the groups, from 0, and the gain in modularity."""
    from sknetwork.clustering.louvain_core import optimize_core

    size = ties.shape[0]
    total = int(ties.data.sum(dtype=np.int64))
    degrees = _shares(_degrees(ties), total)
    groups, gain = optimize_core(
        labels=np.arange(size, dtype=ties.indices.dtype),
        indices=ties.indices,
        indptr=ties.indptr,
        data=_shares(ties.data, total),
        out_weights=degrees,
        in_weights=degrees,
        out_cluster_weights=degrees.copy(),
        in_cluster_weights=degrees.copy(),
        cluster_weights=np.zeros(size, np.float32),
        self_loops=_shares(ties.diagonal(), total),
        resolution=_RESOLUTION,
        tol_optimization=_LEAST_GAIN,
    )

    is_in_use = np.zeros(size, bool)
    is_in_use[groups] = True
    new_numbers = np.cumsum(is_in_use, dtype=np.int32) - 1
    return new_numbers[groups], gain


def _merge(ties: csr_array, groups: Numbers) -> csr_array:
    """The graph of the groups, whose weights count the ties between them."""
    size = len(groups)
    ones = np.ones(size, ties.indptr.dtype)  # a type that can count all the ties
    belongs_to = csr_array((ones, groups, np.arange(size + 1, dtype=np.int32)))
    return csr_array(belongs_to.T.tocsr() @ (ties @ belongs_to))


def _modularity(ties: csr_array) -> float:
    """The modularity of a division, given the graph of its groups."""
    degrees = _degrees(ties)
    shares = degrees / degrees.sum()
    return float(ties.diagonal().sum() / degrees.sum() - shares @ shares)


def _degrees(ties: csr_array) -> Numbers:
    return np.asarray(ties @ np.ones(ties.shape[0], ties.indptr.dtype))


def _shares(weights: Numbers, total: int) -> NDArray[np.float32]:
    """The weights over their total, without a 64-bit copy."""
    shares = np.empty(len(weights), np.float32)
    np.divide(weights, np.float64(total), out=shares)
    return shares
