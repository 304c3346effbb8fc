"""The accounts that a layer may draw, each with its chance and the pages that it would get."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from crawler.goals.estimate.draws import Draw, Floats, Frame, Marks, Nodes
from crawler.goals.estimate.estimator import efforts
from crawler.goals.estimate.knowledge import Knowledge
from crawler.goals.estimate.parents import known_parents

_FRAME_POWER = 0.75
"""A list with many unknown entries shows more unseen members, though not in proportion."""
_ENTRIES_WORTH_A_MEMBER = 20
"""A newcomer with many unknown entries may lead to many others."""
_PAGES_OF_A_SHUFFLED_LIST = 2
_PAGES_OF_AN_ORDERED_LIST = 8
_SHARE_OF_HUBS = 0.3
_LEAST_COST = 0.05
"""The cost given to an account that needs no request, so that the number of draws is bounded."""
_SHOWN_OF_AN_OPEN_END = 0.5
"""A list that was cut, and has no count, is taken to be half read."""


@dataclass(frozen=True, kw_only=True)
class Candidates:
    """The accounts on offer to one layer. One that several draws show is on offer once for each."""

    nodes: Nodes
    value: Floats
    """About how much each could add to the estimate. It sets the chances, and so cannot cause a bias."""
    parent: Nodes
    """The place, among the last layer's draws, of the one that showed it."""
    carried: Floats
    shown: Floats
    is_open_ended: Marks
    known_parents: Floats

    def __getitem__(self, places: Nodes | Marks) -> "Candidates":
        return Candidates(**{name: column[places] for name, column in vars(self).items()})


class Offer(NamedTuple):
    """Candidates in the order in which they are drawn from, with their chances."""

    candidates: Candidates
    chances: Floats
    pages: Nodes
    """By direction: how many more pages each would get."""


def freeze(knowledge: Knowledge) -> Frame:
    """The frame of a new wave."""
    is_shown = np.zeros_like(knowledge.undecided)
    undecided = np.flatnonzero(knowledge.undecided)
    links = knowledge.links_to(knowledge.gives & knowledge.member, undecided)
    is_shown[undecided[links.row]] = True

    seen = knowledge.member | is_shown
    return Frame(seen, knowledge.is_unfinished & seen & knowledge.leads_on, knowledge.entries_read)


def frame_candidates(knowledge: Knowledge, frame: Frame) -> Candidates:
    """Layer 0: the members with unknown entries, and the accounts that may be members."""
    is_undecided = frame.seen & ~knowledge.member
    nodes = np.flatnonzero(frame.lists.any(axis=0) | is_undecided)
    unknown = (knowledge.unknown * frame.lists).sum(axis=0)[nodes] + is_undecided[nodes]
    ones = np.ones(len(nodes))
    return Candidates(
        nodes=nodes,
        value=unknown**_FRAME_POWER * _promise(knowledge, nodes),
        parent=np.zeros(len(nodes), int),
        carried=ones,
        shown=ones,
        is_open_ended=np.zeros(len(nodes), bool),
        known_parents=ones,
    )


def newcomers(knowledge: Knowledge, frame: Frame, parents: Sequence[Draw]) -> Candidates:
    """A deeper layer: the unseen accounts that the last layer's lists show, if they may be members."""
    layer = parents[0].layer + 1
    owners = np.array([draw.node for draw in parents])
    weights = np.array([draw.weight or 0.0 for draw in parents])
    shown, is_open_ended = _shares_shown(knowledge, frame, owners)
    leads = knowledge.gives[:, owners] & (shown > 0) & (weights > 0)
    if layer == 1:
        leads &= frame.lists[:, owners]

    # An account that is on both of a draw's lists carries its weight twice, and has two parents in it.
    stretch = np.divide(leads, shown, out=np.zeros_like(shown), where=leads)
    sides = [knowledge.entries(side, owners) * stretch[side, :, None] for side in knowledge.graph.directions]
    entries = sum(sides[1:], start=sides[0]).tocsr().tocoo()
    may_be_member = knowledge.member | knowledge.undecided
    is_offered = (entries.data > 0) & may_be_member[entries.col] & ~frame.seen[entries.col]
    if layer > 1:  # as `known_parents` has it, an account is no parent of its only neighbour
        is_offered &= entries.data < knowledge.entries_in_all[owners[entries.row]]

    parent = entries.row[is_offered]
    nodes = entries.col[is_offered]
    carried = weights[parent] * entries.data[is_offered]
    known = known_parents(knowledge, frame, nodes, layer)
    growth = np.sqrt(1 + knowledge.unknown[:, nodes].sum(axis=0) / _ENTRIES_WORTH_A_MEMBER)
    candidates = Candidates(
        nodes=nodes,
        value=carried / known * growth * _promise(knowledge, nodes),
        parent=parent,
        carried=carried,
        shown=np.where(leads, shown, 1.0).min(axis=0)[parent],
        is_open_ended=np.asarray((is_open_ended & leads).any(axis=0))[parent],
        known_parents=known,
    )
    return candidates[np.isfinite(known)]


