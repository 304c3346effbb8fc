"""Ranks each list's next page, or each whole node, by the new nodes expected for its cost."""

import math

import numpy as np

from crawler.graph import ObservedGraph
from crawler.strategies.contract import Ask, Batch
from crawler.strategies.ranking import best


class MaxOutAdaptive:
    def choose(self, graph: ObservedGraph, ask: Ask, rng: np.random.Generator) -> Batch:
        log = graph.log
        entries = np.bincount(log.node, log.entries, graph.size)
        share = (np.bincount(log.node, log.new_nodes, graph.size) + 2) / (entries + 4)
        unseen = np.where(graph.counts >= graph.known, graph.counts - graph.known, 2.0 * graph.degree + 1)
        size = math.ceil(max(ask.spent / 10, min(ask.budget, graph.size) / 40))
        size = min(ask.batch or size, ask.remaining)
        if ask.unit == "probes":
            gain = ((unseen * graph.readable).sum(axis=0) * share)[graph.candidates]
            chosen = best(gain, size, rng)
            return Batch(
                nodes=graph.candidates[chosen], predicted=gain[chosen], parts={"score": gain[chosen]}
            )
        directions, nodes = np.nonzero(graph.readable)
        gain = np.minimum(unseen[directions, nodes], ask.page_size or np.inf) * share[nodes]
        score = gain / (1.0 + graph.setup_cost[nodes])
        chosen = best(score, size, rng)
        nodes, directions = nodes[chosen], directions[chosen]
        return Batch(
            nodes=nodes,
            directions=directions,
            pages=1 + graph.pages[directions, nodes] // 2,
            predicted=gain[chosen],
            parts={"score": score[chosen]},
        )
