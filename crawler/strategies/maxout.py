"""MaxOutProbe (Soundarajan, Eliassi-Rad, Gallagher and Pinar, 2015). docs/maxoutprobe.md explains it."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crawler.graph import ObservedGraph
from crawler.strategies.contract import Ask, Batch
from crawler.strategies.estimation import Estimate, from_known_sample, from_probes, recall, watch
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


@dataclass(frozen=True)
class MaxOut:
    given: Estimate | None = None
    """Stands in for the first Estimation step."""

    def choose(self, graph: ObservedGraph, ask: Ask, rng: np.random.Generator) -> Batch:
        hops, candidates = TwoHops(graph.adjacency, ~graph.explored), graph.candidates
        if "estimate" in ask.memory:
            before = recall(graph, ask.memory)
            estimate = from_probes(graph, before, ask.memory["watched"])
            estimate = estimate or Estimate(*ask.memory["estimate"].tolist())
            if ask.memory["estimating"][0] and len(old := candidates[candidates < ask.memory["size"][0]]):
                hops, candidates = before, old  # both steps of the paper look at one and the same graph
        elif self.given:
            estimate = self.given
        elif not graph.degree[candidates].any():  # bare seeds: there is no ratio to measure yet
            return Batch(nodes=rng.permutation(candidates)[: ask.size])
        elif ask.known_sample:
            estimate = from_known_sample(graph.adjacency, ask.known_sample)
        else:
            return _remembering(_estimation_probes(graph, ask.size, rng), _UNINFORMED, graph, ask)
        return _remembering(select(hops, candidates, estimate, ask.size, rng), estimate, graph, ask)


def _remembering(batch: Batch, estimate: Estimate, graph: ObservedGraph, ask: Ask) -> Batch:
    memory = {"estimate": np.array(estimate), "estimating": np.array([batch.barrier])}
    return replace(batch, memory={**memory, **watch(graph, batch.nodes, ask.memory)})


def _estimation_probes(graph: ObservedGraph, b: int, rng: np.random.Generator) -> Batch:
    linked = graph.candidates[graph.degree[graph.candidates] > 0]
    highest = linked[best(graph.degree[linked], b, rng)]
    nodes = rng.permutation(highest)[: max(1, min(_ESTIMATION_PROBES, b // 4))]
    return Batch(nodes=nodes, parts={"d_known": graph.degree[nodes]}, barrier=True)


def select(
    hops: TwoHops, candidates: NDArray[np.intp], estimate: Estimate, b: int, rng: np.random.Generator
) -> Batch:
    """The Selection step: the `b` candidates with the highest d_out."""
    nodes, W = _contenders(hops, candidates, estimate, b, rng)
    d_known = hops.degree[nodes]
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
    hops: TwoHops, nodes: NDArray[np.intp], estimate: Estimate, b: int, rng: np.random.Generator
) -> tuple[NDArray[np.intp], NDArray[np.int64]]:
    """Nodes and their W_u, counted in order of a bound on d_out until the rest cannot be among the `b`."""
    bound = d_out(hops.degree[nodes], hops.at_least(nodes), estimate)
    order = best(bound, len(nodes), rng)
    nodes, bound = nodes[order], bound[order]
    W = hops.count(nodes[:b])
    while (done := len(W)) < len(nodes):
        to_beat = np.partition(d_out(hops.degree[nodes[:done]], W, estimate), -b)[-b]
        hopeful = int(np.count_nonzero(bound[done:] > to_beat))
        if not hopeful:
            break
        W = np.concatenate([W, hops.count(nodes[done : done + min(hopeful, max(done, 256))])])
    return nodes[: len(W)], W
