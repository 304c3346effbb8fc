"""`--goal ties` on a source that can test pairs."""

import random

import networkx as nx
import pytest

import crawler
from adapters.rate import DAY
from tests.crawler.crawling import LIVE, NO_LIMIT, assert_sound, pages_read, query, value
from tests.crawler.goals.test_ties import cheaper_side, ties
from tests.servers import Bluesky
from tests.servers.wire import json_reply


def group_graph(lengths, seed=0):
    """A member for each length, with so many followers and follows outside the group, and a third tied."""
    graph = nx.gnp_random_graph(len(lengths), 0.3, seed=seed, directed=True)
    graph = nx.relabel_nodes(graph, lambda number: f"m{number}")
    members = list(graph)
    for member, length in zip(members, lengths, strict=True):
        graph.add_edges_from((member, f"x{number}") for number in range(length))
        graph.add_edges_from((f"x{number}", member) for number in range(length))
    return graph, members


async def crawl(path, bluesky, clock, members, **options):
    seeds = [bluesky.handle(member) for member in members]
    defaults = LIVE | {"source": f"bluesky:{bluesky.url}", "goal": "ties", "budget": NO_LIMIT, "seeds": seeds}
    return await crawler.crawl_async(path / "ties.db", clock=clock, **defaults | options)


def true_ties(bluesky, graph, members):
    return {(bluesky.did(a), bluesky.did(b)) for a, b in graph.subgraph(members).edges}


def requests_for_ties(bluesky):
    """Those from the first page or test on, by the server's own count."""
    paths = [request.path for request in bluesky.log]
    first = next(at for at, path in enumerate(paths) if "graph.get" in path)
    return len(paths) - first


async def test_thirty_members_with_long_lists_take_a_request_each(tmp_path, clock):
    graph, members = group_graph([700] * 30)
    async with Bluesky(graph, clock=clock) as bluesky:
        result = await crawl(tmp_path, bluesky, clock, members)
        assert ties(result.database) == true_ties(bluesky, graph, members)
        assert requests_for_ties(bluesky) == 29
    assert result.requests <= 45
    assert result.stop_reason == "frontier_empty"
    assert value(result.database, "SELECT requests_needed FROM crawl") == 0
    assert result.summary()["coverage"]["members"]["pairs_known"] == 1
    assert "asked the source directly about 435 pairs" in result.summary()["methods"]
    assert_sound(result.database)


async def test_only_the_very_long_lists_of_a_larger_group_are_replaced(tmp_path, clock):
    graph, members = group_graph([2500, 2500] + [5] * 88)
    async with Bluesky(graph, clock=clock) as bluesky:
        result = await crawl(tmp_path, bluesky, clock, members)
        assert ties(result.database) == true_ties(bluesky, graph, members)
        assert bluesky.did("m0") not in dict(pages_read(result.database))
        assert requests_for_ties(bluesky) <= 88 + 2 * 3 + 6
    assert result.summary()["coverage"]["members"]["pairs_known"] == 1


@pytest.mark.parametrize(
    "seed", [0, 1, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(2, 12))]
)
async def test_no_group_costs_more_than_its_cheaper_side(tmp_path, clock, seed):
    rng = random.Random(seed)
    lengths = [int(rng.lognormvariate(4, 1.3)) for _ in range(rng.choice([2, 5, 20, 45, 70]))]
    graph, members = group_graph(lengths, seed)
    async with Bluesky(graph, clock=clock) as bluesky:
        result = await crawl(tmp_path, bluesky, clock, members)
        assert ties(result.database) == true_ties(bluesky, graph, members)
        assert requests_for_ties(bluesky) <= cheaper_side(graph, members, page=100)


async def test_a_long_list_does_not_make_those_without_a_count_seem_long(tmp_path, clock):
    graph, (hub, *others) = group_graph([2000] + [0] * 40)
    async with Bluesky(graph, lists={"pack": (hub, others)}, clock=clock) as bluesky:
        seeds = [bluesky.handle(hub), f"at://{bluesky.did(hub)}/app.bsky.graph.list/pack"]
        result = await crawl(tmp_path, bluesky, clock, [], seeds=seeds)
        assert ties(result.database) == true_ties(bluesky, graph, [hub, *others])
        assert sum("getRelationships" in request.path for request in bluesky.log) == 2


