"""Array types and small array helpers that the strategies share.

Every list has a number, `direction * graph.size + node`. So `array.take(lists)` picks the values of some
lists from an array of shape (2, size).
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crawler.graph import ObservedGraph

Floats = NDArray[np.floating[Any]]
Indices = NDArray[np.integer[Any]]
Flags = NDArray[np.bool_]


def other_lists(graph: ObservedGraph, lists: Indices) -> Indices:
    """The same nodes' lists in the other direction."""
    return (lists + graph.size) % (2 * graph.size)


def list_of_each_page(graph: ObservedGraph) -> Indices:
    """The number of the list that each page of the log belongs to."""
    return graph.log.direction.astype(np.intp) * graph.size + graph.log.node


def sum_by_list(graph: ObservedGraph, page_values: NDArray[Any]) -> Floats:
    """Adds up a value of each page of the log, into an array of shape (2, size)."""
    totals = np.zeros((2, graph.size), np.float32)
    np.add.at(totals.ravel(), list_of_each_page(graph), page_values.astype(np.float32))
    return totals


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
