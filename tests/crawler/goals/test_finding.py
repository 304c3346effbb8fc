"""`--goal nodes` under a match rule: the weighted strategy and its baselines."""

import gzip
import re

import networkx as nx
import numpy as np
import pytest

import crawler
from adapters.dataset import TrueGraph
from adapters.files import from_networkx
from benchmarks.community.finding import share_seen
from benchmarks.community.groups import Labelled
from crawler.cli.bundled import fixture
from crawler.graph import FOLLOWING, WorkingGraph
from crawler.strategies.members.finds import finds
from crawler.strategies.members.regression import Regression
from fixtures.generate import village_labels
from tests.crawler.crawling import LIVE, outprobe, pages_read, reported
from tests.servers import Bluesky, Fediverse, State

PHYSICIST = State(bio="I teach #Physics")


def towns(size, count, inside, outside):
    """Nodes are numbered town by town, and the first town is the group."""
    return nx.planted_partition_graph(count, size, inside / size, outside / (size * count), seed=1)


def test_it_finds_far_more_members_than_the_baselines():
    graph = from_networkx(nx.relabel_nodes(nx.dual_barabasi_albert_graph(6000, 1, 6, 0.6, seed=1), str))
    group = Labelled(graph, TrueGraph(graph), np.random.default_rng(0).random(6000) < 0.25)
    assert share_seen(group, "maxout-adaptive", 0) > 1.1 * share_seen(group, "snowball", 0)


def test_the_weights_keep_the_crawl_among_members(tmp_path):
    graph = towns(300, 8, 12, 4)
    (labels := tmp_path / "labels.txt").write_text("".join(f"{node} physics\n" for node in range(300)))
    start = {"source": graph, "seeds": [0, 1], "budget": 40, "counts": True}
    weighted = crawler.crawl(tmp_path / "a.db", labels=labels, match=["physics"], **start)
    plain = crawler.crawl(tmp_path / "b.db", **start)
    assert weighted.status()["members"] > 1.5 * sum(int(key) < 300 for key in plain.to_networkx())
    pick = reported("plan", weighted.database, "--budget", 3)["picks"][0]
    assert int(pick["node"]) < 300
    assert 0 < pick["member_share"] < 1


@pytest.mark.parametrize(("strategy", "order"), [("snowball", "abdcx"), ("most-members", "axbdc")])
def test_the_baselines(tmp_path, strategy, order):
    graph = nx.Graph(["ax", "ab", "bd", "bx", "dc"] if strategy == "snowball" else ["ax", "xb", "bd", "dc"])
    (labels := tmp_path / "labels.txt").write_text("a physics\nb physics\nc physics\nd physics\n")
    result = crawler.crawl(
        tmp_path / "a.db", source=graph, seeds=["a"], budget=9, labels=labels, match=["physics"],
        strategy=strategy, batch=1,
    )  # fmt: skip
    assert "".join(key for key, _ in pages_read(result.database)) == order


def test_new_nodes_fall_to_the_pages_that_found_them_when_rounds_overlap():
    graph = WorkingGraph(directed=False)
    graph.add_nodes(3, 0)
    for round_number, owner, new in [(1, 0, 2), (2, 1, 3), (1, 2, 1)]:
        graph.add_nodes(new, round_number)
        graph.add_page(round_number, owner, FOLLOWING, range(graph.size - new, graph.size), new)
    member, judged = (np.array(list(marks)) == "x" for marks in ("xxx.xxx..", "xxxxxxx.x"))
    assert np.array(finds(graph.snapshot(), member, judged)).tolist() == [[1, 2, 0], [2, 2, 1]]


def test_the_regression_overrules_a_prior_that_is_far_out():
    regression, rows = Regression({}, np.array([0.5])), np.tile([-6.0, 1.0], (100, 1))
    regression.note(np.zeros((100, 3), int), rows)
    regression.fit(np.full(100, 8.0), np.full(100, 10.0))
    assert regression.share(rows)[0] == pytest.approx(0.8, abs=0.05)


@pytest.mark.parametrize("strategy", ["maxout-adaptive", "snowball", "most-members"])
async def test_bare_addresses_are_looked_up_until_every_member_is_found(tmp_path, clock, strategy):
    graph = nx.cycle_graph(12)
    async with Fediverse(graph, 2, states=dict.fromkeys(range(0, 12, 3), PHYSICIST), clock=clock) as net:
        result = await crawler.crawl_async(
            tmp_path / "a.db", **LIVE | {"source": "activitypub"}, seeds=[net.handle(0)], match=["physics"],
            strategy=strategy, budget=999, clock=clock,
        )  # fmt: skip
    assert (result.status()["members"], result.stop_reason) == (4, "frontier_empty")


async def test_under_match_host_it_reads_mostly_that_hosts_lists(tmp_path, clock):
    async with Fediverse(towns(60, 3, 4, 3), 3, home=lambda node: node // 60, clock=clock) as net:
        result = await crawler.crawl_async(
            tmp_path / "a.db",
            **LIVE,
            seeds=[net.handle(0)],
            match_hosts=[net.hosts[0]],
            budget=30,
            clock=clock,
        )
    at_home = [net.hosts[0] in key for key, _ in pages_read(result.database)]
    assert np.mean(at_home) > 2 / 3  # the host has a third of the accounts
    assert result.status()["members"] > 30


async def test_on_bluesky_it_finds_the_group(tmp_path, clock):
    states = dict.fromkeys(range(200), PHYSICIST)
    async with Bluesky(towns(200, 5, 6, 5), states=states, clock=clock) as net:
        start = LIVE | {"source": f"bluesky:{net.url}", "seeds": [net.handle(0)], "match": ["physics"]}
        weighted, plain = [
            await crawler.crawl_async(tmp_path / f"{name}.db", strategy=name, budget=80, clock=clock, **start)
            for name in ("maxout-adaptive", "bfs")
        ]
    assert weighted.status()["members"] > 1.2 * plain.status()["members"]


@pytest.mark.slow
def test_the_demo_finds_a_community(tmp_path):
    text = outprobe("demo", "--folder", tmp_path).stdout.partition("--match physics")[2].replace(",", "")
    members = {name: int(number) for name, number in re.findall(r"^(\S+) +(\d+)$", text, re.M)}
    assert members["maxout-adaptive"] > members["snowball"] > 3
    (database,) = tmp_path.glob("*/physics-maxout-adaptive.db")
    assert reported("status", database)["requests_needed"] == 0


def test_the_bundled_labels_come_from_the_generator():
    assert gzip.decompress(fixture("village.labels.txt.gz").read_bytes()).decode() == village_labels()
