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
_TRIES = 10
_PAUSE_SECONDS = 0.02
_OWNER_BYTES = 20  # the owner's id is padded to this, so that it overwrites any earlier one


class DatabaseInUse(OutprobeError):
    """Another process is crawling into the database."""


def _try_lock(descriptor: int, kind: int) -> bool:
    try:
        fcntl.flock(descriptor, kind | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


def _owner(descriptor: int) -> int:
    """The process id in the lock file, or 0 if it has none yet."""
    text = os.pread(descriptor, _OWNER_BYTES, 0).strip()
    return int(text) if text.isdigit() else 0


def _write_owner(descriptor: int, path: Path) -> None:
    line = str(os.getpid()).ljust(_OWNER_BYTES - 1) + "\n"
    try:
        os.pwrite(descriptor, line.encode(), 0)
    except OSError as error:
        raise OutprobeError(f"Cannot write {path} ({error.strerror}). Make room on the disk.") from error


def _acquire(database: Path, path: Path) -> int:
    """Locks the file at `path`, and returns its descriptor."""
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
    """Holds the database's lock, or raises `DatabaseInUse`."""
    path = beside(database, ".lock")
    descriptor = _acquire(database, path)
    try:
        _write_owner(descriptor, path)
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
        is_free = _try_lock(descriptor, fcntl.LOCK_SH)
        return None if is_free else _owner(descriptor)
    finally:
        os.close(descriptor)
