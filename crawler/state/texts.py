"""Millions of short texts at five bytes each beyond their letters. A list of strings would take sixty."""

from array import array
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.integer[Any]]

NO_TEXT = 0
"""The start of a text that is None."""

_END = b"\xff"  # UTF-8 never has this byte
_LARGEST_SHORT_START = 2**32 - 1


def encoded(text: str) -> bytes:
    """The text as an arena holds it."""
    return text.encode("utf-8", "surrogatepass")


class TextArena:
    """Holds encoded texts end to end. A text never moves or changes, so its start can stand for it."""

    def __init__(self) -> None:
        self._bytes = bytearray(_END)

    def __len__(self) -> int:
        return len(self._bytes)

    def add(self, text: bytes) -> int:
        """Returns the text's start."""
        start = len(self._bytes)
        self._bytes += text + _END
        return start

    def add_all(self, texts: Sequence[bytes]) -> Integers:
        """Returns the texts' starts."""
        sizes = np.fromiter(map(len, texts), np.int64, len(texts)) + len(_END)
        starts: Integers = len(self._bytes) + sizes.cumsum() - sizes
        self._bytes += _END.join([*texts, b""])
        return starts

    def read(self, start: int) -> str | None:
        if start == NO_TEXT:
            return None
        end = self._bytes.index(_END, start)
        return self._bytes[start:end].decode("utf-8", "surrogatepass")

    def holds(self, start: int, text: bytes) -> bool:
        """Whether this very text begins at `start`."""
        return start != NO_TEXT and self._bytes.startswith(text + _END, start)


class TextColumn:
    """A text for each number from 0 up, which is None until it is set. Several columns can share an arena."""

    def __init__(self, arena: TextArena) -> None:
        self._arena = arena
        self._starts = array("I")
        """It ends at the last text that was set, so a column that is never used costs nothing."""

    def __getitem__(self, number: int) -> str | None:
        return self._arena.read(self.start(number))

    def __setitem__(self, number: int, text: str | None) -> None:
        if text == self[number]:
            return
        start = NO_TEXT if text is None else self._arena.add(encoded(text))
        self._make_room(number)
        self._starts[number] = start

    def start(self, number: int) -> int:
        """Where the text begins in the arena, or `NO_TEXT`."""
        try:
            return self._starts[number]
        except IndexError:
            return NO_TEXT

    def take(self, numbers: Sequence[int]) -> list[Any]:
        """The texts that have these numbers."""
        if not self._starts:
            return [None] * len(numbers)
        return list(map(self._arena.read, map(self.start, numbers)))

    def fill(self, first: int, texts: Sequence[str | None]) -> None:
        """Sets the texts from `first` on. No later number may have one yet."""
        if texts.count(None) == len(texts):
            return

        add = self._arena.add
        starts = [NO_TEXT if text is None else add(encoded(text)) for text in texts]
        self._make_room(first + len(starts) - 1)
        self._starts[first:] = array(self._starts.typecode, starts)

    def point(self, numbers: Integers, starts: Integers) -> None:
        """Gives these numbers the texts that the arena has at `starts`."""
        if len(numbers):
            self._make_room(int(numbers.max()))
            np.frombuffer(self._starts, self._starts.typecode)[numbers] = starts

    def _make_room(self, number: int) -> None:
        """Lets `number` hold any start that the arena now has."""
        if len(self._arena) > _LARGEST_SHORT_START and self._starts.typecode == "I":
            self._starts = array("Q", self._starts)

        missing = number + 1 - len(self._starts)
        if missing > 0:
            self._starts.frombytes(bytes(missing * self._starts.itemsize))
