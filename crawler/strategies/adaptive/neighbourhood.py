"""Describes the ground around a candidate: its neighbours, and their neighbours, which are its *siblings*."""

import numpy as np

from crawler.graph import FOLLOWERS, FOLLOWING, ObservedGraph
from crawler.strategies.adaptive.list_stats import WHOLE_LIST, ListStats
from crawler.strategies.adaptive.traits import TRAITS, NodeTraits
from crawler.strategies.arrays import Flags, Floats, Indices, sum_rows
from crawler.strategies.chunks import chunks

_MOST_NEIGHBOURS = 32
"""A sample of this many neighbours is enough for a mean."""
_MOST_SIBLINGS = 1 << 16
"""Few siblings have been read, and a small sample would miss them."""
_NEIGHBOURS_IN_ALL = 1 << 19
_SIBLINGS_IN_ALL = 1 << 21
"""Samples are thinned further until they come to these totals, so that a round's time stays bounded."""
_SMALLEST_SAMPLE = 4
_CLUSTERING_PAIRS = 6

_FEATURES = (
    *(f"neighbour {name}" for name in TRAITS),
    *(f"sibling {name}" for name in TRAITS),
    *(f"neighbour {name}" for name in ("tried", "small", "count", "sample degree")),
)


class Neighbourhoods:
    """A table with a row for each neighbour of some nodes. A node's features are the mean of its rows."""

    def __init__(self, stats: ListStats, nodes: Indices) -> None:
        graph = stats.graph
        self._graph = graph
        self._sample_size = _sample_size(graph.degree[nodes], _MOST_NEIGHBOURS, _NEIGHBOURS_IN_ALL)

        is_neighbour = np.zeros(graph.size, bool)
        for part in chunks(np.minimum(graph.degree[nodes], self._sample_size)):
            neighbours, _ = sample_neighbours(graph, nodes[part], self._sample_size)
            is_neighbour[neighbours] = True

        neighbours = np.flatnonzero(is_neighbour)
        self._table = _table(stats, neighbours)
        self._row_of_node = np.empty(graph.size, np.int32)
        self._row_of_node[neighbours] = np.arange(len(neighbours))

    def features(self, nodes: Indices) -> dict[str, Floats]:
        """Each feature's mean over the neighbours of each of `nodes`."""
        neighbours, offsets = sample_neighbours(self._graph, nodes, self._sample_size)
        means = sum_rows(self._table, self._row_of_node.take(neighbours), offsets).T
        means /= np.maximum(np.diff(offsets), 1).astype(np.float32)
        return dict(zip(_FEATURES, means, strict=True))


def sample_neighbours(graph: ObservedGraph, nodes: Indices, most: int) -> tuple[Indices, Indices]:
    """The nodes' neighbours end to end, thinned evenly to `most` each, and the offset of each node's."""
    degree = graph.degree[nodes]
    taken = np.minimum(degree, most)
    offsets = np.zeros(len(nodes) + 1, np.int32)
    np.cumsum(taken, out=offsets[1:])

    starts = graph.pattern.indptr[nodes]
    places = np.arange(offsets[-1], dtype=np.intp)
    if degree.max(initial=0) <= most:  # nothing to thin, which is quicker
        places += np.repeat(starts - offsets[:-1], taken)
    else:
        stride = np.repeat(degree / np.maximum(taken, 1), taken)
        within_row = (places - np.repeat(offsets[:-1] - 0.5, taken)) * stride
        places = np.repeat(starts, taken) + within_row.astype(np.intp)
    return graph.pattern.indices.take(places), offsets


def clustering(graph: ObservedGraph, nodes: Indices, rng: np.random.Generator) -> Floats:
    """Estimates each node's clustering coefficient from a few random pairs of its neighbours."""
    has_pairs = np.flatnonzero(graph.degree[nodes] > 1)
    start = graph.pattern.indptr[nodes[has_pairs]]
    degree = graph.degree[nodes[has_pairs]]

    shape = (_CLUSTERING_PAIRS, len(has_pairs))
    first = (rng.random(shape) * degree).astype(np.int32)
    gap = 1 + (rng.random(shape) * (degree - 1)).astype(np.int32)
    second = (first + gap) % degree

    indices = graph.pattern.indices
    is_closed = _are_linked(graph, indices[start + first], indices[start + second])
    shares = np.zeros(len(nodes), np.float32)
    shares[has_pairs] = is_closed.mean(axis=0)
    return shares


def _are_linked(graph: ObservedGraph, one: Indices, other: Indices) -> Flags:
    """Whether each pair is an edge, by a binary search of the shorter row of every pair at once."""
    one_is_larger = graph.degree[one] > graph.degree[other]
    searched = np.where(one_is_larger, other, one)
    wanted = np.where(one_is_larger, one, other)

    indices = graph.pattern.indices
    low = graph.pattern.indptr[searched]
    span = graph.degree[searched]
    for _ in range(int(span.max(initial=0)).bit_length()):
        half = span >> 1
        low += half * (indices.take(low + half) <= wanted)
        span -= half
    return np.asarray(indices[low] == wanted)


def _sample_size(degree: Indices, most: int, in_all: int) -> int:
    """Halves `most` until that many neighbours of each node come to no more than `in_all`."""
    while most > _SMALLEST_SAMPLE and np.minimum(degree, most).sum() > in_all:
        most //= 2
    return most


def _table(stats: ListStats, neighbours: Indices) -> Floats:
    """A row of `_FEATURES` for each of `neighbours`, made a part at a time to save memory."""
    traits = NodeTraits(stats)
    degree = stats.graph.degree[neighbours]
    sample_size = _sample_size(degree, _MOST_SIBLINGS, _SIBLINGS_IN_ALL)

    table = np.empty((len(neighbours), len(_FEATURES)), np.float32)
    memory_needed = 16 * np.minimum(degree, sample_size) + 160  # a row of the table weighs ten siblings
    for part in chunks(memory_needed):
        table[part] = _describe(stats.graph, neighbours[part], traits, sample_size)
    return table


def _describe(graph: ObservedGraph, neighbours: Indices, traits: NodeTraits, sample_size: int) -> Floats:
    """Each neighbour's own traits, the mean traits of the siblings behind it, and four more features."""
    degree = np.maximum(graph.degree[neighbours], 1).astype(np.float32)
    siblings, offsets = sample_neighbours(graph, neighbours, sample_size)
    thinning = np.maximum(degree / sample_size, 1)
    read, length, share, leaves, log_degree, covered = traits.sums(siblings, offsets).T * thinning

    count = np.maximum(graph.counts[FOLLOWERS, neighbours], graph.counts[FOLLOWING, neighbours])
    columns = (
        *traits.of(neighbours).T,
        read / degree,
        length / (read + 0.5),
        share / (read + 0.5),
        leaves / degree,
        log_degree / degree,
        covered / degree,
        read / (read + 1),
        1 / degree,
        np.log1p(count.astype(np.float32).clip(0, WHOLE_LIST)),
        np.log1p(graph.sample_degree[neighbours].astype(np.float32)),
    )
    return np.array(columns).T
