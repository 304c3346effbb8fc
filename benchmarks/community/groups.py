"""Graphs with a group in them: real ones with their labels, and synthetic ones with drawn labels."""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.stats import norm, rankdata

from adapters.dataset import TrueGraph
from adapters.files import GraphFile, read_graph, read_labels
from adapters.files.graph import Draft
from benchmarks.strategies.synthetic import synthetic

_SEEDS = 5
_SEED_NEIGHBOURS = 3


class Labelled(NamedTuple):
    """A true graph, and which of its nodes are members."""

    graph: GraphFile
    network: TrueGraph
    member: np.ndarray

    def seeds(self, trial, among=True):
        """Five members that each have three member neighbours."""
        near = adjacency(self.graph) @ self.member.astype(float)
        fit = np.flatnonzero(self.member & among & (near >= _SEED_NEIGHBOURS))
        fit = fit if len(fit) >= _SEEDS else np.flatnonzero(self.member)
        return np.random.default_rng(trial).choice(fit, _SEEDS, replace=False).astype(np.int32)


def adjacency(graph):
    size = len(graph.labels)
    arcs = coo_array((np.ones(len(graph.sources), bool), (graph.sources, graph.targets)), (size, size))
    return (arcs + arcs.T).tocsr().astype(float)


@cache
def _real(shared, name):
    path = shared / "labelled" / f"{name}.txt.gz"
    graph = read_graph(path if path.exists() else shared / "graphs" / path.name, directed=False)
    return graph, TrueGraph(graph), read_labels(shared / "labelled" / f"{name}.labels.txt.gz")


def real(shared, group):
    """`group` is GRAPH:LABEL."""
    name, _, label = group.partition(":")
    graph, network, labels = _real(shared, name)
    return Labelled(graph, network, np.array([label in labels.get(key, ()) for key in graph.labels]))


def _crowded(seed):
    """A small, dense network with large hubs, whose accounts differ in how much they keep to their own."""
    rng = np.random.default_rng(seed)
    size = int(rng.uniform(4_000, 30_000))
    weights = np.minimum(rng.lognormal(sigma=rng.uniform(1, 1.8), size=size), size / 100)
    total = np.concatenate([[0], weights.cumsum()])
    sources = np.searchsorted(total, rng.uniform(0, total[-1], int(rng.uniform(150_000, 500_000)))) - 1
    width = total[-1] * np.exp(rng.uniform(np.log(0.002), np.log(0.05)))
    keeps = rng.beta(*rng.uniform(0.5, 2, 2), size) * (1 + weights / weights.mean()) ** -rng.uniform(0, 0.4)
    near = total[sources] + width * rng.standard_t(2, len(sources))
    places = np.where(
        rng.random(len(sources)) < keeps[sources], near, rng.uniform(0, total[-1], len(sources))
    )
    ends = np.column_stack([sources, np.searchsorted(total, places % total[-1]) - 1])
    return Draft("crowded", list(map(str, range(size))), ends.astype(np.int32)).finish(rng.random() < 0.3)


@cache
def _synthetic(family, seed):
    graph = _crowded(seed) if family == "crowded" else synthetic(family, seed)
    return graph, TrueGraph(graph), adjacency(graph)


def drawn(family, seed, rng):
    """A group that is anything from tight to barely there, of which only a part may say so."""
    graph, network, links = _synthetic(family, seed)
    size = network.size
    degree = links.sum(axis=1)
    share = np.exp(rng.uniform(np.log(0.015), np.log(0.35)))
    if rng.random() < 0.5:  # the generators number the nodes of a community together
        stretch = int(np.exp(rng.uniform(np.log(20), np.log(size * share))))
        field = rng.normal(size=size)[np.arange(size) // stretch]
    else:
        field = rng.normal(size=size)
        for _ in range(rng.choice([1, 2, 4, 8, 16])):
            field = (links @ field + field) / (degree + 1)
        field *= (degree + 1) ** rng.uniform(0, 0.5)
    standing = norm.ppf(rankdata(field) / (size + 1)) + rng.uniform(-0.1, 0.35) * np.log(degree + 1)
    standing += rng.choice([0.1, 0.3, 0.6, 1, 1.5]) * rng.normal(size=size)
    says_so = rng.random(size) < rng.choice([1, 1, 1, 0.7, 0.33])
    return Labelled(graph, network, (standing >= np.quantile(standing, 1 - share)) & says_so)
