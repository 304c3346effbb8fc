"""Density, reciprocity and PageRank, as networkx defines them.

Each takes an adjacency matrix in which a row follows its columns. An undirected edge stands both ways.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

Floats = NDArray[np.float64]

_DAMPING = 0.85
_TOLERANCE = 1e-8
"""PageRank has settled when a step moves less than this, over all accounts together."""


def adjacency(edges: NDArray[np.int32], size: int, *, directed: bool) -> csr_array:
    """The matrix of edges that are given as rows of a source and a target."""
    arcs = edges if directed else np.concatenate([edges, edges[:, ::-1]])
    return csr_array((np.ones(len(arcs), np.int8), (arcs[:, 0], arcs[:, 1])), shape=(size, size))


def density(follows: csr_array) -> float | None:
    """The share of ordered pairs in which the first follows the second. None if there are no pairs."""
    size = follows.shape[0]
    return follows.nnz / (size * (size - 1)) if size > 1 else None


def reciprocity(follows: csr_array) -> float | None:
    """The share of follows that are returned. None if there are no follows."""
    return _returned(follows).nnz / follows.nnz if follows.nnz else None


def density_by_account(follows: csr_array) -> Floats:
    """The share that exists of the follows which each account could give and get. `density` is the mean."""
    size = follows.shape[0]
    possible = np.full(size, 2 * (size - 1))
    return _shares(_degrees(follows), possible)


def reciprocity_by_account(follows: csr_array) -> Floats:
    """For each account, the share of the follows it gives and gets that are returned."""
    return _shares(_degrees(_returned(follows)), _degrees(follows))


def pagerank(follows: csr_array) -> Floats:
    """Each account's PageRank. They sum to 1, and one that follows nobody passes its rank to all."""
    size = follows.shape[0]
    if not size:
        return np.zeros(0)

    following = np.diff(follows.indptr)
    shares = np.repeat(_DAMPING / np.maximum(following, 1), following)
    passes_to = csr_array((shares, follows.indices, follows.indptr), shape=follows.shape).T
    ranks = np.full(size, 1 / size)
    while True:
        passed: Floats = passes_to @ ranks
        passed += (1 - passed.sum()) / size

        ranks -= passed  # in place, since there may be millions
        moved = np.abs(ranks, out=ranks).sum()
        ranks = passed
        if moved < _TOLERANCE:
            return ranks


def _returned(follows: csr_array) -> csr_array:
    return csr_array(follows.multiply(follows.T))


def _degrees(follows: csr_array) -> NDArray[np.integer]:
    """The follows that each account gives and gets."""
    followers = np.bincount(follows.indices, minlength=follows.shape[0])
    return np.diff(follows.indptr) + followers


def _shares(parts: NDArray[np.integer], wholes: NDArray[np.integer]) -> Floats:
    """NaN where the whole is 0."""
    shares = np.full(len(parts), np.nan)
    np.divide(parts, wholes, out=shares, where=wholes > 0)
    return shares
