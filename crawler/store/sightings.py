"""When the crawl first saw each edge, kept so that later reading never changes that.

Most edges are dated by the first page of one of their lists, which takes no room. That holds for those
seen in the *sitting* in which the list was begun: the part of a run that falls in one hour of the clock. Any
other edge is *late*, and has a time of its own.
"""

import math
import sqlite3
from array import array

import aiosqlite
import numpy as np
from numpy.typing import NDArray

from adapters.rate import HOUR
from crawler.store.bulk import as_json
from crawler.store.rows import DIRECTION_NAMES, PageRow, SampleRow
from crawler.store.transaction import Transaction

_Nodes = NDArray[np.integer]

_FOLLOWERS = DIRECTION_NAMES.index("followers")
_FOLLOWING = DIRECTION_NAMES.index("following")

# When a list was begun. Of an edge's two lists, the greater of these counts.
_UNREAD = 0
_THIS_SITTING = 1
_EARLIER = 2

# An edge travels as one number, with its source in the upper 32 bits.
_ADD_LATE_EDGES = """
    INSERT OR IGNORE INTO late_edges (source, target, seen_at)
    SELECT s, t, ? FROM (SELECT value >> 32 AS s, value & 4294967295 AS t FROM json_each(?))
    WHERE s != t
        AND NOT EXISTS (SELECT 1 FROM edges WHERE source = s AND target = t)
        AND NOT EXISTS (SELECT 1 FROM history WHERE source = s AND target = t)"""

# Pages from before format 3 have no time. A list with no others is dated by the end of its reading, or if it
# was opened again and has lost that time, by its last round. One that has both kinds goes by its first round.
_LIST_TIMES = """
    SELECT p.node, p.direction, coalesce(
        (SELECT saved_at FROM page_times WHERE first_page <= p.first_id ORDER BY first_page DESC LIMIT 1),
        iif(p.last_id >= (SELECT min(first_page) FROM page_times), p.first_round_at, NULL),
        w.first_at, l.read_at, p.last_round_at)
    FROM (
        SELECT node, direction, min(id) AS first_id, max(id) AS last_id,
            min(started_at) AS first_round_at, max(started_at) AS last_round_at
        FROM pages LEFT JOIN rounds ON number = round WHERE entries GROUP BY 1, 2) AS p
    LEFT JOIN watched AS w ON w.node = p.node AND w.direction = p.direction
    LEFT JOIN lists AS l ON l.node = p.node AND l.direction = p.direction"""


class SightingWriter:
    """Gives one run's pages and late edges their times."""

    def __init__(self, db: aiosqlite.Connection) -> None:
        self._db = db
        self._hour: float | None = None
        self._begun = np.zeros((2, 0), np.uint8)
        """By direction and node: when each list was begun."""

    async def write(self, transaction: Transaction, *, directed: bool) -> None:
        """Call it once the transaction's pages are written, and before its edges are."""
        updated_at = transaction.crawl.get("updated_at")
        if updated_at is None or not transaction.edges:
            return

        now = updated_at - transaction.crawl.get("clock_skew", 0)
        pages: list[PageRow] = transaction.rows.get(PageRow, [])
        if pages:
            await self._db.execute("REPLACE INTO page_times VALUES (?, ?)", (pages[0].id, now))

        await self._keep_up(transaction, now)
        late = self._late_edges(transaction, directed=directed)
        if len(late):
            await self._db.execute(_ADD_LATE_EDGES, (now, as_json(late)))

    async def _keep_up(self, transaction: Transaction, now: float) -> None:
        """Brings the record of begun lists up to this commit."""
        new_nodes = transaction.crawl["next_node"] - self._begun.shape[1]
        if new_nodes > 0:
            self._begun = np.pad(self._begun, ((0, 0), (0, new_nodes)))

        pages: list[PageRow] = transaction.rows.get(PageRow, [])
        if self._hour is None:
            await self._load_earlier_runs(before_page=pages[0].id if pages else math.inf)
        elif now // HOUR != self._hour:
            self._begun[self._begun == _THIS_SITTING] = _EARLIER
        self._hour = now // HOUR

        for direction, name in enumerate(DIRECTION_NAMES):
            nodes = [page.node for page in pages if page.direction == name]
            self._begun[direction, nodes] = np.maximum(self._begun[direction, nodes], _THIS_SITTING)

    async def _load_earlier_runs(self, *, before_page: float) -> None:
        query = "SELECT group_concat(node) FROM pages WHERE direction = ? AND id < ?"
        for direction, name in enumerate(DIRECTION_NAMES):
            ((nodes,),) = await self._db.execute_fetchall(query, (name, before_page))
            self._begun[direction, np.fromstring(nodes or "", np.int32, sep=",")] = _EARLIER

    def _late_edges(self, transaction: Transaction, *, directed: bool) -> NDArray[np.int64]:
        """The transaction's edges that neither a list nor a row of history dates."""
        sources, targets = map(np.concatenate, zip(*transaction.edges, strict=True))
        other_side = _FOLLOWERS if directed else _FOLLOWING
        begun = np.maximum(self._begun[_FOLLOWING, sources], self._begun[other_side, targets])

        is_late = begun == _EARLIER
        if not transaction.rows.get(SampleRow):  # a sample's edges have no time, and tested pairs do
            is_late |= begun == _UNREAD
        late = _packed(sources[is_late], targets[is_late], directed=directed)
        in_history = np.array([row.source << 32 | row.target for row in transaction.history], np.int64)
        return late[~np.isin(late, in_history)]


def _packed(sources: _Nodes, targets: _Nodes, *, directed: bool) -> NDArray[np.int64]:
    if directed:
        return np.asarray(sources.astype(np.int64) << 32 | targets)
    return _packed(np.minimum(sources, targets), np.maximum(sources, targets), directed=True)


class Sightings:
    """Says when an edge was first seen. `size` is above every node's id."""

    def __init__(self, db: sqlite3.Connection, size: int, *, directed: bool) -> None:
        self._db = db
        self._has_late_edge = bytearray(size)
        for (source,) in db.execute("SELECT DISTINCT source FROM late_edges"):
            self._has_late_edge[source] = True

        self._following_read_at = array("d", [math.inf]) * size
        self._followers_read_at = array("d", [math.inf]) * size if directed else self._following_read_at
        for node, direction, time in db.execute(_LIST_TIMES):
            if time is not None and node < size:
                read_at = self._following_read_at if direction == "following" else self._followers_read_at
                read_at[node] = time

    def first_seen(self, source: int, target: int) -> float:
        """The time, or minus infinity for an edge that only a sample has shown."""
        if self._has_late_edge[source]:
            query = "SELECT seen_at FROM late_edges WHERE source = ? AND target = ?"
            late = self._db.execute(query, (source, target)).fetchone()
            if late:
                return float(late[0])

        read_at = min(self._following_read_at[source], self._followers_read_at[target])
        return -math.inf if read_at == math.inf else read_at
