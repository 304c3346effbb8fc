"""How much memory this process holds, and how much the system would let it have."""

import resource
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import psutil

_MIB = 2**20
_PEAK_UNIT = 1 if sys.platform == "darwin" else 1024
_ADDRESSES_FOR_THREADS = 160 * _MIB
"""A new thread reserves a stack and a heap of its own, which take addresses but next to no memory."""


class Ceiling(NamedTuple):
    """An amount of memory that the system does not let a process pass, in bytes."""

    name: str
    size: int
    free: int
    """What neither this process nor any other holds. Cached files count as free."""


class MemoryReading(NamedTuple):
    """The memory of this process at one moment, in bytes."""

    resident: int
    peak: int
    """The most that has been resident so far."""
    ceilings: list[Ceiling]


class _GroupFiles(NamedTuple):
    """Where one version of Linux's control groups keeps its figures for memory."""

    mount: str
    limits: tuple[str, ...]
    held: tuple[str, ...]
    """The lines of `memory.stat` for what the kernel cannot take back."""


_GROUP_FILES = {
    "memory": _GroupFiles("sys/fs/cgroup/memory", ("memory.limit_in_bytes",), ("total_rss", "total_shmem")),
    "": _GroupFiles("sys/fs/cgroup", ("memory.max", "memory.high"), ("anon", "shmem")),
}
"""By the controller that /proc/self/cgroup names. Version 2 names none."""


def read_memory() -> MemoryReading:
    process = psutil.Process().memory_info()
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * _PEAK_UNIT

    machine = psutil.virtual_memory()
    ceilings = [Ceiling("the machine's memory", machine.total, machine.available)]
    ceilings += control_group_ceilings(Path("/"))

    addresses, _ = resource.getrlimit(resource.RLIMIT_AS)
    if addresses != resource.RLIM_INFINITY:
        free = addresses - process.vms - _ADDRESSES_FOR_THREADS
        ceilings.append(Ceiling("the address space (ulimit -v)", addresses, free))

    return MemoryReading(process.rss, peak, ceilings)


def control_group_ceilings(root: Path) -> Iterator[Ceiling]:
    """The limits of this process's control group and of all its ancestors, in the file system at `root`."""
    for folder, files in _group_folders(root):
        texts = [_text(folder / name) for name in files.limits]
        limits = [int(text) for text in texts if text.isdigit()]  # version 2 writes "max" for none
        if limits:
            size = min(limits)
            yield Ceiling("the control group's memory", size, size - _held(folder, files))


def _group_folders(root: Path) -> Iterator[tuple[Path, _GroupFiles]]:
    """The folders that may hold a limit. A container has its own group at the top, and lacks the rest."""
    for line in _text(root / "proc/self/cgroup").splitlines():
        _, controllers, path = line.split(":", 2)
        group = PurePosixPath(path.lstrip("/"))
        for controller in _GROUP_FILES.keys() & controllers.split(","):
            files = _GROUP_FILES[controller]
            for ancestor in (group, *group.parents):
                yield root / files.mount / ancestor, files


def _held(folder: Path, files: _GroupFiles) -> int:
    lines = map(str.split, _text(folder / "memory.stat").splitlines())
    return sum(int(amount) for name, amount in lines if name in files.held)


def _text(path: Path) -> str:
    """A file's text, or none if the system has no such file or hides it."""
    with suppress(OSError):
        return path.read_text("utf-8", "surrogateescape").strip()
    return ""
