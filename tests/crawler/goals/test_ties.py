"""`--goal ties` in whole crawls."""

import logging
import math
import random
import re

import networkx as nx
import pytest

import crawler
from tests.crawler.crawling import (
    LIVE,
    NO_LIMIT,
    assert_sound,
    outprobe,
    pages_read,
    query,
    reported,
    social_graph,
    value,
)
from tests.servers import Bluesky, Fediverse, State

PAGE = 5
IN_TURN = {"goal": "nodes", "depth": 0, "strategy": "bfs", "direction": "following"}


def with_hub(reverse=False):
    """Forty members, of whom n0 has far more followers than all others together."""
    graph = social_graph(120, directed=True)
    graph.add_edges_from((f"fan{number}", "n0") for number in range(1500))
    return graph.reverse() if reverse else graph, [f"n{number}" for number in range(40)]


def ties(database):
    ends = "JOIN accounts a ON a.key = source JOIN accounts b ON b.key = target WHERE a.member AND b.member"
    return set(query(database, f"SELECT source, target FROM follows {ends}"))


def pages(degrees, members, page=PAGE):
    return sum(max(1, math.ceil(degrees[node] / page)) for node in members)


def cheaper_side(graph, members, page=PAGE):
    return min(pages(degrees, members, page) for degrees in (graph.in_degree, graph.out_degree))


@pytest.fixture
def crawl(tmp_path):
    def run(graph, seeds, name="ties.db", **options):
        defaults = {"goal": "ties", "budget": NO_LIMIT, "page_size": PAGE, "counts": True}
        return crawler.crawl(tmp_path / name, source=graph, seeds=seeds, **defaults | options)

    return run


@pytest.mark.parametrize("reverse", [False, True])
@pytest.mark.parametrize(
    "options", [{}, {"strategy": "bfs"}, {"counts": False, "counts_batch": 25}, {"unit": "probes"}]
)
def test_it_gives_the_true_subgraph_for_the_pages_of_the_cheaper_side(crawl, reverse, options):
    graph, members = with_hub(reverse)
    result = crawl(graph, members, **options)
    assert ties(result.database) == set(graph.subgraph(members).edges)
    assert result.requests <= cheaper_side(graph, members) + 2 * ("counts_batch" in options)
    assert result.stop_reason == "frontier_empty"
    assert value(result.database, "SELECT requests_needed FROM crawl") == 0


@pytest.mark.parametrize("reverse", [False, True])
def test_without_counts_it_gives_up_a_list_that_goes_on_and_on(crawl, reverse):
    graph, members = with_hub(reverse)
    result = crawl(graph, members, counts=False)
    assert ties(result.database) == set(graph.subgraph(members).edges)
    assert result.requests < 1500 / PAGE


def test_a_hub_on_both_sides_is_read_from_the_others_lists(crawl):
    graph, members = with_hub()
    graph.add_edges_from(("n0", f"fan{number}") for number in range(1500))
    result = crawl(graph, members)
    assert ties(result.database) == set(graph.subgraph(members).edges)
    assert "n0" not in dict(pages_read(result.database))


def test_an_undirected_graph_spares_its_dearest_list(crawl):
    graph, members = with_hub()
    graph = graph.to_undirected()
    result = crawl(graph, members)
    assert set(map(frozenset, ties(result.database))) == set(map(frozenset, graph.subgraph(members).edges))
    assert "n0" not in dict(pages_read(result.database))
    assert result.requests <= pages(graph.degree, members[1:])


def test_the_other_side_makes_up_for_lists_cut_by_max_pages(crawl):
    graph, members = with_hub()
    result = crawl(graph, members, max_pages=2)
    shown = {
        (a, b) for a, b in graph.subgraph(members).edges if min(graph.out_degree[a], graph.in_degree[b]) <= 10
    }
    assert shown <= ties(result.database)
    assert any(graph.out_degree[a] > 10 for a, _ in shown)


