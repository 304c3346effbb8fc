"""Writes the edges, and keeps count of them.

Edges are stored in the order of their source, so a page of followers would rewrite a page of the file for
each follower already known. Such edges wait on two small levels, and sink to level 0 many at a time.
"""

import math
from collections.abc import Mapping, Sequence

import aiosqlite
import numpy as np
from numpy.typing import NDArray

from crawler.store.bulk import as_json

COUNT_UNDIRECTED_EDGES = """
    SELECT count(*) FROM edges AS e
    WHERE source < target OR NOT EXISTS (SELECT 1 FROM edges WHERE source = e.target AND target = e.source)"""

_LARGE_BATCH = 32
"""With one in so many of all edges, a batch puts several on each page, and goes straight to level 0."""
_WORTH_A_PAGE = 8
"""So do as many edges as this from one source."""
_TOP_LEVEL_SIZE = 4096
_EDGES_A_STATEMENT = 1 << 19
# An edge travels as one number, with its source in the upper 32 bits.
_INSERT_IF_ALL_SETTLED = """
    INSERT OR IGNORE INTO edge_levels SELECT ?, value >> 32, value & 4294967295 FROM json_each(?)"""
_INSERT = f"""{_INSERT_IF_ALL_SETTLED}
    WHERE NOT EXISTS (SELECT 1 FROM edges WHERE source = value >> 32 AND target = value & 4294967295)"""
_DELETE = "DELETE FROM edge_levels WHERE level IN (0, 1, 2) AND source = ? AND target = ?"
_OF_NODES = """
    SELECT source, target FROM edges
    WHERE source IN (SELECT value FROM json_each(:nodes))
        OR target IN (SELECT value FROM json_each(:nodes))"""

_Ends = NDArray[np.integer]


class EdgeWriter:
    """Changes the edges within one transaction. `count` is the number of edges in the graph."""

    def __init__(self, db: aiosqlite.Connection, *, directed: int | None, count: int) -> None:
        self._db = db
        self._directed = directed
        self.count = count

    async def add(self, sources: _Ends, targets: _Ends) -> None:
        """Adds the edges that are new, and ignores loops."""
        if self._directed == 0:
            packed = _packed(np.minimum(sources, targets), np.maximum(sources, targets))
        else:
            packed = _packed(sources, targets)
        packed = packed[sources != targets]
        packed.sort()  # so that each page of the table is visited once

        if len(packed) * _LARGE_BATCH >= self.count:
            await self.settle()
            await self._insert(_INSERT_IF_ALL_SETTLED, packed, level=0)
            return

        is_scattered = await self._scattered(packed >> 32)
        await self._insert(_INSERT, packed[~is_scattered], level=0)
        await self._insert(_INSERT, packed[is_scattered], level=2)
        await self._lower_full_levels()

    async def remove(self, edges: Sequence[tuple[int, int]]) -> None:
        if edges:
            cursor = await self._db.executemany(_DELETE, edges)
            self.count -= cursor.rowcount

    async def settle(self) -> None:
        """Moves every edge to level 0."""
        await self._db.execute("UPDATE edge_levels SET level = 0 WHERE level > 0")

    async def move(self, moved: Mapping[int, int]) -> None:
        """Gives each node's edges to the node that it became, or deletes them if that is negative."""
        rows = await self._db.execute_fetchall(_OF_NODES, {"nodes": as_json(list(moved))})
        old_edges = [(source, target) for source, target in rows]
        if not old_edges:
            return

        await self.remove(old_edges)

        new = np.array([[moved.get(end, end) for end in edge] for edge in old_edges], np.int64)
        new = new[(new >= 0).all(axis=1)]
        await self.add(new[:, 0], new[:, 1])

    async def apply_direction(self) -> None:
        """Counts anew, after folding edges that were kept as written if the graph has proved undirected."""
        if self._directed == 0:
            await self.settle()
            backward = "FROM edge_levels WHERE source > target"
            await self._db.execute(f"INSERT OR IGNORE INTO edge_levels SELECT 0, target, source {backward}")
            await self._db.execute(f"DELETE {backward}")

        query = COUNT_UNDIRECTED_EDGES if self._directed is None else "SELECT count(*) FROM edges"
        ((self.count,),) = await self._db.execute_fetchall(query)

    async def _scattered(self, sources: NDArray[np.int64]) -> NDArray[np.bool_]:
        """Marks the edges that would fall amid level 0, with few others of their source beside them."""
        last_source = await self._value("SELECT coalesce(max(source), -1) FROM edge_levels WHERE level = 0")
        _, run_lengths = np.unique(sources, return_counts=True)
        is_alone = np.repeat(run_lengths < _WORTH_A_PAGE, run_lengths)
        return is_alone & (sources < last_source)

    async def _lower_full_levels(self) -> None:
        """The middle level's size balances the cost of adding to it with that of emptying it."""
        sizes = {2: _TOP_LEVEL_SIZE, 1: math.sqrt(_TOP_LEVEL_SIZE * self.count)}
        for level, size in sizes.items():
            if await self._value("SELECT count(*) FROM edge_levels WHERE level = ?", level) < size:
                return
            await self._db.execute("UPDATE edge_levels SET level = level - 1 WHERE level = ?", [level])

    async def _insert(self, statement: str, packed: NDArray[np.int64], *, level: int) -> None:
        for start in range(0, len(packed), _EDGES_A_STATEMENT):
            batch = as_json(packed[start : start + _EDGES_A_STATEMENT])
            cursor = await self._db.execute(statement, [level, batch])
            self.count += cursor.rowcount

    async def _value(self, query: str, *arguments: int) -> int:
        ((value,),) = await self._db.execute_fetchall(query, arguments)
        return int(value)


def _packed(sources: _Ends, targets: _Ends) -> NDArray[np.int64]:
    return np.asarray(sources.astype(np.int64) << 32 | targets)
