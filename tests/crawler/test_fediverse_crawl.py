"""Whole crawls of the stand-in fediverse, in virtual time."""

import sqlite3
from collections import Counter
from contextlib import closing

import networkx as nx
import pytest

import crawler
from tests.servers import FAULTS, OPT_OUTS, SOFTWARE, Fediverse, Host, State

DIRECTIONS = ("followers", "following")
BOTH = pytest.mark.parametrize("source", ["mastodon", "activitypub"])
GRAPH = nx.compose(nx.gnm_random_graph(30, 50, seed=2, directed=True), nx.cycle_graph(12, nx.DiGraph))


@pytest.fixture
def crawl(tmp_path, clock):
    async def run(fediverse, seeds, **options):
        defaults = {"source": "mastodon", "budget": 100_000, "strategy": "bfs"}
        return await crawler.crawl_async(
            tmp_path / "crawl.db",
            seeds=[fediverse.handle(node) for node in seeds],
            contact="me@example.org",
            allow_private=True,
            clock=clock,
            **defaults | options,
        )

    return run


def query(result, sql):
    with closing(sqlite3.connect(result.database)) as connection:
        return connection.execute(sql).fetchall()


def end_reasons(result):
    rows = query(result, "SELECT key, direction, state FROM lists JOIN nodes ON id = node")
    return {(key, direction): state for key, direction, state in rows}


def edges(result):
    return set(result.to_networkx().edges)


@BOTH
@pytest.mark.parametrize("direction", ["both", *DIRECTIONS])
async def test_an_exhaustive_crawl_returns_exactly_the_reachable_graph(crawl, clock, source, direction):
    async with Fediverse([*GRAPH.edges, ("far", "away")], 3, clock=clock) as fediverse:
        result = await crawl(fediverse, [0], source=source, direction=direction, strategy="maxout-adaptive")
        assert edges(result) == fediverse.expected_edges([0], direction, source)
        assert (result.stop_reason, result.requests) == ("frontier_empty", fediverse.requests)
        assert result.edges > 30


async def test_a_budgeted_crawl_makes_the_requests_it_reports_and_resumes_without_repeats(crawl, clock):
    async with Fediverse(GRAPH, 3, clock=clock) as fediverse:
        for budget in (4, 5, 7, 8, 9, 23, 60):
            result = await crawl(fediverse, [0], budget=budget)
            assert (result.requests, fediverse.requests, result.stop_reason) == (
                budget,
                budget,
                "budget_spent",
            )
        assert edges(await crawl(fediverse, [0])) == fediverse.expected_edges([0])
        assert max(Counter((entry.host, entry.path) for entry in fediverse.log).values()) == 1


@pytest.mark.parametrize("length", [0, 79, 80, 81, 160])
async def test_lists_around_a_pages_end(crawl, clock, length):
    follows = [(fan, "hub") for fan in range(length)]
    async with Fediverse(follows, 2, nodes=["hub"], clock=clock) as fediverse:
        result = await crawl(fediverse, ["hub"], unit="probes", budget=1, direction="followers")
        assert edges(result) == {(fediverse.uri(fan), fediverse.uri("hub")) for fan in range(length)}
        assert end_reasons(result) == {(fediverse.uri("hub"), "followers"): "complete"}
        assert sum("/followers" in entry.path for entry in fediverse.log) == length // 80 + 1


HOSTS = [
    *map(Host, SOFTWARE),
    *(Host(fault=fault) for fault in FAULTS),
    *(Host(collection_shape=shape) for shape in ("items", "objects", "inline")),
    Host(split_domain=True),
    Host(split_domain=True, omits_uri=True),
    Host(host_meta_only=True, omits_uri=True),
    Host(closed_api=True),
    Host("pleroma", closed_api=True),
    Host("gotosocial", robots=404),
    Host(authorized_fetch=True),
    Host("sharkey", authorized_fetch=True),
    Host(hidden_counts=True),
    Host(lookup=False),
    Host(nodeinfo=False),
    Host("misskey", nodeinfo=False, robots=404),
    Host(robots="User-agent: *\nCrawl-delay: 60"),
    Host(general_limit=(5, 60), reset_header="epoch", skew=-900),
    Host(general_limit=(5, 60), reset_header=None),
    Host(general_limit=(5, 60), reset_header=None, retry_after="date", skew=900),
    Host(lies=True),
    Host(delay=20),
    Host(dead=True),
]
STATES = [
    State(hidden=True),
    State(suspended=True),
    State(deleted=True),
    State(moved_to="hub"),
    State(old_name="before"),
    State(bio="<p>#nobotany</p>"),
    *(State(opt_out=tag) for tag in OPT_OUTS),
]


