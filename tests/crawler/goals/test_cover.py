"""The choice of lists under `--goal ties`, against a search of every choice."""

from itertools import combinations, permutations

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from crawler.graph import CLOSED, COMPLETE, FOLLOWERS, FOLLOWING, OPEN, WorkingGraph
from crawler.strategies.ties import Group, best_within
from crawler.strategies.ties.cover import cheapest_cover
from crawler.strategies.ties.estimate import expected_ties

LISTS = st.tuples(st.sampled_from([OPEN, OPEN, OPEN, COMPLETE, CLOSED]), st.integers(0, 40))


def group_of(members):
    """Each member is the state and count of its two lists. A page holds one entry."""
    graph, size = WorkingGraph(directed=True), len(members)
    graph.add_nodes(size, 0)
    for node, lists in enumerate(members):
        for side, (state, count) in enumerate(lists):
            graph.state[side][node], graph.counts[side][node] = state, count
    seen = graph.snapshot()
    ones = np.ones(size)
    return Group(
        graph=seen, nodes=np.arange(size), can_read=seen.readable, page_size=ones, extra_requests=0 * ones
    )


def pairs_shown(group, lists):
    read = group.graph.state == COMPLETE
    for side, node in lists:
        read[side, node] = True
    return {(a, b) for a, b in permutations(group.nodes, 2) if read[FOLLOWING, a] or read[FOLLOWERS, b]}


@given(st.lists(st.tuples(LISTS, LISTS), min_size=1, max_size=4))
def test_the_cover_shows_all_that_can_be_seen_and_none_is_cheaper(members):
    group = group_of(members)
    open_lists = list(map(tuple, np.argwhere(group.can_read)))
    visible, cover = pairs_shown(group, open_lists), cheapest_cover(group)
    assert pairs_shown(group, np.argwhere(cover)) == visible
    choices = (each for size in range(len(open_lists) + 1) for each in combinations(open_lists, size))
    costs = [sum(group.cost[n] for n in each) for each in choices if pairs_shown(group, each) == visible]
    assert group.requests_for(cover) == min(costs)


@given(st.lists(st.tuples(LISTS, LISTS), min_size=1, max_size=6), st.integers(1, 99))
def test_a_short_budget_always_has_something_to_read(members, requests):
    group = group_of(members)
    chosen = best_within(group, expected_ties(group), group.useful, requests)
    assert chosen.any() == group.useful.any()
    assert not (chosen & ~group.useful).any()
