"""Amounts of memory, as people write them."""

import re
from typing import Any

_SIZE = re.compile(r"([0-9]{1,18}(?:\.[0-9]{1,9})?) ?(?:([kmgt])(i?b?)|b?)", re.IGNORECASE | re.ASCII)
_PREFIXES = "kmgt"
_MIB = 2**20
_GIB = 2**30
_HOW_TO_WRITE = "write a size with its unit, such as 8G, 512M or 1.5GiB"


def as_size(value: Any) -> int:
    """Bytes, from a number or from text. G and GiB count in 1024s, as in systemd and Docker; GB in 1000s."""
    match = _SIZE.fullmatch(str(value).strip())
    if not match:
        raise ValueError(_HOW_TO_WRITE)

    number, prefix, suffix = match.groups()
    size = float(number)
    if prefix:
        base = 1000 if suffix.lower() == "b" else 1024
        size *= base ** (_PREFIXES.index(prefix.lower()) + 1)
    if size < _MIB:
        raise ValueError(f"it is under 1 MiB; {_HOW_TO_WRITE}")
    return int(size)


def size_text(size: int) -> str:
    """A size in a form that `as_size` reads, rounded for a message."""
    if size < _GIB:
        return f"{size / _MIB:.0f} MiB"
    return f"{round(size / _GIB, 2):g} GiB"