def menagerie(clock):
    """Two accounts on each kind of host, and one in each state. The hub follows them all."""
    home = {"hub": 0} | {f"{name}{number}": number for number in range(len(HOSTS)) for name in "ab"}
    states = {f"s{number}": state for number, state in enumerate(STATES)}
    home |= dict.fromkeys(states, HOSTS.index(Host(split_domain=True)))
    for software in ("pleroma", "akkoma", "misskey", "takahe"):
        states[software] = State(hidden=True if software == "takahe" else "followers")
        home[software] = HOSTS.index(Host(software))
    others = list(home)[1:]
    follows = [("hub", node) for node in others]
    follows += [
        (node, others[(place + step) % len(others)]) for place, node in enumerate(others) for step in (1, 7)
    ]
    return Fediverse(follows, HOSTS, home=home, states=states, clock=clock)


@BOTH
@pytest.mark.slow
async def test_every_software_and_misbehaviour_at_once(crawl, clock, source):
    async with menagerie(clock) as fediverse:
        result = await crawl(fediverse, ["hub"], source=source)
        expected = {
            (fediverse.uri(node), direction): fediverse.expected_end(node, direction, source)
            for node in fediverse.people
            for direction in DIRECTIONS
        }
        assert end_reasons(result) == expected
        assert len(set(expected.values())) == 7
        assert edges(result) == fediverse.expected_edges(["hub"], source=source)
        assert result.requests == fediverse.requests
        assert fediverse.elsewhere not in {entry.host for entry in fediverse.log}
        lied_about = (
            "SELECT key FROM nodes WHERE NOT hearsay AND (followers > 999 OR handle LIKE 'impostor%')"
        )
        assert query(result, lied_about) == []


@pytest.mark.slow
async def test_healthy_hosts_keep_their_pace_beside_a_dead_and_a_slow_one(crawl, clock):
    hosts = [*[Host(general_limit=(30, 30), paging_limit=(30, 90))] * 18, Host(dead=True), Host(delay=25)]
    async with Fediverse(
        nx.gnm_random_graph(1_000, 3_000, seed=2, directed=True), hosts, clock=clock
    ) as fediverse:
        began = clock.now()
        await crawl(fediverse, range(20), time="100s", budget=None, strategy="maxout-adaptive")
        healthy = [each.time for each in fediverse.log if each.host in fediverse.hosts[:18]]
        print(f"{len(healthy) / (18 * (healthy[-1] - began)):.1%} of the allowed pace")
        assert len(healthy) >= 0.9 * 18 * (healthy[-1] - began)
        assert fediverse.hosts[-1] in {entry.host for entry in fediverse.log}
        assert fediverse.statuses[429] == 0


async def test_a_long_list_is_read_at_the_paging_limit_with_no_headers_to_go_by(crawl, clock):
    host = Host(paging_limit=(10, 30), reset_header=None)
    async with Fediverse([(fan, "hub") for fan in range(3_200)], [host], clock=clock) as fediverse:
        result = await crawl(fediverse, ["hub"], unit="probes", budget=1)
        times = [entry.time for entry in fediverse.log if "max_id" in entry.path]
        assert (result.edges, fediverse.statuses[429]) == (3_200, 0)
        assert times[-1] - times[0] <= 3 * (len(times) - 1) / 0.9


async def test_one_reply_in_five_failing_loses_nothing(crawl, clock):
    async with Fediverse(GRAPH, 3, failure_rate=0.2, clock=clock) as fediverse:
        result = await crawl(fediverse, [0])
        assert edges(result) == fediverse.expected_edges([0])
        assert result.requests == fediverse.requests


async def test_servers_that_omit_uris_leave_one_node_an_account(crawl, clock):
    hosts = [Host(omits_uri=True), Host("takahe"), Host(split_domain=True, omits_uri=True), Host()]
    async with Fediverse(GRAPH, hosts, clock=clock) as fediverse:
        result = await crawl(fediverse, [0])
        assert edges(result) == fediverse.expected_edges([0])


@BOTH
async def test_a_sample_of_handles_and_urls_gains_no_doubles(crawl, clock, source):
    async with Fediverse(GRAPH, [Host(), Host("pleroma"), Host(split_domain=True)], clock=clock) as fediverse:
        follows = list(GRAPH.edges)[:30]
        sample = nx.DiGraph((f"@{fediverse.handle(a).upper()}", fediverse.profile_url(b)) for a, b in follows)
        result = await crawl(fediverse, [], sample=sample, source=source)
        assert edges(result) == fediverse.expected_edges([0], source=source)


