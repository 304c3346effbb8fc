"""Counts a drawn account's parents: the lists that could have led to it. Formula (2) calls that m."""

from collections.abc import Sequence

import numpy as np

from crawler.goals.estimate.draws import Draw, Floats, Frame, Nodes
from crawler.goals.estimate.knowledge import Knowledge

_PRIOR_PARENTS = 0.5
"""Where part of a list shows no other parent, the rest is still expected to hold a few."""
_LIKENESS = 0.5
"""How far apart the logarithms of two accounts' unknown entries may be, for one to stand in for the other."""


def known_parents(knowledge: Knowledge, frame: Frame, nodes: Nodes, layer: int) -> Floats:
    """How many lists of the layer before are known to hold each node.

    In layer 1 those are the frame's lists. Deeper they are unseen members' lists, and an account that the
    frame shows counts as having infinitely many, so that it has no weight there.
    """
    in_frame = knowledge.links_to(frame.lists & knowledge.gives, nodes)
    from_frame = np.bincount(in_frame.row, in_frame.data, len(nodes))
    if layer == 1:
        return np.maximum(from_frame, 1.0)

    unseen = knowledge.links_to(knowledge.gives & ~frame.seen, nodes)
    leads_elsewhere = unseen.data < knowledge.entries_in_all[unseen.col]
    from_unseen = np.bincount(unseen.row, unseen.data * leads_elsewhere, len(nodes))
    return np.where(from_frame > 0, np.inf, np.maximum(from_unseen, 1.0))


def count_parents(knowledge: Knowledge, frame: Frame, draws: Sequence[Draw]) -> list[float | None]:
    """Each draw's parents, now that its own lists have been tried. None where they could not be read."""
    nodes = np.array([draw.node for draw in draws])
    known = known_parents(knowledge, frame, nodes, draws[0].layer)
    is_told = knowledge.is_whole[:, nodes] | (knowledge.entries_read[:, nodes] > 0)
    entries_known = knowledge.graph.known[:, nodes].sum(axis=0)
    is_cut = ~knowledge.is_whole[:, nodes] & knowledge.has_count[:, nodes]
    unread_share = (knowledge.unknown[:, nodes] * is_cut).sum(axis=0) / np.maximum(entries_known, 1)

    counts: list[float | None] = []
    for place, draw in enumerate(draws):
        parents = max(float(known[place]), draw.known_parents)
        if not is_told[:, place].all():
            counts.append(None)
        elif unread_share[place]:
            expected = (parents - draw.known_parents + _PRIOR_PARENTS) * unread_share[place]
            counts.append(parents + float(expected))
        else:
            counts.append(parents)
    return counts


def impute_parents(draw: Draw, donors: Sequence[Draw]) -> float:
    """Guesses the parents of a draw whose lists cannot be read, from donors with as many unknown entries."""
    if not donors:
        return draw.known_parents + draw.unknown / 2

    distance = np.log([donor.unknown / max(draw.unknown, 1) for donor in donors]) ** 2
    likeness = np.exp((distance.min() - distance) / (2 * _LIKENESS**2))
    more = np.array([donor.parents for donor in donors]) - [donor.known_parents for donor in donors]
    share = float(np.average(1 / (draw.known_parents + more), weights=likeness))
    return 1 / share if share else np.inf
