"""A graph that changes, a day at a time."""

from collections import defaultdict
from itertools import count

import numpy as np

from benchmarks.strategies.synthetic import synthetic
from crawler.graph import FOLLOWERS, FOLLOWING

TICKS = 60
_KNOWN_AT_FIRST = 0.6
_ADDED_FOR_EACH_REMOVED = 5


def timed_edges(folder, name):
    """A graph's edges, oldest first. `FAMILY.SEED` is a synthetic graph, whose edges have a random order."""
    family, _, seed = name.partition(".")
    if seed.isdigit():
        graph = synthetic(family, int(seed))
        return np.random.default_rng(0).permutation(np.column_stack([graph.sources, graph.targets]))
    return np.loadtxt(folder / f"{name}.txt.gz", usecols=(0, 1), dtype=float).astype(int)


class ChangingGraph:
    """The true graph. Its first edges are there from the start, and each `tick` brings some of the rest."""

    def __init__(self, edges, *, directed=False, seed=0):
        self.directed = directed
        self.edges = set()
        self.lists = (defaultdict(dict), defaultdict(dict))
        """By direction and node: each entry, oldest first, with the id of its follow."""
        self._incoming = FOLLOWERS if directed else FOLLOWING
        self._rng = np.random.default_rng(seed)
        self._follow_ids = count(1)
        self._removable = []

        distinct = list(dict.fromkeys(self.edge(a, b) for a, b in edges.tolist() if a != b))
        start = int(_KNOWN_AT_FIRST * len(distinct))
        for edge in distinct[:start]:
            self._add(edge)
        self.accounts = sorted({node for edge in self.edges for node in edge})
        """Those that are there from the start."""
        self._to_come = iter(np.array_split(np.array(distinct[start:]), TICKS))

    def edge(self, source, target):
        """The edge as `edges` would hold it."""
        if self.directed:
            return source, target
        return min(source, target), max(source, target)

    def ends(self, edge):
        """The two lists that show an edge, each as a node and a direction."""
        source, target = edge
        return (source, FOLLOWING), (target, self._incoming)

    def tick(self):
        added = next(self._to_come).tolist()
        for _ in range(len(added) // _ADDED_FOR_EACH_REMOVED):
            self._remove_at_random()
        for edge in added:
            self._add(tuple(edge))

    def _add(self, edge):
        source, target = edge
        follow_id = next(self._follow_ids)
        self.lists[FOLLOWING][source][target] = follow_id
        self.lists[self._incoming][target][source] = follow_id
        self.edges.add(edge)
        self._removable.append(edge)

    def _remove_at_random(self):
        place = self._rng.integers(len(self._removable))
        edge = self._removable[place]
        self._removable[place] = self._removable[-1]
        self._removable.pop()

        source, target = edge
        del self.lists[FOLLOWING][source][target]
        del self.lists[self._incoming][target][source]
        self.edges.remove(edge)
