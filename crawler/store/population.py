"""Counts of the accounts that a rule for members could not settle, or took in by default."""

import sqlite3

from crawler.store.consent import consenting
from crawler.store.header import Header

_ACCOUNTS = "FROM nodes AS n LEFT JOIN members AS m ON m.node = n.id"
_READ_WHOLE = "SELECT node FROM lists WHERE state = 'complete' UNION ALL SELECT node FROM watched"


def count_undecided(db: sqlite3.Connection, header: Header) -> int:
    """Counts the accounts that may be members, if only their profile were searched for the terms."""
    settings = header.remembered
    if not (settings.match or settings.exclude):
        return 0
    rule = settings.member_rule()
    takes_only_its_start = rule.leaves_it_to_the_goal and rule.others == "none"

    query = f"""
        SELECT count(*) {_ACCOUNTS}
        WHERE {consenting(header)} AND NOT coalesce(m.member OR m.verdict, 0)
            AND (:depth IS NULL OR m.depth <= :depth)
            AND (NOT :only_its_start OR NOT n.found_round OR n.sample_degree)
            AND n.id NOT IN (SELECT node FROM decisions)"""
    arguments = {"depth": settings.depth, "only_its_start": takes_only_its_start}
    return int(db.execute(query, arguments).fetchone()[0])


def has_read_beyond_its_start(db: sqlite3.Connection, header: Header) -> bool:
    """Whether a list was ever read whole whose owner is neither a seed nor in a sample."""
    query = f"""
        SELECT 1 {_ACCOUNTS}
        WHERE n.id IN ({_READ_WHOLE}) AND {consenting(header)}
            AND m.seed IS NOT 1 AND n.found_round AND NOT n.sample_degree"""
    return db.execute(query).fetchone() is not None
