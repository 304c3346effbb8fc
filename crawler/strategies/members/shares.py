"""The chance that a new node on each list is a member.

A small neural network gives it first; `python -m benchmarks.community.fit_prior` makes its weights.
"""

from pathlib import Path

import numpy as np

from crawler.graph import OPEN, ObservedGraph
from crawler.strategies.arrays import Floats, Indices, readable_lists
from crawler.strategies.contract import Ask, Batch, Memory
from crawler.strategies.members.evidence import CRAWL_FEATURES, MemberEvidence
from crawler.strategies.members.regression import Regression
from crawler.strategies.neural import Prior
from crawler.strategies.ranking import Leaders

WEIGHTS = Path(__file__).with_name("prior.npz")

_MOST_RATED = 10_000
_LEAST_SHARE = 1e-4
_LEVEL_PRECISION = 2.0
_FEATURE_PRECISION = 50.0
"""The prior's general level is soon corrected, and what it makes of each feature only slowly."""
_SHORT_LIST = 4
_FULL_PAGE = 100
"""The rough score takes every list's unknown entries to lie between these two."""


class MemberShares:
    """Estimates the share of members among each list's new nodes, from the prior and this crawl's pages."""

    def __init__(self, evidence: MemberEvidence, prior: Prior, ask: Ask) -> None:
        self._evidence = evidence
        self._round = ask.round
        self._lists = _lists_to_rate(evidence)

        inputs = evidence.of_lists(self._lists)
        prior_odds = prior.activations(inputs)[-1]
        own_features = inputs[:, :-CRAWL_FEATURES]
        self._rows = np.column_stack([prior_odds, np.ones_like(prior_odds), own_features])

        precision = np.array([_LEVEL_PRECISION] + [_FEATURE_PRECISION] * own_features.shape[1])
        self._regression = Regression(ask.memory, precision)
        self._learn()

    def of_lists(self) -> Floats:
        """The share for every list of the graph, in a new array of shape (2, size)."""
        shares = np.full((2, self._evidence.graph.size), _LEAST_SHARE, np.float32)
        shares.ravel()[self._lists] += self._regression.share(self._rows)
        return shares

    def memory_after(self, batch: Batch) -> Memory:
        """Notes the batch's lists to learn from later, and gives what the next round needs."""
        graph = self._evidence.graph
        lists = _lists_read(graph, batch)
        lists = lists[np.isin(lists, self._lists)]

        directions, nodes = np.divmod(lists, graph.size)
        picks = np.column_stack([np.full(len(lists), self._round), directions, nodes])
        self._regression.note(picks, self._rows[np.searchsorted(self._lists, lists)])
        return self._regression.memory()

    def _learn(self) -> None:
        """Fits the regression to what the remembered picks have shown, and forgets those that showed none."""
        graph = self._evidence.graph
        regression = self._regression
        rounds, _, nodes = regression.picks.T
        regression.keep((nodes < graph.size) & (rounds < self._round))

        finds = self._evidence.finds
        new, members, judged = _sum_by_pick(graph, regression.picks, graph.log.new_nodes, *finds)
        _, directions, nodes = regression.picks.T
        is_under_way = (graph.state[directions, nodes] == OPEN) & ~graph.readable[directions, nodes]

        kept = (new > 0) | is_under_way
        regression.keep(kept)
        regression.fit(members[kept], judged[kept])


def _lists_to_rate(evidence: MemberEvidence) -> Indices:
    """The readable lists, in ascending order. Of very many, only the best by a rough score are rated."""
    best = Leaders()
    for lists in readable_lists(evidence.graph):
        best.enter(lists, _rough_score(evidence, lists), _MOST_RATED)
    return np.sort(best.items)


def _rough_score(evidence: MemberEvidence, lists: Indices) -> Floats:
    """A cheap score that favours the long lists of members, and of nodes with many members around."""
    graph = evidence.graph
    nodes = lists % graph.size
    members_near = evidence.members_near[nodes]
    promise = evidence.share_around[nodes] * (1 + evidence.member[nodes]) * np.sqrt(1 + members_near)
    unknown_entries = np.clip(graph.counts.take(lists) - graph.known.take(lists), _SHORT_LIST, _FULL_PAGE)
    return np.asarray(promise * np.sqrt(unknown_entries))


def _lists_read(graph: ObservedGraph, batch: Batch) -> Indices:
    """The lists that a batch reads, in its order."""
    if batch.directions is not None:
        return np.asarray(batch.directions * graph.size + batch.nodes)

    places, directions = graph.readable[:, batch.nodes].T.nonzero()
    return np.asarray(directions * graph.size + batch.nodes[places])


def _sum_by_pick(graph: ObservedGraph, picks: Indices, *page_values: Floats | Indices) -> list[Floats]:
    """Adds up each of `page_values` over the pages of the log that were read for each pick."""
    log = graph.log
    keys = np.concatenate([_pick_keys(*picks.T), _pick_keys(log.round, log.direction, log.node)])
    _, numbers = np.unique(keys, return_inverse=True)
    of_picks, of_pages = np.split(numbers, [len(picks)])
    return [np.bincount(of_pages, values, len(keys))[of_picks].astype(float) for values in page_values]


def _pick_keys(rounds: Indices, directions: Indices, nodes: Indices) -> Indices:
    """One number for each combination of round, direction and node."""
    return (rounds.astype(np.int64) * 2 + directions) << 32 | nodes
