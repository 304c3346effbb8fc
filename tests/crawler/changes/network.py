"""A small network that changes, even between two requests, and remembers when."""

import itertools
import sqlite3
from collections import Counter
from contextlib import closing

from adapters import (
    Account,
    Adapter,
    Direction,
    EndReason,
    Hint,
    ListClosed,
    ListShape,
    Page,
    Traits,
    TryAgain,
    UnknownAccount,
    registry,
)
from adapters.testing import VirtualClock, run_virtual
from adapters.testing.virtual_time import EPOCH
from crawler import crawl_async
from tests.crawler.crawling import NO_LIMIT, query

HOUR = 3_600
DAY = 24 * HOUR
PAGE = 3


class Network:
    """The truth. `kind` is "steady" (as Mastodon), "offsets" (as ActivityPub) or "plain" (a plug-in).

    "veiled" is steady, and as Bluesky: its lists hide what its counts include, but it can be asked.
    """

    def __init__(self, monkeypatch, database, edges, kind="steady", directed=True):
        self.database = database
        self.kind = kind
        self.directed = directed
        self.now = EPOCH
        self._ids = itertools.count(1)
        self.follows = {self.edge(*edge): next(self._ids) for edge in edges}

        self.events = []
        self.reads = []
        self.requests = 0

        self.hidden = set()
        self.deleted = set()
        self.away = {}
        """By account: "deleted" or "suspended", until it returns with its follows."""
        self.blocks = set()
        self.opted_out = set()
        self.hints = {}
        self.miscount = Counter()
        """By list: by how much its count is too high."""
        self.unlisted = set()
        """The entries, as (node, direction, entry), that one end leaves out."""
        self.before_request = lambda: None
        """If it returns true, the request fails."""

        monkeypatch.setitem(registry._BUILT_IN, "changing", f"{__name__}:NetworkAdapter")
        monkeypatch.setattr(NetworkAdapter, "network", self, raising=False)

    def edge(self, a, b):
        return (a, b) if self.directed else (min(a, b), max(a, b))

    def follow(self, a, b):
        edge = self.edge(a, b)
        if edge not in self.follows and a != b:
            self.follows[edge] = next(self._ids)
            self.events.append((*edge, "follow", self.now))

    def unfollow(self, a, b):
        edge = self.edge(a, b)
        if self.follows.pop(edge, None):
            self.events.append((*edge, "unfollow", self.now))

    def delete(self, node):
        self.deleted.add(node)
        self.follows = {edge: number for edge, number in self.follows.items() if node not in edge}

    def leave(self, node, fate):
        self.away[node] = fate
        self.events.append((node, None, fate, self.now))

    def come_back(self, node):
        del self.away[node]
        self.events.append((node, None, "returned", self.now))

    def shown(self, node, direction):
        """The entries that a list gives. As on Mastodon, steady lists keep the accounts that have left."""
        entries = self.entries(node, direction)
        if self.kind == "steady":
            return entries
        return [
            (number, entry)
            for number, entry in entries
            if entry not in self.away and frozenset((node, entry)) not in self.blocks
        ]

    def entries(self, node, direction):
        """Newest first, each with its follow's id."""
        found = []
        for (source, target), number in self.follows.items():
            if source == node and (direction == Direction.FOLLOWING or not self.directed):
                found.append((number, target))
            if target == node and (direction == Direction.FOLLOWERS or not self.directed):
                found.append((number, source))
        listed = [(number, entry) for number, entry in found if (node, direction, entry) not in self.unlisted]
        return sorted(listed, reverse=True)

    def crawl(self, after=0, requests=NO_LIMIT, **settings):
        """One run, `after` so many seconds. Returns its requests."""
        self.now += after
        before = self.requests
        spent = query(self.database, "SELECT requests FROM crawl")[0][0] if self.database.exists() else 0
        settings = {"source": "changing", "goal": "changes", "budget": spent + requests} | settings
        self.last = run_virtual(crawl_async(self.database, clock=VirtualClock(self.now), **settings))
        self.now = max(self.now, query(self.database, "SELECT updated_at FROM crawl")[0][0]) + 1
        return self.requests - before

    def backup(self, path):
        """What a kill at this moment would leave."""
        with closing(sqlite3.connect(self.database)) as source, closing(sqlite3.connect(path)) as copy:
            source.backup(copy)

    def stored(self):
        return {self.edge(*edge) for edge in query(self.database, "SELECT source, target FROM follows")}

    def history(self):
        return query(self.database, "SELECT * FROM changes ORDER BY before, source, target")

    def changes(self):
        return sorted(
            ((*self.edge(a, b), change) if b else (a, "", change)) for a, b, change, *_ in self.history()
        )


