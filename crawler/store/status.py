"""Where a crawl stands, read from its database while it runs or after."""

import json
import sqlite3
from dataclasses import dataclass
from pathlib import Path

from adapters.types import EndReason
from crawler.store.activity import AT_MEMORY_LIMIT
from crawler.store.consent import consenting
from crawler.store.estimates import SizeEstimate, read_estimate
from crawler.store.file import open_readonly
from crawler.store.header import Header, read_header
from crawler.store.host_status import HostStatus, read_host_statuses
from crawler.store.lock import holder
from crawler.store.population import count_undecided
from crawler.store.remaining import allowance_left, seconds_left, seconds_needed, spent_in_all

LIST_STATES = ("unread", "open", *map(str, EndReason))

_RECENT_ROUNDS = 5
_RECENT_YIELDS = f"""
    SELECT 1.0 * sum(new_nodes) / sum(requests), sum(predicted) / sum(requests * (predicted NOT NULL))
    FROM (SELECT * FROM rounds WHERE done AND requests ORDER BY number DESC LIMIT {_RECENT_ROUNDS})"""
_ROUNDS = "SELECT coalesce(max(number), 0) FROM rounds"
_OPTED_OUT = "SELECT count(*) FROM nodes WHERE opted_out"
_MEMBERS = "SELECT count(*) FROM members AS m WHERE {m}"
_TIES = """
    SELECT count(*) FROM members AS s CROSS JOIN edges ON source = s.node
    CROSS JOIN members AS t ON t.node = target WHERE {s} AND {t}"""
# For each host: its members' lists, those read to the end, and those closed or cut by --max-pages.
_MEMBER_LISTS = """
    SELECT host,
        count(*),
        count(*) FILTER (WHERE state = 'complete'),
        count(*) FILTER (
            WHERE state NOT IN ('open', 'complete')
            OR (:max_pages AND state = 'open' AND (m.node, value) IN (
                SELECT node, direction FROM pages GROUP BY 1, 2 HAVING count() >= :max_pages)))
    FROM members AS m
    JOIN nodes ON nodes.id = m.node
    CROSS JOIN json_each(:directions) AS d
    LEFT JOIN lists AS l ON l.node = m.node AND direction = value
    WHERE member GROUP BY host"""


@dataclass(frozen=True)
class Status:
    """Where a crawl stands.

    The fields are the keys of `outprobe status --json`, and docs/reference/monitoring.md explains them.
    """

    source: str | None
    strategy: str | None
    directed: bool
    nodes: int
    edges: int
    opted_out: int
    probes: int
    requests: int
    unit: str
    budget: int | None
    spent: int
    written_off: int
    budget_per: str | None
    allowance_left: int | None
    seconds_left: float | None
    rounds: int
    recent_yield: float | None
    predicted_yield: float | None
    lists: dict[str, int]
    pending_seeds: int
    refused_seeds: int
    pid: int | None
    activity: str | None
    stop_reason: str | None
    updated_at: float | None
    hosts: list[HostStatus]
    goal: str
    members: int | None
    """None where every account is a member."""
    undecided: int
    unreadable_member_lists: int
    requests_needed: int | None
    seconds_needed: float | None
    ties: int | None = None
    """The edges among members, under --goal ties."""
    yield_of: str = "node"
    """What `recent_yield` and `predicted_yield` count, for each request."""
    estimate: SizeEstimate | None = None

    @property
    def is_at_memory_limit(self) -> bool:
        """Whether a daemon is up, but reads nothing for lack of memory."""
        return self.activity == AT_MEMORY_LIMIT


def read_status(path: Path, now: float) -> Status:
    """The status at the system's time `now`. Reading it does not disturb a running crawl."""
    pid = holder(path)
    with open_readonly(path) as db:
        header = read_header(db)
        pid = pid or holder(path)  # a crawl may start or end while we read
        return _status(db, header, pid, header.run_time(now))


