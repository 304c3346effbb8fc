"""A text file by lines or by whole blocks of lines, with the line number kept for messages."""

import io
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from adapters.files.text import limits
from adapters.files.text.decoding import count_lines
from adapters.files.text.faults import Malformed

BLANKS = (
    " \t\r\n\v\f\0\x1a\x85\xa0\u1680\u2028\u2029\u202f\u205f\u3000\ufeff"
    "\u2000\u2001\u2002\u2003\u2004\u2005\u2006\u2007\u2008\u2009\u200a\u200b"
)
"""Spaces of every width, and what editors leave unseen: byte-order marks, NULs, DOS's end-of-file mark."""

T = TypeVar("T")


class Lines:
    """An iterator over the lines of UTF-8 chunks. Each line keeps its own line end."""

    def __init__(self, chunks: Iterable[bytes]) -> None:
        self.number = 0
        """The number of the line that was given last, counted from 1."""
        self.waiting: deque[str] = deque()
        """The lines that are decoded but not yet given."""
        self._blocks = _blocks(chunks)

    def __iter__(self) -> "Lines":
        return self

    def __next__(self) -> str:
        if not self.waiting:
            self._queue(next(self._blocks))
        self.number += 1
        return self.waiting.popleft()

    def head(self, count: int, wanted: Callable[[str], bool]) -> list[str]:
        """Looks ahead, without consuming a line, until it has seen `count` wanted lines or met a limit."""
        head: list[str] = []
        size = 0
        found = 0
        for line in self:
            head.append(line)
            size += len(line)
            if wanted(line):
                found += 1

            at_limit = size > limits.HEAD_BYTES or len(head) == limits.HEAD_LINES
            if found == count or at_limit:
                break

        self.waiting.extendleft(reversed(head))
        self.number -= len(head)
        return head

    def skip_to(self, number: int) -> None:
        """Drops lines until line `number` is the next, or the file ends."""
        while self.number < number - 1:
            if next(self, None) is None:
                return

    def batches(self, fast: Callable[[bytes], T | None], general: Callable[[], T]) -> Iterator[T]:
        """Parses the rest of the file a block at a time, and gives the result of each block.

        `fast` is offered a block's bytes. If it declines with None, the block is decoded into `waiting`,
        and `general` must consume those lines.
        """
        yield general()  # for the lines that are waiting already

        for block in self._blocks:
            batch = fast(block)
            if batch is None:
                self._queue(block)
                yield general()
            else:
                self.number += count_lines(block)
                yield batch

    def _queue(self, block: bytes) -> None:
        self.waiting.extend(io.StringIO(block.decode(), newline=""))


def lines_of(head: Iterable[str]) -> Lines:
    """The `Lines` of a text that is in memory already."""
    return Lines(["".join(head).encode()])


def _blocks(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Regroups the bytes so that each block is whole lines."""
    unfinished = b""
    line = 1
    for chunk in chunks:
        data = unfinished + chunk
        _check_line_lengths(data, line)

        # A last "\r" is held back, since its "\n" may be in the next chunk.
        cut = max(data.rfind(b"\n"), data.rfind(b"\r", 0, -1)) + 1
        block = data[:cut]
        unfinished = data[cut:]
        if block:
            line += count_lines(block)
            yield block

    if unfinished:
        yield unfinished + b"\n"


def _check_line_lengths(data: bytes, first_line: int) -> None:
    """Refuses a line that is too long. It strides by the limit, so short lines cost nothing."""
    start = 0
    while len(data) - start > limits.LINE_BYTES:
        stop = start + limits.LINE_BYTES + 1
        end = max(data.rfind(b"\n", start, stop), data.rfind(b"\r", start, stop))
        if end < 0:
            raise Malformed(
                f"the line is longer than the limit of {limits.LINE_BYTES:,} bytes. Is this the right file?",
                first_line + count_lines(data[:start]),
            )
        start = end + 1
