"""Erases accounts and servers, and remembers to keep them out without keeping their names."""

import hmac
import json
import re
import sqlite3
from collections.abc import Collection
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from crawler.store.edges import COUNT_UNDIRECTED_EDGES
from crawler.store.file import BUSY_SECONDS, StoreError, open_readonly, transaction, translating_errors
from crawler.store.references import erasing_statements
from crawler.store.seed_values import DROP_EMPTY_COLUMNS

Kind = Literal["account", "host"]

_DIGEST_BYTES = 16
_PORT = re.compile(r":[0-9]+$")
_TEXTS_THAT_MAY_HOLD_A_NAME = (
    ("lists", "detail"),
    ("lists", "refused_by"),
    ("hosts", "message"),
    ("seeds", "message"),
    ("follow_dates", "via"),
    ("date_readings", "cursor"),
)

_IDS = "(SELECT value FROM json_each(:ids))"
_NAMES = "(SELECT value FROM json_each(:names))"
_NAMED_NODES = f"""
    SELECT id FROM nodes WHERE key IN {_NAMES} OR lower(handle) IN {_NAMES}
    UNION SELECT node FROM aliases WHERE alias IN {_NAMES}
    UNION SELECT node FROM moved_seeds WHERE seed IN {_NAMES} OR old_key IN {_NAMES}"""
_NODES_ON_HOST = f"""
    SELECT id FROM nodes WHERE on_host('@' || host) OR on_host(handle) OR key IN {_NAMES}
    UNION SELECT node FROM aliases WHERE on_host(alias) UNION SELECT node FROM twins WHERE on_host(name)"""
_NAMES_OF_NODES = f"""
    SELECT key FROM nodes WHERE id IN {_IDS} UNION SELECT alias FROM aliases WHERE node IN {_IDS}
    UNION SELECT handle FROM nodes WHERE id IN {_IDS} AND handle NOT NULL"""
_LOOSE_NAMES = f"SELECT name FROM twins WHERE node IN {_IDS}"
# Two accounts that their home servers have both described are two people.
_TWINS = f"""
    SELECT id FROM nodes WHERE id IN (
        SELECT node FROM twins WHERE name IN {_NAMES} OR name IN ({_LOOSE_NAMES})
        UNION SELECT id FROM nodes WHERE key IN ({_LOOSE_NAMES})
        UNION SELECT node FROM aliases WHERE alias IN ({_LOOSE_NAMES})
    ) AND (hearsay OR NOT EXISTS (SELECT 1 FROM nodes WHERE id IN {_IDS} AND NOT hearsay))"""
_UNOWNED_LOOSE_NAMES = f"""{_LOOSE_NAMES}
    AND name NOT IN (SELECT key FROM nodes) AND name NOT IN (SELECT alias FROM aliases)"""
_GROUPS_OF_OWNER = """
    DELETE FROM seed_accounts WHERE is_group AND instr(lower(seed), '/' || lower(?) || '/')"""
_SIMILAR_NAME = """
    SELECT coalesce(handle, key) FROM nodes WHERE instr(lower(key || ' ' || coalesce(handle, '')), :name)
        OR handle LIKE replace(ltrim(:name, '@'), '@', '@%.')
    ORDER BY length(key) LIMIT 1"""


@dataclass(frozen=True)
class Erased:
    """What one `forget` took out of the file."""

    kind: Kind
    nodes: int
    edges: int


def digest(secret: bytes, kind: Kind, name: str) -> bytes:
    """The keyed hash by which a forgotten name is recognised."""
    return hmac.digest(secret, f"forgotten {kind} {name}".encode(), "sha256")[:_DIGEST_BYTES]


def without_port(host: str) -> str:
    return _PORT.sub("", host) if ":" in host else host


def covers(forgotten: str, host: str) -> bool:
    """Whether forgetting one host forgets the other. A name with no port stands for every port."""
    return forgotten in (host, without_port(host))


def forget(path: Path, names: Collection[str], host: str | None, on_host: Collection[str]) -> Erased:
    """Erases the account that has one of `names`, or else all on `host`, and the keys in `on_host`.

    The caller holds the lock.
    """
    with transaction(path) as db:
        named = _select(db, _NAMED_NODES, names=names)
        if host and not named:
            erased = _forget_host(db, host, names, on_host)
        else:
            erased = _forget_account(db, named, names)
        _erase_what_seeds_left(db)
    _scrub(path)
    return erased


def spellings(path: Path, hosts: Collection[str] | None) -> set[str]:
    """The seeds, and the keys of the nodes on `hosts` that have no handle. With None, all keys."""
    with open_readonly(path) as db:
        query = "SELECT seed FROM seeds UNION SELECT key FROM nodes"
        if hosts is None:
            return _select(db, query)
        return _select(db, f"{query} WHERE handle IS NULL AND host IN {_NAMES}", names=hosts)


def accounts_by_host(path: Path) -> dict[str, int]:
    with open_readonly(path) as db:
        return dict(db.execute("SELECT host, count(*) FROM nodes GROUP BY host").fetchall())


def similar_name(path: Path, name: str) -> str | None:
    """A stored name that holds `name`, or a handle that differs from it by a subdomain."""
    with open_readonly(path) as db:
        row = db.execute(_SIMILAR_NAME, {"name": name.lower()}).fetchone()
    return str(row[0]) if row else None