async def test_a_later_run_tests_no_pair_again_and_leaves_out_those_who_have_left(tmp_path, clock):
    graph, members = group_graph([400] * 12)
    async with Bluesky(graph, clock=clock) as bluesky:
        first = await crawl(tmp_path, bluesky, clock, members[:8])
        known = ties(first.database)
        graph.add_edges_from([("m8", "m0"), ("m8", "m1")])
        for left in ("m0", "m1"):
            bluesky.follow("m8", left)
        bluesky.change("m0", inactive=True)
        bluesky.change("m1", opted_out=True)
        bluesky.log.clear()

        result = await crawl(tmp_path, bluesky, clock, members[2:])
        asked = [request for request in bluesky.log if "getRelationships" in request.path]
        assert len(asked) == 4
        assert sum(request.path.count("others=") for request in asked) == 45 - 15
        still_shown = {tie for tie in known if bluesky.did("m1") not in tie}
        assert ties(result.database) == still_shown | true_ties(bluesky, graph, members[2:])
    assert len(pages_read(result.database)) <= 2
    assert not query(result.database, "SELECT * FROM accounts WHERE key = ?", bluesky.did("m1"))


async def test_a_short_budget_goes_to_tests_and_more_finishes_them(tmp_path, clock):
    graph, members = group_graph([700] * 20)
    async with Bluesky(graph, clock=clock) as bluesky:
        true = true_ties(bluesky, graph, members)
        short = await crawl(tmp_path, bluesky, clock, members, budget=13)
        assert len(ties(short.database)) > len(true) / 2
        assert 0.5 < short.summary()["coverage"]["members"]["pairs_known"] < 1
        await crawl(tmp_path, bluesky, clock, members)
        assert ties(short.database) == true
    assert not pages_read(short.database)


async def test_a_server_without_the_method_is_read_by_its_lists(tmp_path, clock):
    class Older(Bluesky):
        def _relationships(self, actor, others):
            return json_reply({"error": "MethodNotImplemented"}, 501)

    graph, members = group_graph([250] * 6)
    async with Older(graph, clock=clock) as bluesky:
        result = await crawl(tmp_path, bluesky, clock, members)
        assert ties(result.database) == true_ties(bluesky, graph, members)
        assert sum("getRelationships" in request.path for request in bluesky.log) <= 4


async def test_under_a_match_rule_the_seeds_lists_still_lead_to_members(tmp_path, clock):
    graph, members = group_graph([250] * 4)
    async with Bluesky(graph, clock=clock) as bluesky:
        bluesky.change("x7", bio="physics")
        result = await crawl(tmp_path, bluesky, clock, members, match="physics")
        assert ties(result.database) == true_ties(bluesky, graph, [*members, "x7"])


async def test_under_a_match_rule_the_members_that_are_found_lead_to_more(tmp_path, clock):
    graph, near = group_graph([250] * 6)
    far = [f"friend_of_{member}" for member in near]
    for a, b in [*zip(near, far, strict=True), *(("seed", member) for member in near)]:
        graph.add_edges_from([(a, b), (b, a)])

    async with Bluesky(graph, clock=clock) as bluesky:
        for member in near + far:
            bluesky.change(member, bio="physics")
        result = await crawl(tmp_path, bluesky, clock, ["seed"], match="physics")
        assert ties(result.database) == true_ties(bluesky, graph, ["seed", *near, *far])


async def test_a_member_who_left_and_returned_while_its_ties_were_watched_is_a_member_again(tmp_path, clock):
    graph, members = group_graph([150] * 4)
    async with Bluesky(graph, clock=clock) as bluesky:
        await crawl(tmp_path, bluesky, clock, members)
        for is_away in (False, True, False):
            bluesky.change("m0", inactive=is_away)
            await clock.sleep(8 * DAY)
            result = await crawl(tmp_path, bluesky, clock, members, goal="changes", watch="ties")
        assert ties(result.database) == true_ties(bluesky, graph, members)
    assert not query(result.database, "SELECT * FROM lists WHERE state = 'gone'")
