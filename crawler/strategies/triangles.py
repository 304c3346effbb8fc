"""Clustering and dispersion. Both come from a listing of the triangles, which stays fast around hubs."""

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


def count_triangles(adjacency: Adjacency) -> int:
    return sum(corners.shape[1] for corners in _triangles(adjacency))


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
        has_one_way = (paths.data.real == 1) & (source < paths.col)
        np.add.at(totals, centre[source[has_one_way]], paths.data.imag[has_one_way])

    degree = np.diff(adjacency.indptr)
    mean = totals[nodes] / np.maximum(degree[nodes], 1)
    return np.asarray(mean.round(12))  # so that the order of a sum breaks no tie


def _wedges_at(adjacency: Adjacency) -> NDArray[np.int64]:
    """The pairs of neighbours that each node has."""
    degree = np.diff(adjacency.indptr).astype(np.int64)
    return degree * (degree - 1) // 2


def _triangles_at(adjacency: Adjacency) -> NDArray[np.int64]:
    """The triangles that each node is a corner of."""
    totals = np.zeros(adjacency.shape[0], np.int64)
    for corners in _triangles(adjacency):
        totals += np.bincount(corners.ravel(), minlength=len(totals))
    return totals


def _triangles(adjacency: Adjacency) -> Iterator[NDArray[np.int32]]:
    """Yields each triangle once, in arrays of shape (3, n).

    A triangle is found from its corner of least degree, as two upward edges whose far ends are linked.
    """
    low, high = _upward_edges(adjacency)
    later_in_row = np.searchsorted(low, low, "right") - np.arange(len(low)) - 1

    for part in chunks(later_in_row):
        offsets = np.concatenate([[0], later_in_row[part].cumsum()])
        if not offsets[-1]:
            continue

        # Pair each edge with every later edge of its row.
        run = owners(offsets)
        first = run + part.start
        second = first + 1 + np.arange(len(run)) - offsets[run]

        is_closed = np.asarray(adjacency[high[first], high[second]]) != 0
        first = first[is_closed]
        second = second[is_closed]
        yield np.stack([low[first], high[first], high[second]])


def _upward_edges(adjacency: Adjacency) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """Each edge once, from its end of lower degree to its end of higher degree."""
    degree = np.diff(adjacency.indptr)
    rank = np.argsort(np.argsort(degree, kind="stable"))

    sources = owners(adjacency.indptr)
    targets = adjacency.indices
    is_upward = rank[sources] < rank[targets]
    return sources[is_upward], targets[is_upward]


def _ego_networks(adjacency: Adjacency, nodes: NDArray[np.intp]) -> tuple[Adjacency, NDArray[np.int32]]:
    """The links among each node's neighbours, as one graph with a vertex for each entry of `adjacency`.

    Also gives the node that each vertex belongs to.
    """
    size = adjacency.shape[0]
    centre = owners(adjacency.indptr)
    entry_keys = centre.astype(np.int64) * size + adjacency.indices
    is_wanted = np.zeros(size, bool)
    is_wanted[nodes] = True

    # Seen from each of its corners, a triangle is a link between two entries of that corner's row.
    links = [np.empty((2, 0), np.int32)]
    for corners in _triangles(adjacency):
        for turn in range(3):
            wanted = corners[:, is_wanted[corners[turn]]]
            turned = np.roll(wanted, -turn, axis=0).astype(np.int64)
            keys = turned[0] * size + turned[1:]
            links.append(np.searchsorted(entry_keys, keys).astype(np.int32))

    one, other = np.concatenate(links, axis=1)
    shape = (len(entry_keys), len(entry_keys))
    half = coo_array((np.ones(len(one), np.float32), (one, other)), shape).tocsr()
    return half + half.T.tocsr(), centre
