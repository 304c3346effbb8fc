"""Clustering and dispersion, from a listing of the triangles that costs nothing extra beside a hub."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array, csr_array

from crawler.strategies.chunks import Adjacency, chunks, owners


def clustering(adjacency: Adjacency) -> NDArray[np.float64]:
    """Each node's share of pairs of neighbours that are linked; 0 if it has no pair."""
    return _triangles_at(adjacency) / np.maximum(_wedges_at(adjacency), 1)


def transitivity(adjacency: Adjacency) -> float:
    """Three times the triangles, over the paths of length two."""
    return float(_triangles_at(adjacency).sum() / max(_wedges_at(adjacency).sum(), 1))


def dispersion(adjacency: Adjacency, nodes: NDArray[np.intp]) -> NDArray[np.float64]:
    """The mean over each node's edges of Backstrom and Kleinberg's normalised dispersion.

    Among the neighbours of u, take two that are not linked and have just one, v, in common. They add
    1 / (common neighbours of u and v) to the edge from u to v.
    """
    egos, centre = _ego_networks(adjacency, nodes)
    common = np.diff(egos.indptr)
    # One product gives both: the real part counts the ways from s to t, the imaginary part weighs them.
    weighted = csr_array((1 + 1j / common[egos.indices], egos.indices, egos.indptr), egos.shape)
    totals = np.zeros(adjacency.shape[0])
    for part in chunks(egos @ common):
        paths = (weighted[part] @ egos + 2 * egos[part]).tocoo()
        source = paths.row + part.start
        lone = (paths.data.real == 1) & (source < paths.col)
        np.add.at(totals, centre[source[lone]], paths.data.imag[lone])
    mean = totals[nodes] / np.maximum(np.diff(adjacency.indptr)[nodes], 1)
    return np.asarray(mean.round(12))  # so that the order of a sum breaks no tie


def _wedges_at(adjacency: Adjacency) -> NDArray[np.int64]:
    degree = np.diff(adjacency.indptr).astype(np.int64)
    return degree * (degree - 1) // 2


def _triangles_at(adjacency: Adjacency) -> NDArray[np.int64]:
    totals = np.zeros(adjacency.shape[0], np.int64)
    for corners in _triangles(adjacency):
        totals += np.bincount(corners.ravel(), minlength=len(totals))
    return totals


def _triangles(adjacency: Adjacency) -> Iterator[NDArray[np.int32]]:
    """Each triangle once, in arrays of shape (3, n). It is looked for from its corner of least degree."""
    degree = np.diff(adjacency.indptr)
    rank = np.argsort(np.argsort(degree, kind="stable"))
    low, high = owners(adjacency.indptr), adjacency.indices
    upward = rank[low] < rank[high]
    low, high = low[upward], high[upward]
    later = np.searchsorted(low, low, "right") - np.arange(len(low)) - 1  # edges further on in the same row
    for part in chunks(later):
        offsets = np.concatenate([[0], later[part].cumsum()])
        if offsets[-1]:
            run = owners(offsets)
            first = run + part.start
            second = first + 1 + np.arange(len(run)) - offsets[run]
            closed = np.asarray(adjacency[high[first], high[second]]) != 0
            yield np.stack([low[first[closed]], high[first[closed]], high[second[closed]]])


def _ego_networks(adjacency: Adjacency, nodes: NDArray[np.intp]) -> tuple[Adjacency, NDArray[np.int32]]:
    """The links among each node's neighbours, as one graph with a vertex for each entry of `adjacency`.

    Also gives the node that each vertex belongs to.
    """
    size, centre = adjacency.shape[0], owners(adjacency.indptr)
    entries = centre.astype(np.int64) * size + adjacency.indices
    wanted = np.zeros(size, bool)
    wanted[nodes] = True
    links = [np.empty((2, 0), np.int32)]
    for corners in _triangles(adjacency):
        for turn in range(3):
            turned = np.roll(corners[:, wanted[corners[turn]]], -turn, axis=0).astype(np.int64)
            links.append(np.searchsorted(entries, turned[0] * size + turned[1:]).astype(np.int32))
    one, other = np.concatenate(links, axis=1)
    half = coo_array((np.ones(len(one), np.float32), (one, other)), (len(entries), len(entries))).tocsr()
    return half + half.T.tocsr(), centre
