"""Array types and small array helpers that the strategies share.

Every list has a number, `direction * graph.size + node`. So `array.take(lists)` picks the values of some
lists from an array of shape (2, size).
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from crawler.graph import ObservedGraph

Floats = NDArray[np.floating[Any]]
Indices = NDArray[np.integer[Any]]
Flags = NDArray[np.bool_]

_LISTS_A_PART = 1 << 17


def other_lists(graph: ObservedGraph, lists: Indices) -> Indices:
    """The same nodes' lists in the other direction."""
    return (lists + graph.size) % (2 * graph.size)


def list_of_each_page(graph: ObservedGraph) -> Indices:
    """The number of the list that each page of the log belongs to."""
    return graph.log.direction.astype(np.intp) * graph.size + graph.log.node


def readable_lists(graph: ObservedGraph) -> Iterator[Indices]:
    """Yields the readable lists in ascending order, a part at a time to save memory."""
    readable = graph.readable.ravel()
    for start in range(0, len(readable), _LISTS_A_PART):
        lists = start + np.flatnonzero(readable[start : start + _LISTS_A_PART])
        if len(lists):
            yield lists


def running_totals(groups: NDArray[Any], values: NDArray[Any]) -> NDArray[np.float64]:
    """Each value plus the earlier values of its group."""
    order = np.argsort(groups, kind="stable")
    sorted_groups = groups[order]
    sorted_values = values[order]

    totals = np.cumsum(sorted_values, dtype=np.float64)
    group_start = np.searchsorted(sorted_groups, sorted_groups)
    before_group = (totals - sorted_values)[group_start]

    running = np.empty(len(order))
    running[order] = totals - before_group
    return running


def as_table(columns: Sequence[Any], rows: int) -> Floats:
    """Puts columns side by side, as float32. A column that is a single number is repeated in every row."""
    table = np.empty((len(columns), rows), np.float32)
    for place, values in enumerate(columns):
        table[place] = values
    return table.T


def sum_rows(table: Floats, rows: Indices, offsets: Indices) -> Floats:
    """Adds up the table's rows `rows[offsets[i] : offsets[i + 1]]`, for each i."""
    shape = (len(offsets) - 1, len(table))
    selector = csr_array((np.ones(len(rows), np.float32), rows, offsets), shape)
    return np.asarray(selector @ table)
