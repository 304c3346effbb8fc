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

_LEAST_FRACTION = 1e-12
"""It keeps every score finite."""


class Estimate(NamedTuple):
    """The two numbers that the Estimation step finds."""

    ratio: float
    """True degree over observed degree: the paper's 1/f."""
    clustering: float
    """The paper's C."""


class SampleChances(NamedTuple):
    """The chances that an edge, a wedge and a triangle of the network are in a sample."""

    edge: float
    wedge: float
    triangle: float


def chances_in_sample(sample: KnownSample) -> SampleChances:
    """From the paper's appendix, for a sample of random nodes or random edges."""
    f = max(sample.fraction, _LEAST_FRACTION)
    if sample.method == "edge":
        return SampleChances(edge=f, wedge=f**2, triangle=f**3)

    p_T = 3 * f**2 * (1 - f) + f**3
    p_W = p_T + f * (1 - f) ** 2
    return SampleChances(edge=f * (2 - f), wedge=p_W, triangle=p_T)


def from_known_sample(adjacency: Adjacency, sample: KnownSample) -> Estimate:
    """The estimators of the paper's appendix."""
    chances = chances_in_sample(sample)
    stays_closed = chances.triangle / chances.wedge
    clustering = transitivity(adjacency) / stays_closed
    return Estimate(ratio=1 / max(sample.fraction, _LEAST_FRACTION), clustering=min(1.0, clustering))


def from_probes(graph: ObservedGraph, before: TwoHops, watched: NDArray[np.intp]) -> Estimate | None:
    """Compares the watched nodes before and after their probes. It is None until a probe is finished."""
    had_edges = before.degree[watched] > 0
    probed = watched[graph.explored[watched] & had_edges]
    if not len(probed):
        return None

    growth = graph.degree[probed] / before.degree[probed]
    ratio = float(np.maximum(growth, 1).mean())  # erasure can lower a degree

    W = before.count(probed)
    if not W.any():
        return Estimate(ratio, clustering=0.0)

    adjacent = before.among(probed, graph.adjacency[probed])
    shares = adjacent[W > 0] / W[W > 0]
    return Estimate(ratio, clustering=float(shares.mean()))


def watch(graph: ObservedGraph, picks: NDArray[Any], memory: Memory) -> Memory:
    """Notes the neighbours now known of `picks`, and of earlier picks that have not begun, for `recall`.

    Only these nodes' edges can change, so their rows are enough to recall the whole graph.
    """
    earlier = memory.get("watched", picks[:0])
    lists = np.ix_(np.array(graph.directions), earlier)
    is_unread = (graph.state[lists] == OPEN) & (graph.pages[lists] == 0)
    waiting = earlier[is_unread.all(axis=0)]

    watched = np.union1d(picks, waiting).astype(np.int32)
    rows = graph.adjacency[watched]
    return {"watched": watched, "offsets": rows.indptr, "known": rows.indices, "size": np.array([graph.size])}


def recall(graph: ObservedGraph, memory: Memory) -> TwoHops:
    """Rebuilds the graph as it was when `watch` made this memory."""
    now = graph.adjacency
    watched = memory["watched"]

    is_unchanged = np.arange(graph.size) < memory["size"][0]
    is_unchanged[watched] = False
    is_kept = np.repeat(is_unchanged, graph.degree) & is_unchanged[now.indices]
    kept = csr_array((is_kept, now.indices, now.indptr), now.shape)

    sources = watched[owners(memory["offsets"])]
    noted = csr_array((np.ones(len(sources), bool), (sources, memory["known"])), now.shape)
    pattern = kept + (noted + noted.T.tocsr())

    unexplored = ~graph.explored
    unexplored[watched] = True
    return TwoHops(pattern.astype(np.float32), unexplored)
