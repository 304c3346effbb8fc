"""What a review sheet needs to know of accounts, beyond the findings."""

import json
import sqlite3
from collections.abc import Collection, Iterator

from adapters.types import Account

_ACCOUNTS = """
    SELECT id, key, handle, host, provisional FROM nodes WHERE id IN (SELECT value FROM json_each(?))"""


def accounts_of(db: sqlite3.Connection, nodes: Collection[int]) -> dict[int, Account]:
    """The names of these nodes."""
    return {
        node: Account(key, handle, host, provisional=bool(provisional))
        for node, key, handle, host, provisional in db.execute(_ACCOUNTS, [json.dumps(list(nodes))])
    }


def every_name(db: sqlite3.Connection) -> Iterator[tuple[str, int]]:
    """Each alias and then each key, with its node."""
    return db.execute("SELECT alias, node FROM aliases UNION ALL SELECT key, id FROM nodes")
