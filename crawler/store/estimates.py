"""The latest estimate of how many members there are, and whether it still holds."""

import sqlite3
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from adapters.rate import DAY
from crawler.store.header import Header
from crawler.store.rows import TABLES, DrawRow, EstimateRow, WaveRow
from crawler.store.rules import current_rule

STRATEGY_NAME = "random-draws"
LIFETIME = 30 * DAY

_SLIGHT = 0.01
"""A change to no more than this share of the members leaves an estimate standing."""
_MEMBERS = "SELECT count(*) FROM members WHERE member"
_OPTED_OUT = "SELECT count(*) FROM nodes WHERE opted_out"
_DECISIONS_SINCE = "SELECT count(*) FROM decisions WHERE decided_at > ?"
_REQUESTS_SINCE = "SELECT coalesce(sum(requests), 0) FROM rounds WHERE number >= ? AND strategy = ?"


class EstimateDoubt(StrEnum):
    """Why the draws allow no more than "at least"."""

    FEW_DRAWS = "few_draws"
    CUT_LISTS = "cut_lists"
    TOO_FAR = "too_far"
    LOST_HOSTS = "lost_hosts"


class Outdated(StrEnum):
    """Why an estimate no longer holds."""

    RULE = "rule"
    DECISIONS = "decisions"
    TIME = "time"
    OUTGROWN = "outgrown"


@dataclass(frozen=True)
class SizeEstimate:
    """The latest estimate, beside the members found by now. See docs/reference/estimate-report.md."""

    found: int
    total: int | None
    low: int
    high: int | None
    doubt: EstimateDoubt | None
    outdated: Outdated | None
    of_members: bool
    requests: int
    made_at: float

    @property
    def is_exact(self) -> bool:
        """Whether nobody is left to find."""
        return self.high == self.found


@dataclass(frozen=True)
class SavedEstimate:
    """What a run needs to go on with the latest estimate. The frame and draws are an unfinished wave's."""

    estimate: EstimateRow | None = None
    decisions: int = 0
    """How many the user has made since it began."""
    waves: list[WaveRow] = field(default_factory=list)
    frame: bytes | None = None
    draws: list[DrawRow] = field(default_factory=list)


def why_outdated(estimate: EstimateRow, rule: int, decisions: int, found: int, now: float) -> Outdated | None:
    if rule != estimate.rule:
        return Outdated.RULE
    if decisions > _SLIGHT * estimate.found:
        return Outdated.DECISIONS
    if _is_outgrown(estimate, found):
        return Outdated.OUTGROWN
    if now >= estimate.made_at + LIFETIME:
        return Outdated.TIME
    return None


def _is_outgrown(estimate: EstimateRow, found: int) -> bool:
    """Whether a crawl has used up the interval. Only an exact count can be reached and still hold."""
    if estimate.high is None:
        return False
    if estimate.low == estimate.high:
        return found > estimate.high
    return found >= estimate.high


def usable_waves(rows: Sequence[WaveRow]) -> list[WaveRow]:
    """The waves that count towards their estimate. They have no doubt, and no later wave voids them."""
    waves: list[WaveRow] = []
    for row in rows:
        if row.doubt == EstimateDoubt.CUT_LISTS:  # it met a list of unknown length, which the others missed
            waves = []
        elif not row.doubt:
            most_beyond = row.beyond + _SLIGHT * row.found  # more means that a limit has been lifted since
            waves = [wave for wave in waves if wave.beyond <= most_beyond]
            waves.append(row)
    return waves


def read_estimate(db: sqlite3.Connection, header: Header, now: float) -> SizeEstimate | None:
    row = latest_estimate(db)
    if row is None:
        return None

    found = header.nodes - _number(db, _OPTED_OUT) if header.all_members else _number(db, _MEMBERS)
    outdated = why_outdated(row, current_rule(db), _number(db, _DECISIONS_SINCE, row.started_at), found, now)
    if outdated not in (None, Outdated.TIME):  # today's members cannot be set beside its figures
        found = row.found

    removed = max(row.found - found, 0)  # those forgotten or excluded since are no longer in the whole
    return SizeEstimate(
        found=found,
        total=None if row.total is None else max(row.total - removed, found),
        low=max(row.low - removed, found),
        high=None if row.high is None else row.high - removed,
        doubt=EstimateDoubt(row.doubt) if row.doubt else None,
        outdated=outdated,
        of_members=bool(row.of_members),
        requests=_number(db, _REQUESTS_SINCE, row.first_round, STRATEGY_NAME),
        made_at=row.made_at,
    )


def load_estimate(db: sqlite3.Connection) -> SavedEstimate:
    estimate = latest_estimate(db)
    if estimate is None:
        return SavedEstimate()

    decisions = _number(db, _DECISIONS_SINCE, estimate.started_at)
    waves = read_waves(db, estimate)
    if waves[-1].is_done:
        return SavedEstimate(estimate, decisions, waves)
    (frame,) = db.execute("SELECT arrays FROM frame").fetchone()
    return SavedEstimate(estimate, decisions, waves, frame, read_draws(db, waves[-1]))


def latest_estimate(db: sqlite3.Connection) -> EstimateRow | None:
    rows = _rows(db, EstimateRow, "number = (SELECT max(number) FROM estimates)")
    return rows[0] if rows else None


def read_waves(db: sqlite3.Connection, estimate: EstimateRow) -> list[WaveRow]:
    return _rows(db, WaveRow, f"estimate = {estimate.number}")


def read_draws(db: sqlite3.Connection, wave: WaveRow) -> list[DrawRow]:
    return _rows(db, DrawRow, f"wave = {wave.number}")


def growth_by_round(db: sqlite3.Connection) -> list[tuple[int, int]]:
    """The requests made and the nodes found when each round began."""
    return db.execute("SELECT start_requests, start_nodes FROM rounds ORDER BY number").fetchall()


def sample_degrees(db: sqlite3.Connection, header: Header) -> list[int]:
    """Each node's degree in the samples, by its id."""
    degrees = [0] * header.next_node
    for node, degree in db.execute("SELECT id, sample_degree FROM nodes WHERE sample_degree"):
        degrees[node] = degree
    return degrees


def _rows(db: sqlite3.Connection, kind: Any, condition: str) -> list[Any]:
    query = f"SELECT {', '.join(kind._fields)} FROM {TABLES[kind]} WHERE {condition} ORDER BY number"
    return list(map(kind._make, db.execute(query)))


def _number(db: sqlite3.Connection, query: str, *arguments: object) -> int:
    return int(db.execute(query, arguments).fetchone()[0])
