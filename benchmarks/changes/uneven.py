"""Keeping a graph current on an uneven fediverse, through the Mastodon adapter."""

import re

import networkx as nx
import numpy as np

from adapters.dataset import TrueGraph
from adapters.files import from_networkx
from benchmarks.changes.world import ChangingGraph
from benchmarks.uneven.crawl import crawl
from benchmarks.uneven.world import MIXES, PAGE_SIZES, World
from crawler.graph import FOLLOWERS, FOLLOWING


class _ChangingWorld(World):
    """Another server's copy of a count never changes from what it was at the start."""

    def __init__(self, changing, size):
        graph = nx.empty_graph(size, nx.DiGraph)
        graph.add_edges_from(changing.edges)
        super().__init__(TrueGraph(from_networkx(graph)), MIXES["usual"])
        self._lists = changing.lists

    def entries(self, node, direction, now):
        entries = self._lists[direction][node]
        nodes = np.array(list(entries), np.int32)
        follow_ids = np.array(list(entries.values()), np.int64)
        return nodes[::-1], follow_ids[::-1]

    def counts(self, node, host, now):
        if host != self.host_of[node]:
            return super().counts(node, host, now)
        return len(self._lists[FOLLOWERS][node]), len(self._lists[FOLLOWING][node])


class Uneven:
    """The graph keeps its direction, and only the lists that can be read at all are counted."""

    def __init__(self, edges):
        edges = np.unique(edges, return_inverse=True)[1].reshape(-1, 2)
        self.graph = ChangingGraph(edges, directed=True)
        self._servers = _ChangingWorld(self.graph, edges.max() + 1)
        open_accounts = filter(self._has_open_lists, self.graph.accounts)
        self.lists = [(node, direction) for node in open_accounts for direction in (FOLLOWERS, FOLLOWING)]

    def page_size(self, node):
        return PAGE_SIZES[self._servers.kind(node)]

    def node(self, key):
        """The number in an account's name, from its URI or its handle."""
        last_part = key.rpartition("/")[2]
        name = last_part.partition("@")[0]
        return int(re.findall(r"\d+", name)[-1])

    def crawl(self, database, start, **settings):
        """Makes one run, and returns the requests of all runs so far."""
        settings.setdefault("seeds", [])
        return crawl(self._servers, database, start=start, **settings).requests

    def seeds(self):
        return list(map(self._servers.handle, self.graph.accounts))

    def _has_open_lists(self, node):
        return self._servers.kind(node) in PAGE_SIZES and not self._servers.hides[node]