def make_offer(knowledge: Knowledge, candidates: Candidates, budget: float, grain: float) -> Offer:
    """Gives chances that spend about `budget`. An account worth less than `grain` is never a sure draw."""
    # A systematic sample is spread evenly along this order, which is as good as strata of like accounts.
    unknown = knowledge.unknown[:, candidates.nodes].sum(axis=0)
    candidates = candidates[np.lexsort((candidates.nodes, np.floor(np.log2(1 + unknown))))]
    nodes = candidates.nodes

    usual = _PAGES_OF_A_SHUFFLED_LIST if knowledge.is_shuffled else _PAGES_OF_AN_ORDERED_LIST
    pages = knowledge.is_unfinished[:, nodes] * usual
    cost = _costs(knowledge, nodes, pages)
    for_hubs = max(_SHARE_OF_HUBS * budget, budget - cost.sum())
    pages += _more_pages(knowledge, nodes, pages, efforts(candidates.value, cost, budget), for_hubs)
    budget -= (_costs(knowledge, nodes, pages) - cost).sum()

    one_draw = float(np.average(cost, weights=candidates.value / np.sqrt(cost)))
    effort = efforts(candidates.value, cost, max(budget, one_draw))
    if grain:
        effort = np.minimum(effort, candidates.value / np.sqrt(cost) / grain)
    return Offer(candidates, np.minimum(effort, 1), pages)


def _more_pages(knowledge: Knowledge, nodes: Nodes, pages: Nodes, effort: Floats, most: float) -> Nodes:
    """A hub that is worth more than a sure draw gets more pages, up to `most` for all hubs together."""
    wanted = np.minimum(np.floor(pages * np.sqrt(effort)), _pages_left(knowledge, nodes))
    more = np.maximum(wanted - pages, 0)
    return np.asarray(more * min(1, most / max(more.sum(), 1))).astype(int)


def _pages_left(knowledge: Knowledge, nodes: Nodes) -> Floats:
    unread = knowledge.graph.counts[:, nodes] - knowledge.entries_read[:, nodes]
    unread = np.maximum(unread, knowledge.unknown[:, nodes])
    return np.asarray(np.maximum(1, np.ceil(unread / knowledge.page_size[nodes])))


def _promise(knowledge: Knowledge, nodes: Nodes) -> Floats:
    """The factor on each account's value, which is below 1 if it may prove to be no member."""
    return np.where(knowledge.member[nodes], 1.0, np.sqrt(knowledge.member_share))


def _costs(knowledge: Knowledge, nodes: Nodes, pages: Nodes) -> Floats:
    """What it should take to judge these accounts, and to read up to so many pages of their lists."""
    pages_left = _pages_left(knowledge, nodes)
    is_counted = knowledge.has_count[:, nodes]
    requests = np.where(is_counted, np.minimum(pages_left, pages), pages_left * (pages > 0)).sum(axis=0)

    is_asked = (requests > 0) | ~knowledge.member[nodes]
    requests = requests * np.where(knowledge.member[nodes], 1.0, knowledge.member_share)
    requests = np.maximum(requests + knowledge.setup_cost[nodes], 1)
    return np.where(is_asked, 1.0 if knowledge.pays_by_account else requests, _LEAST_COST)


def _shares_shown(knowledge: Knowledge, frame: Frame, owners: Nodes) -> tuple[Floats, Marks]:
    """For each list, the share of its unread part that this wave has read, and whether that is a guess."""
    before = frame.entries_read[:, owners]
    read = knowledge.entries_read[:, owners] - before
    length = knowledge.graph.counts[:, owners] - before
    is_whole = knowledge.is_whole[:, owners]
    is_open_ended = ~is_whole & (read > 0) & (read > length)

    shown = np.where(is_open_ended, _SHOWN_OF_AN_OPEN_END, read / np.maximum(length, 1))
    return np.where(is_whole, 1.0, shown), is_open_ended
