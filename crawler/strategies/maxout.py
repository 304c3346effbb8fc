"""MaxOutProbe (Soundarajan, Eliassi-Rad, Gallagher and Pinar, 2015). docs/methods/maxoutprobe.md explains it.

The names are the paper's: `b` is the number of probes, `d_known` is a node's observed degree, and `W` is
the number of unexplored nodes that lie two hops from it.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crawler.graph import ObservedGraph
from crawler.strategies.contract import Ask, Batch
from crawler.strategies.estimation import Estimate, from_known_sample, from_probes, recall, watch
from crawler.strategies.ranking import best
from crawler.strategies.two_hop import TwoHops

_MOST_ESTIMATION_PROBES = 100
_FEWEST_COUNTED_AT_ONCE = 256
_UNINFORMED = Estimate(ratio=2.0, clustering=0.0)
"""This estimate ranks by observed degree. It stands until a probe is finished."""


def d_out(d_known: NDArray[Any], W: NDArray[Any], estimate: Estimate) -> NDArray[np.float64]:
    """Equation 2: how many neighbours a node is expected to have outside the observed graph."""
    d = estimate.ratio * d_known
    d_unknown = estimate.clustering * W
    return np.asarray(d - d_known - d_unknown)


@dataclass(frozen=True)
class MaxOut:
    """The paper's method: an Estimation step, then a Selection step in every round."""

    given: Estimate | None = None
    """An estimate to use in place of the first Estimation step."""

    def choose(self, graph: ObservedGraph, ask: Ask, rng: np.random.Generator) -> Batch:
        if "estimate" in ask.memory:
            return _later_round(graph, ask, rng)
        if self.given:
            return _selection_round(graph, self.given, ask, rng)

        has_edges = graph.degree[graph.candidates].any()
        if not has_edges:  # bare seeds: there is no ratio to measure yet
            return Batch(nodes=rng.permutation(graph.candidates)[: ask.size])

        if ask.known_sample:
            estimate = from_known_sample(graph.adjacency, ask.known_sample)
            return _selection_round(graph, estimate, ask, rng)

        batch = _estimation_probes(graph, ask.size, rng)
        return _with_memory(batch, _UNINFORMED, graph, ask)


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


def _estimation_probes(graph: ObservedGraph, b: int, rng: np.random.Generator) -> Batch:
    """The Estimation step's probes: a random quarter of the `b` candidates of highest degree."""
    linked = graph.candidates[graph.degree[graph.candidates] > 0]
    largest = linked[best(graph.degree[linked], b, rng)]

    number = max(1, min(_MOST_ESTIMATION_PROBES, b // 4))
    nodes = rng.permutation(largest)[:number]
    return Batch(nodes=nodes, parts={"d_known": graph.degree[nodes]}, barrier=True)


def _later_round(graph: ObservedGraph, ask: Ask, rng: np.random.Generator) -> Batch:
    """Estimates again from the last round's probes, and then selects."""
    before = recall(graph, ask.memory)
    estimate = from_probes(graph, before, ask.memory["watched"])
    if estimate is None:
        estimate = Estimate(*ask.memory["estimate"].tolist())

    follows_estimation = ask.memory["estimating"][0]
    old_candidates = graph.candidates[graph.candidates < ask.memory["size"][0]]
    if follows_estimation and len(old_candidates):
        # Both steps of the paper look at one and the same graph.
        batch = select(before, old_candidates, estimate, ask.size, rng)
        return _with_memory(batch, estimate, graph, ask)
    return _selection_round(graph, estimate, ask, rng)


def _selection_round(graph: ObservedGraph, estimate: Estimate, ask: Ask, rng: np.random.Generator) -> Batch:
    """Selects on the graph as it now is."""
    hops = TwoHops(graph.adjacency, ~graph.explored)
    batch = select(hops, graph.candidates, estimate, ask.size, rng)
    return _with_memory(batch, estimate, graph, ask)


def _with_memory(batch: Batch, estimate: Estimate, graph: ObservedGraph, ask: Ask) -> Batch:
    """Adds what the next round needs in order to estimate from this batch's probes."""
    memory = {
        "estimate": np.array(estimate),
        "estimating": np.array([batch.barrier]),
        **watch(graph, batch.nodes, ask.memory),
    }
    return replace(batch, memory=memory)


def _contenders(
    hops: TwoHops, nodes: NDArray[np.intp], estimate: Estimate, b: int, rng: np.random.Generator
) -> tuple[NDArray[np.intp], NDArray[np.int64]]:
    """The nodes that could be among the best `b`, and their W.

    W is dear to count. So the nodes are counted in the order of an upper bound on d_out, until no bound
    that is left beats the best `b` scores.
    """
    bound = d_out(hops.degree[nodes], hops.at_least(nodes), estimate)
    order = best(bound, len(nodes), rng)
    nodes = nodes[order]
    bound = bound[order]

    W = hops.count(nodes[:b])
    while len(W) < len(nodes):
        done = len(W)
        scores = d_out(hops.degree[nodes[:done]], W, estimate)
        to_beat = np.partition(scores, -b)[-b]
        hopeful = int(np.count_nonzero(bound[done:] > to_beat))
        if not hopeful:
            break

        more = min(hopeful, max(done, _FEWEST_COUNTED_AT_ONCE))
        W = np.concatenate([W, hops.count(nodes[done : done + more])])
    return nodes[: len(W)], W