def _status(db: sqlite3.Connection, header: Header, pid: int | None, now: float) -> Status:
    settings = header.remembered
    is_running = pid is not None
    has_run = header.source is not None
    seeks_ties = settings.goal == "ties"
    requests_needed = header.requests_needed if seeks_ties else None
    seeds = dict(db.execute("SELECT state, count(*) FROM seeds GROUP BY state"))
    recent_yield, predicted_yield = _yields(db, header)

    return Status(
        source=header.source,
        strategy=settings.strategy if has_run else None,
        directed=bool(header.directed),
        nodes=header.nodes,
        edges=header.edges,
        opted_out=_count(db, _OPTED_OUT),
        probes=header.probes,
        requests=header.requests,
        unit=settings.unit,
        budget=settings.budget,
        spent=spent_in_all(header),
        written_off=header.written_off,
        budget_per=None if settings.budget_per is None else str(settings.budget_per),
        allowance_left=allowance_left(db, header, now),
        seconds_left=seconds_left(db, header, now) if is_running else None,
        rounds=_count(db, _ROUNDS),
        recent_yield=recent_yield,
        predicted_yield=predicted_yield,
        lists=_lists_by_state(db, header),
        pending_seeds=seeds.get("pending", 0),
        refused_seeds=seeds.get("refused", 0),
        pid=pid,
        activity=_activity(header) if is_running else None,
        stop_reason=None if is_running else _stop_reason(header),
        updated_at=header.updated_at,
        hosts=read_host_statuses(db, now),
        goal=settings.goal,
        members=None if header.all_members else _count_members(db, header),
        undecided=count_undecided(db, header),
        unreadable_member_lists=_unreadable_member_lists(db, header),
        requests_needed=requests_needed,
        seconds_needed=seconds_needed(db, header, requests_needed),
        ties=_count_ties(db, header) if seeks_ties else None,
        estimate=read_estimate(db, header, now),
        yield_of=header.yield_noun or "node",
    )


def _yields(db: sqlite3.Connection, header: Header) -> tuple[float | None, float | None]:
    """What the latest requests found and were expected to. A strategy predicts only new nodes."""
    if header.yield_noun:
        return header.recent_yield, None
    found, predicted = db.execute(_RECENT_YIELDS).fetchone()
    return found, predicted


def _count(db: sqlite3.Connection, query: str) -> int:
    (count,) = db.execute(query).fetchone()
    return int(count)


def _count_members(db: sqlite3.Connection, header: Header) -> int:
    return _count(db, _MEMBERS.format(m=_is_shown_member(header, "m")))


def _count_ties(db: sqlite3.Connection, header: Header) -> int:
    return _count(db, _TIES.format(s=_is_shown_member(header, "s"), t=_is_shown_member(header, "t")))


def _is_shown_member(header: Header, row: str) -> str:
    """An SQL condition on a row of `members`, which holds for the members that exports have."""
    if header.remembered.consent != "strict":
        return f"{row}.member"  # whoever opts out is no member
    return f"{row}.member AND (SELECT {consenting(header)} FROM nodes AS n WHERE n.id = {row}.node)"


def _activity(header: Header) -> str:
    """What a running crawl is doing. It says nothing before its first commit."""
    return header.activity or "starting"


def _stop_reason(header: Header) -> str | None:
    """Why the last run ended. A clean stop would have cleared its activity."""
    return "crashed" if header.activity else header.stop_reason


def _directions(header: Header) -> list[str]:
    return ["followers", "following"] if header.directed else ["following"]


def _lists_by_state(db: sqlite3.Connection, header: Header) -> dict[str, int]:
    # Most lists are complete, and counting those apart spares sorting them.
    incomplete = dict(db.execute("SELECT state, count(*) FROM lists WHERE state != 'complete' GROUP BY 1"))
    touched = _count(db, "SELECT count(*) FROM lists")
    existing = header.nodes * len(_directions(header))

    counts = dict.fromkeys(LIST_STATES, 0) | incomplete
    counts["complete"] = touched - sum(incomplete.values())
    counts["unread"] = max(0, existing - touched)
    return counts


def _unreadable_member_lists(db: sqlite3.Connection, header: Header) -> int:
    """Counts members' lists that are closed, cut by --max-pages, or on a host that the settings rule out."""
    if header.all_members:
        return 0

    settings = header.remembered
    arguments = {"directions": json.dumps(_directions(header)), "max_pages": settings.max_pages}
    unreadable = 0
    for host, lists, complete, closed in db.execute(_MEMBER_LISTS, arguments):
        is_ruled_out = host and not settings.allows(host)
        unreadable += lists - complete if is_ruled_out else closed
    return unreadable
