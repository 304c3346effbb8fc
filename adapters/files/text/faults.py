"""What is wrong with a file, in words for its owner."""

from collections.abc import Iterable

from adapters.files.text import limits
from adapters.text import printable

_QUOTED_CHARACTERS = 60
_LISTED_PIECES = 3
_CAUSE_CHARACTERS = 100


class Malformed(Exception):
    """A fault in the file being read. `open_source` adds the file's name and makes it `BadInput`."""

    def __init__(self, message: str, line: int | None = None) -> None:
        super().__init__(message)
        self.line = line


def quoted(text: str) -> str:
    """A piece of the file in quotes, made short and safe enough for a message."""
    return f"'{printable(text.strip(), _QUOTED_CHARACTERS)}'"


def listed(texts: Iterable[str]) -> str:
    """The first few pieces in quotes, and a count of the rest."""
    pieces = list(texts)
    shown = ", ".join(map(quoted, pieces[:_LISTED_PIECES]))
    if len(pieces) <= _LISTED_PIECES:
        return shown
    return f"{shown} and {len(pieces) - _LISTED_PIECES:,} more"


def cause_of(error: BaseException) -> str:
    """A library's own words for a fault, made short and safe enough for a message."""
    return printable(error, _CAUSE_CHARACTERS)


def check_unpacked(unpacked: int, packed: int) -> None:
    """Refuses a file of `packed` bytes that unpacks to too many."""
    if unpacked > limits.UNPACKED_BYTES:
        raise _unpacks_past(f"{limits.UNPACKED_BYTES // limits.MIB:,} MiB")
    if unpacked > max(limits.UNPACKED_FREE_BYTES, packed * limits.UNPACKED_RATIO):
        raise _unpacks_past(f"{limits.UNPACKED_RATIO} times its size")


def _unpacks_past(limit: str) -> Malformed:
    return Malformed(
        f"it unpacks to more than the limit of {limit}. If you trust it, unpack it or save it as plain text."
    )
