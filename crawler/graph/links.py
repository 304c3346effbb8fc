"""Edges as a sparse matrix. It is built only when a strategy looks, by adding to the last one built."""

import threading
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array

from crawler.graph.growing import GrowingMatrix, Ids, Pattern

__all__ = ["ERASED", "Ids", "Links", "Pattern"]

ERASED = -1
"""What a node is merged into when its edges go with it."""

_MOST_PARTS = 64
"""Parts are joined beyond this many: some strategies never look, and a daemon makes a million rounds."""

_NO_EDGES = (np.zeros(0, np.int32), np.zeros(0, np.int32))

_BUILDING = threading.Lock()
"""A strategy's thread may build a matrix while the crawl takes the next snapshot."""


def _joined(parts: list[tuple[Ids, Ids]]) -> tuple[Ids, Ids]:
    """The sources and the targets of all the parts."""
    if len(parts) == 1:
        return parts[0]
    sources, targets = zip(*parts, strict=True)
    return np.concatenate(sources), np.concatenate(targets)


@dataclass
class Links:
    """The edges of one snapshot: an earlier matrix, and the edges that came after it."""

    symmetric: bool
    size: int = 0
    _storage: GrowingMatrix | None = None
    _base: "Pattern | None" = None
    """A view of `_storage`. While it is alive, no other snapshot can change what it shows."""
    _added: list[tuple[Ids, Ids]] = field(default_factory=list)
    _moved: Mapping[int, int] = field(default_factory=dict)

    def extended(self, size: int, sources: Ids, targets: Ids, moved: Mapping[int, int]) -> "Links":
        """The edges of a later snapshot. `moved` maps each node that was merged away to the one it joined."""
        with _BUILDING:
            if size == self.size and not len(sources) and not moved:
                return self

            added = [*self._added, (sources, targets)]
            if len(added) > _MOST_PARTS:
                added = [_joined(added)]
            return replace(self, size=size, _added=added, _moved={**self._moved, **moved})

    @property
    def matrix(self) -> Pattern:
        """All the edges, without repeats and loops."""
        with _BUILDING:
            if self._base is None or self._added:
                self._storage = self._built()
                self._base = self._storage.matrix()
                self._added = []
                self._moved = {}
            return self._base

    def _built(self) -> GrowingMatrix:
        if self._storage is None:
            first = self._matrix_of(*_joined(self._added or [_NO_EDGES]))
            return GrowingMatrix.copy_of(first.indptr, first.indices)

        kept, renumbered = self._after_merges()
        added = self._matrix_of(*_joined([*self._added, renumbered]))
        self._base = None
        storage = self._storage.owned()
        storage.add(added, kept)
        return storage

    def _after_merges(self) -> tuple[NDArray[np.bool_], tuple[Ids, Ids]]:
        """Marks the old entries that stay, and gives the sources and targets of those that merges move."""
        base = self._base
        assert base is not None, "an earlier build was cut short"
        if not self._moved:
            return base.data, _NO_EDGES

        stays = np.ones(self.size, bool)
        stays[list(self._moved)] = False
        kept = stays[base.indices] & np.repeat(stays[: base.shape[0]], np.diff(base.indptr))
        places = np.flatnonzero(~kept)
        sources = base.indptr.searchsorted(places, "right") - 1
        return kept, (sources.astype(np.int32), base.indices[places])

    def _matrix_of(self, sources: Ids, targets: Ids) -> Pattern:
        if self._moved:
            numbers = self._numbers_after_merges()
            sources = numbers[sources]
            targets = numbers[targets]

        is_edge = (sources != targets) & (sources != ERASED) & (targets != ERASED)
        if not is_edge.all():
            sources = sources[is_edge]
            targets = targets[is_edge]

        shape = (self.size, self.size)
        matrix: Pattern = coo_array((np.ones(len(sources), bool), (sources, targets)), shape).tocsr()
        if self.symmetric:
            return matrix + matrix.T.tocsr()
        return matrix

    def _numbers_after_merges(self) -> Ids:
        """Where each node's edges now belong. Latest merges go first, so that a chain leads to its end."""
        numbers = np.arange(self.size, dtype=np.int32)
        for old, new in reversed(list(self._moved.items())):
            numbers[old] = ERASED if new == ERASED else numbers[new]
        return numbers
