"""Keeps a large crawl's freed arrays from piling up in the C library."""

import ctypes
import platform
from functools import cache

# The names and numbers are those of glibc's malloc.h.
_M_TRIM_THRESHOLD = -1
_M_MMAP_THRESHOLD = -3
_MIB = 2**20


@cache
def give_back_large_blocks() -> None:
    """From now on, this process returns a large block to the system as soon as it is freed.

    glibc would keep blocks of up to 32 MiB for reuse, but each round's arrays are a little too large for
    the gaps that the last round's left. That wasted a fifth of a crawl's memory.
    """
    if platform.libc_ver()[0] != "glibc":
        return
    libc = ctypes.CDLL(None)
    libc.mallopt(_M_MMAP_THRESHOLD, _MIB)
    libc.mallopt(_M_TRIM_THRESHOLD, 4 * _MIB)
