"""Writes a crawl's changes, many pages to a transaction."""

import asyncio
from collections.abc import AsyncIterator, Iterator, Sequence
from contextlib import asynccontextmanager, contextmanager, suppress
from pathlib import Path
from typing import Any

import aiosqlite
import numpy as np

from adapters.clock import thread_at_work
from crawler.store.attribute_values import erase_attributes, write_attributes
from crawler.store.bulk import as_json, delete_rows, insert_rows
from crawler.store.dates import fold_dates, write_dates
from crawler.store.edges import EdgeWriter
from crawler.store.file import BUSY_SECONDS, translating_errors
from crawler.store.history import merge_history, write_history
from crawler.store.layout import LAYOUT_QUERY, DatabaseLayout
from crawler.store.migration import SQL_FUNCTIONS, Migration
from crawler.store.references import merging_statements
from crawler.store.rows import TABLES, NodeColumns
from crawler.store.seed_values import tidy_after_seeds, write_seed_values
from crawler.store.sightings import SightingWriter
from crawler.store.transaction import Transaction

_FEWEST_CACHED_PAGES = 1 << 10
_MOST_CACHED_PAGES = 1 << 14
_WAL_BYTES_KEPT = 16 << 20
# FULL, because a reserve that a power cut undid would let the crawl overspend.
_SET_UP = f"""
    PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;
    PRAGMA cache_size = {_FEWEST_CACHED_PAGES}; PRAGMA journal_size_limit = {_WAL_BYTES_KEPT};"""
_EMPTY_THE_WAL = "PRAGMA busy_timeout = 2000; PRAGMA wal_checkpoint(TRUNCATE);"

_NODE_DEFAULTS = {
    "host": "",
    "handle": None,
    "followers": None,
    "following": None,
    "opted_out": None,
    "ref": None,
}
"""The defaults of the columns of `nodes` that are not 0."""
_ADD_TO_LEDGER = """
    INSERT INTO ledger (until, requests, probes) VALUES (?, ?, ?) ON CONFLICT (until)
    DO UPDATE SET requests = requests + excluded.requests, probes = probes + excluded.probes"""


