"""What a caller asks of a run, and what it is told meanwhile."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import AbstractAsyncContextManager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from adapters.clock import Clock
from adapters.context import Context
from adapters.contract import Adapter
from crawler.goals import Goal
from crawler.orchestrator.memory.machine import MemoryReading, read_memory
from crawler.settings import Settings
from crawler.state import CrawlState
from crawler.store.runs import REVIEW


class Progress(NamedTuple):
    """A running crawl's latest figures, for a display."""

    spent: int
    budget: int | None
    unit: str
    nodes: int
    recent_yield: float
    members: int | None = None
    """None where all accounts are members."""
    noun: str = "node"
    """What `recent_yield` counts, as a word to show."""
    seconds_left: float | None = None
    """What is left of --time."""
    counts_nodes: bool = True
    """`recent_yield` counts new nodes."""


ReadProgress = Callable[[], Progress]
"""Gives the latest figures. Any thread may call it."""


@dataclass(frozen=True, kw_only=True)
class InMemory:
    """What the Python API may give in place of files. A graph is networkx's, igraph's or a DataFrame."""

    source: object = None
    sample: object = None
    explored: Iterable[object] | None = None
    seeds: object = None
    """A DataFrame."""


@dataclass(frozen=True, kw_only=True)
class Invocation:
    """One call of `crawl` or `daemon`, from the command line or from Python, before anything is opened."""

    database: Path
    given: Mapping[str, Any]
    """Settings from flags or arguments."""
    config: Path | None = None
    memory: InMemory = field(default_factory=InMemory)
    context: Context = field(default_factory=Context)
    """Holds the clock, and any stand-ins for the network."""
    read_memory: Callable[[], MemoryReading] = read_memory
    daemon: bool = False
    on_start: Callable[[ReadProgress], None] | None = None
    """Is called once the run has figures to show."""
    alongside: Callable[[Settings], AbstractAsyncContextManager[object]] | None = None
    """Something to keep open while the crawl runs, such as the daemon's page."""
    review_goal: Callable[[Settings, CrawlState, Adapter, Clock], Goal] | None = None
    """Makes the goal of a run that fetches profiles for `review`, in place of the one in the settings."""

    @property
    def command(self) -> str:
        if self.review_goal:
            return REVIEW
        return "daemon" if self.daemon else "crawl"
