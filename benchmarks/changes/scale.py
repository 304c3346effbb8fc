"""Run `python -m benchmarks.changes.scale`: what a request costs when there is ten times as much to watch.

A request's cost is taken from a run's first request to its last, so opening the file is no part of it.
Bytes written are read from Linux's /proc.
"""

import argparse
import logging
import tempfile
import time
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

import numpy as np

from adapters import Account, Adapter, ListShape, Page, Traits, registry
from adapters.testing import VirtualClock, run_virtual
from adapters.testing.virtual_time import EPOCH
from crawler import crawl_async

_DAY = 86_400
_PAGE_SIZE = 80
_NO_LIMIT = 10**9
_FOLLOWERS_OF_EACH = 30
_SHARE_CHANGING_A_DAY = 0.1
_SHARE_READ_A_DAY = 0.1
_DAYS = 3


class Cost(NamedTuple):
    """Requests, and what the process used for them."""

    requests: int
    seconds: float
    bytes_written: int

    @classmethod
    def so_far(cls, requests):
        io = dict(line.split(": ") for line in Path("/proc/self/io").read_text().splitlines())
        return cls(requests, time.process_time(), int(io["wchar"]))


class Followers:
    """The true lists of followers, newest first, of accounts that are numbered from 0."""

    def __init__(self, lists, database, *, seconds_a_request):
        self.lists = lists
        self.seconds_a_request = seconds_a_request
        self._database = database
        self._requests = 0
        self._readings = []

    def note_request(self):
        self._requests += 1
        self._readings[1:] = [Cost.so_far(self._requests)]

    def crawl(self, day, requests):
        """Makes one run, and returns its cost."""
        self._readings = []
        work = crawl_async(
            self._database,
            source="followers",
            seeds=list(range(len(self.lists))) if day == 0 else [],
            goal="changes",
            direction="followers",
            depth=0,
            budget=self._requests + requests,
            clock=VirtualClock(EPOCH + day * _DAY),
        )
        FollowersSource.followers = self
        with patch.dict(registry._BUILT_IN, followers=f"{__name__}:FollowersSource"):
            run_virtual(work)
        first, last = self._readings
        return Cost(*np.subtract(last, first))


class FollowersSource(Adapter):
    """Serves `Followers` as Mastodon would, with no HTTP in between."""

    traits = Traits(directed=True, page_size=_PAGE_SIZE, recount_batch=40)
    followers: Followers

    async def resolve(self, seed):
        return [self._account(int(seed))]

    async def fetch(self, account, direction, cursor):
        await self._request()
        entries = self.followers.lists[int(account.key)]
        start = int(cursor or 0)
        end = start + _PAGE_SIZE
        next_cursor = str(end) if end < len(entries) else None
        return Page([self._account(node) for node in entries[start:end]], next_cursor)

    async def fetch_counts(self, accounts):
        await self._request()
        return [self._account(int(account.key)) for account in accounts]

    def list_shape(self, account):
        return ListShape(_PAGE_SIZE, newest_first=True, steady=True)

    async def _request(self):
        await self.context.meter.spend("")
        await self.context.clock.sleep(self.followers.seconds_a_request)
        self.followers.note_request()

    def _account(self, node):
        lists = self.followers.lists
        return Account(str(node), followers=len(lists[node]) if node < len(lists) else 0)


def many_lists(size, database):
    """Short lists of a group and as many outsiders, in which some followers come and go each day."""
    rng = np.random.default_rng(0)
    lists = [_others(rng, node, size, _FOLLOWERS_OF_EACH) for node in range(size)]
    followers = Followers(lists, database, seconds_a_request=0.1)
    first_reading = followers.crawl(0, size)

    days = []
    for day in range(1, _DAYS + 1):
        for node in rng.choice(size, int(_SHARE_CHANGING_A_DAY * size), replace=False).tolist():
            new = [each for each in _others(rng, node, size, 2) if each not in lists[node]]
            lists[node] = new + lists[node][:-1]
        days.append(followers.crawl(day, int(_SHARE_READ_A_DAY * size)))
    return {"first reading": first_reading, "watching": Cost(*np.sum(days, axis=0))}


def one_hub(size, database):
    """One long list, which is read again when a whole pass is overdue."""
    rng = np.random.default_rng(0)
    entries = list(range(1, size + 1))
    followers = Followers([entries], database, seconds_a_request=1)  # so each page has a commit
    first_reading = followers.crawl(0, _NO_LIMIT)

    for place in rng.integers(size // 2, size=size // 1000):
        del entries[place]
    return {"first reading": first_reading, "whole pass": followers.crawl(365, _NO_LIMIT)}


def _others(rng, node, size, number):
    drawn = rng.choice(2 * size, number, replace=False).tolist()
    return [each for each in drawn if each != node]


def _measure(case, size):
    with tempfile.TemporaryDirectory() as folder:
        return case(size, Path(folder, "crawl.db"))


def _print_rows(name, case, size):
    small = _measure(case, size)
    large = _measure(case, 10 * size)
    for phase in small:
        costs = (small[phase], large[phase])
        requests = " to ".join(f"{cost.requests:,.0f}" for cost in costs)
        times = _growth([1000 * cost.seconds / cost.requests for cost in costs])
        written = _growth([cost.bytes_written / 1024 / cost.requests for cost in costs])
        print(
            f"| {size:,} to {10 * size:,} {name} | {phase} | {requests} | {times} | {written} |", flush=True
        )


def _growth(figures):
    small, large = figures
    return f"{small:.2f} to {large:.2f} | {large / small:.2f}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lists", type=int, default=1_000, help="in the smaller crawl; 0 leaves it out")
    parser.add_argument("--hub", type=int, default=16_000, help="the smaller hub's followers, or 0")
    arguments = parser.parse_args()
    logging.disable(logging.WARNING)

    print("| Size | Work | Requests | ms a request | Ratio | KiB a request | Ratio |")
    print("|---|---|---:|---:|---:|---:|---:|")
    if arguments.lists:
        _print_rows("lists", many_lists, arguments.lists)
    if arguments.hub:
        _print_rows("followers", one_hub, arguments.hub)


if __name__ == "__main__":
    main()
