"""The node table's columns that say where each member stands among the members."""

import math
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from adapters.files.graph import Indices

_NO_MEMBER = -1


class MemberMeasures:
    """Measures the graph among the members of an export, when its rows are first asked for."""

    def __init__(
        self, is_member: NDArray[np.bool_], edges: Callable[[], Iterable[Indices]], *, directed: bool
    ) -> None:
        self._is_member = is_member
        self._edges = edges
        self._directed = directed

        self.columns: dict[str, type] = {"tie_density": float, "reciprocity": float, "pagerank": float}
        if not directed:
            del self.columns["reciprocity"]

    def rows(self) -> Iterator[tuple[float | None, ...]]:
        """Each node's values, in the order of `columns`. They are None for one that is no member."""
        of_members = iter(self._table)
        blank = (None,) * len(self.columns)
        for is_member in self._is_member:
            if is_member:
                yield tuple(None if math.isnan(value) else value for value in next(of_members).tolist())
            else:
                yield blank

    @cached_property
    def _table(self) -> NDArray[np.float64]:
        """A row for each member, with NaN where a measure is not defined."""
        from crawler.graph import measures  # it loads SciPy, which other exports do without

        size = int(self._is_member.sum())
        follows = measures.adjacency(self._edges_among_members(size), size, directed=self._directed)
        by_column = {
            "tie_density": measures.density_by_account,
            "reciprocity": measures.reciprocity_by_account,
            "pagerank": measures.pagerank,
        }
        return np.column_stack([by_column[name](follows) for name in self.columns])

    def _edges_among_members(self, size: int) -> NDArray[np.int32]:
        """Rows of two members, who are numbered from 0."""
        numbers = np.full(len(self._is_member), _NO_MEMBER, np.int32)
        numbers[self._is_member] = np.arange(size)

        kept = [np.empty((0, 2), np.int32)]
        for batch in self._edges():
            ends = numbers[batch]
            kept.append(ends[(ends != _NO_MEMBER).all(axis=1)])
        return np.concatenate(kept)
