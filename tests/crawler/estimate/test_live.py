"""`--goal estimate` on stand-in servers, with their hidden lists, dead hosts and newest-first order."""

import asyncio
import random
from collections import Counter

import networkx as nx
import pytest

import crawler
from crawler.presentation.monitor.page import render
from crawler.store.snapshot import read_snapshot
from tests.crawler.crawling import LIVE, LIVE_FLAGS, NO_LIMIT, assert_sound, query, reported, running, value
from tests.crawler.orchestrator.test_crashes import kill_at_a_random_moment
from tests.servers import Bluesky, Fediverse, Host, State

DAY = 86_400


def follows(size):
    graph = nx.dual_barabasi_albert_graph(size, 1, 4, 0.5, seed=2)
    return nx.DiGraph([(f"n{max(edge)}", f"n{min(edge)}") for edge in graph.edges])


def reachable(graph, can_read):
    """The accounts that the lists of those in `can_read` lead to from n0."""
    steps = nx.DiGraph(edge for edge in graph.to_undirected().to_directed().edges if can_read(edge[0]))
    return nx.descendants(steps, "n0") | {"n0"}


async def estimated(database, clock, before, requests, **settings):
    await crawler.crawl_async(database, **LIVE | settings, budget=before, strategy="bfs", clock=clock)
    return await crawler.crawl_async(database, goal="estimate", budget=before + requests, clock=clock)


def assert_holds(estimate, truth):
    assert estimate["found"] < estimate["low"] <= truth <= estimate["high"] < 1.6 * truth


@pytest.mark.slow
async def test_hidden_lists_and_a_dead_host_bound_what_is_counted(tmp_path, clock):
    graph = follows(900)
    hidden = {f"n{number}" for number in range(5, 900, 7)}
    hosts = [Host(), Host(), Host("pleroma"), Host("misskey"), Host(dead=True)]
    home = {f"n{number}": number % len(hosts) for number in range(900)}
    states = dict.fromkeys(hidden, State(hidden=True))
    async with Fediverse(graph, hosts, home=home, states=states, clock=clock) as net:
        result = await estimated(tmp_path / "a.db", clock, 80, 400, seeds=[net.handle("n0")])

    truth = reachable(graph, lambda node: node not in hidden and home[node] != 4)
    estimate = result.summary()["estimate"]
    assert_holds(estimate, len(truth))
    true_shares = [count / len(truth) for count in Counter(home[node] for node in truth).values()]
    shares = [host["whole"] for host in estimate["hosts"]]
    assert shares == pytest.approx(sorted(true_shares, reverse=True), abs=0.06)
    assert_sound(result.database)


@pytest.mark.slow
async def test_accounts_that_come_as_bare_addresses_are_judged_as_they_are_drawn(tmp_path, clock):
    graph = follows(500)
    group = {f"n{number}" for number in range(500) if number % 3 != 1}
    states = dict.fromkeys(group, State(bio="<p>physics</p>"))
    async with Fediverse(graph, [Host("misskey")] * 2, states=states, clock=clock) as net:
        seeds = [net.handle("n0")]
        result = await estimated(tmp_path / "a.db", clock, 200, 500, seeds=seeds, match=["physics"])
    assert_holds(result.status()["estimate"], len(reachable(graph.subgraph(group), lambda node: True)))


@pytest.mark.slow
@pytest.mark.parametrize("fans_come_first", [True, False])
async def test_a_hub_whose_newest_followers_are_unlike_its_oldest(tmp_path, clock, fans_come_first):
    """Half its followers follow nobody else, and they are all at one end of its list."""
    graph = follows(2500)
    fans = [(f"fan{number}", "hub") for number in range(2500)]
    others = [(node, "hub") for node in graph]
    edges = [*graph.edges, *(others + fans if fans_come_first else fans + others)]
    async with Bluesky(edges, clock=clock) as net:
        settings = {"source": f"bluesky:{net.url}", "seeds": [net.handle("n0"), net.handle("n1")]}
        result = await estimated(tmp_path / "a.db", clock, 8, 150, **settings)

    estimate = result.status()["estimate"]
    assert estimate["low"] <= 5001 <= (estimate["high"] or NO_LIMIT)


@pytest.mark.slow
async def test_a_server_that_stops_answering_is_not_taken_for_the_end_of_the_network(tmp_path, clock):
    database = tmp_path / "a.db"
    async with Fediverse(follows(120), hosts=2, clock=clock) as net:
        await crawler.crawl_async(database, **LIVE, seeds=[net.handle("n0")], budget=20, clock=clock)
        net.switch_off(net.hosts[1])
        for _ in range(4):
            result = await crawler.crawl_async(database, goal="estimate", budget=NO_LIMIT, clock=clock)
            assert result.status()["estimate"]["total"] is None
            await asyncio.sleep(DAY / 8)

        net.switch_on(net.hosts[1])
        await asyncio.sleep(8 * DAY)
        estimate = (await crawler.crawl_async(database, clock=clock)).status()["estimate"]
    assert estimate["low"] <= 120 <= estimate["high"]


@pytest.mark.slow
async def test_the_daemon_shows_it_waits_and_estimates_again_after_a_month(tmp_path, clock):
    graph = follows(40)
    database = tmp_path / "a.db"
    async with Fediverse(graph, hosts=2, clock=clock) as net:
        settings = LIVE | {"seeds": [net.handle("n0")], "goal": "estimate", "budget_per": "500/1d"}
        async with running(database, clock, **settings):
            await asyncio.sleep(3600)
            first = net.requests
            page = render(read_snapshot(database, clock.now()), served=False)
            assert "Found" in page
            assert "It cannot count" in page
            await asyncio.sleep(600)
            assert net.requests == first

        await asyncio.sleep(30 * DAY - 4500)
        async with running(database, clock, **settings):
            await asyncio.sleep(5)
            assert value(database, "SELECT count(*) FROM estimates") == 1
            await asyncio.sleep(3600)
    assert value(database, "SELECT count(*) FROM estimates") == 2


@pytest.mark.slow
def test_kills_lose_no_draw(tmp_path):
    graph = follows(500)
    database = tmp_path / "a.db"
    drawn = "SELECT wave, number, node, chance FROM draws"
    with Fediverse(graph, hosts=3, limits=False) as net:
        crawler.crawl(database, **LIVE, seeds=[net.handle("n0")], budget=40, rate="1000/s", strategy="bfs")
        arguments = ["crawl", database, *LIVE_FLAGS, "--goal", "estimate", "--budget", 600]
        rng = random.Random(1)
        draws = set()
        for _ in range(2):
            kill_at_a_random_moment(database, [*arguments, "--rate", "20/s"], net, rng)
            assert draws <= set(query(database, drawn))
            draws = set(query(database, drawn))
        assert draws
        estimate = reported(*arguments, "--rate", "1000/s")["estimate"]
    assert draws <= set(query(database, drawn))
    assert estimate["low"] <= 500 <= estimate["high"]
