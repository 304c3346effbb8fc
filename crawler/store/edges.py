"""Writes the table of edges, and keeps count of them."""

from collections.abc import Mapping

import aiosqlite
import numpy as np
from numpy.typing import NDArray

from crawler.store.bulk import as_json

COUNT_UNDIRECTED_EDGES = """
    SELECT count(*) FROM edges AS e
    WHERE source < target OR NOT EXISTS (SELECT 1 FROM edges WHERE source = e.target AND target = e.source)"""

_EDGES_A_STATEMENT = 1 << 19
# An edge travels as one number, with its source in the upper 32 bits.
_UNPACKED = "SELECT value >> 32, value & 4294967295 FROM json_each(?)"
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

        for start in range(0, len(packed), _EDGES_A_STATEMENT):
            batch = as_json(packed[start : start + _EDGES_A_STATEMENT])
            cursor = await self._db.execute(f"INSERT OR IGNORE INTO edges {_UNPACKED}", [batch])
            self.count += cursor.rowcount

    async def move(self, moved: Mapping[int, int]) -> None:
        """Gives each node's edges to the node that it became, or deletes them if that is negative."""
        old_edges = list(await self._db.execute_fetchall(_OF_NODES, {"nodes": as_json(list(moved))}))
        if not old_edges:
            return

        old = np.array(old_edges, np.int64)
        deletion = f"DELETE FROM edges WHERE (source, target) IN ({_UNPACKED})"
        await self._db.execute(deletion, [as_json(_packed(old[:, 0], old[:, 1]))])
        self.count -= len(old)

        new = np.array([[moved.get(end, end) for end in edge] for edge in old_edges], np.int64)
        new = new[(new >= 0).all(axis=1)]
        await self.add(new[:, 0], new[:, 1])

    async def apply_direction(self) -> None:
        """Counts anew, after folding edges that were kept as written if the graph has proved undirected."""
        if self._directed == 0:
            backward = "FROM edges WHERE source > target"
            await self._db.execute(f"INSERT OR IGNORE INTO edges SELECT target, source {backward}")
            await self._db.execute(f"DELETE {backward}")

        query = COUNT_UNDIRECTED_EDGES if self._directed is None else "SELECT count(*) FROM edges"
        ((self.count,),) = await self._db.execute_fetchall(query)


def _packed(sources: _Ends, targets: _Ends) -> NDArray[np.int64]:
    return np.asarray(sources.astype(np.int64) << 32 | targets)
