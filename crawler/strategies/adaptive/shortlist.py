"""Cheap rules that nominate the lists that are worth a full forecast."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from crawler.graph import ObservedGraph
from crawler.strategies.adaptive.list_stats import WHOLE_LIST, ListStats
from crawler.strategies.adaptive.neighbourhood import sample_neighbours
from crawler.strategies.arrays import Flags, Floats, Indices, readable_lists
from crawler.strategies.ranking import Leaders

_FEWEST = 500
_PLENTY = 2000
_SHORT_ENOUGH = 6
"""With no more lists than this many rules would nominate, all of them get a forecast."""
_NEIGHBOURS_TOUCHED = 200


def nominations(size: int, *, whole: bool) -> int:
    """How many lists a rule nominates for a round of `size`. A probe is dearer, so it merits more choice."""
    wanted = min(10 * size, 2 * _PLENTY) if whole else min(3 * size, _PLENTY)
    return max(_FEWEST, wanted, size // 4)


def shortlist(
    stats: ListStats,
    size: int,
    runners_up: Indices,
    rng: np.random.Generator,
    *,
    whole: bool,
    appeal: Floats | None = None,
) -> Indices:
    """The readable lists to forecast for a round of `size`, in ascending order.

    `runners_up` are the last round's best nodes, so one found by any rule stays while it ranks high.
    `appeal` has a factor for every list or every node, by which each rule's scores are multiplied.
    """
    graph = stats.graph
    if np.count_nonzero(graph.readable) <= max(_SHORT_ENOUGH * nominations(size, whole=whole), 2 * size):
        return np.flatnonzero(graph.readable)

    is_touched = _touched_lately(graph, size)
    has_claims = bool((graph.readable & (graph.counts > graph.known)).any())
    nominees: defaultdict[int, Leaders] = defaultdict(Leaders)
    for lists in readable_lists(graph):
        factor = np.float32(1) if appeal is None else appeal.take(lists, mode="wrap")
        rules = _rules(stats, lists, size, rng, is_touched, whole=whole, has_claims=has_claims)
        for rule, (scores, number) in enumerate(rules):
            nominees[rule].enter(lists, scores * factor, number)

    is_chosen = np.zeros((2, graph.size), bool)
    is_chosen[:, runners_up[runners_up < graph.size]] = True
    for leaders in nominees.values():
        is_chosen.ravel()[leaders.items] = True

    if whole:  # a probe reads both of a node's lists
        is_chosen[:] = is_chosen.any(axis=0)
    return np.flatnonzero(is_chosen & graph.readable)


def _rules(
    stats: ListStats,
    lists: Indices,
    size: int,
    rng: np.random.Generator,
    is_touched: Flags,
    *,
    whole: bool,
    has_claims: bool,
) -> Iterator[tuple[Floats, int]]:
    """Yields each rule's score for these lists, and how many lists it nominates in all."""
    graph = stats.graph
    some = nominations(size, whole=whole)
    lists_a_pick = len(graph.directions) if whole else 1
    enough_for_the_round = max(some, size * lists_a_pick)

    # Any lists. The same numbers break the other rules' ties.
    chance = rng.random(len(lists), np.float32)
    yield chance, some

    # The nodes of highest degree.
    degree = graph.degree.take(lists, mode="wrap").astype(np.float32)
    yield degree + chance, enough_for_the_round

    # The neighbours of what was just read, about which there is news.
    yield (is_touched.take(lists, mode="wrap") * degree + 0.01) * chance, some

    # The lists whose counts promise a full step far from the known graph.
    if has_claims:
        claimed = (graph.counts.take(lists) - graph.known.take(lists)).astype(np.float32)
        step_length = WHOLE_LIST if whole else stats.usual_page
        yield (claimed.clip(0, step_length) + chance) / (degree + 3), enough_for_the_round


def _touched_lately(graph: ObservedGraph, size: int) -> Flags:
    """Marks some neighbours of the nodes of about the last round's pages."""
    just_read = np.unique(graph.log.node[-min(size, _PLENTY) :])
    neighbours, _ = sample_neighbours(graph, just_read, _NEIGHBOURS_TOUCHED)
    is_touched = np.zeros(graph.size, bool)
    is_touched[neighbours] = True
    return is_touched
