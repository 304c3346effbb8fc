"""Writes what changed in the graph, and keeps the file from growing with the reads that found it."""

import sqlite3
from collections.abc import Iterator
from enum import StrEnum

import aiosqlite

from crawler.store.bulk import as_json
from crawler.store.transaction import Transaction

WATCHING = "changes"
"""The strategy of the rounds that `--goal changes` chooses."""

_ROUNDS_KEPT = 100


class Change(StrEnum):
    """What a row of the `history` table says has happened, to an edge or to an account."""

    FOLLOW = "follow"
    UNFOLLOW = "unfollow"
    DELETED = "deleted"
    SUSPENDED = "suspended"
    MOVED = "moved"
    RETURNED = "returned"
    """A deleted or suspended account, or an edge that ended with it, is back."""
    FOUND = "found"
    """The graph gained an edge that may be old. The `changes` view leaves this out."""
    DROPPED = "dropped"
    """The graph lost an edge that may never have been true. The `changes` view leaves this out."""


# While an opt-out is held, changes are still recorded, so that the history has no gap if it comes back.
_IS_ERASED = "opted_out AND id NOT IN (SELECT node FROM held_opt_outs)"

# Its parameters are a `HistoryRow`. A change comes after the edge's previous one, and an edge that
# ended with its account has returned with it.
_ADD_CHANGE = f"""
    REPLACE INTO history (source, target, before, after, change)
    WITH
        earlier AS (SELECT * FROM history WHERE source = ?1 AND target = ?2),
        edge AS (SELECT
            ?5 IN ('follow', 'found')
                AND (SELECT change FROM earlier ORDER BY before DESC) IN ('deleted', 'suspended') AS is_back,
            (SELECT coalesce(max(after), 0) FROM earlier) AS earliest)
    SELECT ?1, ?2, ?3,
        min(?3, max(earliest, iif(is_back AND ?5 = 'found', 0, ?4))),
        iif(is_back, 'returned', ?5)
    FROM edge
    WHERE NOT EXISTS (SELECT 1 FROM nodes WHERE id IN (?1, ?2) AND {_IS_ERASED})"""

# Its parameters are a `HistoryRow`.
_DATE_EDGE = """
    UPDATE history SET after = ?4, change = ?5
    WHERE source = ?1 AND target = ?2 AND before = ?3 AND change IN ('found', 'follow')"""

# Its parameters are a `LeaverRow`.
_CORRECT_UNFOLLOWS = """
    UPDATE history SET change = ?3
    WHERE change = 'unfollow' AND ?1 IN (source, target) AND before >= ?2"""

_ERASED = f"(SELECT id FROM nodes WHERE {_IS_ERASED})"
_ERASE_OPTED_OUT = (
    f"DELETE FROM history WHERE source IN {_ERASED} OR target IN {_ERASED}",
    f"DELETE FROM leavers WHERE node IN {_ERASED}",
)

# An edge whose rows were erased would otherwise pass for as old as its list's first reading.
_READMITTED = "(SELECT value FROM json_each(:nodes))"
_FIND_EDGES_ANEW = f"""
    INSERT OR IGNORE INTO history (source, target, before, after, change)
    SELECT source, target, :time, 0, 'found' FROM edges
    WHERE source IN {_READMITTED} OR target IN {_READMITTED}"""

_SUM_SPENDING_BY_DAY = (
    """INSERT INTO ledger
        SELECT (until / 86400 + 1) * 86400, sum(requests), sum(probes) FROM ledger
        WHERE until < :before AND until % 86400 GROUP BY 1
        ON CONFLICT (until)
        DO UPDATE SET requests = requests + excluded.requests, probes = probes + excluded.probes""",
    "DELETE FROM ledger WHERE until < :before AND until % 86400",
)

# The first round dates the crawl, and a round with pages dates a first reading.
_DELETE_OLD_ROUNDS = f"""
    DELETE FROM rounds
    WHERE strategy = '{WATCHING}' AND done AND number > 1
        AND number <= (SELECT max(number) FROM rounds) - {_ROUNDS_KEPT}
        AND number NOT IN (SELECT round FROM pages)"""

# Changes between the two accounts go, and the others move. What could not move goes too: a change that
# both accounts have, and all those of an account that is erased, for which `into` is negative.
_MERGE_ACCOUNTS = (
    "DELETE FROM history WHERE source != target AND source IN (:node, :into) AND target IN (:node, :into)",
    """UPDATE OR IGNORE history
        SET source = iif(source = :node, :into, source), target = iif(target = :node, :into, target)
        WHERE :into >= 0 AND :node IN (source, target)""",
    "DELETE FROM history WHERE :node IN (source, target)",
)


async def write_history(db: aiosqlite.Connection, transaction: Transaction) -> None:
    """Writes the changes that the transaction holds."""
    if transaction.readmitted:
        await _restart_history(db, transaction.readmitted)
    if transaction.history:
        await db.executemany(_ADD_CHANGE, transaction.history)
    if transaction.dated:
        await db.executemany(_DATE_EDGE, transaction.dated)
    if _erases_stored_node(transaction):
        for statement in _ERASE_OPTED_OUT:
            await db.execute(statement)
    if transaction.fates:
        await db.executemany(_CORRECT_UNFOLLOWS, transaction.fates)

    if transaction.sum_up_before is not None:
        for statement in _SUM_SPENDING_BY_DAY:
            await db.execute(statement, {"before": transaction.sum_up_before})
        await db.execute(_DELETE_OLD_ROUNDS)


async def merge_history(db: aiosqlite.Connection, moved: dict[int, int]) -> None:
    """Gives the changes of each node that was merged away to the node that it became."""
    has_history = await db.execute_fetchall("SELECT 1 FROM history LIMIT 1")
    if not has_history:
        return
    for node, into in moved.items():
        for statement in _MERGE_ACCOUNTS:
            await db.execute(statement, {"node": node, "into": into})


def accounts_with_history(db: sqlite3.Connection) -> Iterator[int]:
    """The nodes that any row of the history is about."""
    return (node for (node,) in db.execute("SELECT source FROM history UNION SELECT target FROM history"))


async def _restart_history(db: aiosqlite.Connection, readmitted: list[tuple[int, float]]) -> None:
    """Dates the edges of accounts from the withdrawal of their opt-out, if the crawl dates edges at all."""
    is_watching = await db.execute_fetchall("SELECT 1 FROM watched LIMIT 1")
    if not is_watching:
        return
    nodes, times = zip(*readmitted, strict=True)
    await db.execute(_FIND_EDGES_ANEW, {"nodes": as_json(nodes), "time": min(times)})


def _erases_stored_node(transaction: Transaction) -> bool:
    """Whether an account that was stored before is to be erased. A new one has no history."""
    return not set(transaction.to_erase).isdisjoint(transaction.stale_nodes)
