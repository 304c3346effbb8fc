from bisect import bisect_left
from itertools import pairwise

import networkx as nx
import pytest

from crawler import open_crawl
from crawler.orchestrator import Orchestrator
from crawler.store.header import header_of
from crawler.store.lock import DatabaseInUse
from crawler.store.seeds import add_seeds
from crawler.store.status import read_status
from tests.crawler.crawling import LIVE, NO_LIMIT, query, running, social_graph, value, write_graph
from tests.servers import Fediverse, Host, Reply


def most_in_a_window(times, seconds):
    return max(bisect_left(times, start + seconds) - index for index, start in enumerate(times))


async def test_no_period_exceeds_the_allowance_however_often_it_restarts(tmp_path, clock):
    async with Fediverse(social_graph(200, directed=True), hosts=3, clock=clock) as net:
        for _ in range(9):
            async with running(
                tmp_path / "a.db", clock, seeds=[net.handle("n0")], budget_per="40/10m", **LIVE
            ):
                await clock.sleep(250)
        assert most_in_a_window([entry.time for entry in net.log], 600) == 40
        assert net.requests == 160


async def test_an_allowance_of_probes_renews_too(tmp_path, clock):
    async with (
        Fediverse(social_graph(100, directed=True), hosts=3, clock=clock) as net,
        running(
            tmp_path / "a.db", clock, seeds=[net.handle("n0")], budget_per="7/10m", unit="probes", **LIVE
        ),
    ):
        for period in (1, 2, 3):
            await clock.sleep(500 if period == 1 else 600)
            status = read_status(tmp_path / "a.db", clock.now())
            assert (status.probes, status.lists["complete"]) == (7 * period, 14 * period)
            assert (status.activity, status.allowance_left) == ("waiting for the allowance", 0)
            assert 0 < header_of(tmp_path / "a.db").waiting_until - clock.now() <= 600


async def test_a_total_budget_ends_a_daemon_that_also_has_an_allowance(tmp_path, clock):
    async with Fediverse(social_graph(100, directed=True), hosts=3, clock=clock) as net:
        async with running(
            tmp_path / "a.db", clock, seeds=[net.handle("n0")], budget=50, budget_per="20/5m", **LIVE
        ) as task:
            await task
        assert (net.requests, open_crawl(tmp_path / "a.db").stop_reason) == (50, "budget_spent")


async def test_restarts_keep_the_pace_and_the_cool_down(tmp_path, clock):
    async with Fediverse(social_graph(100, directed=True), clock=clock) as net:
        options = {"seeds": [net.handle("n0")], "budget": NO_LIMIT, **LIVE}
        for _ in range(8):
            async with running(tmp_path / "a.db", clock, **options):
                await clock.sleep(5.2)
        api_times = [entry.time for entry in net.log if entry.path.startswith("/api/")]
        assert min(later - earlier for earlier, later in pairwise(api_times)) >= 0.99
        net.intercept = lambda request: Reply(429, headers={"Retry-After": "900"})
        for _ in range(4):
            async with running(tmp_path / "a.db", clock, **options):
                await clock.sleep(100)
        assert net.statuses[429] == 1


async def test_an_idle_daemon_does_nothing_until_a_seed_is_added(tmp_path, clock, monkeypatch):
    database, turns, turn = tmp_path / "a.db", [], Orchestrator._turn
    monkeypatch.setattr(Orchestrator, "_turn", lambda self: turns.append(1) or turn(self))
    async with (
        Fediverse([("a", "b"), ("x", "y")], hosts=2, clock=clock) as net,
        running(database, clock, seeds=[net.handle("a")], budget=NO_LIMIT, **LIVE),
    ):
        await clock.sleep(60)
        before = (len(turns), query(database, "SELECT updated_at, reserved, activity, nodes FROM crawl"))
        assert before[1][0][1:] == (0, "idle: nothing to read", 2)
        await clock.sleep(600)
        assert (
            len(turns),
            query(database, "SELECT updated_at, reserved, activity, nodes FROM crawl"),
        ) == before
        assert add_seeds(database, [net.handle("x"), f"nobody@{net.host_of('x')}", net.handle("a")]) == 2
        await clock.sleep(60)
        status = read_status(database, clock.now())
        assert (status.nodes, status.pending_seeds, status.refused_seeds) == (4, 0, 1)


async def test_a_daemon_waits_for_its_only_seed_s_host(tmp_path, clock):
    async with (
        Fediverse([("a", "b")], hosts=[Host(dead=True)], clock=clock) as net,
        running(tmp_path / "a.db", clock, seeds=[net.handle("a")], budget=99, **LIVE),
    ):
        await clock.sleep(100)
        net.switch_on()
        await clock.sleep(300)
        assert open_crawl(tmp_path / "a.db").edges == 1


async def test_low_yield_rests_a_daemon_until_a_seed_is_added(tmp_path, clock):
    database, graph = tmp_path / "a.db", nx.compose(nx.star_graph(500), nx.Graph([("x", "y")]))
    source = f"dataset:{write_graph(graph, tmp_path / 'graph.txt')}"
    async with running(database, clock, source=source, seeds=["0"], budget=NO_LIMIT, min_yield=0.1):
        await clock.sleep(600)
        assert query(database, "SELECT requests, activity FROM crawl") == [(201, "resting: low yield")]
        add_seeds(database, ["x"])
        await clock.sleep(10)
        assert value(database, "SELECT requests FROM crawl") == 401


async def test_a_second_crawler_is_refused(tmp_path, clock):
    options = {
        "source": f"dataset:{write_graph(social_graph(20), tmp_path / 'g.txt')}",
        "seeds": ["n0"],
        "budget": 99,
    }
    (tmp_path / "link.db").symlink_to(tmp_path / "a.db")
    async with running(tmp_path / "a.db", clock, **options):
        await clock.sleep(5)
        with pytest.raises(DatabaseInUse):
            async with running(tmp_path / "link.db", clock, **options) as second:
                await second


async def test_a_new_seed_gets_its_turn_at_a_spent_allowance(tmp_path, clock):
    graph = nx.compose(social_graph(300, directed=True), nx.DiGraph(["xy"]))
    async with (
        Fediverse(graph, hosts=10, clock=clock) as net,
        running(tmp_path / "a.db", clock, seeds=[net.handle("n0")], budget_per="50/10m", **LIVE),
    ):
        await clock.sleep(130)
        add_seeds(tmp_path / "a.db", [net.handle("x")])
        await clock.sleep(600)
        assert query(tmp_path / "a.db", "SELECT DISTINCT state FROM seeds") == [("resolved",)]
        assert net.requests == 100


async def test_a_plain_crawl_keeps_to_the_remembered_allowance(tmp_path, clock):
    source = f"dataset:{write_graph(social_graph(), tmp_path / 'graph.txt')}"
    options = {"source": source, "seeds": ["n0"], "budget": 200, "budget_per": "5/1d", "rate": "1/s"}
    for daemon, given in ((True, options), (True, {}), (False, {})):
        async with running(tmp_path / "a.db", clock, daemon=daemon, **given):
            await clock.sleep(9.5)
    found = open_crawl(tmp_path / "a.db")
    assert (found.requests, found.stop_reason) == (5, "allowance_spent")
