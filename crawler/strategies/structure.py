"""The paper's baselines that look further than a node's degree."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from crawler.graph import ObservedGraph
from crawler.strategies.chunks import owners
from crawler.strategies.simple import Scored
from crawler.strategies.triangles import clustering, dispersion


class HighClustering(Scored):
    def scores(self, graph: ObservedGraph, rng: np.random.Generator) -> NDArray[Any]:
        return clustering(graph.adjacency)[graph.candidates]


class LowClustering(HighClustering):
    lowest_first = True


class HighDispersion(Scored):
    def scores(self, graph: ObservedGraph, rng: np.random.Generator) -> NDArray[Any]:
        return dispersion(graph.adjacency, graph.candidates)


class LowDispersion(HighDispersion):
    lowest_first = True


class CrossCommunity(Scored):
    """The share of a node's neighbours that are outside its Louvain community."""

    def scores(self, graph: ObservedGraph, rng: np.random.Generator) -> NDArray[Any]:
        sources, targets = owners(graph.adjacency.indptr), graph.adjacency.indices
        community = _louvain(graph.size, sources, targets, int(rng.integers(2**31)))
        outside = np.bincount(sources[community[sources] != community[targets]], minlength=graph.size)
        return np.asarray((outside / np.maximum(graph.degree, 1))[graph.candidates])


def _louvain(size: int, sources: NDArray[Any], targets: NDArray[Any], seed: int) -> NDArray[np.int32]:
    import networkx as nx  # slow to import, and no other strategy needs it

    network: nx.Graph[int] = nx.Graph()
    network.add_nodes_from(range(size))
    once = sources < targets
    network.add_edges_from(zip(sources[once].tolist(), targets[once].tolist(), strict=True))
    community = np.zeros(size, np.int32)
    for number, members in enumerate(nx.community.louvain_communities(network, seed=seed)):
        community[list(members)] = number
    return community
