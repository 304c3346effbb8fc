"""Edges as a sparse matrix. It is built only when a strategy looks, by adding to the last one built."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array, csr_array

Ids = NDArray[np.int32]
Pattern: TypeAlias = "csr_array[np.bool_, tuple[int, int]]"

ERASED = -1
"""What a node is merged into when its edges go with it."""

_MOST_PARTS = 64
"""Parts are joined beyond this many: some strategies never look, and a daemon makes a million rounds."""


def _joined(parts: list[tuple[Ids, Ids]]) -> tuple[Ids, Ids]:
    """The sources and the targets of all the parts."""
    sources, targets = zip(*parts, strict=True)
    return np.concatenate(sources), np.concatenate(targets)


@dataclass
class Links:
    """The edges of one snapshot: an earlier matrix, and the edges that came after it."""

    symmetric: bool
    size: int = 0
    _base: "Pattern | None" = None
    _added: list[tuple[Ids, Ids]] = field(default_factory=list)
    _moved: Mapping[int, int] = field(default_factory=dict)

    def extended(self, size: int, sources: Ids, targets: Ids, moved: Mapping[int, int]) -> "Links":
        """The edges of a later snapshot. `moved` maps each node that was merged away to the one it joined."""
        added = [*self._added, (sources, targets)]
        if len(added) > _MOST_PARTS:
            added = [_joined(added)]
        return Links(self.symmetric, size, self._base, added, {**self._moved, **moved})

    @cached_property
    def matrix(self) -> Pattern:
        """All the edges, without repeats and loops."""
        base = self._base
        added = self._added
        if base is not None and self._moved:  # a merge renumbers old edges too
            old = base.tocoo()
            added = [*added, (old.row, old.col)]
            base = None

        matrix = self._matrix_of(*_joined(added))
        if base is not None:
            matrix = self._enlarged(base) + matrix

        # Later snapshots start from here.
        self._base = matrix
        self._added = []
        self._moved = {}
        return matrix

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

    def _enlarged(self, matrix: Pattern) -> Pattern:
        """An earlier matrix, with empty rows and columns for the nodes found since."""
        indptr = np.pad(matrix.indptr, (0, self.size - matrix.shape[0]), mode="edge")
        return csr_array((matrix.data, matrix.indices, indptr), (self.size, self.size))

    def _numbers_after_merges(self) -> Ids:
        """Where each node's edges now belong. Latest merges go first, so that a chain leads to its end."""
        numbers = np.arange(self.size, dtype=np.int32)
        for old, new in reversed(list(self._moved.items())):
            numbers[old] = ERASED if new == ERASED else numbers[new]
        return numbers
