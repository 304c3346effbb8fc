"""The one row that describes a crawl."""

import sqlite3
from dataclasses import dataclass, field, fields
from functools import cached_property
from pathlib import Path

from adapters.registry import SourceSpec
from crawler.budget import Unit
from crawler.settings.loading import remembered_settings
from crawler.settings.model import RememberedSettings
from crawler.store.file import exists, open_readonly


@dataclass(frozen=True)
class Header:
    """The defaults describe a database that is still to be made."""

    source: str | None = None
    fingerprint: str | None = None
    directed: int | None = None
    page_size: int | None = None
    settings: str = "{}"
    secret: bytes = field(default=b"", repr=False)
    next_node: int = 0
    nodes: int = 0
    edges: int = 0
    requests: int = 0
    probes: int = 0
    reserved: int = 0
    reserved_unit: Unit | None = None
    written_off: int = 0
    activity: str | None = None
    stop_reason: str | None = None
    updated_at: float | None = None
    all_members: int = 1
    requests_needed: int | None = None
    clock_skew: int = 0

    @cached_property
    def remembered(self) -> RememberedSettings:
        """The last run's settings."""
        return remembered_settings(self.settings)

    @property
    def source_spec(self) -> SourceSpec:
        """The source's name and argument, from which its traits can be asked."""
        return SourceSpec.parse(self.source)

    def run_time(self, now: float) -> float:
        """The system's time `now`, as the last run would tell it. That never goes back."""
        return max(now, self.updated_at or 0.0) - self.clock_skew


def read_header(connection: sqlite3.Connection) -> Header:
    columns = ", ".join(column.name for column in fields(Header))
    return Header(*connection.execute(f"SELECT {columns} FROM crawl").fetchone())


def header_of(path: Path) -> Header:
    if not exists(path):
        return Header()
    with open_readonly(path) as connection:
        return read_header(connection)