class NetworkAdapter(Adapter):
    """Serves a `Network` with no HTTP in between."""

    def __init__(self, context):
        super().__init__(context)
        self._is_steady = self.network.kind in ("steady", "veiled")
        self.traits = Traits(
            directed=self.network.directed,
            page_size=PAGE,
            recount_batch=4 if self._is_steady else 0,
            unlisted_batch=2 if self.network.kind == "veiled" else 0,
        )

    async def resolve(self, seed):
        return [self._account(seed)]

    async def look_up(self, account):
        await self._request()
        if self.network.away.get(account.key) == "suspended":
            return self._account(account.key)
        return self._existing(account.key)

    async def fetch_counts(self, accounts):
        await self._request()
        return [self._account(each.key) for each in accounts if self._exists(each.key)]

    async def fetch_unlisted(self, account, direction, others):
        await self._request()
        recorded = {key for _, key in self.network.entries(account.key, direction)}
        return [each.key for each in others if each.key in recorded and self._exists(each.key)]

    async def fetch(self, account, direction, cursor):
        network = self.network
        await self._request()
        owner = self._existing(account.key)
        network.reads.append((account.key, direction, cursor, network.now))
        if account.key in network.hidden:
            raise ListClosed(EndReason.HIDDEN)
        entries = network.shown(account.key, direction)
        if self._is_steady:
            return self._page_by_id(entries, cursor)
        if network.kind == "plain":
            return self._page_by_offset(sorted(key for _, key in entries), cursor, subject=None)
        return self._page_by_offset([key for _, key in entries], cursor, subject=None if cursor else owner)

    def list_shape(self, account):
        if self.network.kind == "plain":
            return super().list_shape(account)
        return ListShape(
            PAGE, newest_first=True, steady=self._is_steady, always_open=self.network.kind == "veiled"
        )

    def _page_by_id(self, entries, cursor):
        if cursor is not None:
            entries = [(number, key) for number, key in entries if number < int(cursor)]
        next_cursor = str(entries[PAGE - 1][0]) if len(entries) > PAGE else None
        return Page([self._account(key) for _, key in entries[:PAGE]], next_cursor)

    def _page_by_offset(self, keys, cursor, subject):
        start = int(cursor or 0)
        end = start + PAGE
        next_cursor = str(end) if end < len(keys) else None
        return Page([Account(key) for key in keys[start:end]], next_cursor, subject=subject)

    async def _request(self):
        await self.context.meter.spend("")
        await self.context.clock.sleep(1)
        self.network.requests += 1
        self.network.now = self.context.clock.now() - 0.5
        failure = self.network.before_request()
        self.network.now += 0.5
        if failure:
            raise TryAgain("a passing failure")

    def _exists(self, key):
        return key not in self.network.deleted and key not in self.network.away

    def _existing(self, key):
        if not self._exists(key):
            raise UnknownAccount("it was deleted")
        return self._account(key)

    def _account(self, key):
        network = self.network
        if network.kind == "plain":
            return Account(key)
        followers, following = (
            len(network.entries(key, way)) + network.miscount[key, way] for way in Direction
        )
        return Account(
            key,
            None,
            "",
            followers if network.directed else None,
            following,
            opted_out=key in network.opted_out,
            hints=Hint.SUSPENDED if key in network.away else network.hints.get(key, Hint(0)),
        )
