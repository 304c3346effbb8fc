"""What the daemon's page and the report show, read from the database.

Its size grows with the number of hosts and of days, and not with the graph or the rounds.
"""

import sqlite3
from collections import Counter
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from crawler.store.file import open_readonly
from crawler.store.freshness import daily_changes, list_ages
from crawler.store.header import read_header
from crawler.store.host_status import HostStatus
from crawler.store.status import Status, read_status
from crawler.store.timeline import was_watched

GROWTH_POINTS = 240
LATEST_ROUNDS = 480
YIELD_POINTS = 30
FIRST_HOSTS = 50
WAITING_HOSTS = 50
SEEDS = 10
_STEADY_REQUESTS = 100
_FEWEST_YIELD_POINTS = 4


class RoundYield(NamedTuple):
    """The new nodes that a request found and was predicted to find, in rounds that end with `number`."""

    number: int
    rounds: int
    found: float
    predicted: float | None


class UnusedSeed(NamedTuple):
    """A seed that is still pending, or was refused."""

    seed: str
    state: str
    message: str | None


class _FinishedRound(NamedTuple):
    """What one round cost, found and was predicted to find."""

    number: int
    requests: int
    new_nodes: int
    predicted: float | None


@dataclass(frozen=True)
class Snapshot:
    """All the figures of the page, as they stood at one time."""

    name: str
    taken_at: float
    status: Status
    growth: list[tuple[int, int]]
    """Requests and nodes: at the start of some rounds, and now."""
    yields: list[RoundYield]
    seeds: list[UnusedSeed]
    changes: list[dict[str, Any]] | None
    """None unless lists are watched."""
    ages: list[dict[str, Any]]
    """Empty unless lists are watched."""
    waiting_until: float | None
    """When a running crawl's wait ends, if it waits and that is known."""

    def host_states(self) -> Counter[str]:
        return Counter(host.state for host in self.status.hosts)

    def shown_hosts(self) -> list[HostStatus]:
        """The failing hosts, the busiest, and then some others that are not ready."""
        hosts = sorted(self.status.hosts, key=lambda host: not host.is_failing)
        if len(hosts) <= FIRST_HOSTS + WAITING_HOSTS:
            return hosts
        waiting = (host for host in hosts[FIRST_HOSTS:] if host.state != "ready")
        return [*hosts[:FIRST_HOSTS], *islice(waiting, WAITING_HOSTS)]


def read_snapshot(database: Path, now: float) -> Snapshot:
    with open_readonly(database) as db:
        header = read_header(db)
        growth = _growth(db)
        yields = _yields(db)
        seeds = _unused_seeds(db)
        changes = None
        ages = []
        if was_watched(db):
            changes = daily_changes(db, header)
            ages = list_ages(db, header, now)

    status = read_status(database, now)  # last, so that the curve cannot run past it
    growth.append((status.requests, status.nodes))
    waiting_until = header.waiting_until if status.activity else None
    return Snapshot(database.name, now, status, growth, yields, seeds, changes, ages, waiting_until)


def _growth(db: sqlite3.Connection) -> list[tuple[int, int]]:
    """Requests and nodes at the start of evenly spaced rounds. Looking them up by number spares a scan."""
    (last,) = db.execute("SELECT coalesce(max(number), 0) FROM rounds").fetchone()
    numbers = sorted({1 + (last - 1) * step // (GROWTH_POINTS - 1) for step in range(GROWTH_POINTS)})
    marks = ", ".join("?" * len(numbers))
    query = f"SELECT start_requests, start_nodes FROM rounds WHERE number IN ({marks}) ORDER BY number"
    return db.execute(query, numbers).fetchall()


def _yields(db: sqlite3.Connection) -> list[RoundYield]:
    """The yields of the latest rounds, oldest first."""
    query = """
        SELECT number, requests, new_nodes, predicted FROM rounds
        WHERE done AND requests > 0 ORDER BY number DESC LIMIT ?"""
    newest_first = [_FinishedRound(*row) for row in db.execute(query, [LATEST_ROUNDS])]
    return [_yield_of(pool) for pool in reversed(_pools(newest_first))]


def _pools(rounds: list[_FinishedRound]) -> list[list[_FinishedRound]]:
    """Pools neighbouring rounds until each pool has enough requests: a small round's yield is mostly luck."""
    requests_left = sum(each.requests for each in rounds)
    steady = min(_STEADY_REQUESTS, requests_left / _FEWEST_YIELD_POINTS)
    enough = max(steady, requests_left / YIELD_POINTS)

    pools: list[list[_FinishedRound]] = []
    requests_in_pool = 0
    for each in rounds:
        can_start_another = requests_in_pool >= enough and requests_left >= enough
        if can_start_another or not pools:
            pools.append([])
            requests_in_pool = 0
        pools[-1].append(each)
        requests_in_pool += each.requests
        requests_left -= each.requests
    return pools


def _yield_of(pool: list[_FinishedRound]) -> RoundYield:
    requests = sum(each.requests for each in pool)
    found = sum(each.new_nodes for each in pool) / requests
    predictions = [each.predicted for each in pool if each.predicted is not None]
    predicted = sum(predictions) / requests if len(predictions) == len(pool) else None
    return RoundYield(pool[0].number, len(pool), found, predicted)


def _unused_seeds(db: sqlite3.Connection) -> list[UnusedSeed]:
    query = "SELECT seed, state, message FROM seeds WHERE state != 'resolved' ORDER BY rowid DESC LIMIT ?"
    return [UnusedSeed(*row) for row in db.execute(query, [SEEDS])]
