"""Who is a member, in whole crawls."""

import networkx as nx
import pytest

import crawler
from tests.crawler.crawling import LIVE, NO_LIMIT, assert_sound, outprobe, query, reported, social_graph
from tests.servers import Fediverse, Host, State


def members(database, column="key"):
    return {name for (name,) in query(database, f"SELECT {column} FROM accounts WHERE member")}


def names(database):
    return {handle.partition("@")[0].partition(".")[0] for handle in members(database, "handle")}


def depths(database):
    return dict(query(database, "SELECT key, depth FROM accounts WHERE member"))


@pytest.fixture
def database(tmp_path):
    return tmp_path / "a.db"


@pytest.fixture
def labels(tmp_path):
    (path := tmp_path / "labels.txt").write_text(
        "".join(f"n{n} {'even' if n % 2 == 0 else 'odd'}\n" for n in range(60))
    )
    return path


def test_with_no_rule_every_account_is_a_member(database):
    found = crawler.crawl(database, source=nx.path_graph(4), seeds=[0], budget=9)
    assert (len(members(database)), found.status()["members"]) == (4, None)
    assert crawler.crawl(database, source=nx.path_graph(4), goal="ties").status()["members"] == 1
    assert members(database) == {"0"}


@pytest.mark.parametrize("direction", ["both", "followers", "following"])
def test_depths_are_the_shortest_paths_in_any_order_of_reading_and_when_raised(database, direction):
    graph = social_graph(120, directed=True)
    steps = {"both": graph.to_undirected(), "followers": graph.reverse(), "following": graph}[direction]
    settings = {"source": graph, "direction": direction, "strategy": "random", "page_size": 4, "batch": 5}
    for depth in (0, 1, 3):
        crawler.crawl(database, seeds=["n50"], depth=depth, budget=NO_LIMIT, **settings)
        assert depths(database) == nx.single_source_shortest_path_length(steps, "n50", depth)
        assert {
            key for (key,) in query(database, "SELECT key FROM probes JOIN nodes ON id = node")
        } == members(database)
    crawler.crawl(database, depth=1, **settings)
    assert depths(database) == nx.single_source_shortest_path_length(steps, "n50", 1)


def test_a_later_seed_shortens_the_paths(database):
    crawler.crawl(database, source=nx.path_graph(9), seeds=[0], depth=4, budget=99)
    crawler.crawl(database, source=nx.path_graph(9), seeds=[4], budget=99)
    assert depths(database) == dict(zip("012345678", (0, 1, 2, 1, 0, 1, 2, 3, 4), strict=True))


def test_a_sample_counts_as_seeds_except_under_match(tmp_path, labels):
    graph, sample = social_graph(60), nx.path_graph(["n1", "n2", "n3"])
    crawler.crawl(tmp_path / "a.db", source=graph, sample=sample, depth=0, budget=0)
    crawler.crawl(tmp_path / "b.db", source=graph, sample=sample, match=["even"], labels=labels, budget=0)
    assert (members(tmp_path / "a.db"), members(tmp_path / "b.db")) == ({"n1", "n2", "n3"}, {"n2"})


def test_match_and_depth_must_both_hold(database, labels):
    graph = social_graph(60)
    crawler.crawl(database, source=graph, seeds=["n1"], match=["even"], labels=labels, depth=1, budget=99)
    assert members(database) == {"n1"} | {node for node in graph["n1"] if int(node[1:]) % 2 == 0}


def test_terms_that_are_spelt_otherwise_are_the_same_rule(database, labels):
    settings = {"source": social_graph(60), "labels": labels, "seeds": ["n0"]}
    crawler.crawl(database, match=["even"], budget=3, **settings)
    assert crawler.crawl(database, match=["#EVEN"], budget=NO_LIMIT, **settings).status()["members"] == 30
    assert query(database, "SELECT number FROM rules") == [(1,)]
    assert crawler.crawl(database, match=["even", "odd"], **settings).status()["members"] == 60
    assert query(database, "SELECT number FROM rules") == [(1,), (2,)]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"match": ["a"]}, "--labels FILE"),
        ({"match_hosts": ["a.example"]}, "no hosts"),
        ({"profile": ["age"]}, "profile"),
    ],
)
def test_a_rule_that_cannot_work_is_refused(database, settings, message):
    with pytest.raises(crawler.BadInput, match=message):
        crawler.crawl(database, source=nx.path_graph(3), seeds=[0], budget=9, **settings)
    assert not database.exists()


