"""Protocol F on the servers of protocol D, through the Mastodon adapter."""

import re

import networkx as nx
import numpy as np

from adapters.dataset import TrueGraph
from adapters.files import from_networkx
from benchmarks.changes.world import Changing
from benchmarks.uneven.crawl import crawl
from benchmarks.uneven.world import MIXES, PAGE_SIZES, World


class _ChangingWorld(World):
    """Another server's copy of a count never changes from what it was at the start."""

    def __init__(self, changing, size):
        graph = nx.empty_graph(size, nx.DiGraph)
        graph.add_edges_from(changing.edges)
        super().__init__(TrueGraph(from_networkx(graph)), MIXES["usual"])
        self._lists = changing.lists

    def entries(self, node, direction, now):
        entries = self._lists[direction][node]
        return np.array(list(entries), np.int32)[::-1], np.array(list(entries.values()), np.int64)[::-1]

    def counts(self, node, host, now):
        if host != self.host_of[node]:
            return super().counts(node, host, now)
        return len(self._lists[0][node]), len(self._lists[1][node])


class Uneven:
    """The graph keeps its direction, and only the lists that can be read at all are counted."""

    def __init__(self, edges):
        edges = np.unique(edges, return_inverse=True)[1].reshape(-1, 2)
        self.world = Changing(edges, directed=True)
        self._servers = servers = _ChangingWorld(self.world, edges.max() + 1)
        is_open = [
            node
            for node in self.world.accounts
            if servers.kind(node) in PAGE_SIZES and not servers.hides[node]
        ]
        self.lists = [(node, direction) for node in is_open for direction in (0, 1)]

    def page_size(self, node):
        return PAGE_SIZES[self._servers.kind(node)]

    def node(self, key):
        return int(re.findall(r"\d+", key.rpartition("/")[2].partition("@")[0])[-1])

    def crawl(self, database, start, **settings):
        return crawl(self._servers, database, start=start, **{"seeds": []} | settings).requests

    def seeds(self):
        return list(map(self._servers.handle, self.world.accounts))
