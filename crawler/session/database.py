"""Holds a database for writing."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from adapters.errors import BadInput, SourceFailed
from crawler.budget import Budget
from crawler.goals.changes import load_history
from crawler.graph import WorkingGraph
from crawler.settings import Settings
from crawler.state import CrawlState, load_state
from crawler.state.hosts import Hosts
from crawler.store import file
from crawler.store.header import Header, header_of
from crawler.store.lock import exclusive
from crawler.store.stored import Stored


@contextmanager
def held(database: Path) -> Iterator[Header]:
    """Locks the database, which need not exist. A run that never got started leaves no new file."""
    if database.name == ":memory:":
        raise BadInput("A crawl needs a file to live in. Name one, such as crawl.db.")
    if database.exists() and not os.access(database, os.W_OK):
        raise BadInput(f"{database} is read-only. Allow writing to it, or work on a copy.")
    header_of(database)  # refuses somebody else's file, before a lock file is put beside it

    with exclusive(database):
        is_new = not file.exists(database)
        try:
            yield header_of(database)
        except (BadInput, SourceFailed):
            if is_new and _is_unused(database):
                file.remove(database)
            raise


def _is_unused(database: Path) -> bool:
    """Whether the file was made, but no run's inputs were accepted into it."""
    return file.exists(database) and header_of(database).source is None


def open_state(
    database: Path, settings: Settings, hosts: Hosts, budget: Budget, *, directed: bool
) -> CrawlState:
    """Loads the crawl into memory, under this run's settings."""
    graph = WorkingGraph(
        directed=directed, direction=settings.direction, max_pages=settings.max_pages or None
    )
    with file.open_readonly(database) as connection:
        state = load_state(connection, graph, hosts, budget, settings.member_rule())
        load_history(state, Stored(connection))
    state.allows_host = cache(settings.allows)
    return state