def test_a_direction_is_kept_though_it_is_the_dearer(crawl):
    graph, members = with_hub()
    result = crawl(graph, members, direction="followers")
    assert ties(result.database) == set(graph.subgraph(members).edges)
    assert {direction for _, direction in pages_read(result.database)} == {"followers"}


@pytest.mark.parametrize("depth", [1, 2])
def test_an_ego_network_is_whole(crawl, depth):
    graph = social_graph(200, directed=True)
    result = crawl(graph, ["n150"], depth=depth)
    members = nx.ego_graph(graph, "n150", depth, undirected=True)
    assert ties(result.database) == set(members.edges)
    assert {key for key, _ in pages_read(result.database)} <= set(members)


def test_cut_short_it_has_more_than_a_side_read_in_turn_and_says_what_is_left(crawl):
    graph, members = with_hub()
    whole = cheaper_side(graph, members)
    cut = crawl(graph, members, budget=whole // 3)
    in_turn = crawl(graph, members, "turn.db", budget=whole // 3, **IN_TURN)
    assert len(ties(cut.database)) > len(ties(in_turn.database))
    needed = value(cut.database, "SELECT requests_needed FROM crawl")
    finished = crawl(graph, members)
    assert ties(finished.database) == set(graph.subgraph(members).edges)
    assert needed - 2 <= finished.requests - cut.requests <= needed


def test_min_yield_counts_ties_and_not_nodes(crawl):
    graph = nx.DiGraph((f"m{number}", f"x{number}.{other}") for number in range(400) for other in range(3))
    graph = nx.compose(graph, graph.reverse())
    result = crawl(graph, [f"m{number}" for number in range(400)], min_yield=0.5)
    assert (result.stop_reason, result.requests) == ("low_yield", 200)


def test_with_match_a_lone_seed_leads_to_the_rest(crawl, tmp_path):
    graph = nx.cycle_graph([f"n{number}" for number in range(9)], nx.DiGraph)
    graph.add_edges_from([("n3", "other"), ("other", "n5")])
    (labels := tmp_path / "labels.txt").write_text("".join(f"n{number} physics\n" for number in range(9)))
    result = crawl(graph, ["n0"], labels=labels, match=["physics"])
    assert "other" not in dict(pages_read(result.database))
    assert ties(result.database) == set(graph.subgraph(set(graph) - {"other"}).edges)


@pytest.mark.parametrize("source", ["mastodon", "activitypub"])
async def test_with_hidden_lists_it_gives_every_tie_that_either_end_shows(tmp_path, clock, source):
    graph, members = social_graph(60, directed=True), [f"n{number}" for number in range(25)]
    hidden = set(random.Random(3).sample(members[:8], 3))
    states = dict.fromkeys(hidden, State(hidden=True))
    async with Fediverse(graph, 3, states=states, clock=clock) as fediverse:
        result = await crawler.crawl_async(
            tmp_path / "ties.db", **LIVE | {"source": source}, seeds=map(fediverse.handle, members),
            goal="ties", budget=NO_LIMIT, clock=clock,
        )  # fmt: skip
        shown = [edge for edge in graph.subgraph(members).edges if not hidden.issuperset(edge)]
        assert ties(result.database) == {(fediverse.uri(a), fediverse.uri(b)) for a, b in shown}
    assert_sound(result.database)


async def test_on_bluesky_an_ego_network_costs_its_counts_and_the_cheaper_side(tmp_path, clock):
    graph, members = with_hub(reverse=True)
    graph.add_edges_from(("me", member) for member in members)
    async with Bluesky(graph, clock=clock) as bluesky:
        result = await crawler.crawl_async(
            tmp_path / "ego.db", **LIVE | {"source": f"bluesky:{bluesky.url}"}, seeds=[bluesky.handle("me")],
            goal="ties", depth=1, budget=3000, clock=clock,
        )  # fmt: skip
        true = graph.subgraph(["me", *members]).edges
        assert ties(result.database) == {(bluesky.did(a), bluesky.did(b)) for a, b in true}
    assert len(pages_read(result.database)) == 2 + cheaper_side(graph, members, 100)


async def live_ties(path, net, clock, members, **options):
    defaults = LIVE | {"goal": "ties", "budget": NO_LIMIT, "seeds": map(net.handle, members)}
    return await crawler.crawl_async(path / "ties.db", clock=clock, **defaults | options)


async def test_a_skipped_host_is_read_from_the_other_end(tmp_path, clock):
    graph = nx.complete_graph(6, nx.DiGraph)
    async with Fediverse(graph, 3, clock=clock) as net:
        await live_ties(tmp_path, net, clock, graph, goal="nodes", depth=0, budget=12)
        result = await live_ties(tmp_path, net, clock, [], skip_hosts=[net.host_of(0)])
        shown = [edge for edge in graph.edges if set(edge) != {0, 3}]
        assert ties(result.database) >= {(net.uri(a), net.uri(b)) for a, b in shown}


async def test_a_sample_of_bare_addresses_is_judged_and_profiles_are_fetched(tmp_path, clock):
    graph, states = nx.complete_graph(5, nx.DiGraph), dict.fromkeys(range(3), State(bio="physics"))
    async with Fediverse(graph, 2, states=states, clock=clock) as net:
        sample = nx.DiGraph([(net.uri(node), net.uri(4)) for node in range(4)])
        rule = {"source": "activitypub", "match": ["physics"]}
        result = await live_ties(tmp_path, net, clock, [], sample=sample, **rule)
        assert len(ties(result.database)) == 6
        await live_ties(tmp_path, net, clock, [], profile=["bio"], **rule)
    assert query(result.database, "SELECT bio FROM profiles") == [("physics",)] * 3


def test_plan_shows_the_next_pages_and_a_lone_member_needs_none(crawl):
    graph, members = with_hub()
    picks = reported("plan", crawl(graph, members, budget=0).database, "--budget", 5)["picks"]
    assert (len(picks), {pick["direction"] for pick in picks}) == (5, {"following"})
    assert crawl(graph, ["n0"], "lone.db").requests == 0


def test_the_log_and_the_status_count_ties(crawl, caplog):
    caplog.set_level(logging.INFO, "outprobe")
    result = crawl(nx.complete_graph(6, nx.DiGraph), range(4), batch=1, page_size=None)
    assert "The ties among 4 members need about 4 requests" in caplog.text
    totals = re.findall(r"round \d: 1 request; (\d+) ties among 4 members", caplog.text)
    assert totals == ["3", "6", "9", "12"]
    status = outprobe("status", result.database).stdout
    assert "4 members, with 12 ties among them." in status and "new nodes" not in status + caplog.text


@pytest.mark.parametrize(("options", "warned"), [({}, True), ({"depth": 1}, False)])
def test_one_seed_and_no_rule_is_told_how_to_name_a_group(crawl, caplog, options, warned):
    crawl(nx.path_graph(3), [0], **options)
    assert ("--depth 1" in caplog.text and "--match" in caplog.text) is warned


def test_a_list_that_max_pages_cuts_is_unreadable(crawl):
    graph = nx.DiGraph([("a", "b"), *(("a", f"x{number}") for number in range(3 * PAGE))])
    result = crawl(graph, ["a", "b"], max_pages=1, direction="following")
    assert result.status()["unreadable_member_lists"] == 1


@pytest.mark.parametrize(("setting", "host"), [("skip_hosts", 1), ("only_hosts", 0)])
async def test_the_lists_of_members_on_an_excluded_host_are_unreadable(tmp_path, clock, setting, host):
    async with Fediverse([("a", "b"), ("a", "c")], 2, clock=clock) as net:
        options = LIVE | {"goal": "ties", "depth": 1, "budget": 99, setting: [net.hosts[host]]}
        result = await crawler.crawl_async(tmp_path / "a.db", seeds=[net.handle("a")], clock=clock, **options)
    assert (result.status()["members"], result.status()["unreadable_member_lists"]) == (3, 2)
