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

from crawler.store.file import BUSY_SECONDS, StoreError, open_readonly, transaction, translating_errors
from crawler.store.rows import NODE_TABLES
from crawler.store.writer import COUNT_UNDIRECTED_EDGES

Kind = Literal["account", "host"]

_MENTIONS = (("lists", "detail"), ("lists", "refused_by"), ("hosts", "message"), ("seeds", "message"))

_IDS = "(SELECT value FROM json_each(:ids))"
_NAMES = "(SELECT value FROM json_each(:names))"
_ACCOUNTS = f"""
    SELECT id FROM nodes WHERE key IN {_NAMES} OR lower(handle) IN {_NAMES}
    UNION SELECT node FROM aliases WHERE alias IN {_NAMES}"""
_ON_HOST = f"""
    SELECT id FROM nodes WHERE on_host('@' || host) OR on_host(handle) OR key IN {_NAMES}
    UNION SELECT node FROM aliases WHERE on_host(alias) UNION SELECT node FROM twins WHERE on_host(name)"""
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


@dataclass(frozen=True)
class Erased:
    kind: Kind
    nodes: int
    edges: int


def digest(secret: bytes, kind: Kind, name: str) -> bytes:
    return hmac.digest(secret, f"forgotten {kind} {name}".encode(), "sha256")[:16]


def without_port(host: str) -> str:
    return re.sub(r":[0-9]+$", "", host) if ":" in host else host


def covers(forgotten: str, host: str) -> bool:
    """A host named with no port stands for it on every port."""
    return forgotten in (host, without_port(host))


def forget(path: Path, names: Collection[str], host: str | None, on_host: Collection[str]) -> Erased:
    """Erases the account that has one of `names`, or else all on `host`, and the keys in `on_host`.

    The caller holds the lock.
    """
    with transaction(path) as connection:
        ids = _select(connection, _ACCOUNTS, names=names)
        if ids or not host:
            host, names = None, {*names, *_names_of(connection, ids)}
            ids |= _select(connection, _TWINS, ids=ids, names=names)
            names |= _select(connection, _UNOWNED_LOOSE_NAMES, ids=ids)
        else:
            ids = _all_on(connection, host, on_host)
        names = {*names, *_names_of(connection, ids)}
        _remember(connection, names, host)
        _erase_mentions(connection, [host] if host else names)
        connection.execute(f"DELETE FROM twins WHERE name IN {_NAMES}", {"names": json.dumps(list(names))})
        if host:
            _erase_host(connection, host)
        edges = _erase_nodes(connection, list(ids))
    _scrub(path)
    return Erased("host" if host else "account", len(ids), edges)


def spellings(path: Path, hosts: Collection[str] | None) -> set[str]:
    """The seeds, and the keys on `hosts` that no handle explains; with None, all keys."""
    with open_readonly(path) as connection:
        unnamed = "" if hosts is None else f"WHERE handle IS NULL AND host IN {_NAMES}"
        query = f"SELECT seed FROM seeds UNION SELECT key FROM nodes {unnamed}"
        return _select(connection, query, names=hosts or ())


def accounts_by_host(path: Path) -> dict[str, int]:
    with open_readonly(path) as connection:
        return dict(connection.execute("SELECT host, count(*) FROM nodes GROUP BY host").fetchall())


def similar_name(path: Path, name: str) -> str | None:
    """One that holds `name`, or else a handle that differs from it by a subdomain."""
    query = """
        SELECT coalesce(handle, key) FROM nodes WHERE instr(lower(key || ' ' || coalesce(handle, '')), :name)
            OR handle LIKE replace(ltrim(:name, '@'), '@', '@%.')
        ORDER BY length(key) LIMIT 1"""
    with open_readonly(path) as connection:
        return next((str(found) for (found,) in connection.execute(query, {"name": name.lower()})), None)


def _select(connection: sqlite3.Connection, query: str, **lists: Collection[object]) -> set[Any]:
    arguments = {name: json.dumps(list(values)) for name, values in lists.items()}
    return {value for (value,) in connection.execute(query, arguments)}


