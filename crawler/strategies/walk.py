"""`random-walk`: one walker for each pick of a round, so `--batch 1` is the classic single walk."""

import numpy as np
from numpy.typing import NDArray

from crawler.graph import ObservedGraph
from crawler.strategies.contract import Ask, Batch

_STEPS_BEFORE_A_JUMP = 200


class RandomWalk:
    """A walker steps along known edges until it stands on a node that can be probed, and waits there.

    It passes over nodes that are explored, unavailable or taken. If that leads nowhere, it jumps.
    """

    def choose(self, graph: ObservedGraph, ask: Ask, rng: np.random.Generator) -> Batch:
        number = min(ask.size, len(graph.candidates))
        is_free = np.asarray(graph.readable.any(axis=0))

        walkers = ask.memory.get("places", np.empty(0, np.intp))
        if len(walkers):
            walkers = np.resize(walkers, number)  # new walkers branch off old ones
        arrivals = _walk(graph, walkers, is_free, rng)

        is_free[arrivals] = False
        jumps = rng.choice(np.flatnonzero(is_free), number - len(arrivals), replace=False)
        nodes = np.concatenate([arrivals, jumps])
        return Batch(nodes=nodes, memory={"places": nodes})


def _walk(
    graph: ObservedGraph, walkers: NDArray[np.intp], is_free: NDArray[np.bool_], rng: np.random.Generator
) -> NDArray[np.intp]:
    """The free nodes at which walkers stop, in order of arrival. No two stop at the same node."""
    is_free = is_free.copy()
    arrivals = [np.empty(0, np.intp)]
    for _ in range(_STEPS_BEFORE_A_JUMP):
        walkers = walkers[graph.degree[walkers] > 0]
        if not len(walkers):
            break

        walkers = _step(graph, walkers, rng)
        _, first = np.unique(walkers, return_index=True)
        first.sort()
        arrived = first[is_free[walkers[first]]]

        arrivals.append(walkers[arrived])
        is_free[walkers[arrived]] = False
        walkers = np.delete(walkers, arrived)
    return np.concatenate(arrivals)


def _step(graph: ObservedGraph, walkers: NDArray[np.intp], rng: np.random.Generator) -> NDArray[np.intp]:
    """Moves each walker to a random neighbour."""
    slots = graph.adjacency.indptr[walkers] + rng.integers(graph.degree[walkers])
    return np.asarray(graph.adjacency.indices[slots], np.intp)
