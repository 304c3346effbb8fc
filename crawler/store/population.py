"""Counts of the accounts that a rule for members could not settle, or took in by default."""

import sqlite3

from crawler.store.consent import consenting
from crawler.store.header import Header

_ACCOUNTS = "FROM nodes AS n LEFT JOIN members AS m ON m.node = n.id"
_IS_SAMPLED = "(NOT n.found_round OR n.sample_degree)"
_READ_WHOLE = "SELECT node FROM lists WHERE state = 'complete' UNION ALL SELECT node FROM watched"
_FOLLOWED_BY_MEMBERS = "SELECT target AS followed FROM members CROSS JOIN edges ON source = node WHERE member"
_OTHER_ENDS = "SELECT source FROM edges CROSS JOIN members ON target = node WHERE member"


def member_followers_query(header: Header) -> str:
    """SQL for each account that members follow, as `followed`, and how many do, as `followers`."""
    follows = _FOLLOWED_BY_MEMBERS
    if not header.directed:
        follows += f" UNION ALL {_OTHER_ENDS}"
    return f"SELECT followed, count(*) AS followers FROM ({follows}) GROUP BY followed"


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
            AND (NOT :only_its_start OR {_IS_SAMPLED})
            AND n.id NOT IN (SELECT node FROM decisions)"""
    if rule.min_member_followers:
        backed = f"SELECT followed FROM ({member_followers_query(header)}) WHERE followers >= :least"
        query += f" AND (n.id IN ({backed}) OR (:takes_the_sample AND {_IS_SAMPLED}))"

    arguments = {
        "depth": settings.depth,
        "only_its_start": takes_only_its_start,
        "least": rule.min_member_followers,
        "takes_the_sample": not rule.matches,
    }
    return int(db.execute(query, arguments).fetchone()[0])


def has_read_beyond_its_start(db: sqlite3.Connection, header: Header) -> bool:
    """Whether a list was ever read whole whose owner is neither a seed nor in a sample."""
    query = f"""
        SELECT 1 {_ACCOUNTS}
        WHERE n.id IN ({_READ_WHOLE}) AND {consenting(header)}
            AND m.seed IS NOT 1 AND n.found_round AND NOT n.sample_degree"""
    return db.execute(query).fetchone() is not None
