"""One crawler to a database. The kernel drops the lock when its process ends, however that happens."""

import fcntl
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from adapters.errors import BadInput, OutprobeError
from crawler.store.file import beside

# `holder` takes the lock for an instant, and a new owner needs an instant to write its id.
_TRIES, _PAUSE_SECONDS = 10, 0.02


class DatabaseInUse(OutprobeError):
    """Another process is crawling into the database."""


def _try_lock(descriptor: int, kind: int) -> bool:
    try:
        fcntl.flock(descriptor, kind | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


def _owner(descriptor: int) -> int:
    text = os.pread(descriptor, 20, 0).strip()
    return int(text) if text.isdigit() else 0


def _acquire(database: Path, path: Path) -> int:
    owner = 0
    for _ in range(_TRIES):
        try:
            descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o644)
        except OSError as error:
            raise BadInput(f"Cannot write to {path.parent} ({error.strerror}). Check the folder.") from error
        # The last owner deletes the file as it leaves, and a lock on a deleted file guards nothing.
        if _try_lock(descriptor, fcntl.LOCK_EX) and os.fstat(descriptor).st_nlink:
            return descriptor
        owner = _owner(descriptor)
        os.close(descriptor)
        time.sleep(_PAUSE_SECONDS)
    raise DatabaseInUse(f"{database} is in use by process {owner}. Stop that one, or wait for it to finish.")


@contextmanager
def exclusive(database: Path) -> Iterator[None]:
    path = beside(database, ".lock")
    descriptor = _acquire(database, path)
    try:
        try:
            os.pwrite(descriptor, f"{os.getpid():<19}\n".encode(), 0)
        except OSError as error:
            raise OutprobeError(f"Cannot write {path} ({error.strerror}). Make room on the disk.") from error
        yield
    finally:
        path.unlink(missing_ok=True)
        os.close(descriptor)


def holder(database: Path) -> int | None:
    """The id of the process that is crawling into `database`, if one is."""
    try:
        descriptor = os.open(beside(database, ".lock"), os.O_RDONLY)
    except OSError:
        return None
    try:
        return None if _try_lock(descriptor, fcntl.LOCK_SH) else _owner(descriptor)
    finally:
        os.close(descriptor)
