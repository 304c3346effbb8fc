"""Stores attributes of any origin, and finds them again."""

import sqlite3
from collections.abc import Sequence

import aiosqlite

from crawler.attributes import Attribute, AttributeUpdate, Origin
from crawler.store.bulk import as_json, delete_rows, execute_on_rows, insert_rows

_KINDS: dict[str, type] = {"text": str, "integer": int, "float": float, "boolean": bool}
TYPE_NAMES = {kind: name for name, kind in _KINDS.items()}

_ERASE_ORIGIN = """
    DELETE FROM attribute_values
    WHERE node IN (SELECT value FROM json_each(?))
        AND attribute IN (SELECT id FROM attributes WHERE origin = ?)"""
_IN_USE = """
    SELECT id, name, type, origin FROM attributes
    WHERE EXISTS (SELECT 1 FROM attribute_values WHERE attribute = attributes.id) ORDER BY id"""


async def write_attributes(db: aiosqlite.Connection, update: AttributeUpdate) -> None:
    if update.erased:
        await db.execute(_ERASE_ORIGIN, [as_json(list(update.erased)), update.origin])
    if not update.values:
        return

    ids = await _declare(db, update)
    rows = [(node, *update.values[node]) for node in sorted(update.values)]
    await execute_on_rows(db, _upsert(ids), 1 + len(ids), rows)


async def erase_attributes(db: aiosqlite.Connection, nodes: Sequence[int]) -> None:
    """Erases all that is stored of the nodes' attributes, whatever their origin, and what seeded them."""
    await delete_rows(db, "attribute_values", "node", nodes)
    await delete_rows(db, "seed_accounts", "node", nodes)


def stored_attributes(db: sqlite3.Connection) -> dict[Attribute, str]:
    """The attributes that any node has, each with an SQL expression for its value on the node `n`."""
    return {
        Attribute(name, _KINDS[type_name], Origin(origin)): _value_expression(attribute_id)
        for attribute_id, name, type_name, origin in db.execute(_IN_USE)
    }


def table_attributes(db: sqlite3.Connection) -> dict[int, Attribute]:
    """The user's attributes by their ids, with those that no account has yet."""
    rows = db.execute("SELECT id, name, type FROM attributes WHERE origin = ? ORDER BY id", [Origin.TABLE])
    return {row[0]: Attribute(row[1], _KINDS[row[2]], Origin.TABLE) for row in rows}


def _value_expression(attribute_id: int) -> str:
    return f"(SELECT value FROM attribute_values WHERE node = n.id AND attribute = {attribute_id:d})"


def _upsert(ids: Sequence[int]) -> str:
    """The statement that stores rows of a node and a value for each attribute in `ids`.

    SQLite splits them into single values, which is much faster than binding each with its node.
    """
    cases = [f"WHEN {attribute} THEN given.column{place}" for place, attribute in enumerate(ids, 2)]
    attributes = [f"({attribute})" for attribute in ids]
    return f"""
        INSERT INTO attribute_values (node, attribute, value)
        SELECT given.column1, attribute.column1, CASE attribute.column1 {" ".join(cases)} END
        FROM ({{rows}}) AS given CROSS JOIN (VALUES {", ".join(attributes)}) AS attribute WHERE true
        ON CONFLICT (node, attribute) DO UPDATE SET value = excluded.value
        WHERE excluded.value NOT NULL
            AND (excluded.value, typeof(excluded.value)) IS NOT (value, typeof(value))"""


async def _declare(db: aiosqlite.Connection, update: AttributeUpdate) -> list[int]:
    """Enters the attributes that the file does not know yet, and returns the ids of all."""
    rows = [(update.origin, each.name, TYPE_NAMES[each.kind]) for each in update.attributes]
    await insert_rows(db, "INSERT OR IGNORE INTO attributes", ("origin", "name", "type"), rows)

    known = await db.execute_fetchall("SELECT name, id FROM attributes WHERE origin = ?", [update.origin])
    ids = {row[0]: row[1] for row in known}
    return [ids[each.name] for each in update.attributes]
