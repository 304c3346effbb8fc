"""One crawl of a `World` by the real orchestrator and Mastodon adapter."""

import tempfile
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import numpy as np

from adapters.context import Context
from adapters.testing.virtual_time import EPOCH, VirtualClock, run_virtual
from benchmarks.uneven.servers import Servers
from crawler import open_crawl
from crawler.session.crawling import run_crawl
from crawler.session.run import Invocation

_MEMORY_DISK = Path("/dev/shm")


class Outcome(NamedTuple):
    new_nodes: int
    requests: int
    seconds: float
    """Virtual ones."""
    stop_reason: str
    spent_on: Counter
    arrivals: np.ndarray
    """A row for each request: seconds from the start, and the host."""
    curve: list[int]
    """The accounts that the servers had shown after each request."""


def crawl(world, database=None, *, start=EPOCH, **settings):
    """`settings` are the crawl's, such as `budget`. Give a `database` to keep it, or to resume at `start`."""
    if database is None:
        with tempfile.TemporaryDirectory(dir=_MEMORY_DISK if _MEMORY_DISK.is_dir() else None) as folder:
            return crawl(world, Path(folder, "crawl.db"), start=start, **settings)
    clock = VirtualClock(start)
    servers = Servers(world, clock)
    seeds = [world.handle(node) for node in world.seeds()]
    given = {"source": "mastodon", "contact": "benchmark@example.org", "seeds": seeds} | settings

    async def timed():
        context = Context(clock=clock, transport=servers)
        await run_crawl(
            Invocation(database=database, given={"random_seed": world.seed} | given, context=context)
        )
        return clock.now() - start

    seconds = run_virtual(timed())
    status = open_crawl(database).status()
    return Outcome(
        status["nodes"] - len(given["seeds"]),
        status["requests"],
        seconds,
        status["stop_reason"],
        servers.spent_on,
        np.array(servers.arrivals).reshape(-1, 2) - [start, 0],
        servers.curve,
    )
