"""Where entries are bare addresses, a page only names candidates, and a look-up finds the member."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crawler.graph import ObservedGraph
from crawler.strategies.arrays import Floats, Indices
from crawler.strategies.contract import Ask, Batch, Memory
from crawler.strategies.members.evidence import MemberEvidence, log_odds
from crawler.strategies.members.regression import Regression
from crawler.strategies.ranking import highest

_PRECISION = np.array([0.5, 2.0, 2.0, 2.0])
_MOST_SHARING_A_MEETING = 10
_BARE_SHARE = 0.1
"""A host lists bare addresses if this share of the nodes that it has shown is undecided."""


def undecided_candidates(graph: ObservedGraph) -> Indices:
    """The candidates that only a look-up can show to be members or not, oldest first."""
    if graph.undecided is None:
        return graph.candidates[:0]
    return graph.candidates[graph.undecided[graph.candidates]]


def worth_of_an_entry(evidence: MemberEvidence) -> Floats:
    """What an entry on each node's lists is worth: 1, or less where each needs a look-up as well."""
    graph = evidence.graph
    hosts = graph.hosts
    if hosts is None:
        return np.ones(graph.size, np.float32)

    host_of_page = hosts.of_node[graph.log.node]
    shown = np.bincount(host_of_page, graph.log.new_nodes, len(hosts))
    undecided = shown - np.bincount(host_of_page, evidence.finds.judged, len(hosts))

    # Until a host has shown anyone, go by its software: collections cost a request more, and are bare.
    is_bare = np.where(shown > 0, undecided > _BARE_SHARE * shown, hosts.extra_requests > 0)
    worth = np.where(is_bare, 1 / np.maximum(hosts.page_size, 1), 1)
    return np.asarray(worth[hosts.of_node], np.float32)


class LookUps:
    """Ranks the undecided `nodes` by their chance of being members."""

    def __init__(self, evidence: MemberEvidence, nodes: Indices, ask: Ask) -> None:
        self._nodes = nodes
        self._round = ask.round
        self._regression = Regression(ask.memory, "look-up", _PRECISION)
        self._learn(evidence)

        around = log_odds(evidence.share_around[nodes])
        members = evidence.members_near[nodes]
        listed = np.log(members + 0.5)
        others = np.log1p(evidence.judged_near[nodes] - members)
        self._rows = np.column_stack([around + listed / 2, np.ones(len(nodes)), around + 1, listed, others])

    def batch(self, size: int, graph: ObservedGraph) -> Batch:
        """The `size` best look-ups, as picks of no pages."""
        chance = self._regression.share(self._rows)
        worth = chance / _cost(graph, self._nodes)
        best = highest(worth, size)

        nodes = self._nodes[best]
        return Batch(
            nodes=nodes,
            directions=graph.readable[:, nodes].argmax(axis=0),
            pages=np.zeros_like(nodes),
            predicted=chance[best],
            worth=worth[best],
            parts={"score": worth[best], "member_share": chance[best]},
        )

    def memory_after(self, batch: Batch) -> Memory:
        """Notes the batch's look-ups to learn from later, and gives what the next round needs."""
        nodes = batch.nodes[np.isin(batch.nodes, self._nodes)]
        picks = np.column_stack([np.full(len(nodes), self._round), np.zeros_like(nodes), nodes])
        self._regression.note(picks, self._rows[np.searchsorted(self._nodes, nodes)])
        return self._regression.memory()

    def _learn(self, evidence: MemberEvidence) -> None:
        picked = self._regression.picks[:, 2]
        was_dropped = np.isin(picked, self._nodes)
        kept = (picked < evidence.graph.size) & ~was_dropped
        self._regression.keep(kept)

        picked = picked[kept]
        self._regression.fit(evidence.member[picked].astype(float), evidence.judged[picked].astype(float))


def _cost(graph: ObservedGraph, nodes: Indices) -> Floats:
    """The requests for each look-up, with its share of meeting the host and the risk of a failure."""
    if graph.hosts is None:
        return np.ones(len(nodes))

    host = graph.hosts.of_node[nodes]
    sharing = np.minimum(np.bincount(host)[host], _MOST_SHARING_A_MEETING)
    return np.asarray(1 + graph.hosts.meeting_cost[host] / sharing + graph.hosts.failures[host])


def best_of_both(pages: Batch, look_ups: Batch, size: int) -> Batch:
    """One batch with the best `size` requests of two. It has the counts and the memory of `pages`."""

    def joined(field: str) -> NDArray[Any]:
        return np.concatenate([getattr(pages, field), getattr(look_ups, field)])

    order = highest(joined("worth"))
    requests = np.maximum(joined("pages")[order], 1)
    requests_before = requests.cumsum() - requests
    order = order[requests_before < size]

    blank = np.full(len(look_ups.nodes), np.nan)
    parts = {}
    for name, of_pages in pages.parts.items():
        of_look_ups = look_ups.parts.get(name, blank)
        parts[name] = np.concatenate([of_pages, of_look_ups])[order]

    return replace(
        pages,
        nodes=joined("nodes")[order],
        directions=joined("directions")[order],
        pages=joined("pages")[order],
        predicted=joined("predicted")[order],
        worth=joined("worth")[order],
        parts=parts,
    )
