"""Finds nodes by their names. Names have no index, so each function reads a table once for all of them."""

import json
import sqlite3
from collections.abc import Collection, Iterator

_NAMES = "(SELECT value FROM json_each(:names))"
_BY_KEY = f"SELECT key, id FROM nodes WHERE key IN {_NAMES}"
_BY_ALIAS = f"SELECT alias, node FROM aliases WHERE alias IN {_NAMES}"
_BY_HANDLE = f"""
    SELECT lower(handle), min(id) FROM nodes WHERE lower(handle) IN {_NAMES} GROUP BY 1 HAVING count(*) = 1"""


def nodes_by_key(db: sqlite3.Connection, names: Collection[str]) -> dict[str, int]:
    return _select(db, _BY_KEY, names)


def nodes_by_other_name(db: sqlite3.Connection, names: Collection[str]) -> dict[str, int]:
    """The node that has each name as an alias, or else as its handle in lower case, which may be hearsay."""
    return _select(db, _BY_HANDLE, names) | _select(db, _BY_ALIAS, names)


def _select(db: sqlite3.Connection, query: str, names: Collection[str]) -> dict[str, int]:
    return dict(db.execute(query, {"names": json.dumps(list(names))}).fetchall())


def keys_and_handles(db: sqlite3.Connection) -> Iterator[str]:
    query = "SELECT key FROM nodes UNION ALL SELECT handle FROM nodes WHERE handle NOT NULL"
    return (name for (name,) in db.execute(query))


def nodes_of_seeds(db: sqlite3.Connection) -> dict[str, int]:
    """The node of each seed that has named one account, by the seed as it was typed."""
    return dict(db.execute("SELECT seed, node FROM seeds WHERE node NOT NULL").fetchall())


def nodes_of_groups(db: sqlite3.Connection) -> dict[str, list[int]]:
    """The nodes that each pack, list, tag or server has brought, by the seed as it was typed."""
    nodes: dict[str, list[int]] = {}
    for seed, node in db.execute("SELECT seed, node FROM seed_accounts WHERE is_group"):
        nodes.setdefault(seed, []).append(node)
    return nodes


def moved_nodes(db: sqlite3.Connection) -> dict[str, int]:
    """For each seed that had moved, its new node, both by the seed and by the old account's key."""
    query = "SELECT seed, node FROM moved_seeds UNION SELECT old_key, node FROM moved_seeds"
    return dict(db.execute(query).fetchall())


def opted_out_nodes(db: sqlite3.Connection) -> set[int]:
    return {node for (node,) in db.execute("SELECT id FROM nodes WHERE opted_out")}
