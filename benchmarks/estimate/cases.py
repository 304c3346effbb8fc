"""The graphs and groups whose size is estimated, and the crawls that come before the estimate."""

import shutil
from functools import cached_property
from pathlib import Path

import numpy as np
from scipy.sparse.csgraph import connected_components

from adapters.dataset import TrueGraph
from adapters.files import read_graph
from benchmarks.community.groups import Labelled, adjacency, real
from crawler import crawl

_PAGE_SIZE = 80
_NODES_A_REQUEST = (100, 25)
_MEMBERS_A_REQUEST = (20, 5)


class Case:
    """A whole graph, named GRAPH, or a group in one, named GRAPH:LABEL. Both are read as undirected."""

    def __init__(self, shared: Path, name: str, *, counts: bool = True):
        self.name = name
        self._counts = counts
        self._shared = shared
        self._graph_name, _, self._label = name.partition(":")

    @cached_property
    def truth(self):
        if self._label:
            return real(self._shared, self.name)
        graph = read_graph(self._path, directed=False)
        return Labelled(graph, TrueGraph(graph), np.ones(len(graph.labels), bool))

    @property
    def budgets(self):
        """The requests of the crawls that come before an estimate."""
        shares = _MEMBERS_A_REQUEST if self._label else _NODES_A_REQUEST
        return [int(self.truth.member.sum()) // share for share in shares]

    def crawled(self, cache: Path, budget: int, trial: int) -> Path:
        """A database that the default strategy has crawled. It is made once, and kept in `cache`."""
        kind = "" if self._counts else ".uncounted"
        database = cache / f"{self.name.replace(':', '-')}.{budget}.{trial}{kind}.db"
        if database.exists():
            return database

        draft = database.with_suffix(".draft")
        first_budget = self.budgets[0]
        if budget > first_budget:
            shutil.copy(self.crawled(cache, first_budget, trial), draft)
        crawl(draft, budget=budget, **self._settings(trial))
        return draft.rename(database)

    def joined_to(self, keys):
        """Marks the members that are joined, through members, to any of the accounts with these keys."""
        members = np.flatnonzero(self.truth.member)
        _, component = connected_components(adjacency(self.truth.graph)[members][:, members])
        is_known = np.isin(np.array(self.truth.graph.labels)[members], list(keys))
        joined = np.zeros_like(self.truth.member)
        joined[members] = np.isin(component, component[is_known])
        return joined

    @property
    def _path(self):
        path = self._shared / "graphs" / f"{self._graph_name}.txt.gz"
        return path if path.exists() else self._shared / "labelled" / path.name

    def _settings(self, trial):
        settings = {
            "source": self._path,
            "directed": False,
            "seeds": [self.truth.graph.labels[node] for node in self.truth.seeds(trial)],
            "page_size": _PAGE_SIZE,
            "counts": self._counts,
            "random_seed": trial,
        }
        if self._label:
            settings["labels"] = self._shared / "labelled" / f"{self._graph_name}.labels.txt.gz"
            settings["match"] = [self._label]
        return settings
