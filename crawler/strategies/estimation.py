"""MaxOutProbe's Estimation step: from probes, or from how the sample was drawn."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from crawler.graph import OPEN, ObservedGraph
from crawler.strategies.chunks import Adjacency, owners
from crawler.strategies.contract import KnownSample, Memory
from crawler.strategies.triangles import transitivity
from crawler.strategies.two_hop import TwoHops


class Estimate(NamedTuple):
    ratio: float
    """True degree over observed degree: the paper's 1/f."""
    clustering: float
    """The paper's C."""


def from_known_sample(adjacency: Adjacency, sample: KnownSample) -> Estimate:
    """The appendix's estimators."""
    f = max(sample.fraction, 1e-12)  # keeps every score finite
    if sample.method == "edge":
        closed = f
    else:
        p_T = 3 * f**2 * (1 - f) + f**3
        p_W = p_T + f * (1 - f) ** 2
        closed = p_T / p_W
    return Estimate(1 / f, min(1.0, transitivity(adjacency) / closed))


def watch(graph: ObservedGraph, picks: NDArray[Any], memory: Memory) -> Memory:
    """What `recall` will need: the neighbours known now of `picks`, and of earlier ones yet to begin.

    Only their edges can change, so this recalls the whole graph in far less room than their W_u would take.
    """
    earlier = memory.get("watched", picks[:0])
    lists = np.ix_(np.array(graph.directions), earlier)
    waiting = ((graph.state[lists] == OPEN) & (graph.pages[lists] == 0)).all(axis=0)
    watched = np.union1d(picks, earlier[waiting]).astype(np.int32)
    rows = graph.adjacency[watched]
    return {"watched": watched, "offsets": rows.indptr, "known": rows.indices, "size": np.array([graph.size])}


def from_probes(graph: ObservedGraph, before: TwoHops, watched: NDArray[np.intp]) -> Estimate | None:
    """Compares watched nodes before and after their probes. None if no probe says anything yet."""
    probed = watched[graph.explored[watched] & (before.degree[watched] > 0)]
    if not len(probed):
        return None
    ratio = np.maximum(graph.degree[probed] / before.degree[probed], 1).mean()  # erasure can lower a degree
    W, adjacent = before.count(probed), before.among(probed, graph.adjacency[probed])
    return Estimate(float(ratio), float((adjacent[W > 0] / W[W > 0]).mean()) if W.any() else 0.0)


def recall(graph: ObservedGraph, memory: Memory) -> TwoHops:
    """The graph as it was when `watch` was called."""
    now, watched = graph.adjacency, memory["watched"]
    unchanged = np.arange(graph.size) < memory["size"][0]
    unchanged[watched] = False
    kept = np.repeat(unchanged, graph.degree) & unchanged[now.indices]
    ends = (watched[owners(memory["offsets"])], memory["known"])
    recalled = csr_array((np.ones(len(ends[0]), bool), ends), now.shape)
    pattern = csr_array((kept, now.indices, now.indptr), now.shape) + (recalled + recalled.T.tocsr())
    unexplored = ~graph.explored
    unexplored[watched] = True
    return TwoHops(pattern.astype(np.float32), unexplored)
