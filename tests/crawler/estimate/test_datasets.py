"""`--goal estimate` in whole crawls of graphs whose size is known."""

import shutil
import sqlite3
import time
from contextlib import closing
from functools import cache

import networkx as nx
import numpy as np
import pytest

import crawler
from adapters.errors import BadInput
from crawler.presentation.summary import summary_of
from crawler.store.status import read_status
from tests.crawler.crawling import NO_LIMIT, assert_sound, outprobe, query, reported, value, write_graph

SIZE = 3000
BEFORE = 40
DAY = 86_400
BLIND_SPOT = "The interval cannot see a part that only a few links lead to"


@cache
def network(directed=False):
    graph = nx.dual_barabasi_albert_graph(SIZE, 1, 4, 0.6, seed=1)
    graph = nx.relabel_nodes(graph, "n{}".format)
    return nx.DiGraph(list(graph.edges)) if directed else graph


def chain(length):
    return nx.relabel_nodes(nx.path_graph(length), "n{}".format)


def search(database, graph, **options):
    source = write_graph(graph, database.with_suffix(".txt"))
    defaults = {"seeds": ["n9"], "budget": BEFORE, "page_size": 20, "counts": True, "strategy": "bfs"}
    return crawler.crawl(database, source=source, **defaults | options)


def estimate(database, requests=200, **options):
    spent = crawler.open_crawl(database).status()["spent"]
    return crawler.crawl(database, goal="estimate", budget=spent + requests, **options).status()["estimate"]


def assert_near(found, truth, width=0.7):
    assert found["found"] <= found["low"] <= truth <= found["high"]
    assert found["high"] - found["low"] < width * truth


@pytest.fixture(scope="module")
def searched(tmp_path_factory):
    return search(tmp_path_factory.mktemp("searched") / "a.db", network()).database


@pytest.fixture
def database(searched, tmp_path):
    return shutil.copy(searched, tmp_path / "a.db")


def group_in(tmp_path, graph):
    """Labels two nodes in three, and returns the settings with the members that are joined to the seed."""
    members = {node for node in graph if int(node[1:]) % 3 != 1}
    labels = tmp_path / "labels.txt"
    labels.write_text("".join(f"{node} {'in' if node in members else 'out'}\n" for node in graph))
    return {"labels": labels, "match": ["in"]}, nx.node_connected_component(graph.subgraph(members), "n9")


def test_the_summary_gives_the_size_and_corrects_the_followers(database):
    before = crawler.open_crawl(database)
    assert before.summary()["estimate"] is None
    estimate(database)

    summary = crawler.open_crawl(database).summary()
    found = summary["estimate"]
    assert_near(found, SIZE)
    assert before.nodes < found["found"] == summary["nodes"] < 0.8 * SIZE
    mean = 2 * network().number_of_edges() / SIZE
    assert found["followers"]["whole"]["mean"] == pytest.approx(mean, rel=0.1)
    assert found["followers"]["found"]["mean"] > 1.2 * mean
    assert found["curve"][-1] == {"requests": BEFORE + 200, "found": found["found"]}
    assert {"requests": BEFORE, "found": before.nodes} in found["curve"]
    assert "multiplicity sampling" in summary["methods"]
    for command in ("summary", "status"):
        text = " ".join(outprobe(command, database).stdout.split())
        assert f"Found {found['found']:,} of about" in text
        assert "It cannot count" in text
        assert BLIND_SPOT in text
    assert BLIND_SPOT in summary["methods"]
    assert_sound(database)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("directed", "options"),
    [
        (True, {}),
        (False, {"counts": False, "page_size": 100}),
        (False, {"counts": False, "counts_batch": 25, "budget": 120}),
        (False, {"unit": "probes"}),
        (False, {"failure_rate": 0.01}),
    ],
)
def test_the_interval_holds_the_truth(tmp_path, directed, options):
    search(tmp_path / "a.db", network(directed), **options)
    assert_near(estimate(tmp_path / "a.db", 400), SIZE)


@pytest.mark.slow
def test_a_group_is_counted_as_far_as_members_join_it_and_a_new_rule_outdates_that(tmp_path):
    rule, joined = group_in(tmp_path, network())
    database = search(tmp_path / "a.db", network(), budget=150, **rule).database
    first = estimate(database)
    assert_near(first, len(joined))

    changed = crawler.crawl(database, goal="nodes", match=["in", "out"]).status()["estimate"]
    assert changed["outdated"] == "rule"
    assert changed["found"] == first["found"]
    second = estimate(database)
    assert second["outdated"] is None
    assert_near(second, SIZE)


