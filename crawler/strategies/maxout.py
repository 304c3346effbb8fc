"""MaxOutProbe (Soundarajan, Eliassi-Rad, Gallagher and Pinar, 2015). docs/maxoutprobe.md explains it."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crawler.graph import ObservedGraph
from crawler.strategies.contract import Ask, Batch
from crawler.strategies.estimation import Estimate, from_known_sample, from_probes, watch
from crawler.strategies.ranking import best
from crawler.strategies.two_hop import TwoHops

_ESTIMATION_PROBES = 100
_UNINFORMED = Estimate(ratio=2.0, clustering=0.0)
"""Ranks by observed degree. It stands until a probe is finished."""


def d_out(d_known: NDArray[Any], W: NDArray[Any], estimate: Estimate) -> NDArray[np.float64]:
    """Equation 2: how many neighbours a node is expected to have outside the observed graph."""
    d = estimate.ratio * d_known
    d_unknown = estimate.clustering * W
    return np.asarray(d - d_known - d_unknown)


class MaxOut:
    def choose(self, graph: ObservedGraph, ask: Ask, rng: np.random.Generator) -> Batch:
        if "estimate" in ask.memory:
            estimate = from_probes(graph, ask.memory) or Estimate(*ask.memory["estimate"].tolist())
            batch = select(graph, estimate, ask.size, rng)
        elif not graph.degree[graph.candidates].any():  # bare seeds: there is no ratio to measure yet
            return Batch(nodes=rng.permutation(graph.candidates)[: ask.size])
        elif ask.known_sample:
            estimate = from_known_sample(graph.adjacency, ask.known_sample)
            batch = select(graph, estimate, ask.size, rng)
        else:
            estimate, batch = _UNINFORMED, _estimation_probes(graph, ask.size, rng)
        return replace(
            batch, memory={"estimate": np.array(estimate), **watch(graph, batch.nodes, ask.memory)}
        )


def _estimation_probes(graph: ObservedGraph, b: int, rng: np.random.Generator) -> Batch:
    linked = graph.candidates[graph.degree[graph.candidates] > 0]
    highest = linked[best(graph.degree[linked], b, rng)]
    nodes = rng.permutation(highest)[: max(1, min(_ESTIMATION_PROBES, b // 4))]
    return Batch(nodes=nodes, parts={"d_known": graph.degree[nodes]}, barrier=True)


def select(graph: ObservedGraph, estimate: Estimate, b: int, rng: np.random.Generator) -> Batch:
    """The Selection step: the `b` candidates with the highest d_out."""
    nodes, W = _contenders(graph, estimate, b, rng)
    d_known = graph.degree[nodes]
    score = d_out(d_known, W, estimate)
    top = best(score, b, rng)
    parts: dict[str, NDArray[Any]] = {
        "score": score[top],
        "d_estimated": estimate.ratio * d_known[top],
        "d_known": d_known[top],
        "d_unknown": estimate.clustering * W[top],
        "two_hop": W[top],
    }
    return Batch(nodes=nodes[top], predicted=np.maximum(score[top], 0), parts=parts)


def _contenders(
    graph: ObservedGraph, estimate: Estimate, b: int, rng: np.random.Generator
) -> tuple[NDArray[np.intp], NDArray[np.int64]]:
    """Candidates and their W_u, counted in order of a bound on d_out until none left can beat the best `b`."""
    hops, nodes = TwoHops(graph.adjacency, ~graph.explored), graph.candidates
    bound = d_out(graph.degree[nodes], hops.at_least(nodes), estimate)
    order = best(bound, len(nodes), rng)
    nodes, bound = nodes[order], bound[order]
    W = hops.count(nodes[:b])
    while (done := len(W)) < len(nodes):
        to_beat = np.partition(d_out(graph.degree[nodes[:done]], W, estimate), -b)[-b]
        hopeful = int(np.count_nonzero(bound[done:] > to_beat))
        if not hopeful:
            break
        W = np.concatenate([W, hops.count(nodes[done : done + min(hopeful, max(done, 256))])])
    return nodes[: len(W)], W
