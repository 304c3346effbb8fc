"""Goes through every way in which a wave's draws can fall on a small graph, and averages the estimates."""

import copy
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest

from crawler.goals.estimate import estimator
from crawler.goals.estimate.draws import Draw
from crawler.goals.estimate.knowledge import Knowledge
from crawler.goals.estimate.offers import freeze
from crawler.goals.estimate.wave import Wave
from crawler.graph import COMPLETE, FOLLOWERS, FOLLOWING, WorkingGraph

SEEN = 4
"""Nodes 0 to 3 have been found, and no list has been read."""
NEGLIGIBLE = 1e-4


def knowledge_after(truth, read, *, outsiders=(), hidden=(), counts=True):
    """What a crawl knows once it has read the lists of the nodes in `read`."""
    size = len(truth)
    graph = WorkingGraph(directed=truth.is_directed())
    graph.add_nodes(size, 0)
    entries_read = np.zeros((2, size), int)
    for node in truth:
        lists = {FOLLOWING: list(truth[node])}
        if truth.is_directed():
            lists[FOLLOWERS] = list(truth.predecessors(node))
        for direction, entries in lists.items():
            if counts:
                graph.counts[direction][node] = len(entries)
            if node in read and node not in hidden:
                graph.add_page(1, node, direction, entries, 0)
                graph.state[direction][node] = COMPLETE
                entries_read[direction, node] = len(entries)

    snapshot = graph.snapshot()
    nodes = np.arange(size)
    member = ((nodes < SEEN) | (snapshot.degree > 0)) & ~np.isin(nodes, outsiders)
    is_open = ~np.isin(nodes, hidden)
    return Knowledge(
        graph=snapshot,
        member=member,
        undecided=np.zeros(size, bool),
        can_read=snapshot.readable & is_open,
        leads_on=np.ones(size, bool),
        gives=np.tile(member & is_open, (2, 1)),
        member_share=1.0,
        has_true_counts=np.ones(size, bool),
        entries_read=entries_read,
        page_size=np.full(size, np.inf),
        setup_cost=np.zeros(size),
        is_shuffled=True,
    )


def starts(chances):
    """A start for each stretch of the unit interval that gives one sample, with the stretch's length."""
    cuts = np.unique([0, 1, *(-np.cumsum(chances) % 1).round(12)])
    return [((low + high) / 2, high - low) for low, high in pairwise(cuts)]


def outcomes(truth, budget, **world):
    """Yields the probability and the draws of every possible wave, but for paths of negligible weight."""
    known = {}

    def knowledge_of(wave):
        read = frozenset(draw.node for draw in wave.draws if draw.followers_page or draw.following_page)
        if read not in known:
            known[read] = knowledge_after(truth, read, **world)
        return known[read]

    waiting = [(1.0, Wave(freeze(knowledge_after(truth, (), **world)), budget))]
    while waiting:
        probability, wave = waiting.pop()
        knowledge = knowledge_of(wave)
        offer = wave.offer(knowledge, spent=0, affordable=budget)
        if offer is None or probability * offer.candidates.carried.sum() < NEGLIGIBLE:
            yield probability, wave.draws
            continue
        for start, length in starts(offer.chances):
            branch = Wave(wave.frame, budget, copy.copy(wave.draws))
            if branch.draw(knowledge, offer, start):
                branch.settle(knowledge_of(branch))
                waiting.append((probability * length, branch))
            else:
                yield probability * length, branch.draws


def estimates(truth, budget, **world):
    every = list(outcomes(truth, budget, **world))
    probabilities = np.array([probability for probability, _ in every])
    assert probabilities.sum() == pytest.approx(1)
    return probabilities, np.array([sum(draw.members for draw in draws) for _, draws in every]), every


ONE_STEP = [(0, 4), (0, 5), (1, 5), (1, 6), (2, 5), (2, 6), (2, 7), (3, 0), (4, 5)]
TWO_STEPS = [*ONE_STEP, (4, 8), (6, 8), (7, 9)]
THREE_STEPS = [(0, 4), (1, 4), (2, 5), (3, 5), (4, 6), (5, 6), (6, 7), (6, 8)]
A_FAR_TRIANGLE = [(0, 4), (1, 4), (2, 3), (4, 5), (4, 6), (5, 6)]


@pytest.mark.parametrize(
    ("edges", "counts"),
    [(ONE_STEP, True), (TWO_STEPS, True), (TWO_STEPS, False), (THREE_STEPS, True), (A_FAR_TRIANGLE, True)],
)
def test_the_mean_over_all_draws_is_the_number_of_unseen_nodes(edges, counts):
    truth = nx.Graph(edges)
    probabilities, unseen, _ = estimates(truth, budget=4, counts=counts)
    assert len(set(unseen.round(6))) > 1
    assert probabilities @ unseen == pytest.approx(len(truth) - SEEN, abs=0.01)


def test_it_is_unbiased_on_a_directed_graph_with_mutual_follows():
    truth = nx.DiGraph([(0, 4), (4, 0), (5, 1), (2, 5), (3, 2), (4, 6), (6, 4), (7, 5), (5, 4)])
    probabilities, unseen, _ = estimates(truth, budget=5)
    assert len(set(unseen.round(6))) > 1
    assert probabilities @ unseen == pytest.approx(4, abs=0.01)


def test_it_counts_only_members_who_are_joined_through_members():
    probabilities, unseen, _ = estimates(nx.Graph(TWO_STEPS), budget=4, outsiders=[7])
    assert probabilities @ unseen == pytest.approx(len([4, 5, 6, 8]), abs=0.01)


def test_a_hidden_list_in_the_frame_is_no_way_to_anybody():
    probabilities, unseen, _ = estimates(nx.Graph(TWO_STEPS), budget=4, hidden=[2])
    assert probabilities @ unseen == pytest.approx(len([4, 5, 6, 8]), abs=0.01)


def test_the_weights_give_any_sum_over_the_unseen_without_bias():
    truth = nx.Graph(TWO_STEPS)
    probabilities, _, every = estimates(truth, budget=4)
    degrees = [sum(draw.members * truth.degree[draw.node] for draw in draws) for _, draws in every]
    assert probabilities @ degrees == pytest.approx(
        sum(truth.degree[node] for node in range(4, 10)), abs=0.03
    )


def test_chances_spend_the_budget_and_each_is_met_exactly():
    value = np.array([1.0, 2, 3, 40, 5])
    cost = np.array([1.0, 1, 4, 2, 1])
    chances = np.minimum(estimator.efforts(value, cost, budget=4), 1)
    assert chances @ cost == pytest.approx(4)
    assert chances[3] == 1

    drawn = np.zeros(len(value))
    for start, length in starts(chances):
        drawn[estimator.systematic_sample(chances, start)] += length
    assert drawn == pytest.approx(chances)


def test_the_tail_completes_a_geometric_series():
    assert estimator.tail([0, 90, 64, 32, 16]) == pytest.approx(16)
    assert estimator.tail([0, 90, 0]) == 0


def test_only_a_draw_that_dwarfs_all_others_is_cut_back():
    def outlier(*weights):
        draws = [
            Draw(number=n, layer=0, parent=None, node=n, chance=0.5, weight=w) for n, w in enumerate(weights)
        ]
        return estimator.outlier(draws)

    assert outlier(10, 20, 50) == 0
    assert outlier(10, 20, 500) == (500 - 3 * 20) / 2
