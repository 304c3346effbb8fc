"""Estimates by the real orchestrator, each set beside the truth."""

import shutil
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

from adapters.rate import DAY
from adapters.testing.virtual_time import EPOCH
from benchmarks.uneven.crawl import crawl as crawl_fediverse
from benchmarks.uneven.servers import node_named
from benchmarks.uneven.world import PAGE_SIZES
from crawler import crawl
from crawler.store import open_readonly
from crawler.store.estimates import read_estimate
from crawler.store.header import read_header


class Trial(NamedTuple):
    """One estimate, as shares of the truth. Where it said "at least", `total` is that and `high` is None."""

    seen: float
    total: float
    low: float
    high: float | None
    requests: int

    @property
    def error(self):
        return abs(self.total - 1)

    @property
    def holds(self):
        return self.low <= 1 and (self.high is None or self.high >= 1)


def on_graph(case, before: Path, requests: int, draws: int):
    """Spends `requests` more on a copy of the crawl `before`, once for each of `draws` random seeds."""
    seen, spent = _members(before)
    truth = case.joined_to(seen).sum()
    for seed in range(draws):
        with tempfile.TemporaryDirectory() as folder:
            database = shutil.copy(before, Path(folder, "crawl.db"))
            crawl(database, goal="estimate", budget=spent + requests, random_seed=seed)
            yield _trial(database, len(seen), truth)


def on_fediverse(world, before: Path, requests: int, draws: int):
    """The same on simulated servers. `before` is crawled first, unless it exists."""
    if not before.exists():
        crawl_fediverse(world, before, budget=world.size // 25)
    seen, spent = _members(before)
    truth = _reachable(world, [node_named(key.rpartition("/")[2]) for key in seen])
    for seed in range(draws):
        with tempfile.TemporaryDirectory() as folder:
            database = shutil.copy(before, Path(folder, "crawl.db"))
            settings = {"goal": "estimate", "budget": spent + requests, "random_seed": seed}
            crawl_fediverse(world, database, start=EPOCH + DAY / 2, **settings)
            yield _trial(database, len(seen), truth)


def _reachable(world, known):
    """How many accounts the readable lists lead to, from these."""
    on_readable_host = np.array([kind in PAGE_SIZES for kind in world.kinds])[world.host_of]
    is_readable = on_readable_host & ~world.hides
    reached = set(known)
    waiting = list(reached)
    while waiting:
        node = waiting.pop()
        if not is_readable[node]:
            continue
        for lists in (world.network.followers, world.network.following):
            new = set(lists.page(node)[0].tolist()) - reached
            reached |= new
            waiting += new
    return len(reached)


def _members(database):
    """The members' keys, and the requests made so far."""
    with open_readonly(database) as db:
        keys = [key for (key,) in db.execute("SELECT key FROM accounts WHERE member")]
        return keys, read_header(db).requests


def _trial(database, seen, truth):
    with open_readonly(database) as db:
        estimate = read_estimate(db, read_header(db), time.time())
    total = estimate.total or estimate.low
    high = estimate.high / truth if estimate.high else None
    return Trial(seen / truth, total / truth, estimate.low / truth, high, estimate.requests)