def _forget_account(db: sqlite3.Connection, ids: set[int], typed_names: Collection[str]) -> Erased:
    """Erases the nodes, and those that may be the same person."""
    names = set(typed_names) | _select(db, _NAMES_OF_NODES, ids=ids)
    ids = ids | _select(db, _TWINS, ids=ids, names=names)
    names |= _select(db, _UNOWNED_LOOSE_NAMES, ids=ids)
    names |= _select(db, _NAMES_OF_NODES, ids=ids)

    _bar(db, "account", names)
    _erase_mentions(db, names)
    return Erased("account", len(ids), _erase_nodes(db, ids, names))


def _forget_host(
    db: sqlite3.Connection, host: str, typed_names: Collection[str], keys: Collection[str]
) -> Erased:
    ids = _nodes_on(db, host, keys)
    names = set(typed_names) | _select(db, _NAMES_OF_NODES, ids=ids)

    _bar(db, "account", names)
    _bar(db, "host", [host])
    _erase_mentions(db, [host])
    _erase_host_and_its_seeds(db, host)
    return Erased("host", len(ids), _erase_nodes(db, ids, names))


def _select(db: sqlite3.Connection, query: str, **lists: Collection[object]) -> set[Any]:
    """The values of a query of one column, whose arguments are JSON lists."""
    arguments = {name: json.dumps(list(values)) for name, values in lists.items()}
    return {value for (value,) in db.execute(query, arguments)}


def _nodes_on(db: sqlite3.Connection, host: str, keys: Collection[str]) -> set[int]:
    def on_host(handle: str | None) -> bool:
        if handle is None or "@" not in handle:
            return False
        return covers(host, handle.rpartition("@")[2].lower())

    db.create_function("on_host", 1, on_host, deterministic=True)
    return _select(db, _NODES_ON_HOST, names=keys)


def _bar(db: sqlite3.Connection, kind: Kind, names: Collection[str]) -> None:
    """Keeps the names out of later crawls."""
    (secret,) = db.execute("SELECT secret FROM crawl").fetchone()
    rows = [(digest(secret, kind, name),) for name in names]
    db.executemany("INSERT OR IGNORE INTO forgotten (digest) VALUES (?)", rows)


def _erase_mentions(db: sqlite3.Connection, names: Collection[str]) -> None:
    """Erases the messages and the unresolved seeds that hold one of the names."""
    for name in names:
        for table, column in _TEXTS_THAT_MAY_HOLD_A_NAME:
            db.execute(f"UPDATE {table} SET {column} = NULL WHERE instr(lower({column}), lower(?))", [name])
        for table in ("seeds", "seed_accounts"):
            db.execute(f"DELETE FROM {table} WHERE lower(ltrim(seed, '@')) = lower(?)", [name])
        db.execute(_GROUPS_OF_OWNER, [name])


def _erase_host_and_its_seeds(db: sqlite3.Connection, host: str) -> None:
    for name in _select(db, "SELECT name FROM hosts"):
        if covers(host, name):
            db.execute("DELETE FROM hosts WHERE name = ?", [name])

    for table, column in (("seeds", "seed"), ("seed_accounts", "seed"), ("moved_seeds", "old_key")):
        for name in _select(db, f"SELECT {column} FROM {table}"):
            if any(covers(host, part) for part in re.split("[@/]", name.lower())):
                db.execute(f"DELETE FROM {table} WHERE {column} = ?", [name])


def _erase_what_seeds_left(db: sqlite3.Connection) -> None:
    """Erases the rows about seeds that are gone, which hold their names and the user's values."""
    for table in ("seed_values", "seed_files", "moved_seeds"):
        db.execute(f"DELETE FROM {table} WHERE seed NOT IN (SELECT seed FROM seeds)")
    db.execute(DROP_EMPTY_COLUMNS)


def _erase_nodes(db: sqlite3.Connection, ids: set[int], names: set[str]) -> int:
    """Erases the nodes, and other nodes' claims to their names. Returns how many edges went with them."""
    gone = json.dumps(list(ids))
    db.execute(f"DELETE FROM nodes WHERE id IN {_IDS}", {"ids": gone})
    db.execute(f"DELETE FROM twins WHERE name IN {_NAMES}", {"names": json.dumps(list(names))})
    for statement in erasing_statements():
        db.execute(statement, {"gone": gone})

    # These hold node ids inside blobs. A pass can start again, and a strategy can learn again.
    db.execute("DELETE FROM passes")
    db.execute("DELETE FROM seen")
    if ids:
        db.execute("DELETE FROM strategy_memory")

    edges = _erase_edges(db, gone)
    db.execute("UPDATE crawl SET nodes = nodes - ?, edges = edges - ?", [len(ids), edges])
    return edges


def _erase_edges(db: sqlite3.Connection, ids: str) -> int:
    deleted = db.execute(f"DELETE FROM edge_levels WHERE source IN {_IDS} OR target IN {_IDS}", {"ids": ids})
    directed, before = db.execute("SELECT directed, edges FROM crawl").fetchone()
    if directed is not None:
        return deleted.rowcount

    # While the direction is not known, an edge may stand both ways and count once.
    (after,) = db.execute(COUNT_UNDIRECTED_EDGES).fetchone()
    return int(before - after)


def _scrub(path: Path) -> None:
    """Rewrites the file, since deleted rows linger in its free pages and in the WAL."""
    with translating_errors(path), closing(sqlite3.connect(path, timeout=BUSY_SECONDS)) as db:
        db.execute("VACUUM")
        is_blocked = db.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()[0]
    if is_blocked:
        raise StoreError(f"Another program is reading {path}, so traces remain. Close it and run this again.")