def test_min_yield_counts_members(database, tmp_path):
    (labels := tmp_path / "few.txt").write_text("0 rare\n")
    graph = nx.balanced_tree(4, 5)
    found = crawler.crawl(
        database,
        source=graph,
        seeds=[0],
        match=["rare"],
        labels=labels,
        strategy="bfs",
        min_yield=1,
        budget=900,
    )
    assert (found.stop_reason, found.nodes > 2 * found.requests) == ("low_yield", True)


FOLLOWS = [("ann", name) for name in ("bob", "cy", "di", "eve", "flo")] + [("cy", "gus")]
STATES = {
    "bob": State(name="Bob", bio="<p>I do <a>#<span>physics</span></a></p>"),
    "cy": State(name="Cy", bio="A baker of pies"),
    "di": State(bio="Physics", opt_out="#nobot"),
    "eve": State(fields=(("Field", "physics"),)),
    "gus": State(name="Gus of Physics", posts=7),
}


@pytest.mark.parametrize("source", ["mastodon", "activitypub"])
async def test_profiles_are_judged_in_passing_and_only_members_are_kept(database, clock, source):
    async with Fediverse(FOLLOWS, [Host(), Host("misskey")], states=STATES, clock=clock) as fediverse:
        settings = LIVE | {
            "source": source,
            "seeds": [fediverse.handle("ann")],
            "clock": clock,
            "budget": 999,
        }
        await crawler.crawl_async(database, match=["physics"], **settings)
        assert names(database) == {"ann", "bob", "eve", "gus"}
        assert b"physics" not in database.read_bytes().replace(b'"physics"', b"").lower()
        await crawler.crawl_async(database, profile=["name", "bio"], **settings)
    kept = query(database, "SELECT name, bio, posts FROM profiles")
    assert len(kept) == 4
    assert ("Bob", "I do #physics", None) in kept
    assert b"pies" not in database.read_bytes()
    assert "4 members." in outprobe("status", database).stdout


async def test_a_bare_uri_is_undecided_until_it_is_looked_up(database, clock):
    async with Fediverse(FOLLOWS, states=STATES, clock=clock) as fediverse:
        settings = LIVE | {"source": "activitypub", "seeds": [fediverse.handle("ann")], "clock": clock}
        await crawler.crawl_async(database, match=["physics"], goal="ties", budget=999, **settings)
        assert [reported("status", database)[key] for key in ("members", "undecided")] == [1, 5]
        await crawler.crawl_async(database, goal="nodes", depth=1, **settings)
    assert names(database) == {"ann", "bob", "eve"}


async def test_match_host_may_change_and_a_former_member_s_profile_goes_when_pruned(database, clock):
    home = {"bob": 1, "cy": 2, "gus": 2}
    async with Fediverse(FOLLOWS, 3, home=lambda node: home.get(node, 0), clock=clock) as fediverse:
        settings = LIVE | {
            "seeds": [fediverse.handle("ann")],
            "clock": clock,
            "budget": 999,
            "profile": ["posts"],
            "prune_profiles": True,
        }
        for host, expected in ((2, {"ann", "cy", "gus"}), (1, {"ann", "bob"})):
            await crawler.crawl_async(database, match_hosts=[fediverse.hosts[host]], **settings)
            assert names(database) == expected
            assert {node for (node,) in query(database, "SELECT node FROM profiles")} == members(
                database, "id"
            )


async def test_depth_stays_right_when_a_sample_s_names_merge(database, clock):
    async with Fediverse(nx.path_graph(["ann", "bob", "cy", "di", "eve"]), 2, clock=clock) as fediverse:
        sample = nx.DiGraph([(fediverse.handle("ann"), fediverse.handle("bob"))])
        await crawler.crawl_async(database, sample=sample, depth=2, budget=999, clock=clock, **LIVE)
        assert depths(database) == dict(
            zip(map(fediverse.uri, ["ann", "bob", "cy", "di"]), (0, 0, 1, 2), strict=True)
        )
    assert_sound(database)


@pytest.mark.parametrize("first", ["ann", "bob"])
async def test_an_empty_list_that_an_edge_contradicts_is_not_complete(database, clock, first):
    hosts = [Host(), Host()]
    async with Fediverse([("ann", "bob")], hosts, clock=clock) as fediverse:
        fediverse.people["bob"].lists["followers"].clear()
        for seed in (first, "ann"):
            await crawler.crawl_async(
                database, seeds=[fediverse.handle(seed)], budget=99, clock=clock, **LIVE
            )
    assert query(database, "SELECT followers_list FROM accounts WHERE handle LIKE 'bob@%'") == [("hidden",)]