class Writer:
    """A running crawl's connection to its file. It takes one caller at a time."""

    def __init__(self, path: Path, connection: aiosqlite.Connection, *, directed: int | None, edges: int):
        self._path = path
        self._db = connection
        self._directed = directed
        self._sightings = SightingWriter(connection)
        self._lock = asyncio.Lock()
        self._is_upgraded = False
        self._cached_pages = _FEWEST_CACHED_PAGES
        self.edges = edges
        """The number of edges as of the last commit."""

    async def commit(self, transaction: Transaction) -> None:
        """Saves all of the transaction, or none. The first also brings an older file up to date."""
        async with self._turn():
            self._directed = transaction.crawl.get("directed", self._directed)
            edges = EdgeWriter(self._db, directed=self._directed, count=self.edges)
            try:
                await self._db.execute("BEGIN IMMEDIATE")
                if not self._is_upgraded:
                    await self._upgrade()
                await self._write(transaction, edges)
                await self._db.execute("COMMIT")
            except BaseException:
                await self._db.rollback()
                raise
            self.edges = edges.count
            self._is_upgraded = True

    async def reserve(self, amount: int) -> None:
        """Saves what the crawl may spend before its next commit. This costs far less than a commit."""
        async with self._turn():
            await self._db.execute("UPDATE crawl SET reserved = ?", [amount])

    async def pending_seeds(self) -> list[str]:
        """The seeds that wait in the file, where another process may have put them."""
        async with self._turn():
            rows = await self._db.execute_fetchall(
                "SELECT seed FROM seeds WHERE state = 'pending' AND retry_at IS NULL"
            )
        return [seed for (seed,) in rows]

    @asynccontextmanager
    async def _turn(self) -> AsyncIterator[None]:
        async with self._lock:
            with _working(self._path):
                yield

    async def _upgrade(self) -> None:
        ((file_format,),) = await self._db.execute_fetchall("PRAGMA user_version")
        layout = DatabaseLayout.from_rows(await self._db.execute_fetchall(LAYOUT_QUERY))
        for statement in Migration(file_format, layout).upgrade():
            await self._db.execute(statement)

    async def _write(self, transaction: Transaction, edges: EdgeWriter) -> None:
        await self._write_nodes(transaction)
        await self._write_rows(transaction)
        await self._write_attributes(transaction)
        for until, spent in transaction.ledger.items():
            await self._db.execute(_ADD_TO_LEDGER, (until, *spent))

        await self._sightings.write(transaction, directed=self._directed != 0)
        if transaction.edges:
            sources, targets = zip(*transaction.edges, strict=True)
            await self._enlarge_cache(sum(map(len, sources)))
            await edges.add(np.concatenate(sources), np.concatenate(targets))
        await write_history(self._db, transaction)
        await edges.remove(transaction.removed_edges)
        await write_dates(self._db, transaction)

        # Merges come last, so that they also move the rows that were just written.
        if transaction.merges:
            await self._merge(transaction.merges, edges)
        await erase_attributes(self._db, transaction.to_erase)  # with those that a merge has just brought
        if "directed" in transaction.crawl:
            await edges.apply_direction()
        if transaction.crawl.get("stop_reason"):
            await edges.settle()

        header = {**transaction.crawl, "edges": edges.count}
        assignments = ", ".join(f"{name} = :{name}" for name in header)
        await self._db.execute(f"UPDATE crawl SET {assignments}", header)

    async def _enlarge_cache(self, edges: int) -> None:
        """Each edge may fall on another page. A live crawl commits few at once, so needs little cache."""
        pages = min(edges, _MOST_CACHED_PAGES)
        if pages > self._cached_pages:
            self._cached_pages = pages
            await self._db.execute(f"PRAGMA cache_size = {pages}")

    async def _write_nodes(self, transaction: Transaction) -> None:
        await delete_rows(self._db, "nodes", "id", transaction.stale_nodes)
        if transaction.nodes:
            columns = _used_columns(transaction.nodes)
            rows = zip(*columns.values(), strict=True)
            await insert_rows(self._db, "INSERT INTO nodes", list(columns), rows)

    async def _write_rows(self, transaction: Transaction) -> None:
        for kind, rows in transaction.rows.items():
            await insert_rows(self._db, f"REPLACE INTO {TABLES[kind]}", kind._fields, rows)
        for kind, keys in transaction.deleted.items():
            key_columns = kind._fields[: len(keys[0])]
            condition = " AND ".join(f"{name} = ?" for name in key_columns)
            await self._db.executemany(f"DELETE FROM {TABLES[kind]} WHERE {condition}", keys)
        await delete_rows(self._db, "seeds", "seed", transaction.dropped_seeds)
        await delete_rows(self._db, "picks", "round", transaction.finished_rounds)

    async def _write_attributes(self, transaction: Transaction) -> None:
        await write_seed_values(self._db, transaction)
        for update in transaction.attributes:
            await write_attributes(self._db, update)
        await tidy_after_seeds(self._db, transaction)

    async def _merge(self, merges: Sequence[tuple[int, int]], edges: EdgeWriter) -> None:
        moved = _final_nodes(merges)
        arguments = {
            "moved": as_json({str(old): new for old, new in moved.items() if new >= 0}),
            "gone": as_json(list(moved)),
        }
        for statement in merging_statements():
            await self._db.execute(statement, arguments)
        await merge_history(self._db, moved)
        await edges.move(moved)
        if self._directed == 0:
            await fold_dates(self._db)


@asynccontextmanager
async def open_writer(path: Path) -> AsyncIterator[Writer]:
    """Opens the file for a crawl. The caller holds the lock, and has checked the format."""
    with _working(path):
        connection = await aiosqlite.connect(path, timeout=BUSY_SECONDS, isolation_level=None)
    try:
        with _working(path):
            await connection.executescript(_SET_UP)
            for name, function in SQL_FUNCTIONS.items():
                await connection.create_function(name, -1, function, deterministic=True)
            ((directed, edges),) = await connection.execute_fetchall("SELECT directed, edges FROM crawl")
        yield Writer(path, connection, directed=directed, edges=edges)
    finally:
        with thread_at_work():
            await _close(connection)


async def _close(connection: aiosqlite.Connection) -> None:
    try:
        # Closing empties the WAL only if nobody is reading, and people copy the file without it.
        with suppress(aiosqlite.Error):
            await connection.executescript(_EMPTY_THE_WAL)
    finally:
        await connection.close()


@contextmanager
def _working(path: Path) -> Iterator[None]:
    """Translates SQLite's errors, and keeps a virtual clock from skipping ahead while its thread works."""
    with translating_errors(path), thread_at_work():
        yield


def _used_columns(nodes: NodeColumns) -> dict[str, Sequence[Any]]:
    """Leaves out the columns that hold only their default. Binding a value costs more than storing it."""
    return {
        name: values
        for name, values in nodes._asdict().items()
        if name == "id" or values.count(_NODE_DEFAULTS.get(name, 0)) < len(values)
    }


def _final_nodes(merges: Sequence[tuple[int, int]]) -> dict[int, int]:
    """Maps each merged node to what it became in the end, where that was merged in its turn."""
    moved = dict(merges)
    for old, new in reversed(moved.items()):
        moved[old] = moved.get(new, new)
    return moved
