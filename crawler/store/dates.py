"""Writes and reads the dates of follows. A date never outlasts its edge, or an opt-out at either end."""

import sqlite3
from collections.abc import Iterator
from typing import NamedTuple

import aiosqlite

from crawler.store.bulk import as_json, execute_on_rows
from crawler.store.rows import FollowDateRow
from crawler.store.transaction import Transaction

# Of two dates for one follow the earlier stands, with its own `via`.
_ADD = """
    INSERT INTO follow_dates (source, target, since, via)
    SELECT column1, column2, column3, column4 FROM ({rows})
    WHERE EXISTS (SELECT 1 FROM edges WHERE source = column1 AND target = column2)
    ON CONFLICT (source, target) DO UPDATE SET since = excluded.since, via = excluded.via
    WHERE since IS NULL OR excluded.since < since"""
_REMOVE = "DELETE FROM follow_dates WHERE source = ? AND target = ?"

_NODES = "(SELECT value FROM json_each(:nodes))"
_ERASE = f"DELETE FROM follow_dates WHERE source IN {_NODES} OR target IN {_NODES}"
# A starter pack's address begins with its owner's key, and "0" is the character after "/".
_ERASE_PACKS = f"""
    UPDATE follow_dates SET via = NULL WHERE via IN (
        SELECT d.via FROM nodes AS n CROSS JOIN follow_dates AS d
        WHERE n.id IN {_NODES} AND d.via > 'at://' || n.key || '/' AND d.via < 'at://' || n.key || '0')"""
UNDATED_EDGES = """
    SELECT source, target FROM edges LEFT JOIN follow_dates USING (source, target) WHERE since IS NULL"""
_FOLD = "UPDATE OR REPLACE follow_dates SET source = target, target = source WHERE source > target"


class DatedFollow(NamedTuple):
    """An edge by node ids, with when it was made and what led to it."""

    source: int
    target: int
    since: float
    via: str | None


async def write_dates(db: aiosqlite.Connection, transaction: Transaction) -> None:
    """Call it once the transaction's edges have been added and removed."""
    await execute_on_rows(db, _ADD, len(FollowDateRow._fields), transaction.follow_dates)
    if transaction.removed_edges:
        await db.executemany(_REMOVE, transaction.removed_edges)
    if not transaction.to_erase:
        return

    await db.execute(_ERASE_PACKS, {"nodes": as_json(transaction.to_erase)})
    stored_before = set(transaction.to_erase).intersection(transaction.stale_nodes)
    if stored_before:
        await db.execute(_ERASE, {"nodes": as_json(list(stored_before))})


async def fold_dates(db: aiosqlite.Connection) -> None:
    """Puts the lower id first again, as an undirected graph's edges have it, after a merge."""
    await db.execute(_FOLD)


def was_dated(db: sqlite3.Connection) -> bool:
    """Whether the date of any follow has been looked for."""
    return bool(db.execute("SELECT EXISTS (SELECT 1 FROM follow_dates)").fetchone()[0])


def has_dates(db: sqlite3.Connection) -> bool:
    """Whether any follow has a date."""
    query = "SELECT EXISTS (SELECT 1 FROM follow_dates WHERE since NOT NULL)"
    return bool(db.execute(query).fetchone()[0])


def date_of(db: sqlite3.Connection, source: int, target: int) -> tuple[float | None, str | None]:
    """When one stored edge was made, and what led to it. Either may be unknown."""
    query = "SELECT since, via FROM follow_dates WHERE source = ? AND target = ?"
    row: tuple[float | None, str | None] | None = db.execute(query, (source, target)).fetchone()
    return row or (None, None)


def dated_follows(db: sqlite3.Connection) -> Iterator[DatedFollow]:
    """Every edge that has a date, in the order of the stored edges. Some may have an end that is hidden."""
    query = "SELECT source, target, since, via FROM follow_dates WHERE since NOT NULL"
    return map(DatedFollow._make, db.execute(query))
