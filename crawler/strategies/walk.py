"""`random-walk`: one walker for each pick of a round, so `--batch 1` is the classic single walk."""

import numpy as np
from numpy.typing import NDArray

from crawler.graph import ObservedGraph
from crawler.strategies.contract import Ask, Batch

_PATIENCE = 200


class RandomWalk:
    """A walker steps along known edges until it stands on a node that can be probed, and waits there.

    It passes over nodes that are explored, unavailable or taken. If that leads nowhere, it jumps.
    """

    def choose(self, graph: ObservedGraph, ask: Ask, rng: np.random.Generator) -> Batch:
        number = min(ask.size, len(graph.candidates))
        free = np.asarray(graph.readable.any(axis=0))
        places = ask.memory.get("places", np.empty(0, np.intp))
        walkers = np.resize(places, number) if len(places) else places  # new walkers branch off old ones
        arrivals = []
        for _ in range(_PATIENCE):
            walkers = walkers[graph.degree[walkers] > 0]
            if not len(walkers):
                break
            walkers = _step(graph, walkers, rng)
            first = np.sort(np.unique(walkers, return_index=True)[1])
            arrived = first[free[walkers[first]]]
            arrivals.append(walkers[arrived])
            free[walkers[arrived]] = False
            walkers = np.delete(walkers, arrived)
        jumps = rng.choice(np.flatnonzero(free), number - sum(map(len, arrivals)), replace=False)
        nodes = np.concatenate([*arrivals, jumps])
        return Batch(nodes=nodes, memory={"places": nodes})


def _step(graph: ObservedGraph, walkers: NDArray[np.intp], rng: np.random.Generator) -> NDArray[np.intp]:
    slots = graph.adjacency.indptr[walkers] + rng.integers(graph.degree[walkers])
    return np.asarray(graph.adjacency.indices[slots], np.intp)
