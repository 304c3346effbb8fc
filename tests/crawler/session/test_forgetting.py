import networkx as nx
import pytest

from crawler import crawl, crawl_async, open_crawl
from crawler.session.forgetting import forget_name
from crawler.session.importing import import_sample
from tests.crawler.crawling import (
    LIVE,
    NO_LIMIT,
    assert_sound,
    outprobe,
    query,
    reported,
    social_graph,
    stored_edges,
)
from tests.servers import Fediverse, Host


def all_bytes(folder):
    return b"".join(path.read_bytes() for path in folder.iterdir()).lower()


def test_a_forgotten_node_is_erased_and_stays_out(tmp_path):
    graph = nx.relabel_nodes(social_graph(100), {"n3": "wants-out"})
    database = crawl(tmp_path / "a.db", source=graph, seeds=["n0", "wants-out"], budget=10).database
    before = open_crawl(database).to_networkx()
    assert reported("forget", database, "wants-out") == {
        "kind": "account",
        "nodes": 1,
        "edges": before.degree["wants-out"],
    }
    assert b"wants-out" not in all_bytes(tmp_path)
    assert query(database, "SELECT * FROM strategy_memory") == []
    assert_sound(database)
    found = crawl(
        database,
        source=graph,
        seeds=["n0", "wants-out"],
        sample=nx.Graph([("n1", "wants-out")]),
        budget=NO_LIMIT,
    )
    graph.remove_node("wants-out")
    assert found.to_networkx().edges == graph.edges
    assert b"wants-out" not in all_bytes(tmp_path)


@pytest.mark.parametrize("spelling", ["handle", "profile_url", "uri"])
async def test_an_account_is_forgotten_under_any_of_its_names(tmp_path, clock, spelling):
    graph = nx.relabel_nodes(social_graph(30, directed=True), {"n3": "wantsout"})
    async with Fediverse(graph, [Host(), Host("takahe"), Host()], clock=clock) as net:
        options = {"seeds": [net.handle("n0"), net.handle("wantsout")], "clock": clock, **LIVE}
        await crawl_async(tmp_path / "a.db", budget=30, **options)
        assert (await forget_name(tmp_path / "a.db", getattr(net, spelling)("wantsout"))).nodes == 1
        await crawl_async(tmp_path / "a.db", budget=NO_LIMIT, **options)
        assert stored_edges(tmp_path / "a.db") == {
            edge for edge in net.expected_edges() if net.uri("wantsout") not in edge
        }
    assert b"wantsout" not in all_bytes(tmp_path)
    assert_sound(tmp_path / "a.db")


async def test_a_forgotten_server_is_erased_and_never_contacted_again(tmp_path, clock):
    async with Fediverse(social_graph(60, directed=True), hosts=3, clock=clock) as net:
        host = net.host_of("n0")
        options = {"seeds": [net.handle("n0")], "clock": clock, **LIVE}
        await crawl_async(tmp_path / "a.db", budget=40, **options)
        erased = await forget_name(tmp_path / "a.db", host)
        assert (erased.kind, erased.nodes > 5) == ("host", True)
        net.log.clear()
        await crawl_async(tmp_path / "a.db", budget=NO_LIMIT, **options)
        assert {entry.host for entry in net.log} == set(net.hosts) - {host}
    assert host.encode() not in all_bytes(tmp_path)
    assert_sound(tmp_path / "a.db")


def test_forgetting_needs_a_database(tmp_path):
    assert "no database" in outprobe("forget", tmp_path / "a.db", "ann").stderr
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("spelling", ["handle", "host_of"])
async def test_forgetting_works_before_a_file_has_a_source(tmp_path, clock, spelling):
    database, sample = tmp_path / "a.db", tmp_path / "sample.csv"
    async with Fediverse(["ab", "ac", "bc"], hosts=3, clock=clock) as net:
        sample.write_text(f"{net.handle('a')},{net.profile_url('b')}\n{net.handle('a')},{net.handle('c')}\n")
        await import_sample(database, {"sample": sample})
        assert (await forget_name(database, getattr(net, spelling)("b"))).edges == 1
        await crawl_async(database, budget=99, clock=clock, **LIVE)
        assert stored_edges(database) == {(net.uri("a"), net.uri("c"))}
        assert net.host_of("b") not in {entry.host for entry in net.log}


async def test_a_node_that_proves_to_be_a_forgotten_account_is_erased(tmp_path, clock):
    database = tmp_path / "a.db"
    async with Fediverse(["ab", "ac", "cb"], [Host(), Host("snac"), Host()], clock=clock) as net:
        options = {
            "seeds": [net.handle("a")],
            "unit": "probes",
            "clock": clock,
            **LIVE,
            "source": "activitypub",
        }
        await crawl_async(database, budget=1, **options)
        assert (
            await forget_name(database, net.handle("b"))
        ).nodes == 0  # its URI does not give its name away
        found = await crawl_async(database, budget=9, **options)
        assert (found.nodes, stored_edges(database)) == (2, {(net.uri("a"), net.uri("c"))})
    assert_sound(database)
