"""What is left of a crawl's budget, and how long the rest of its work should take."""

import sqlite3

from crawler.store.header import Header

_RECENT_SECONDS = 900
_SECONDS_A_REQUEST_IN_THE_LATEST_RUN = """
    SELECT (ended_at - started_at) / requests FROM runs
    WHERE version NOT NULL AND requests ORDER BY number DESC LIMIT 1"""


def spent_in_all(header: Header) -> int:
    """What all runs have spent, in the unit of the budget."""
    return header.probes if header.remembered.unit == "probes" else header.requests


def allowance_left(db: sqlite3.Connection, header: Header, now: float) -> int | None:
    """What --budget-per permits now. None if the crawl has no such allowance."""
    allowance = header.remembered.budget_per
    if allowance is None:
        return None
    spent = _spent_since(db, header, now - allowance.seconds)
    return max(0, allowance.amount - spent)


def seconds_left(db: sqlite3.Connection, header: Header, now: float) -> float | None:
    """How long a running crawl will take to spend its budget. None if that cannot be told.

    It goes on at the last quarter of an hour's pace, or at the allowance's if that is slower.
    """
    settings = header.remembered
    if settings.budget is None:
        return None
    left = settings.budget - spent_in_all(header)
    estimates = []

    (began,) = db.execute("SELECT total(started_at) FROM rounds WHERE number = 1").fetchone()
    since = max(now - _RECENT_SECONDS, began)
    spent_lately = _spent_since(db, header, since)
    if spent_lately > 0:
        estimates.append(left * (now - since) / spent_lately)

    if settings.budget_per is not None:
        beyond_allowance = left - (allowance_left(db, header, now) or 0)
        if beyond_allowance > 0:
            estimates.append(beyond_allowance * settings.budget_per.interval)

    return _longest(estimates)


def seconds_needed(db: sqlite3.Connection, header: Header, requests: int | None) -> float | None:
    """How long so many requests should take. None if that cannot be told.

    They go at the pace of the latest run that made a request, or at the allowance's if that is slower.
    """
    if requests is None:
        return None
    estimates = [requests * seconds for (seconds,) in db.execute(_SECONDS_A_REQUEST_IN_THE_LATEST_RUN)]

    allowance = header.remembered.budget_per
    if allowance is not None and requests > allowance.amount:
        estimates.append(requests * allowance.interval)

    return _longest(estimates)


def _spent_since(db: sqlite3.Connection, header: Header, time: float) -> int:
    column = header.remembered.unit
    (spent,) = db.execute(f"SELECT total({column}) FROM ledger WHERE until > ?", [time]).fetchone()
    return int(spent)


def _longest(estimates: list[float]) -> float | None:
    if not estimates:
        return None
    return round(max(0.0, *estimates), 1)
