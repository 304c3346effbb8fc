"""Finds nodes by their names. Names have no index, so each function reads a table once for all of them."""

import json
import sqlite3
from collections.abc import Collection

_NAMES = "(SELECT value FROM json_each(:names))"
_BY_NAME = (
    # A handle may be another server's word, or one that the account has since given up.
    f"""SELECT lower(handle), min(id) FROM nodes WHERE lower(handle) IN {_NAMES}
        GROUP BY 1 HAVING count(*) = 1""",
    f"SELECT alias, node FROM aliases WHERE alias IN {_NAMES}",
    f"SELECT key, id FROM nodes WHERE key IN {_NAMES}",
)
"""From the weakest claim to a name to the strongest."""


def nodes_named(db: sqlite3.Connection, names: Collection[str], *, handles: bool) -> dict[str, int]:
    """The node that has each name as its key or an alias, or with `handles` as its handle in lower case."""
    arguments = {"names": json.dumps(list(names))}
    nodes: dict[str, int] = {}
    for query in _BY_NAME if handles else _BY_NAME[1:]:
        nodes.update(db.execute(query, arguments))
    return nodes


def nodes_of_seeds(db: sqlite3.Connection) -> dict[str, list[int]]:
    """The nodes that each seed has brought, by the seed as it was typed."""
    nodes: dict[str, list[int]] = {}
    for seed, node in db.execute("SELECT seed, node FROM seed_accounts"):
        nodes.setdefault(seed, []).append(node)
    return nodes


def moved_nodes(db: sqlite3.Connection) -> dict[str, int]:
    """For each seed that had moved, its new node, both by the seed and by the old account's key."""
    query = "SELECT seed, node FROM moved_seeds UNION SELECT old_key, node FROM moved_seeds"
    return dict(db.execute(query).fetchall())


def opted_out_nodes(db: sqlite3.Connection) -> set[int]:
    return {node for (node,) in db.execute("SELECT id FROM nodes WHERE opted_out")}
