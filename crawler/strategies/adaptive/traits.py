"""A few numbers that describe any node, for the features of the candidates near it."""

import numpy as np

from crawler.graph import FOLLOWERS, FOLLOWING
from crawler.strategies.adaptive.list_stats import ListStats
from crawler.strategies.arrays import Floats, Indices, sum_rows

TRAITS = ("read", "length", "share", "leaf", "degree", "covered")

_LARGEST_TABLE = 1 << 20
"""A round looks at about so many nodes at most, so a table of more would mostly go unused."""
_NODES_AT_ONCE = 1 << 16


class NodeTraits:
    """Gives a row of `TRAITS` for a node: from a table of all, or on a large graph as it is asked for."""

    def __init__(self, stats: ListStats) -> None:
        self._stats = stats
        self._table: Floats | None = None

        size = stats.graph.size
        if size <= _LARGEST_TABLE:
            self._table = np.empty((size, len(TRAITS)), np.float32)
            for start in range(0, size, _NODES_AT_ONCE):
                end = min(start + _NODES_AT_ONCE, size)
                self._table[start:end] = self._worked_out(np.arange(start, end))

    def of(self, nodes: Indices) -> Floats:
        if self._table is None:
            return self._worked_out(nodes)
        return self._table.take(nodes, axis=0)

    def sums(self, nodes: Indices, offsets: Indices) -> Floats:
        """Adds up the rows of `nodes[offsets[i] : offsets[i + 1]]`, for each i."""
        if self._table is None:
            return sum_rows(self._worked_out(nodes), np.arange(len(nodes), dtype=np.int32), offsets)
        return sum_rows(self._table, nodes, offsets)

    def _worked_out(self, nodes: Indices) -> Floats:
        graph = self._stats.graph
        nodes = nodes.astype(np.intp, copy=False)
        entries = self._stats.entries.of_nodes(nodes)
        explored = graph.explored[nodes]
        degree = graph.degree[nodes].astype(np.float32)
        count = np.maximum(graph.counts[FOLLOWERS][nodes], graph.counts[FOLLOWING][nodes]).astype(np.float32)

        traits = np.empty((len(nodes), len(TRAITS)), np.float32)
        column = dict(zip(TRAITS, traits.T, strict=True))
        column["read"][:] = (entries > 0) | explored
        column["length"][:] = np.log1p(np.where(explored, degree, entries))
        column["share"][:] = self._stats.new_nodes.of_nodes(nodes) / (entries + 1)
        column["leaf"][:] = degree == 1
        column["degree"][:] = np.log1p(degree)
        column["covered"][:] = (count > 0) * degree / np.maximum(count, degree + 1e-3)
        return traits
