"""The user's columns, and the values that wait with a seed until it gives an account."""

import sqlite3
from collections.abc import Iterator

import aiosqlite

from crawler.attributes import Attribute, Origin, TableValue
from crawler.store.attribute_values import TYPE_NAMES, table_attributes
from crawler.store.bulk import as_json, delete_rows, execute_on_rows
from crawler.store.rows import SeedRow
from crawler.store.transaction import Transaction

_WAITING_SEEDS = "SELECT seed FROM seeds WHERE state != 'resolved' AND cause IS NOT 'opted_out'"
_DECLARE = """
    INSERT INTO attributes (origin, name, type) {rows}
    ON CONFLICT (origin, name) DO UPDATE SET type = excluded.type"""
_HOLD = f"""
    INSERT INTO seed_values (seed, attribute, value, node)
    SELECT column1, a.id, column3, column4 FROM ({{rows}})
    CROSS JOIN attributes AS a ON a.origin = 'table' AND a.name = column2
    WHERE EXISTS ({_WAITING_SEEDS} AND seed = column1)
    ON CONFLICT (seed, attribute)
    DO UPDATE SET value = excluded.value, node = coalesce(excluded.node, node)"""
_DROP_SETTLED = f"""
    DELETE FROM seed_values WHERE seed IN (SELECT value FROM json_each(?))
    AND NOT EXISTS ({_WAITING_SEEDS} AND seed = seed_values.seed)"""
DROP_EMPTY_COLUMNS = """
    DELETE FROM attributes WHERE origin = 'table'
    AND NOT EXISTS (SELECT 1 FROM attribute_values WHERE attribute = attributes.id)
    AND NOT EXISTS (SELECT 1 FROM seed_values WHERE attribute = attributes.id)"""
_VALUES = """
    SELECT attribute, node, value FROM attribute_values
    WHERE attribute IN (SELECT id FROM attributes WHERE origin = 'table') AND value NOT NULL
    UNION ALL SELECT attribute, seed, value FROM seed_values"""


async def write_seed_values(db: aiosqlite.Connection, transaction: Transaction) -> None:
    """Call it once the seeds are written. One that is resolved, opted out or dropped keeps no values."""
    columns = [(Origin.TABLE, each.name, TYPE_NAMES[each.kind]) for each in transaction.columns]
    await execute_on_rows(db, _DECLARE, 3, columns)
    await execute_on_rows(db, _HOLD, 4, transaction.seed_values)
    await delete_rows(db, "seed_values", "seed", transaction.unwilling_seeds)

    changed = [row.seed for row in transaction.rows.get(SeedRow, ())] + transaction.dropped_seeds
    if changed:
        await db.execute(_DROP_SETTLED, [as_json(changed)])


async def tidy_after_seeds(db: aiosqlite.Connection, transaction: Transaction) -> None:
    """Call it once all values are written, so that a mistyped command leaves no file's name or column."""
    if transaction.dropped_seeds:
        await delete_rows(db, "seed_files", "seed", transaction.dropped_seeds)
        await db.execute(DROP_EMPTY_COLUMNS)


def table_values(db: sqlite3.Connection) -> Iterator[tuple[Attribute, int | str, TableValue]]:
    """Every value from the user's tables, with the node that has it or the seed that it waits with."""
    attributes = table_attributes(db)
    for attribute_id, holder, value in db.execute(_VALUES):
        attribute = attributes[attribute_id]
        yield attribute, holder, attribute.kind(value)


def has_seed_values(db: sqlite3.Connection) -> bool:
    return db.execute("SELECT 1 FROM seed_values LIMIT 1").fetchone() is not None


def waiting_seeds(db: sqlite3.Connection) -> dict[str, bool]:
    """The seeds that may yet give an account, each with whether it is pending, and not refused."""
    query = f"SELECT seed, state = 'pending' FROM seeds WHERE seed IN ({_WAITING_SEEDS})"
    return {seed: bool(is_pending) for seed, is_pending in db.execute(query)}
