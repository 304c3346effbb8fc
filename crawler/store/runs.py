"""How a database came to be: its runs, and what they started from."""

import json
import sqlite3
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from crawler.settings.loading import remembered_settings
from crawler.settings.model import Settings
from crawler.store.consent import consenting
from crawler.store.header import Header
from crawler.store.rows import RunRow, SampleRow
from crawler.store.seeds import Unused, count_unused

REVIEW = "review"
"""The command and the goal of a run that only fetched profiles for a review sheet."""

_UNKNOWN_IN_FORMAT_1 = ("the version", "how many runs there were", "the settings of all but the last")
_ORIGINS = """
    SELECT (SELECT count(*) FROM seeds WHERE state = 'resolved'),
        (SELECT count(*) FROM members WHERE seed),
        EXISTS (SELECT 1 FROM forgotten)"""


class Origins(NamedTuple):
    """What a crawl started from, and whether anything was erased from it."""

    seeds: int
    """The seeds in use. One may stand for many accounts, as a server or a list does."""
    seed_accounts: int
    unused_seeds: Counter[Unused]
    samples: list[SampleRow]
    has_forgotten: bool


@dataclass(frozen=True)
class PastRun:
    """What the database recorded of one run."""

    row: RunRow
    strategies: dict[str, int]
    """How many rounds each strategy chose, in the order of first use."""

    @cached_property
    def settings(self) -> Settings:
        return remembered_settings(self.row.settings)

    @property
    def unknown(self) -> list[str]:
        """What was not recorded. One row with no version stands for all runs under format 1."""
        return [] if self.row.version else list(_UNKNOWN_IN_FORMAT_1)

    @property
    def is_unfinished(self) -> bool:
        """Whether it was killed or is still running, so that its figures are those of its last commit."""
        return self.row.stop_reason is None and not self.unknown

    def as_json(self) -> dict[str, Any]:
        """The run as a summary shows it. docs/reference/summary.md explains the keys."""
        return self.row._asdict() | {
            "started_at": _iso_time_if_known(self.row.started_at),
            "ended_at": _iso_time_if_known(self.row.ended_at),
            "settings": json.loads(self.row.settings),  # shown as stored, with no defaults filled in
            "strategies": self.strategies,
            "unknown": self.unknown,
        }


def read_origins(db: sqlite3.Connection) -> Origins:
    seeds, seed_accounts, has_forgotten = db.execute(_ORIGINS).fetchone()
    query = f"SELECT {', '.join(SampleRow._fields)} FROM samples ORDER BY nodes DESC"
    samples = list(map(SampleRow._make, db.execute(query)))
    return Origins(seeds, seed_accounts, count_unused(db), samples, bool(has_forgotten))


def count_hidden_seeds(db: sqlite3.Connection, header: Header) -> int:
    """Counts the accounts that were taken as seeds, and may no longer be shown."""
    query = f"""
        SELECT count(*) FROM members AS m JOIN nodes AS n ON n.id = m.node
        WHERE m.seed AND ({consenting(header)}) IS NOT 1"""
    return int(db.execute(query).fetchone()[0])


def kept_of_samples(db: sqlite3.Connection) -> tuple[int, int]:
    """Counts the accounts that have an edge from a sample, and the pairs that those edges link."""
    query = "SELECT count(*), coalesce(sum(sample_degree), 0) FROM nodes WHERE sample_degree"
    accounts, ends = db.execute(query).fetchone()
    return accounts, ends // 2


def read_runs(db: sqlite3.Connection) -> list[PastRun]:
    """Every run, the earliest first."""
    query = f"SELECT {', '.join(RunRow._fields)} FROM runs ORDER BY number"
    rows = map(RunRow._make, db.execute(query))
    return [PastRun(row, _strategies(db, row)) for row in rows]


def requests_by_host(db: sqlite3.Connection) -> Iterator[tuple[str, int]]:
    """Each host that was asked for anything, with the requests that all runs made to it."""
    return db.execute("SELECT name, requests FROM hosts WHERE requests")


def first_run_at(db: sqlite3.Connection) -> float | None:
    (time,) = db.execute("SELECT min(started_at) FROM runs").fetchone()
    return None if time is None else float(time)


def rounds_by_strategy(db: sqlite3.Connection) -> dict[str, int]:
    """How many rounds each strategy chose over all runs, in the order of first use."""
    rounds: Counter[str] = Counter()
    for run in read_runs(db):
        rounds.update(run.strategies)
    return dict(rounds)


def _strategies(db: sqlite3.Connection, run: RunRow) -> dict[str, int]:
    if not run.rounds:
        return {}
    if run.strategy is not None:
        return {run.strategy: run.rounds}
    # The row of format 1 stands for many runs, so only its rounds know their strategies.
    query = "SELECT strategy, count(*) FROM rounds WHERE number <= ? GROUP BY strategy ORDER BY min(number)"
    return dict(db.execute(query, [run.rounds]))


def _iso_time_if_known(time: float | None) -> str | None:
    from adapters.files.writers.network import iso_time  # it loads NumPy, which `status` does without

    return None if time is None else iso_time(time)