@pytest.mark.slow
def test_under_a_depth_it_counts_those_within_it(tmp_path):
    search(tmp_path / "a.db", network(), depth=3, budget=2)
    assert_near(estimate(tmp_path / "a.db", 400), len(nx.ego_graph(network(), "n9", 3)))


@pytest.mark.slow
def test_more_budget_narrows_the_interval_until_it_stops_by_itself(database):
    first = estimate(database, 100)
    last = estimate(database, NO_LIMIT)
    assert_near(last, SIZE, width=0.11)
    assert last["high"] - last["low"] < (first["high"] - first["low"]) / 2
    assert last["found"] < 0.95 * SIZE

    stopped = crawler.open_crawl(database)
    assert stopped.stop_reason == "frontier_empty"
    assert crawler.crawl(database).requests == stopped.requests


def test_a_later_crawl_updates_the_share_found_and_time_outdates_the_estimate(database):
    first = estimate(database)
    later = crawler.crawl(database, goal="nodes", budget=BEFORE + 300)
    assert later.status()["estimate"] == first | {"found": later.nodes, "low": max(first["low"], later.nodes)}
    assert later.nodes > first["found"]

    assert read_status(database, time.time() + 29 * DAY).estimate.outdated is None
    old = summary_of(database, time.time() + 31 * DAY)
    assert old["estimate"]["outdated"] == "time"
    assert "outdated" in old["methods"]


def test_a_network_that_was_read_whole_needs_no_request(tmp_path):
    whole = search(tmp_path / "a.db", chain(12))
    found = estimate(whole.database)
    assert [found[key] for key in ("found", "total", "low", "high", "requests")] == [12, 12, 12, 12, 0]
    methods = whole.summary()["methods"]
    assert "We found all that can be reached: 12 accounts." in methods
    assert "at random" not in methods
    assert BLIND_SPOT not in methods

    outprobe("forget", whole.database, "n0")
    assert "Found all that can be reached: 11 accounts." in outprobe("status", whole.database).stdout


def test_a_first_wave_from_one_seed_does_not_drag_the_estimate_down(tmp_path):
    graph = nx.relabel_nodes(nx.dual_barabasi_albert_graph(2000, 1, 4, 0.6, seed=1), "n{}".format)
    fresh = search(tmp_path / "a.db", graph, seeds=["n900"], goal="estimate", budget=300, strategy=None)
    assert_near(fresh.status()["estimate"], 2000)


@pytest.mark.parametrize("requests", [6, 12, 40])
def test_a_chain_whose_end_was_not_reached_gives_at_least(tmp_path, requests):
    search(tmp_path / "a.db", chain(300), seeds=["n150"], budget=20)
    assert estimate(tmp_path / "a.db", requests)["high"] is None


def test_a_crawl_that_reaches_the_upper_limit_has_not_found_all(database):
    found = estimate(database)["found"]
    with closing(sqlite3.connect(database)) as db, db:
        db.execute("UPDATE estimates SET found = ?1 - 9, low = ?1 - 9, total = ?1 - 5, high = ?1", [found])
    assert crawler.open_crawl(database).status()["estimate"]["outdated"] == "outgrown"


@pytest.mark.slow
def test_the_estimate_is_exact_once_a_later_crawl_has_read_everything(database):
    first = estimate(database, NO_LIMIT)
    assert first["found"] < SIZE < first["high"]

    crawler.crawl(database, goal="nodes", strategy="bfs")
    assert estimate(database)["high"] == SIZE


@pytest.mark.parametrize("requests", [1, 3, 12])
def test_a_few_draws_give_no_interval(database, requests):
    found = estimate(database, requests)
    assert (found["total"], found["high"], found["doubt"]) == (None, None, "few_draws")
    assert "at least" in outprobe("status", database).stdout


def with_fans(fans):
    graph = network().copy()
    graph.add_edges_from(("n9", f"fan{number}") for number in range(fans))
    return graph


@pytest.mark.slow
def test_a_hub_is_counted_from_a_few_of_its_pages(tmp_path):
    search(tmp_path / "a.db", with_fans(8000), seeds=["n0", "n1", "n2", "n9"], budget=60)
    found = estimate(tmp_path / "a.db", 300)
    assert_near(found, SIZE + 8000)
    assert found["found"] < 5000


