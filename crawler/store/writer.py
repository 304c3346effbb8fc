"""Writes a crawl's changes, many pages to a transaction."""

import asyncio
from collections.abc import AsyncIterator, Iterable, Iterator, Sequence
from contextlib import asynccontextmanager, contextmanager, suppress
from itertools import chain
from pathlib import Path
from typing import Any

import aiosqlite
import numpy as np
import orjson

from adapters.clock import thread_at_work
from crawler.store.file import BUSY_SECONDS, translating_errors
from crawler.store.history import merge_history, write_history
from crawler.store.layout import LAYOUT_QUERY, DatabaseLayout
from crawler.store.migration import SQL_FUNCTIONS, Migration
from crawler.store.rows import NODE_TABLES, TABLES, NodeColumns, ProfileRow
from crawler.store.transaction import Transaction

_MOST_VARIABLES = 32_000
_EDGES_A_STATEMENT = 1 << 19
_CACHE_KIB = 64 * 1024
_WAL_BYTES_KEPT = 16 << 20
_NODE_DEFAULTS = {"host": ""} | dict.fromkeys(["handle", "followers", "following", "opted_out", "ref"])

_UNPACKED = "SELECT value >> 32, value & 4294967295 FROM json_each(?)"
COUNT_UNDIRECTED_EDGES = """
    SELECT count(*) FROM edges AS e
    WHERE source < target OR NOT EXISTS (SELECT 1 FROM edges WHERE source = e.target AND target = e.source)"""
_ADD_TO_LEDGER = """
    INSERT INTO ledger VALUES (?, ?, ?) ON CONFLICT (until)
    DO UPDATE SET requests = requests + excluded.requests, probes = probes + excluded.probes"""
_ADD_TO_PROFILE = f"""
    INSERT INTO profiles VALUES ({", ".join("?" * len(ProfileRow._fields))}) ON CONFLICT (node) DO UPDATE SET
    asked = asked | excluded.asked,
    {", ".join(f"{name} = coalesce(excluded.{name}, {name})" for name in ProfileRow._fields[2:])}"""


def _json(numbers: Any) -> str:
    return orjson.dumps(numbers, option=orjson.OPT_SERIALIZE_NUMPY).decode()


@contextmanager
def _working(path: Path) -> Iterator[None]:
    with translating_errors(path), thread_at_work():
        yield


def _used_columns(nodes: NodeColumns) -> dict[str, Sequence[Any]]:
    """Binding a value costs more than storing it, and most crawls leave several columns at their default."""
    return {
        name: values
        for name, values in nodes._asdict().items()
        if name == "id" or values.count(_NODE_DEFAULTS.get(name, 0)) < len(values)
    }


