"""What `maxout-adaptive` makes of hosts. Every account here claims the same two lists."""

from dataclasses import replace

import numpy as np
import pytest

from adapters.types import Hint
from crawler.budget import Budget
from crawler.chooser import Chooser
from crawler.graph import CLOSED, COMPLETE, FOLLOWERS, FOLLOWING, WorkingGraph
from crawler.graph.hosts import ObservedHosts
from crawler.graph.working import view
from crawler.strategies import Batch
from crawler.strategies.adaptive import MaxOutAdaptive
from crawler.strategies.adaptive.hosts import chance_of_answer
from crawler.strategies.adaptive.list_stats import ListStats
from crawler.strategies.contract import Room
from tests.crawler.strategies.graphs import ask, rng


def accounts(number, count=80, directed=False):
    graph = WorkingGraph(directed=directed)
    graph.add_nodes(number, 0)
    view(graph.counts[FOLLOWERS])[:] = view(graph.counts[FOLLOWING])[:] = count
    return graph


def on_hosts(graph, of_node, look_up=0, hints=0, **told):
    usual = {"page_size": 80, "extra_requests": 0, "meeting_cost": 0, "answered": True, "failures": 0}
    columns = {name: np.resize(values, max(of_node) + 1) for name, values in (usual | told).items()}
    hosts = ObservedHosts(
        of_node=np.array(of_node), hints=np.resize(hints, graph.size).astype(np.uint8), **columns
    )
    return graph.snapshot(None, (hosts.meeting_cost[hosts.of_node] + look_up).astype(np.uint8), hosts)


def choose(graph, size, **more):
    question = replace(ask(size, page_size=80), unit="requests", budget=1000, remaining=1000)
    return MaxOutAdaptive().choose(graph, replace(question, **more), rng())


def costs(graph, **more):
    batch = choose(graph, 1000, **more)
    return dict(zip(batch.nodes.tolist(), batch.parts["cost"], strict=True))


def test_a_host_with_short_pages_comes_last_and_is_promised_no_more_than_they_hold():
    batch = choose(on_hosts(accounts(20), [0, 1] * 10, page_size=[10, 80]), 12)
    assert (batch.nodes[:10] % 2 == 1).all()
    assert (batch.predicted / batch.pages)[10:].max() <= 10


def test_a_hosts_own_pages_overrule_the_adapters_guess():
    graph = accounts(200, count=500)
    for node in range(3):
        graph.add_page(1, node, FOLLOWING, range(100, 120), 0)
    graph.add_page(1, 150, FOLLOWING, range(5), 0)
    assert ListStats(on_hosts(graph, [0] * 100 + [1] * 100), 80).host_pages.tolist() == [20, 80]


def test_a_meeting_is_spread_over_the_work_that_the_host_offers_and_can_still_be_given():
    graph = on_hosts(accounts(11), [0] + [1] * 10, meeting_cost=2)
    assert [costs(graph)[node] for node in (0, 1)] == pytest.approx([3, 1.2])
    room = Room(wanted=20, requests=np.full(2, 20.0), later_pages=np.zeros(2), reach=1.5)
    assert costs(graph, room=room)[1] == pytest.approx(2)


def test_one_meeting_for_five_fair_lists_is_preferred_to_five_meetings_for_five_good_ones():
    graph = on_hosts(accounts(10, count=[80] * 5 + [60] * 5), [0, 1, 2, 3, 4] + [5] * 5, meeting_cost=2)
    assert sorted(choose(graph, 5).nodes) == [5, 6, 7, 8, 9]


def test_an_accounts_two_lists_share_its_look_up(monkeypatch):
    monkeypatch.setattr("crawler.strategies.adaptive.mutual.mutual_share", lambda _: 0)
    graph = accounts(2, directed=True)
    graph.state[FOLLOWERS][0] = CLOSED
    assert list(costs(on_hosts(graph, [0, 0], look_up=1)).values()) == pytest.approx([1.5, 2], rel=0.05)


def test_accounts_said_to_hide_their_lists_come_last():
    graph = on_hosts(accounts(20), [0] * 20, look_up=1, hints=[Hint.HIDES_LISTS, 0])
    assert (choose(graph, 10).nodes % 2 == 1).all()


def test_an_unmet_host_is_judged_by_its_accounts_posts_and_by_its_failures():
    hints = Hint.ACTIVE, 0, Hint.DORMANT, Hint.ACTIVE
    observed = on_hosts(accounts(4), range(4), hints=hints, answered=False, failures=[0, 0, 0, 1])
    assert (np.diff(chance_of_answer(observed.hosts)) < 0).all()
    assert choose(observed, 4).nodes.tolist() == [0, 1, 2, 3]


@pytest.mark.parametrize("dead", [5, 35])
def test_it_learns_how_many_hosts_are_dead(dead):
    number = np.arange(41)
    observed = on_hosts(
        accounts(41), number, answered=(dead <= number) & (number < 40), failures=1 * (number < dead)
    )
    assert chance_of_answer(observed.hosts)[40] == pytest.approx(1 - dead / 40, abs=0.08)


def test_a_host_whose_pages_give_nothing_is_left():
    graph, chooser = accounts(400), Chooser(strategy=MaxOutAdaptive(), page_size=80, batch=20)
    on_the_poor_host = []
    for _ in range(4):
        nodes = chooser.choose(on_hosts(graph, [0, 1] * 200), Budget(1000)).nodes.tolist()
        for node in nodes:
            graph.add_page(1, node, FOLLOWING, [], 40 * (node % 2))
            graph.state[FOLLOWING][node] = COMPLETE
        on_the_poor_host.append(sum(node % 2 == 0 for node in nodes))
    assert on_the_poor_host == [10, 0, 0, 0]


def test_the_few_accounts_of_a_good_host_are_found_among_many_on_dead_ones():
    of_node = [0] * 10_000 + [1] * 10 + [0] * 10_000
    graph = on_hosts(accounts(len(of_node)), of_node, answered=[False, True], failures=[2, 0])
    assert sorted(choose(graph, 10).nodes) == list(range(10_000, 10_010))


def test_a_small_host_is_offered_work_though_a_large_one_could_fill_the_round():
    graph = accounts(2000, count=70)
    view(graph.counts[FOLLOWING])[-3:] = 40
    room = Room(wanted=64, requests=np.array([4.0, 4.0]), later_pages=np.ones(2), reach=100)
    nodes = choose(on_hosts(graph, [0] * 1997 + [1] * 3), 64, batch=None, room=room).nodes
    assert (nodes >= 1997).tolist() == [False] * 6 + [True] * 3


def test_counts_are_asked_of_one_host_at_a_time():
    batch = Batch(nodes=np.zeros(0, int), count_nodes=np.arange(7))
    hosts = on_hosts(accounts(7), [0, 1, 0, 0, 1, 2, 0]).hosts
    requests = Chooser(strategy=None, counts_batch=3).count_requests(batch, hosts)
    assert list(requests) == [[0, 2, 3], [6], [1, 4], [5]]


def test_it_learns_that_silence_means_nothing_where_silent_hosts_all_answer():
    of_node = np.repeat(np.arange(300), 50)
    hints = np.where(of_node == 0, Hint.ACTIVE, Hint.DORMANT)
    graph = on_hosts(accounts(len(of_node)), of_node, hints=hints, answered=np.arange(300) < 299)
    assert chance_of_answer(graph.hosts)[-1] > 0.95
