"""Keeping an undirected graph current on one host, with no HTTP in between."""

from itertools import dropwhile, islice
from unittest.mock import patch

from adapters import Account, Adapter, ListShape, Page, Traits, registry
from adapters.testing import VirtualClock, run_virtual
from benchmarks.changes.world import ChangingGraph
from crawler import crawl_async
from crawler.graph import FOLLOWING

PAGE_SIZE = 80


class OneHost:
    """The case in which every list is open."""

    def __init__(self, edges):
        self.graph = ChangingGraph(edges)
        self.lists = [(node, FOLLOWING) for node in self.graph.accounts]
        ChangingSource.graph = self.graph

    def page_size(self, node):
        return PAGE_SIZE

    def node(self, key):
        return int(key)

    def seeds(self):
        return self.graph.accounts

    def crawl(self, database, start, **settings):
        """Makes one run, and returns the requests of all runs so far."""
        with patch.dict(registry._BUILT_IN, changing=f"{__name__}:ChangingSource"):
            work = crawl_async(database, source="changing", clock=VirtualClock(start), **settings)
            return run_virtual(work).requests


class ChangingSource(Adapter):
    """Lists are newest first, entries carry current counts, and 40 counts cost a request."""

    traits = Traits(directed=False, page_size=PAGE_SIZE, recount_batch=40)
    graph: ChangingGraph

    async def resolve(self, seed):
        return [self._account(int(seed))]

    async def fetch(self, account, direction, cursor):
        await self.context.meter.spend("")
        follow_ids = self.graph.lists[FOLLOWING][int(account.key)]
        entries = reversed(follow_ids)
        if cursor:
            entries = dropwhile(lambda node: follow_ids[node] >= int(cursor), entries)

        page = list(islice(entries, PAGE_SIZE))
        has_more = next(entries, None) is not None
        next_cursor = str(follow_ids[page[-1]]) if has_more else None
        return Page([self._account(node) for node in page], next_cursor)

    async def fetch_counts(self, accounts):
        await self.context.meter.spend("")
        return [self._account(int(account.key)) for account in accounts]

    def list_shape(self, account):
        return ListShape(PAGE_SIZE, newest_first=True, steady=True)

    def _account(self, node):
        return Account(str(node), following=len(self.graph.lists[FOLLOWING][node]))