class Writer:
    """Statements are few and large: each costs a turn of the event loop and of the interpreter's lock."""

    def __init__(self, path: Path, connection: aiosqlite.Connection, *, directed: int | None, edges: int):
        self._path, self._db, self._directed = path, connection, directed
        self._turn = asyncio.Lock()
        self._is_upgraded = False
        self.edges = edges
        """As of the last commit."""

    async def commit(self, changes: Transaction) -> None:
        async with self._turn:
            with _working(self._path):
                try:
                    await self._db.execute("BEGIN IMMEDIATE")
                    if not self._is_upgraded:
                        await self._upgrade()
                    edges = await self._write(changes)
                    await self._db.execute("COMMIT")
                except BaseException:
                    await self._db.rollback()
                    raise
            self.edges = edges
            self._is_upgraded = True

    async def reserve(self, amount: int) -> None:
        """Much cheaper than a commit of everything, and a fast crawl needs it often."""
        async with self._turn:
            with _working(self._path):
                await self._db.execute("UPDATE crawl SET reserved = ?", [amount])

    async def pending_seeds(self) -> list[str]:
        async with self._turn:
            with _working(self._path):
                rows = await self._db.execute_fetchall("SELECT seed FROM seeds WHERE state = 'pending'")
        return [seed for (seed,) in rows]

    async def _upgrade(self) -> None:
        ((found,),) = await self._db.execute_fetchall("PRAGMA user_version")
        layout = DatabaseLayout.from_rows(await self._db.execute_fetchall(LAYOUT_QUERY))
        for statement in Migration(found, layout).upgrade():
            await self._db.execute(statement)

    async def _write(self, changes: Transaction) -> int:
        await self._for_each("DELETE FROM nodes WHERE id IN", changes.stale_nodes)
        if changes.nodes:
            columns = _used_columns(changes.nodes)
            await self._insert("INSERT INTO nodes", list(columns), zip(*columns.values(), strict=True))
        for kind, rows in changes.rows.items():
            await self._insert(f"REPLACE INTO {TABLES[kind]}", kind._fields, rows)
        for kind, keys in changes.deleted.items():
            condition = " AND ".join(f"{name} = ?" for name in kind._fields[: len(keys[0])])
            await self._db.executemany(f"DELETE FROM {TABLES[kind]} WHERE {condition}", keys)
        if changes.profiles:
            await self._db.executemany(_ADD_TO_PROFILE, changes.profiles)
        await self._for_each("DELETE FROM profiles WHERE node IN", changes.dropped_profiles)
        await self._for_each("DELETE FROM seeds WHERE seed IN", changes.dropped_seeds)
        for until, spent in changes.ledger.items():
            await self._db.execute(_ADD_TO_LEDGER, (until, *spent))
        await self._for_each("DELETE FROM picks WHERE round IN", changes.finished_rounds)
        self._directed = changes.crawl.get("directed", self._directed)
        edges = self.edges
        if changes.edges:
            edges += await self._add_edges(*map(np.concatenate, zip(*changes.edges, strict=True)))
        edges -= await write_history(self._db, changes)
        if changes.merges:
            edges += await self._merge(dict(changes.merges))
        if "directed" in changes.crawl:
            edges = await self._apply_direction()
        crawl = {**changes.crawl, "edges": edges}
        await self._db.execute(f"UPDATE crawl SET {', '.join(f'{name} = :{name}' for name in crawl)}", crawl)
        return edges

    async def _for_each(self, statement: str, values: Sequence[int | str]) -> None:
        if values:
            await self._db.execute(f"{statement} (SELECT value FROM json_each(?))", [_json(values)])

    async def _insert(self, statement: str, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
        statement, width = f"{statement} ({', '.join(columns)})", len(columns)
        values = list(chain.from_iterable(rows))
        marks = f"({','.join('?' * width)})"
        start = 0
        while start < len(values):
            # Sizes are powers of two, so that the statement cache holds them all.
            count = 1 << (min(len(values) - start, _MOST_VARIABLES) // width).bit_length() - 1
            end = start + count * width
            await self._db.execute(f"{statement} VALUES {','.join([marks] * count)}", values[start:end])
            start = end

    async def _add_edges(self, sources: Any, targets: Any) -> int:
        if self._directed == 0:
            sources, targets = np.minimum(sources, targets), np.maximum(sources, targets)
        packed = (sources.astype(np.int64) << 32 | targets)[sources != targets]
        packed.sort()  # so that each page of the table is visited once
        added = 0
        for start in range(0, len(packed), _EDGES_A_STATEMENT):
            text = _json(packed[start : start + _EDGES_A_STATEMENT])
            added += (await self._db.execute(f"INSERT OR IGNORE INTO edges {_UNPACKED}", [text])).rowcount
        return added

    async def _merge(self, moved: dict[int, int]) -> int:
        """Returns the change in the number of edges."""
        for old, new in reversed(moved.items()):
            moved[old] = moved.get(new, new)
        for table in ("aliases", "twins", "probes", "seeds", "profiles"):
            await self._db.execute(
                f"UPDATE OR IGNORE {table} SET node = m.value FROM json_each(?) AS m WHERE node = m.key + 0",
                [_json({str(old): new for old, new in moved.items() if new >= 0})],
            )
        for table in NODE_TABLES:
            await self._for_each(f"DELETE FROM {table} WHERE node IN", list(moved))
        await merge_history(self._db, moved)
        gone = "(SELECT value FROM json_each(:gone))"
        removed = await self._db.execute_fetchall(
            f"SELECT source, target FROM edges WHERE source IN {gone} OR target IN {gone}",
            {"gone": _json(list(moved))},
        )
        packed = _json([source << 32 | target for source, target in removed])
        await self._db.execute(f"DELETE FROM edges WHERE (source, target) IN ({_UNPACKED})", [packed])
        ends = np.array([[moved.get(end, end) for end in edge] for edge in removed], np.int64).reshape(-1, 2)
        return await self._add_edges(*ends[(ends >= 0).all(axis=1)].T) - len(ends)

    async def _apply_direction(self) -> int:
        """Folds edges that were kept as written, once the graph is known to be undirected, and recounts."""
        if self._directed == 0:
            backward = "FROM edges WHERE source > target"
            await self._db.execute(f"INSERT OR IGNORE INTO edges SELECT target, source {backward}")
            await self._db.execute(f"DELETE {backward}")
        count = COUNT_UNDIRECTED_EDGES if self._directed is None else "SELECT count(*) FROM edges"
        ((edges,),) = await self._db.execute_fetchall(count)
        return int(edges)


@asynccontextmanager
async def open_writer(path: Path) -> AsyncIterator[Writer]:
    """The caller holds the lock, and has checked the format."""
    with _working(path):
        connection = await aiosqlite.connect(path, timeout=BUSY_SECONDS, isolation_level=None)
    try:
        with _working(path):
            # FULL, because a reserve that a power cut undid would let the crawl overspend.
            await connection.executescript(
                "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;"
                f"PRAGMA cache_size = -{_CACHE_KIB}; PRAGMA journal_size_limit = {_WAL_BYTES_KEPT};"
            )
            for name, function in SQL_FUNCTIONS.items():
                await connection.create_function(name, -1, function, deterministic=True)
            ((directed, edges),) = await connection.execute_fetchall("SELECT directed, edges FROM crawl")
        yield Writer(path, connection, directed=directed, edges=edges)
    finally:
        with thread_at_work():
            try:
                # Closing does this only if nobody is reading, and people copy the file without its WAL.
                with suppress(aiosqlite.Error):
                    await connection.executescript(
                        "PRAGMA busy_timeout = 2000; PRAGMA wal_checkpoint(TRUNCATE);"
                    )
            finally:
                await connection.close()
