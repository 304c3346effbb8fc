"""The pairs of accounts whose follows are known, both ways, from a test and not from a list."""

from array import array
from collections.abc import Sequence

import numpy as np

from crawler.graph import WorkingGraph
from crawler.graph.links import Ids
from crawler.graph.working import copied, view
from crawler.store.rows import PairRow
from crawler.store.transaction import Transaction


class KnownPairs:
    """Holds each tested pair once, in either order."""

    def __init__(self, graph: WorkingGraph) -> None:
        self._ends = array("i")
        """The two nodes of each pair, one pair after another. An erased node is negative."""
        self._saved = 0
        graph.on_merge.append(self._merge)

    def load(self, sources: Ids, targets: Ids) -> None:
        self._ends.frombytes(np.column_stack([sources, targets]).tobytes())
        self._saved = len(self._ends)

    def add(self, node: int, others: Sequence[int]) -> None:
        for other in others:
            self._ends.extend((node, other))

    def table(self) -> Ids:
        """A row of two nodes for each pair."""
        return _whole_pairs(copied(self._ends))

    def write_to(self, transaction: Transaction) -> None:
        unsaved = _whole_pairs(view(self._ends[self._saved :]))
        transaction.extend(map(PairRow._make, unsaved.tolist()))
        self._saved = len(self._ends)

    def _merge(self, node: int, into: int) -> None:
        if self._ends:
            ends = view(self._ends)
            ends[ends == node] = into


def _whole_pairs(ends: Ids) -> Ids:
    """Leaves out the pairs that have lost a node, or whose two nodes have become one."""
    pairs = ends.reshape(-1, 2)
    is_whole = (pairs >= 0).all(axis=1) & (pairs[:, 0] != pairs[:, 1])
    return np.asarray(pairs[is_whole])
