"""Where entries are bare addresses, a page only names candidates, and a look-up finds the member."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit

from crawler.graph import ObservedGraph
from crawler.strategies.arrays import Floats, Indices
from crawler.strategies.contract import Batch
from crawler.strategies.members.evidence import MemberEvidence, log_odds
from crawler.strategies.ranking import highest

_BARE_SHARE = 0.1
"""A host lists bare addresses if this share of the nodes that it has shown is undecided."""


def undecided_candidates(graph: ObservedGraph) -> Indices:
    """The candidates that only a look-up can show to be members or not, oldest first."""
    if graph.undecided is None:
        return np.zeros(0, np.intp)
    return np.flatnonzero(graph.readable.any(axis=0) & graph.undecided)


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


def best_look_ups(evidence: MemberEvidence, graph: ObservedGraph, nodes: Indices, size: int) -> Batch:
    """The `size` undecided `nodes` that are likeliest to be members, as picks of no pages."""
    chance = _chance_of_member(evidence, nodes)
    best = highest(chance, size)
    return Batch(
        nodes=nodes[best],
        directions=graph.readable[:, nodes[best]].argmax(axis=0),
        pages=np.zeros_like(best),
        predicted=chance[best],
        worth=chance[best],
        parts={"score": chance[best], "member_share": chance[best]},
    )


def _chance_of_member(evidence: MemberEvidence, nodes: Indices) -> Floats:
    """The share of members around each node, with its odds raised by the members that list the node."""
    around = log_odds(evidence.share_around[nodes])
    listed = np.log(evidence.members_near[nodes] + 0.5)
    return np.asarray(expit(around + listed / 2), float)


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
