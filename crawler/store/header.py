"""The one row that describes a crawl."""

import sqlite3
from dataclasses import dataclass, field, fields
from functools import cached_property
from pathlib import Path

from adapters.registry import SourceSpec
from crawler.budget import Unit
from crawler.settings import RememberedSettings, remembered_settings
from crawler.store.file import exists, open_readonly


@dataclass(frozen=True)
class Header:
    """A crawl's source, settings, totals and activity. The defaults describe a file not yet made."""

    source: str | None = None
    fingerprint: str | None = None
    directed: int | None = None
    page_size: int | None = None
    settings: str = "{}"
    """As JSON. `remembered` gives them typed."""
    secret: bytes = field(default=b"", repr=False)
    next_node: int = 0
    nodes: int = 0
    edges: int = 0
    requests: int = 0
    probes: int = 0
    reserved: int = 0
    """Budget that a run may spend before its next commit. If it crashes, the next run writes that off."""
    reserved_unit: Unit | None = None
    written_off: int = 0
    activity: str | None = None
    """What a run is doing. A clean stop clears it, so it outlives only a crash."""
    stop_reason: str | None = None
    updated_at: float | None = None
    all_members: int = 1
    requests_needed: int | None = None
    clock_skew: int = 0
    """Seconds by which the system's clock had jumped ahead of the last run's own."""
    yield_noun: str | None = None
    """What the last run's goal counts, unless that is new nodes."""
    recent_yield: float | None = None
    waiting_until: float | None = None

    @cached_property
    def remembered(self) -> RememberedSettings:
        """The last run's settings."""
        return remembered_settings(self.settings)

    @property
    def source_spec(self) -> SourceSpec:
        """The source's name and argument, from which its traits can be asked."""
        return SourceSpec.parse(self.source)

    @property
    def is_undirected(self) -> bool:
        """Whether the graph is known to be undirected. Imported edges may leave that unsettled."""
        return self.directed == 0

    @property
    def last_commit(self) -> float:
        """The system's time at the last commit, or 0 if there has been none."""
        return self.updated_at or 0.0

    def run_time(self, now: float) -> float:
        """Converts the system's time `now` to the last run's steady time, which never goes back."""
        return max(now, self.last_commit) - self.clock_skew


def read_header(connection: sqlite3.Connection) -> Header:
    columns = ", ".join(column.name for column in fields(Header))
    return Header(*connection.execute(f"SELECT {columns} FROM crawl").fetchone())


def header_of(path: Path) -> Header:
    """The header of the database at `path`, or the default one if there is none yet."""
    if not exists(path):
        return Header()
    with open_readonly(path) as connection:
        return read_header(connection)
