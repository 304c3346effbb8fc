"""Sequences of failure and recovery that the matrix cannot draw."""

import re

import pytest

from crawler.store.seeds import add_seeds
from tests.crawler.crawling import LIVE, NO_LIMIT, query, running, stored_edges
from tests.crawler.orchestrator.trouble import HOUR, closed_lists, crawl
from tests.servers import Fediverse, Host, Reply, State, html_reply, json_reply

DAY = 24 * HOUR


def failing(pattern, reply, host=None):
    return lambda request: (
        reply() if host in (None, request.host) and re.search(pattern, request.target) else None
    )


def not_found():
    return json_reply({"error": "Record not found"}, 404)


@pytest.mark.parametrize("goal", ["nodes", "ties"])
async def test_an_absence_that_no_other_account_bears_out_is_asked_about_again(tmp_path, clock, goal):
    async with Fediverse([("n0", "bob"), ("bob", "n0")], 2, clock=clock) as net:
        await crawl(net, tmp_path, clock, seeds=["n0", "bob"], goal=goal, unit="probes", budget=0)
        net.intercept = failing("/api/|webfinger", not_found, net.host_of("bob"))
        found = await crawl(net, tmp_path, clock, unit="requests")
        assert {state for _, _, state, *_ in closed_lists(found.database)} == {"gone"}
        net.intercept = None
        await clock.sleep(2 * DAY)
        await crawl(net, tmp_path, clock)
        assert (closed_lists(found.database), stored_edges(found.database)) == ([], net.expected_edges())


async def test_an_absence_that_another_account_bears_out_is_final(tmp_path, clock):
    async with Fediverse([("n0", "bob")], clock=clock) as net:
        await crawl(net, tmp_path, clock, seeds=["n0", "bob"], source="activitypub", unit="probes", budget=0)
        net.change("bob", deleted=True)
        found = await crawl(net, tmp_path, clock, source="activitypub", unit="requests")
        gone = query(found.database, "SELECT state, retry_at FROM lists WHERE node = 1")
        assert gone == [("gone", None)] * 2


@pytest.mark.parametrize("source", ["mastodon", "activitypub"])
async def test_a_seed_is_not_lost_while_only_names_cannot_be_looked_up(tmp_path, clock, source):
    async with Fediverse([("n0", "n1"), ("x", "y")], clock=clock) as net:
        await crawl(net, tmp_path, clock, source=source)
        net.intercept = failing("lookup|webfinger", not_found)
        found = await crawl(net, tmp_path, clock, seeds=["n0", "x"], source=source)
        assert found.status()["pending_seeds"] == 1
        net.intercept = None
        await crawl(net, tmp_path, clock, source=source)
        assert stored_edges(found.database) == net.expected_edges()


async def test_a_good_page_clears_a_long_list_s_strikes(tmp_path, clock):
    async with Fediverse([(f"fan{number}", "n0") for number in range(170)], clock=clock) as net:
        net.intercept = failing("max_id", lambda: html_reply(500))
        found = await crawl(net, tmp_path, clock, depth=0)
        assert query(found.database, "SELECT part, strikes FROM strikes") == [("followers", 1)]
        await clock.sleep(2 * HOUR)
        replies = iter([None, Reply(429)])
        net.intercept = failing("max_id", lambda: next(replies, None))
        await crawl(net, tmp_path, clock)
        assert (closed_lists(found.database), query(found.database, "SELECT * FROM strikes")) == ([], [])


async def test_lists_blamed_in_an_earlier_run_are_read_once_their_endpoint_recovers(tmp_path, clock):
    async with Fediverse([("n0", f"fan{number}") for number in range(14)], clock=clock) as net:
        await crawl(net, tmp_path, clock, depth=0)
        net.intercept = failing("/follow", lambda: html_reply(500))
        assert (await crawl(net, tmp_path, clock, depth=1)).stop_reason == "unreachable"
        net.intercept = None
        assert closed_lists((await crawl(net, tmp_path, clock)).database) == []


async def test_adding_a_seed_again_makes_it_due_in_a_running_daemon(tmp_path, clock):
    database = tmp_path / "a.db"
    async with Fediverse(
        [("n0", "n1"), ("x", "y")], 2, home={"n0": 0, "n1": 0, "x": 1, "y": 1}, clock=clock
    ) as net:
        net.intercept = failing("", lambda: html_reply(521), net.host_of("x"))
        async with running(
            database, clock, seeds=[net.handle("n0"), net.handle("x")], budget=NO_LIMIT, **LIVE
        ):
            await clock.sleep(300)
            net.intercept = None
            add_seeds(database, [net.handle("x")])
            await clock.sleep(60)
            assert stored_edges(database) == net.expected_edges()


async def test_a_deleted_account_does_not_close_a_new_host_that_has_no_nodeinfo(tmp_path, clock):
    follows, home = [("n0", "dead"), ("n0", "bob"), ("bob", "cy")], lambda node: int(node != "n0")
    hosts, states = [Host(), Host(nodeinfo=False)], {"dead": State(deleted=True)}
    async with Fediverse(follows, hosts, home=home, states=states, clock=clock) as net:
        found = await crawl(net, tmp_path, clock, seeds=["n0", "dead", "bob"], source="activitypub")
        assert (net.uri("bob"), net.uri("cy")) in stored_edges(found.database)
