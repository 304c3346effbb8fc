"""Gives every id a 64-bit code, so that millions of edges can be numbered with NumPy.

There are three ranges of codes:

- A plain integer is its own code, so it needs no memory.
- An integer with leading zeros is `PADDED_BASE` plus its digits behind a 1. For 007 that adds 1007.
- Any other id is kept as text, and its code counts up from `_TEXT_BASE`.
"""

from array import array

import numpy as np
from numpy.typing import NDArray

from adapters.files.graph import Indices

Codes = NDArray[np.uint64]

MOST_DIGITS = 19
"""The longest integer that fits a code. One with leading zeros must be a digit shorter."""
PADDED_BASE: int = 10**MOST_DIGITS
_TEXT_BASE: int = PADDED_BASE + 2 * 10 ** (MOST_DIGITS - 1)

_SMALL_CODES = 1 << 23


class IdCodes(dict[str, int]):
    """Maps an id to its code when it is looked up. Only the ids that are not integers are stored."""

    def __missing__(self, text: str) -> int:
        if text.isdigit() and text.isascii():
            is_padded = text[0] == "0" and text != "0"
            if not is_padded and len(text) <= MOST_DIGITS:
                return int(text)
            if len(text) < MOST_DIGITS:
                return PADDED_BASE + int("1" + text)

        code = _TEXT_BASE + len(self)
        self[text] = code
        return code

    def labels(self, codes: Codes) -> list[str]:
        """Turns codes back into ids, exactly as they were written."""
        texts = list(self)
        labels = []
        for code in codes.data:
            if code < PADDED_BASE:
                labels.append(str(code))
            elif code < _TEXT_BASE:
                labels.append(str(code - PADDED_BASE)[1:])
            else:
                labels.append(texts[code - _TEXT_BASE])
        return labels


class CodedEdges:
    """Collects edges given as pairs of codes, and numbers their nodes in order of first appearance."""

    def __init__(self) -> None:
        self._sorted_codes: Codes = np.empty(0, np.uint64)
        self._indices: Indices = np.empty(0, np.int32)  # of each of the sorted codes
        self._ends = array("i")

        # Most files have small ids, and this table finds those without any sorting. It holds the index
        # plus one, so that zero means unseen: pages of untouched zeros cost no memory.
        self._small_codes: Indices = np.zeros(_SMALL_CODES, np.int32)

    def add(self, pairs: Codes) -> None:
        indices = self.number(pairs.ravel())
        self._ends.frombytes(indices.tobytes())

    def number(self, codes: Codes) -> Indices:
        """Returns the index of each code. A new code becomes a new node."""
        if not len(codes) or codes.max() >= _SMALL_CODES:
            return self._number_by_sorting(codes)

        slots = codes.view(np.int64)
        indices = self._small_codes[slots] - 1

        unseen = np.flatnonzero(indices < 0)
        indices[unseen] = self._number_by_sorting(codes[unseen])
        self._small_codes[slots[unseen]] = indices[unseen] + 1
        return indices

    def codes(self) -> Codes:
        """Returns the code of each node, in the order of their indices."""
        codes = np.empty_like(self._sorted_codes)
        codes[self._indices] = self._sorted_codes
        return codes

    def ends(self) -> Indices:
        """Returns a row for each edge, with the indices of its source and its target."""
        return np.frombuffer(self._ends, np.int32).reshape(-1, 2)

    def _number_by_sorting(self, codes: Codes) -> Indices:
        indices = np.empty(len(codes), np.int32)
        if not len(codes):
            return indices

        # Sorting brings equal codes together in runs, and each run is numbered once.
        order = codes.argsort()
        ordered = codes[order]
        run_starts = np.flatnonzero(np.append(True, ordered[1:] != ordered[:-1]))
        run_lengths = np.diff(run_starts, append=len(codes))
        first_seen = np.minimum.reduceat(order, run_starts)

        run_indices = self._number_distinct(ordered[run_starts], first_seen)
        indices[order] = np.repeat(run_indices, run_lengths)
        return indices

    def _number_distinct(self, codes: Codes, first_seen: NDArray[np.intp]) -> Indices:
        """Numbers sorted, distinct codes. The new ones get their indices in the order of `first_seen`."""
        places = self._sorted_codes.searchsorted(codes)
        is_known = places < len(self._sorted_codes)
        is_known[is_known] = self._sorted_codes[places[is_known]] == codes[is_known]

        indices = np.empty(len(codes), np.int32)
        indices[is_known] = self._indices[places[is_known]]

        new = np.flatnonzero(~is_known)
        if len(new):
            new_in_order = new[first_seen[new].argsort()]
            indices[new_in_order] = np.arange(len(new)) + len(self._sorted_codes)
            self._sorted_codes = np.insert(self._sorted_codes, places[new], codes[new])
            self._indices = np.insert(self._indices, places[new], indices[new])
        return indices
