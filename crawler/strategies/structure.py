"""The paper's baselines that look further than a node's degree."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from crawler.graph import ObservedGraph
from crawler.strategies.chunks import owners
from crawler.strategies.simple import Scored
from crawler.strategies.triangles import clustering, dispersion


class HighClustering(Scored):
    """Picks the nodes with the highest local clustering coefficient."""

    def scores(self, graph: ObservedGraph, rng: np.random.Generator) -> NDArray[Any]:
        return clustering(graph.adjacency)[graph.candidates]


class LowClustering(HighClustering):
    """Picks the nodes with the lowest local clustering coefficient."""

    lowest_first = True


class HighDispersion(Scored):
    """Picks the nodes whose edges have the highest mean dispersion."""

    def scores(self, graph: ObservedGraph, rng: np.random.Generator) -> NDArray[Any]:
        return dispersion(graph.adjacency, graph.candidates)


class LowDispersion(HighDispersion):
    """Picks the nodes whose edges have the lowest mean dispersion."""

    lowest_first = True


class CrossCommunity(Scored):
    """Picks the nodes with the largest share of neighbours outside their own Louvain community."""

    def scores(self, graph: ObservedGraph, rng: np.random.Generator) -> NDArray[Any]:
        sources = owners(graph.adjacency.indptr)
        targets = graph.adjacency.indices
        community = _louvain(graph.size, sources, targets, seed=int(rng.integers(2**31)))

        crosses = community[sources] != community[targets]
        outside = np.bincount(sources[crosses], minlength=graph.size)
        share = outside / np.maximum(graph.degree, 1)
        return np.asarray(share[graph.candidates])


def _louvain(size: int, sources: NDArray[Any], targets: NDArray[Any], seed: int) -> NDArray[np.int32]:
    """The number of each node's community."""
    import networkx as nx  # slow to import, and no other strategy needs it

    network: nx.Graph[int] = nx.Graph()
    network.add_nodes_from(range(size))
    once = sources < targets
    network.add_edges_from(zip(sources[once].tolist(), targets[once].tolist(), strict=True))

    community = np.zeros(size, np.int32)
    for number, members in enumerate(nx.community.louvain_communities(network, seed=seed)):
        community[list(members)] = number
    return community
