"""Edges as sparse matrices, built only when a strategy looks, and from the last build onward."""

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


def _joined(parts: list[tuple[Ids, Ids]]) -> tuple[Ids, Ids]:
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
        """A later snapshot. `moved` maps nodes that were merged away to the nodes that took their edges."""
        added = [*self._added, (sources, targets)]
        if len(added) > _MOST_PARTS:  # some strategies never look, and a daemon makes a million rounds
            added = [_joined(added)]
        return Links(self.symmetric, size, self._base, added, {**self._moved, **moved})

    @cached_property
    def matrix(self) -> Pattern:
        base, added = self._base, self._added
        if base is not None and self._moved:
            old = base.tocoo()
            base, added = None, [*added, (old.row, old.col)]
        sources, targets = _joined(added)
        if self._moved:
            sources, targets = self._renumbered(sources), self._renumbered(targets)
        distinct = (sources != targets) & (sources != ERASED) & (targets != ERASED)
        if not distinct.all():
            sources, targets = sources[distinct], targets[distinct]
        shape = (self.size, self.size)
        matrix: Pattern = coo_array((np.ones(len(sources), bool), (sources, targets)), shape).tocsr()
        if self.symmetric:
            matrix = matrix + matrix.T.tocsr()
        if base is not None:
            rows = np.pad(base.indptr, (0, self.size - base.shape[0]), mode="edge")
            matrix = csr_array((base.data, base.indices, rows), shape) + matrix
        self._base, self._added, self._moved = matrix, [], {}
        return matrix

    def _renumbered(self, nodes: Ids) -> Ids:
        final = np.arange(self.size, dtype=np.int32)
        for old, new in reversed(list(self._moved.items())):
            final[old] = new if new == ERASED else final[new]
        return final[nodes]