@pytest.mark.slow
@pytest.mark.parametrize(
    "options", [{"max_pages": 10}, {"counts": False}, {"max_pages": 10, "counts": False}]
)
def test_a_hub_that_cannot_be_measured_gives_at_least(tmp_path, options):
    search(tmp_path / "a.db", with_fans(8000), **options)
    found = estimate(tmp_path / "a.db", 200)
    assert (found["total"], found["doubt"]) == (None, "cut_lists")
    assert found["found"] <= found["low"] <= SIZE + 8000


@pytest.mark.slow
def test_lifting_the_limit_on_pages_lifts_the_doubt(tmp_path):
    search(tmp_path / "a.db", with_fans(3000), seeds=["n0", "n1", "n9"], max_pages=20, budget=150)
    assert estimate(tmp_path / "a.db", 600)["doubt"] == "cut_lists"
    assert_near(estimate(tmp_path / "a.db", 300, max_pages=0), SIZE + 3000)


@pytest.mark.slow
def test_a_network_that_goes_on_and_on_gives_at_least(tmp_path):
    lattice = nx.convert_node_labels_to_integers(nx.grid_2d_graph(90, 90))
    search(tmp_path / "a.db", nx.relabel_nodes(lattice, "n{}".format), seeds=["n4000"], budget=300)
    found = estimate(tmp_path / "a.db", 300)
    assert (found["total"], found["doubt"]) == (None, "too_far")


@pytest.mark.parametrize(
    ("earlier", "reason"),
    [
        ({"goal": "ties"}, "fixed list"),
        ({"depth": 0}, "fixed list"),
        ({"min_member_followers": 2}, "not found yet"),
        ({"direction": "following"}, "--direction both"),
    ],
)
def test_it_refuses_with_the_reason_and_changes_nothing(tmp_path, earlier, reason):
    before = search(tmp_path / "a.db", nx.DiGraph([("n9", "a"), ("a", "b")]), **earlier).status()
    with pytest.raises(BadInput, match=reason):
        estimate(tmp_path / "a.db")
    assert crawler.open_crawl(tmp_path / "a.db").status() == before


@pytest.mark.slow
def test_the_end_of_a_crawl_offers_a_command_that_works(database):
    offer = outprobe("crawl", database).stdout.splitlines()[-1]
    flags = offer.partition(" with ")[2].removesuffix(".").split()
    assert flags[:2] == ["--goal", "estimate"]
    assert "of about" in outprobe("crawl", database, *flags).stdout
    assert "--goal estimate" not in outprobe("crawl", database, "--goal", "nodes").stdout


def test_a_forgotten_account_leaves_the_draws(database):
    estimate(database)
    key = value(database, "SELECT key FROM draws JOIN nodes ON id = node WHERE layer = 1")
    assert outprobe("forget", database, key).exit_code == 0
    assert query(database, "SELECT node FROM draws EXCEPT SELECT id FROM nodes") == []
    assert_near(reported("summary", database)["estimate"], SIZE)


@pytest.mark.parametrize("method", ["node", "edge"])
def test_a_known_sample_gives_the_figures_of_the_appendix(tmp_path, method):
    graph = nx.relabel_nodes(nx.powerlaw_cluster_graph(1500, 5, 0.8, seed=1), "n{}".format)
    rng = np.random.default_rng(1)
    explored = None
    if method == "node":
        explored = [node for node in graph if rng.random() < 0.5]
        sample = nx.Graph(graph.edges(explored))
    else:
        sample = nx.Graph([edge for edge in graph.edges if rng.random() < 0.5])
    design = {"sample": sample, "explored": explored, "known_sample": method, "sample_fraction": 0.5}
    crawled = search(tmp_path / "a.db", graph, seeds=None, budget=300, **design)

    facts = crawled.summary()["known_sample"]
    assert facts["edges"] == pytest.approx(graph.number_of_edges(), rel=0.05)
    assert facts["triangles"] == pytest.approx(sum(nx.triangles(graph).values()) / 3, rel=0.15)
    assert facts["clustering"] == pytest.approx(nx.transitivity(graph), rel=0.2)
    assert facts["nodes"] == (pytest.approx(1500, rel=0.05) if explored else None)
    assert facts["degrees"][0]["degree"] == 2 * sample.degree[facts["degrees"][0]["key"]]
    assert "global clustering" in outprobe("summary", crawled.database).stdout
