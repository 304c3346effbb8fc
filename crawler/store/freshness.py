"""How the graph has changed from day to day, and how long ago its lists were read."""

import sqlite3
from datetime import date, timedelta
from typing import Any

from adapters.rate import DAY, HOUR
from crawler.store.consent import consenting
from crawler.store.header import Header

_EPOCH = date(1970, 1, 1)

_AGE_LIMITS = {
    "under an hour": HOUR,
    "1 to 24 hours": DAY,
    "1 to 7 days": 7 * DAY,
    "7 to 30 days": 30 * DAY,
}
_OLDER = "over 30 days"
_NEVER = "never"
# For each list, when its newest entries were last read, and when all were. 0 means never.
_READ_TIMES = """
    SELECT node, top_at, whole_at FROM watched
    UNION ALL SELECT node, read_at, read_at * (state = 'complete') FROM lists AS l
    WHERE state IN ('open', 'complete') AND read_at
    AND NOT EXISTS (SELECT 1 FROM watched WHERE node = l.node AND direction = l.direction)
"""
_KINDS_OF_CHANGE = ("follows", "unfollows", "other_edges", "accounts_left", "accounts_returned")


def list_ages(db: sqlite3.Connection, header: Header, now: float) -> list[dict[str, Any]]:
    """For each age, counts the lists whose newest entries were read so long ago, and those read whole."""
    query = f"""
        SELECT {_age_of("top_at")}, {_age_of("whole_at")}, count(*)
        FROM ({_READ_TIMES}) JOIN nodes AS n ON n.id = node
        WHERE {consenting(header)} GROUP BY 1, 2"""
    ages = {age: {"newest": 0, "whole": 0} for age in (*_AGE_LIMITS, _OLDER, _NEVER)}
    for age_of_newest, age_of_whole, count in db.execute(query, {"now": header.run_time(now)}):
        ages[age_of_newest]["newest"] += count
        ages[age_of_whole]["whole"] += count
    return [{"age": age, **counts} for age, counts in ages.items()]


def daily_changes(db: sqlite3.Connection, header: Header) -> list[dict[str, Any]]:
    """Counts the changes by the day on which they became known. Days with none are left out."""
    query = f"""
        SELECT CAST(before / {DAY} AS INTEGER), source = target, change, count(*)
        FROM history JOIN nodes AS s ON s.id = source JOIN nodes AS t ON t.id = target
        WHERE change NOT IN ('found', 'dropped') AND {consenting(header, "s")} AND {consenting(header, "t")}
        GROUP BY 1, 2, 3 ORDER BY 1"""
    days: dict[int, dict[str, int]] = {}
    for day, is_account, change, count in db.execute(query):
        counts = days.setdefault(day, dict.fromkeys(_KINDS_OF_CHANGE, 0))
        counts[_kind_of(change, is_account=is_account)] += count
    return [{"date": str(_EPOCH + timedelta(day)), **counts} for day, counts in days.items()]


def _age_of(column: str) -> str:
    """An SQL expression for the age of the time in `column`, in words."""
    cases = " ".join(f"WHEN :now - {column} < {limit} THEN '{age}'" for age, limit in _AGE_LIMITS.items())
    return f"CASE WHEN NOT {column} THEN '{_NEVER}' {cases} ELSE '{_OLDER}' END"


def _kind_of(change: str, *, is_account: bool) -> str:
    if is_account:
        return "accounts_returned" if change == "returned" else "accounts_left"
    if change == "follow":
        return "follows"
    if change == "unfollow":
        return "unfollows"
    return "other_edges"
