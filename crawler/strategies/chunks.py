"""Splits sparse work so that its temporary arrays stay small, however large the hubs."""

from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from crawler.graph import ObservedGraph
from crawler.graph.growing import row_blocks
from crawler.strategies.arrays import sum_rows

Adjacency: TypeAlias = "csr_array[np.float32, tuple[int, int]]"

_LIMIT = 1 << 21


def chunks(costs: NDArray[Any]) -> Iterator[slice]:
    """Yields runs of items whose costs add up to about two million at most. A dearer item stands alone."""
    totals = np.cumsum(costs, dtype=np.float64)
    start = 0
    while start < len(totals):
        before = totals[start - 1] if start else 0
        end = int(np.searchsorted(totals, before + _LIMIT, "right"))
        end = max(end, start + 1)
        yield slice(start, end)
        start = end


def neighbour_sums(graph: ObservedGraph, values: NDArray[np.float32]) -> NDArray[np.float32]:
    """`graph.adjacency @ values`. On a large graph it does without that matrix's four bytes an entry."""
    pattern = graph.pattern
    if pattern.nnz <= _LIMIT:
        return np.asarray(graph.adjacency @ values)

    sums = np.empty(graph.size, np.float32)
    for first, last in row_blocks(pattern.indptr):
        indptr = pattern.indptr[first : last + 1]
        sums[first:last] = sum_rows(values, pattern.indices[indptr[0] : indptr[-1]], indptr - indptr[0])
    return sums


def owners(indptr: NDArray[Any]) -> NDArray[np.int32]:
    """The row of each entry of a CSR matrix."""
    return np.repeat(np.arange(len(indptr) - 1, dtype=np.int32), np.diff(indptr))
