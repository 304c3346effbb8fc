"""Splits sparse work so that its temporary arrays stay small, however large the hubs."""

from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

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


def owners(indptr: NDArray[Any]) -> NDArray[np.int32]:
    """The row of each entry of a CSR matrix."""
    return np.repeat(np.arange(len(indptr) - 1, dtype=np.int32), np.diff(indptr))