@BOTH
async def test_strict_consent_reads_and_exports_only_the_discoverable(crawl, clock, source):
    follows = [("ann", "bob"), ("ann", "shy"), ("ann", "unasked"), ("shy", "far"), ("unasked", "far")]
    states = {"shy": State(discoverable=False), "unasked": State(discoverable=None)}
    async with Fediverse(follows, 2, states=states, clock=clock) as fediverse:
        result = await crawl(fediverse, ["ann"], source=source, consent="strict")
        assert set(result.to_networkx()) == {fediverse.uri("ann"), fediverse.uri("bob")}
        assert (fediverse.uri("far"),) not in query(result, "SELECT key FROM nodes")


@pytest.mark.parametrize("first", ["tak", "key"])
async def test_an_opt_out_reaches_the_bare_uri_of_an_account_on_a_closed_server(crawl, clock, first):
    hosts = [Host("takahe"), Host("misskey"), Host("snac", robots="User-agent: *\nDisallow: /")]
    world = {"home": {"tak": 0, "key": 1, "sue": 2}, "states": {"sue": State(opt_out="#nobot")}}
    follows = [("tak", "sue"), ("key", "sue"), ("tak", "key")]
    async with Fediverse(follows, hosts, clock=clock, **world) as fediverse:
        result = await crawl(fediverse, [first])
        assert set(result.to_networkx()) == {fediverse.uri("tak"), fediverse.uri("key")}
        assert query(result, "SELECT key FROM nodes WHERE opted_out") == [(fediverse.uri("sue"),)]


async def test_an_opt_out_on_another_server_outweighs_an_older_record_from_home(crawl, clock):
    async with Fediverse([("ann", "bob"), ("cy", "ann")], 3, clock=clock) as fediverse:
        result = await crawl(fediverse, ["ann"], unit="probes", budget=1)
        assert fediverse.uri("ann") in result.to_networkx()
        fediverse.change("ann", opt_out="field")
        result = await crawl(fediverse, ["ann"], unit="probes", budget=9)
        assert set(result.to_networkx()) == {fediverse.uri("bob"), fediverse.uri("cy")}


def fans_on(software, clock):
    """A hub on Mastodon, whose 60 followers live on a second server and follow each other."""
    follows = [(fan, "hub") for fan in range(60)] + [(fan, fan + 1) for fan in range(59)]
    return Fediverse(follows, [Host(), Host(software)], home=lambda node: int(node != "hub"), clock=clock)


async def test_a_host_whose_collections_are_web_pages_is_soon_closed_with_advice(crawl, clock):
    async with fans_on("takahe", clock) as fediverse:
        result = await crawl(fediverse, ["hub"], source="activitypub")
        assert sum(entry.host == fediverse.hosts[1] for entry in fediverse.log) < 30
        ((closed, message),) = query(result, "SELECT closed, message FROM hosts WHERE closed NOT NULL")
        assert closed == "failed" and "--source mastodon" in message


async def test_a_misskey_that_turns_federation_off_is_soon_left_and_hides_nothing(crawl, clock):
    async with fans_on("misskey", clock) as fediverse:
        await crawl(fediverse, ["hub"], budget=32)
        fediverse.trouble(fediverse.hosts[1], "unfederated")
        fediverse.log.clear()
        result = await crawl(fediverse, ["hub"])
        assert sum(entry.host == fediverse.hosts[1] for entry in fediverse.log) < 30
        assert set(end_reasons(result).values()) == {"complete", "failed"}
        ((message,),) = query(result, "SELECT message FROM hosts WHERE message NOT NULL")
        assert "federation off" in message
        assert result.stop_reason == "unreachable"


@pytest.mark.parametrize("software", ["mastodon", "pleroma", "takahe", "misskey", "wordpress"])
async def test_a_group_is_found_and_watched_on_any_software(crawl, clock, software):
    follows = [("ann", "bob"), ("bob", "cy"), ("cy", "ann"), ("ann", "di"), ("di", "bob")]
    states = dict.fromkeys(["bob", "cy"], State(bio="<p>I teach <a>#<span>physics</span></a></p>"))
    async with Fediverse(follows, [Host(software)] * 2, states=states, clock=clock) as fediverse:
        result = await crawl(fediverse, ["ann"], match="physics", strategy=None)
        members = {key for (key,) in query(result, "SELECT key FROM accounts WHERE member")}
        assert members == set(map(fediverse.uri, ["ann", "bob", "cy"]))
        await crawl(fediverse, ["ann"], goal="changes", strategy=None)
        fediverse.follow("ann", "cy")
        fediverse.unfollow("cy", "ann")
        await clock.sleep(40 * 86_400)
        await crawl(fediverse, ["ann"], goal="changes", strategy=None)
        ann, cy = fediverse.uri("ann"), fediverse.uri("cy")
        changes = set(query(result, "SELECT source, target, change FROM changes"))
        assert changes == {(ann, cy, "follow"), (cy, ann, "unfollow")}
