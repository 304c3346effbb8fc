"""Millions of short texts in little memory."""

from array import array
from collections.abc import Iterable, Iterator
from io import BytesIO
from itertools import pairwise

import numpy as np

from adapters.files.graph import Indices


class PackedTexts:
    """A list of texts that cannot change, kept end to end in UTF-8.

    A text costs 8 bytes more than its length, where a Python string in a list costs about 65 more.
    """

    def __init__(self, texts: Iterable[str]) -> None:
        packed = BytesIO()
        self._bounds = array("q", [0])
        for text in texts:
            packed.write(text.encode())
            self._bounds.append(packed.tell())
        self._packed = packed.getvalue()

    def __len__(self) -> int:
        return len(self._bounds) - 1

    def __getitem__(self, place: int) -> str:
        return self._packed[self._bounds[place] : self._bounds[place + 1]].decode()

    def __iter__(self) -> Iterator[str]:
        return (self._packed[start:end].decode() for start, end in pairwise(self._bounds))

    def take(self, places: Indices) -> list[str]:
        """Returns the texts at these places, much faster than one by one."""
        packed = self._packed
        bounds = np.frombuffer(self._bounds, np.int64)
        starts = bounds[places].tolist()
        ends = bounds[places + 1].tolist()
        return [packed[start:end].decode() for start, end in zip(starts, ends, strict=True)]
