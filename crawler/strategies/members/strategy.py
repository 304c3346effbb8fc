"""`maxout-adaptive` under a match rule, where it looks for the most new members a request."""

from dataclasses import replace

import numpy as np

from crawler.graph import ObservedGraph
from crawler.strategies.adaptive import MaxOutAdaptive
from crawler.strategies.adaptive.allotment import round_size
from crawler.strategies.arrays import Flags, Floats, Indices
from crawler.strategies.contract import Ask, Batch
from crawler.strategies.members.evidence import MemberEvidence
from crawler.strategies.members.look_ups import (
    best_look_ups,
    best_of_both,
    undecided_candidates,
    worth_of_an_entry,
)
from crawler.strategies.members.shares import WEIGHTS, MemberShares
from crawler.strategies.neural import Prior, load_prior

_LONG_LIST = 80
_LONGEST_LIST = 4000
_REACH_POWER = 0.14
"""Between those two lengths, the worth of a member's list grows as this power of its length."""


class MemberWeighted:
    """Ranks a page by its expected new nodes, times the share of them that should be members."""

    def __init__(self, prior: Prior | None = None) -> None:
        self._prior = prior or load_prior(WEIGHTS)
        self._adaptive = MaxOutAdaptive()

    def choose(self, graph: ObservedGraph, ask: Ask, rng: np.random.Generator) -> Batch:
        undecided = undecided_candidates(graph)
        if not len(undecided):
            return self._pages(MemberEvidence(graph), ask, rng)

        # An undecided account's lists wait until a look-up has shown what it is.
        readable = graph.readable.copy()
        readable[:, undecided] = False
        evidence = MemberEvidence(replace(graph, readable=readable))

        size = round_size(graph, ask)
        look_ups = best_look_ups(evidence, graph, undecided, size)
        look_ups_are_free = ask.unit == "probes"
        if look_ups_are_free or not readable.any():
            return replace(look_ups, memory=ask.memory)
        return best_of_both(self._pages(evidence, ask, rng), look_ups, size)

    def _pages(self, evidence: MemberEvidence, ask: Ask, rng: np.random.Generator) -> Batch:
        """Has the adaptive strategy choose, with each list's new nodes weighted by their worth as members."""
        graph = evidence.graph
        shares = MemberShares(evidence, self._prior, ask)
        batch = self._adaptive.choose(graph, ask, rng, _weights(evidence, shares))

        directions = graph.directions[-1] if batch.directions is None else batch.directions
        picked = (directions, batch.nodes)
        reach = _reach(evidence.member[batch.nodes], graph.counts[picked])
        assert batch.predicted is not None
        return replace(
            batch,
            predicted=batch.predicted / reach,  # the bonus is no part of what the page will show
            parts={**batch.parts, "member_share": shares.of_lists()[picked], "reach": reach},
            memory={**batch.memory, **shares.memory_after(batch)},
        )


def _weights(evidence: MemberEvidence, shares: MemberShares) -> Floats:
    """What a new node is worth on each list of the graph."""
    members = np.flatnonzero(evidence.member)
    weights = shares.of_lists()
    weights[:, members] *= _reach(evidence.member[members], evidence.graph.counts[:, members])
    weights *= worth_of_an_entry(evidence)
    return weights


def _reach(is_member: Flags, counts: Indices) -> Floats:
    """A bonus for a member's long list, which names accounts that few other lists do."""
    length = np.clip(np.where(is_member, counts, 0), _LONG_LIST, _LONGEST_LIST).astype(np.float32)
    return np.asarray((length / _LONG_LIST) ** _REACH_POWER)
