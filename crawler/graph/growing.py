"""Adds entries to a sparse matrix where it lies, so that a round needs no room for a second copy."""

from array import array
from itertools import pairwise
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

Ids = NDArray[np.int32]
Pattern: TypeAlias = "csr_array[np.bool_, tuple[int, int]]"

_BLOCK = 1 << 18
"""About so many rows or entries are worked on at a time."""


class GrowingMatrix:
    """A square CSR matrix whose column indices lie in an `array`, which can grow without being copied.

    An `array` refuses to grow while NumPy has a view of it. So a matrix that anyone still holds never
    changes: `owned` then gives a copy.
    """

    def __init__(self, indptr: Ids, indices: "array[int]") -> None:
        self._indptr = indptr
        self._indices = indices

    @classmethod
    def copy_of(cls, indptr: Ids, indices: "Ids | array[int]") -> "GrowingMatrix":
        copied = array("i")
        copied.frombytes(np.asarray(indices, np.int32).view(np.uint8).data)
        return cls(indptr, copied)

    def matrix(self) -> Pattern:
        """A view of it as it now is."""
        size = len(self._indptr) - 1
        return csr_array((np.ones(len(self._indices), bool), self._view(), self._indptr), (size, size))

    def owned(self) -> "GrowingMatrix":
        """This one if no view of it is alive, or else a copy."""
        try:
            self._indices.append(0)
        except BufferError:
            return self.copy_of(self._indptr, self._indices)
        self._indices.pop()
        return self

    def add(self, added: Pattern, kept: NDArray[np.bool_]) -> None:
        """Adds a matrix that may have more rows, and drops the old entries that `kept` does not mark."""
        size = added.shape[0]
        old_indptr = np.pad(self._indptr, (0, size + 1 - len(self._indptr)), mode="edge")
        self._indices.frombytes(bytes(self._indices.itemsize * added.nnz))
        self._indptr = np.zeros(size + 1, np.int32)

        unused = self._add_from_the_back(old_indptr, added, kept)
        del self._indices[:unused]
        np.cumsum(self._indptr, out=self._indptr)

    def _view(self) -> Ids:
        return np.frombuffer(self._indices, np.int32)

    def _add_from_the_back(self, old_indptr: Ids, added: Pattern, kept: NDArray[np.bool_]) -> int:
        """Writes each block behind the old entries that are still to be read, and notes its rows' lengths.

        Returns the number of places left unused at the front, by repeats and by dropped entries.
        """
        front = len(self._indices)
        for first, last in reversed(row_blocks(old_indptr)):
            entries = slice(old_indptr[first], old_indptr[last])
            indptr = old_indptr[first : last + 1] - entries.start
            indices = self._view()[entries].copy()  # a profiler may keep this frame, and so a view, alive
            old = csr_array((kept[entries], indices, indptr), (last - first, added.shape[1]))
            block = old + added[first:last]

            front -= block.nnz
            self._view()[front : front + block.nnz] = block.indices
            self._indptr[first + 1 : last + 1] = np.diff(block.indptr)
        return front


def row_blocks(indptr: Ids) -> list[tuple[int, int]]:
    """Splits a CSR matrix into small blocks. Gives each one's first row, and the row after its last."""
    rows = len(indptr) - 1
    by_entries = indptr.searchsorted(np.arange(0, indptr[-1], _BLOCK, dtype=indptr.dtype))
    return list(pairwise(sorted({*range(0, rows, _BLOCK), *by_entries.tolist(), rows})))
