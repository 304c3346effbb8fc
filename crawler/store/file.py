"""Creates the database, recognises it, and opens it for reading or for one short write."""

import os
import secrets
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from adapters.errors import BadInput, OutprobeError
from crawler.store.layout import read_layout, schema
from crawler.store.migration import FORMAT, SQL_FUNCTIONS, Migration

APPLICATION_ID = 0x4F505242  # "OPRB"
BUSY_SECONDS = 30.0

_OLDEST_SQLITE = (3, 34)
_SECRET_BYTES = 32
_PRIMARY_ERROR_CODE = 0xFF  # the higher bits of SQLite's code only add detail
_ADVICE = {
    sqlite3.SQLITE_FULL: "The disk is full. Make room, then run the same command to resume.",
    sqlite3.SQLITE_IOERR: "The disk may be full. Make room, then run the same command to resume.",
    sqlite3.SQLITE_BUSY: "Another program is writing to it. Close that program and try again.",
    sqlite3.SQLITE_CORRUPT: "The file is damaged. Restore a backup.",
    sqlite3.SQLITE_CANTOPEN: "Check the permissions of the file and its folder.",
    sqlite3.SQLITE_READONLY: "Check the permissions of the file and its folder.",
}


class StoreError(OutprobeError):
    """The database could not be read or written. What was committed is safe."""


@contextmanager
def translating_errors(path: Path) -> Iterator[None]:
    """Turns the errors of SQLite that a user can mend into messages that say how."""
    if sqlite3.sqlite_version_info < _OLDEST_SQLITE:
        raise StoreError(
            f"outprobe needs SQLite 3.34 or later, and this Python has {sqlite3.sqlite_version}."
        )

    try:
        yield
    except sqlite3.DatabaseError as error:
        code = getattr(error, "sqlite_errorcode", 0) & _PRIMARY_ERROR_CODE
        if code == sqlite3.SQLITE_NOTADB:
            raise _not_ours(path) from error
        if code not in _ADVICE:
            raise
        raise StoreError(f"Cannot use {path} ({error}). {_ADVICE[code]}") from error


def beside(path: Path, suffix: str) -> Path:
    """The path of a companion file. Like SQLite's own, it lies beside the target of a symbolic link."""
    real = path.resolve()
    return real.with_name(real.name + suffix)


def exists(path: Path) -> bool:
    """Whether anything is at `path`. An empty file, as `mktemp` leaves, is a database still to be made."""
    if path.is_file():
        return path.stat().st_size > 0
    return path.exists()


def create(path: Path) -> None:
    """Builds the file under another name, so that a crash never leaves half a schema."""
    draft = beside(path, ".new")
    remove(draft)
    try:
        with translating_errors(path), closing(sqlite3.connect(draft, isolation_level=None)) as connection:
            _write_schema(connection)
        _remove_journals(path)  # a deleted crawl's WAL would be replayed into the new file
        draft.replace(path.resolve())
    finally:
        remove(draft)


def remove(path: Path) -> None:
    """Deletes the database and SQLite's files beside it."""
    path.resolve().unlink(missing_ok=True)
    _remove_journals(path)


def is_database(path: Path) -> bool:
    """Whether `path` is an outprobe database, of any format."""
    if not path.is_file():
        return False
    try:
        with closing(_connect_to_read(path)) as connection:
            return _pragma(connection, "application_id") == APPLICATION_ID
    except sqlite3.DatabaseError:
        return False


@contextmanager
def open_readonly(path: Path) -> Iterator[sqlite3.Connection]:
    """Gives one consistent view of the database in the current format, even while a crawl writes to it."""
    with _open_as_it_is(path) as connection:
        for statement in _prepare_migration(connection).disguise():
            connection.execute(statement)
        connection.execute("PRAGMA query_only = ON")
        yield connection


@contextmanager
def transaction(path: Path) -> Iterator[sqlite3.Connection]:
    """Gives a connection for a short write outside a crawl: all of it is saved, or none."""
    with _open_as_it_is(path):
        pass  # refuses a file that is not ours, before a write could touch it

    with (
        translating_errors(path),
        closing(sqlite3.connect(path, timeout=BUSY_SECONDS, isolation_level=None)) as connection,
    ):
        connection.execute("BEGIN IMMEDIATE")
        for statement in _prepare_migration(connection).upgrade():
            connection.execute(statement)
        yield connection
        connection.execute("COMMIT")


@contextmanager
def _open_as_it_is(path: Path) -> Iterator[sqlite3.Connection]:
    """Begins to read, and raises unless the file is ours and of a format that this release knows."""
    if not exists(path):
        raise BadInput(f"There is no database at {path}. Check the name, or start one with `outprobe crawl`.")
    if not path.is_file():
        raise _not_ours(path)

    with translating_errors(path), closing(_connect_to_read(path)) as connection:
        connection.execute("BEGIN")
        if _pragma(connection, "application_id") != APPLICATION_ID:
            raise _not_ours(path)

        found = _pragma(connection, "user_version")
        if not 1 <= found <= FORMAT:
            raise BadInput(f"{path} has format {found}; this release reads up to {FORMAT}. Upgrade outprobe.")
        yield connection


def _prepare_migration(connection: sqlite3.Connection) -> Migration:
    for name, function in SQL_FUNCTIONS.items():
        connection.create_function(name, -1, function, deterministic=True)
    return Migration(_pragma(connection, "user_version"), read_layout(connection))


def _write_schema(connection: sqlite3.Connection) -> None:
    connection.executescript(
        f"BEGIN; PRAGMA application_id = {APPLICATION_ID}; PRAGMA user_version = {FORMAT}; {schema()}"
    )
    connection.execute("INSERT INTO crawl (id, secret) VALUES (1, ?)", [secrets.token_bytes(_SECRET_BYTES)])
    connection.execute("COMMIT")
    connection.execute("PRAGMA journal_mode = WAL")


def _remove_journals(path: Path) -> None:
    for suffix in ("-wal", "-shm", "-journal"):
        beside(path, suffix).unlink(missing_ok=True)


def _connect_to_read(path: Path) -> sqlite3.Connection:
    # Never open() the file itself: closing it would drop the locks of this process's other connections.
    uri = f"{path.resolve().as_uri()}?{_reading_mode(path)}"
    return sqlite3.connect(uri, uri=True, timeout=BUSY_SECONDS, isolation_level=None)


def _reading_mode(path: Path) -> str:
    if beside(path, "-wal").exists():
        return "mode=ro"
    if os.access(path.resolve().parent, os.W_OK) and os.access(path, os.W_OK):
        return "mode=rw"  # unlike a read-only connection, it tidies away the WAL that it makes
    return "immutable=1"


def _pragma(connection: sqlite3.Connection, name: str) -> int:
    return int(connection.execute(f"PRAGMA {name}").fetchone()[0])


def _not_ours(path: Path) -> BadInput:
    return BadInput(f"{path} is not an outprobe database. Name a crawl's file, or a new one for a new crawl.")