def _all_on(connection: sqlite3.Connection, host: str, keys: Collection[str]) -> set[int]:
    def on_host(handle: str | None) -> bool:
        return handle is not None and "@" in handle and covers(host, handle.rpartition("@")[2].lower())

    connection.create_function("on_host", 1, on_host, deterministic=True)
    return _select(connection, _ON_HOST, names=keys)


def _names_of(connection: sqlite3.Connection, ids: Collection[int]) -> set[str]:
    query = f"""
        SELECT key FROM nodes WHERE id IN {_IDS} UNION SELECT alias FROM aliases WHERE node IN {_IDS}
        UNION SELECT handle FROM nodes WHERE id IN {_IDS} AND handle NOT NULL"""
    return _select(connection, query, ids=ids)


def _remember(connection: sqlite3.Connection, names: set[str], host: str | None) -> None:
    (secret,) = connection.execute("SELECT secret FROM crawl").fetchone()
    digests = [digest(secret, "account", name) for name in names]
    digests += [digest(secret, "host", host)] if host else []
    connection.executemany("INSERT OR IGNORE INTO forgotten VALUES (?)", [(item,) for item in digests])


def _erase_mentions(connection: sqlite3.Connection, names: Collection[str]) -> None:
    """Messages and unresolved seeds may hold a name too."""
    for name in names:
        for table, column in _MENTIONS:
            connection.execute(
                f"UPDATE {table} SET {column} = NULL WHERE instr(lower({column}), lower(?))", [name]
            )
        connection.execute("DELETE FROM seeds WHERE lower(ltrim(seed, '@')) = lower(?)", [name])


def _erase_host(connection: sqlite3.Connection, host: str) -> None:
    for name in _select(connection, "SELECT name FROM hosts"):
        if covers(host, name):
            connection.execute("DELETE FROM hosts WHERE name = ?", [name])
    for seed in _select(connection, "SELECT seed FROM seeds"):
        if any(covers(host, part) for part in re.split("[@/]", seed.lower())):
            connection.execute("DELETE FROM seeds WHERE seed = ?", [seed])


def _erase_nodes(connection: sqlite3.Connection, ids: list[int]) -> int:
    """Returns how many edges went with them. The page log keeps their numbers, which now name nobody."""
    chosen = {"ids": json.dumps(ids)}
    connection.execute(f"DELETE FROM nodes WHERE id IN {_IDS}", chosen)
    if ids:  # a strategy may remember whom a node was linked to, and can learn again
        connection.execute("DELETE FROM strategy_memory")
    for table in (*NODE_TABLES, "picks"):
        connection.execute(f"DELETE FROM {table} WHERE node IN {_IDS}", chosen)
    connection.execute(f"DELETE FROM doubts WHERE entry IN {_IDS}", chosen)
    connection.execute(f"DELETE FROM history WHERE source IN {_IDS} OR target IN {_IDS}", chosen)
    connection.execute("DELETE FROM passes")  # they remember entries, and can start again
    edges = connection.execute(
        f"DELETE FROM edges WHERE source IN {_IDS} OR target IN {_IDS}", chosen
    ).rowcount
    directed, before = connection.execute("SELECT directed, edges FROM crawl").fetchone()
    if directed is None:
        edges = before - connection.execute(COUNT_UNDIRECTED_EDGES).fetchone()[0]
    connection.execute("UPDATE crawl SET nodes = nodes - ?, edges = edges - ?", [len(ids), edges])
    return edges


def _scrub(path: Path) -> None:
    """Deleted rows linger in free pages and in the WAL until the file is rewritten."""
    with translating_errors(path), closing(sqlite3.connect(path, timeout=BUSY_SECONDS)) as connection:
        connection.execute("VACUUM")
        if connection.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()[0]:
            raise StoreError(
                f"Another program is reading {path}, so traces remain. Close it and run this again."
            )
