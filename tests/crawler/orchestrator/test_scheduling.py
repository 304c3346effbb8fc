"""How a live crawl trades yield for time, on the benchmarks' uneven fediverse."""

import logging
from functools import cache

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from adapters.files import from_networkx
from benchmarks.uneven.ceiling import ceiling
from benchmarks.uneven.crawl import crawl
from benchmarks.uneven.world import MIXES, Kind, Mix, World, follows, load
from crawler.cli.progress import describe
from crawler.orchestrator.pace import Pace
from crawler.orchestrator.scheduling.admission import Admission
from crawler.orchestrator.scheduling.load import Effort, Load
from crawler.session.run import Progress
from crawler.state.hosts import Host
from tests.crawler.crawling import query

BUDGET = 200
ALIKE = Mix(hosts=8, first_share=None, largest=(), shares={Kind.MASTODON: 1}, hiding=0)
HOSTS = [Host(f"h{number}", number) for number in range(4)]


def admission(**given):
    usual = {"worth_of_a_second": 0, "needed": 0, "affordable": 100, "seconds_of_work": 100}
    return Admission(loads={}, new_load=lambda _: Load(Pace(1, 3), 3), waiting={}, **usual | given)


def taken(admitting, offers):
    """Of (host, worth), or (host, worth, effort)."""
    kept = []
    for index, (host, worth, *effort) in enumerate(offers):
        pick = HOSTS[host], effort[0] if effort else Effort(1), worth
        if not admitting.wants(worth):
            break
        if admitting.offer(*pick):
            admitting.take(*pick)
            kept.append(index)
    return kept


@pytest.mark.parametrize(
    ("given", "beyond_the_best_host"),
    [
        ({}, []),
        ({"worth_of_a_second": 5}, [4]),
        ({"needed": 5}, [4, 5]),
        ({"needed": 9, "affordable": 4}, [4]),
    ],
)
def test_a_poorer_pick_is_taken_only_if_it_costs_little_or_time_is_short(given, beyond_the_best_host):
    offers = [(0, 50)] * 4 + [(1, 46), (2, 30), (3, 10)]
    assert taken(admission(**given), offers) == [0, 1, 2, *beyond_the_best_host]


def test_first_pages_fill_the_gaps_that_later_pages_leave():
    later = Effort(1, 1, begun=True)
    assert taken(admission(worth_of_a_second=4), [(0, 50, later)] * 2 + [(0, 40)] * 3) == [0, 2, 3]


@given(
    st.lists(st.tuples(st.integers(0, 3), st.floats(0, 80)), min_size=1), st.floats(0, 20), st.floats(0, 9)
)
def test_the_best_pick_is_always_taken_and_no_host_gets_more_than_its_room(offers, worth_of_a_second, needed):
    offers.sort(key=lambda offer: -offer[1])
    kept = taken(admission(worth_of_a_second=worth_of_a_second, needed=needed), offers)
    assert kept[0] == 0
    assert np.bincount([offers[index][0] for index in kept]).max() <= 3


@cache
def crawled(mix="usual", **settings):
    outcome = crawl(World(load(None, "social.100"), MIXES[mix]), budget=BUDGET, **settings)
    assert not outcome.spent_on["429"]
    return outcome


def small_world(kind=World, mix=ALIKE):
    return kind(follows(from_networkx(nx.gnm_random_graph(1500, 4000, seed=1, directed=True))), mix)


def test_a_budget_alone_comes_near_the_ceiling_in_under_a_second_a_request():
    assert crawled().new_nodes > 0.85 * ceiling(World(load(None, "social.100")), BUDGET)
    assert crawled().seconds < BUDGET


def test_a_time_buys_just_enough_breadth_to_spend_the_budget():
    hurried = crawled(time="40s")
    assert hurried.requests >= 0.98 * BUDGET
    assert 32 < hurried.seconds < 42
    assert len(set(hurried.arrivals[:, 1])) > len(set(crawled().arrivals[:, 1]))
    assert crawled().new_nodes > hurried.new_nodes > 1.5 * crawled(strategy="bfs").new_nodes


def test_no_host_is_met_when_its_first_page_could_not_come_in_time():
    outcome = crawled(time="14s")
    times, hosts = outcome.arrivals.T
    first_heard = [times[hosts == host].min() for host in set(hosts)]
    assert 4 < max(first_heard) < 14 - 2
    assert outcome.stop_reason == "time_spent"


def test_it_waits_for_one_rich_list_but_never_goes_slower_than_one_host():
    graph = nx.gnm_random_graph(1500, 4000, seed=1, directed=True)
    graph.add_edges_from((fan, 0) for fan in range(1500, 9500))

    class FromTheHub(World):
        def seeds(self):
            return [0]

    outcome = crawl(FromTheHub(follows(from_networkx(graph)), ALIKE), budget=100)
    assert 75 < outcome.seconds < 102
    assert outcome.new_nodes > 0.85 * 80 * outcome.seconds / 3  # a page of it every three seconds


def test_a_time_alone_uses_every_hosts_pace_beside_a_dead_and_a_slow_one():
    class OneSlow(World):
        def latency(self, host):
            return 25 if host == 1 else super().latency(host)

    outcome = crawl(small_world(OneSlow, Mix(**vars(ALIKE) | {"largest": (Kind.DEAD,)})), time="90s")
    times, hosts = outcome.arrivals.T
    assert np.count_nonzero((times > 30) & (hosts > 1)) > 0.9 * 6 * 60
    assert 1 in hosts
    assert not outcome.spent_on["429"]


def test_a_strategy_that_predicts_nothing_keeps_its_order_on_hosts_side_by_side(tmp_path):
    outcome = crawl(small_world(), tmp_path / "crawl.db", budget=300, strategy="bfs")
    assert outcome.seconds < 300 / 5
    begun = query(
        tmp_path / "crawl.db", "SELECT host, node FROM pages JOIN nodes ON nodes.id = node ORDER BY pages.id"
    )
    for host in {host for host, _ in begun}:
        order = [node for other, node in begun if other == host]
        assert order == sorted(order)


def test_it_says_how_long_the_budget_will_take(caplog):
    with caplog.at_level(logging.INFO, "outprobe"):
        crawl(small_world(), budget=100_000, time="15s")
        crawl(small_world(), budget=40)
    hurried, plain = (message for message in caplog.messages if "--time" in message)
    assert "hours. Keeping to --time trades yield for speed." in hurried
    assert "under a minute. A shorter --time trades yield for speed." in plain


@pytest.mark.slow
@pytest.mark.parametrize("mix", list(MIXES)[1:])
def test_on_other_mixes_it_does_about_as_well_as_one_request_at_a_time(mix):
    patient = crawled(mix, concurrency=1)
    assert crawled(mix).new_nodes > 0.9 * patient.new_nodes
    assert crawled(mix).seconds < 1.02 * patient.seconds


@pytest.mark.parametrize(
    ("budget", "seconds_left", "speed", "ending"),
    [
        (7300, None, 1.0, "about 2 hours left  (--time trades yield for speed)"),
        (7300, 600, 1.0, "new/request  about 10 minutes left"),
        (None, 20, 1.0, "new/request  under a minute left"),
        (7300, None, None, "100/7,300 requests  4,000 nodes  40.0 new/request"),
    ],
)
def test_the_display_says_how_long_is_left(budget, seconds_left, speed, ending):
    assert describe(Progress(100, budget, "requests", 4000, 40, seconds_left=seconds_left), speed).endswith(
        ending
    )
