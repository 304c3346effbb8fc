"""The seeds that wait in the file for a running daemon, or for the next crawl."""

import sqlite3
from collections import Counter
from collections.abc import Sequence
from enum import StrEnum
from pathlib import Path
from typing import NamedTuple

from adapters.errors import Cause
from adapters.types import Hint
from crawler.attributes import AttributeValue
from crawler.store.attribute_names import exported_names
from crawler.store.attribute_values import table_attributes
from crawler.store.file import open_readonly, transaction
from crawler.store.rows import SeedRow

NO_ACCOUNT = "no_account"
NO_NODE = "no_node"
"""The causes of refused seeds that stand for a table's rows, which named nothing that could be tried."""

_IS_A_ROW = f"coalesce(cause, '') IN ('{NO_ACCOUNT}', '{NO_NODE}')"
_HAS_OPTED_OUT = "node IN (SELECT id FROM nodes WHERE opted_out)"
_ADD = f"""
    INSERT INTO seeds (seed) VALUES (?)
    ON CONFLICT (seed) DO UPDATE SET state = 'pending', message = NULL, cause = NULL, retry_at = NULL
    WHERE state = 'refused' OR retry_at NOT NULL OR {_HAS_OPTED_OUT}"""
_WAITING_VALUES = """
    SELECT value, state, cause, seed_values.node FROM seed_values JOIN seeds USING (seed)
    WHERE attribute = ? AND state != 'resolved'"""


class Unused(StrEnum):
    """Why a seed gave no account, in the words that a refused one's message begins with."""

    NOT_FOUND = "not found"
    DEACTIVATED = "deactivated"
    SUSPENDED = "suspended"
    DELETED = "deleted"
    OPTED_OUT = "no consent"
    EXCLUDED = "excluded"
    ROBOTS = "barred"
    LOGIN = "needs a login"
    OTHER = "failed"
    UNANSWERED = "unanswered"
    UNTRIED = "untried"
    NO_ACCOUNT = "no account"
    NO_NODE = "no node"


class WaitingValue(NamedTuple):
    """A value from the user's table whose seed gave no account, with the reason."""

    value: AttributeValue
    why: Unused
    node: int | None
    """The account that the crawl has under that name all the same, since some list showed it."""


_BY_CAUSE: dict[str, Unused] = {
    NO_ACCOUNT: Unused.NO_ACCOUNT,
    NO_NODE: Unused.NO_NODE,
    Cause.NOT_FOUND: Unused.NOT_FOUND,
    Cause.DEACTIVATED: Unused.DEACTIVATED,
    Cause.SUSPENDED: Unused.SUSPENDED,
    Cause.DELETED: Unused.DELETED,
    Cause.OPTED_OUT: Unused.OPTED_OUT,
    Cause.EXCLUDED: Unused.EXCLUDED,
    Cause.ROBOTS: Unused.ROBOTS,
    Cause.LOGIN: Unused.LOGIN,
}


def why_refused(cause: str | None) -> Unused:
    return _BY_CAUSE.get(cause or Cause.OTHER, Unused.OTHER)


def count_unused(db: sqlite3.Connection) -> Counter[Unused]:
    rows = db.execute("SELECT state, cause FROM seeds WHERE state != 'resolved'")
    return Counter(_why_unused(state, cause) for state, cause in rows)


def values_without_account(db: sqlite3.Connection, name: str) -> list[WaitingValue]:
    """For each seed that gave no account: its value under an exported name, and why it gave none.

    An opt-out erases its seed's values, so those seeds are not among them.
    """
    names = exported_names(db)
    for attribute_id, attribute in table_attributes(db).items():
        if names[attribute.name].casefold() == name.strip().casefold():
            rows = db.execute(_WAITING_VALUES, [attribute_id])
            return [
                WaitingValue(attribute.kind(value), _why_unused(state, cause), node)
                for value, state, cause, node in rows
            ]
    return []


def _why_unused(state: str, cause: str | None) -> Unused:
    if state == "refused":
        return why_refused(cause)
    return Unused.UNANSWERED if cause else Unused.UNTRIED


def stored_unnamed_rows(db: sqlite3.Connection) -> list[str]:
    """The entries among the seeds that stand for rows with no account."""
    return [seed for (seed,) in db.execute(f"SELECT seed FROM seeds WHERE {_IS_A_ROW}")]


def seeds_by_file(db: sqlite3.Connection) -> dict[str, set[str]]:
    files: dict[str, set[str]] = {}
    for seed, file in db.execute("SELECT seed, file FROM seed_files"):
        files.setdefault(file, set()).add(seed)
    return files


def former_seeds(db: sqlite3.Connection) -> set[int]:
    """The nodes of the old accounts that seeds have moved away from."""
    query = "SELECT id FROM nodes WHERE found_round = 0 AND key IN (SELECT old_key FROM moved_seeds)"
    return {node for (node,) in db.execute(query)} if count_moved(db) else set()


def count_moved(db: sqlite3.Connection) -> int:
    """How many seeds named an account that had moved, and were followed to the new one."""
    return int(db.execute("SELECT count(DISTINCT old_key) FROM moved_seeds").fetchone()[0])


def seeds_at_old_accounts(db: sqlite3.Connection) -> dict[str, int]:
    """The node of each seed whose account has moved, and is in the study in place of the new one."""
    query = """
        SELECT seed, node FROM seeds JOIN nodes ON nodes.id = node
        WHERE hints & ? AND opted_out IS NOT 1
            AND node NOT IN (SELECT node FROM members WHERE NOT member)"""
    return dict(db.execute(query, [int(Hint.MOVED)]).fetchall())


def add_seeds(path: Path, seeds: Sequence[str]) -> int:
    """Returns how many were not already known."""
    with transaction(path) as connection:
        return connection.executemany(_ADD, [(seed,) for seed in seeds]).rowcount


def unresolved_seeds(path: Path) -> list[SeedRow]:
    """The seeds that gave no account, or one that has since opted out."""
    with open_readonly(path) as connection:
        columns = ", ".join(SeedRow._fields)
        query = f"""
            SELECT {columns} FROM seeds WHERE (state != 'resolved' OR {_HAS_OPTED_OUT}) AND NOT {_IS_A_ROW}"""
        return list(map(SeedRow._make, connection.execute(query)))
