import networkx as nx
import pytest

from adapters import Account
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
from tests.crawler.state.test_identity import SUE, SUES_ACTOR, commit, opened
from tests.servers import Fediverse, Host, State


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


async def holding(database, *accounts):
    state = opened(database)
    state.transaction.crawl |= {"source": "mastodon", "settings": '{"contact": "me@example.org"}'}
    state.identities.admit(accounts, 0)
    await commit(database, state)
    return database


def keys(database):
    return {key for (key,) in query(database, "SELECT key FROM nodes")}


@pytest.mark.parametrize(
    ("name", "kept", "warning"),
    [
        ("a.org", {"sub.a.org", "banana.org"}, "Kept 1 account on sub.a.org,"),
        ("a.org:8700", {"a.org", "sub.a.org", "banana.org"}, "Kept 2 accounts on a.org, sub.a.org,"),
    ],
)
async def test_a_host_is_forgotten_on_every_port_and_what_stays_is_named(
    tmp_path, caplog, name, kept, warning
):
    accounts = [Account(host, host=host) for host in ("a.org", "a.org:8700", "sub.a.org", "banana.org")]
    accounts = [account._replace(key=f"https://{account.host}/users/ann") for account in accounts]
    database = await holding(tmp_path / "a.db", *accounts)
    assert (await forget_name(database, name)).nodes == 4 - len(kept)
    assert {host for (host,) in query(database, "SELECT host FROM nodes")} == kept
    assert warning in caplog.text
    identities = opened(database).identities
    assert {each.host for each in accounts if not identities.is_forgotten(each._replace(key="new"))} == kept


@pytest.mark.parametrize("name", ["sue@h", SUES_ACTOR.key])
@pytest.mark.parametrize("met_later", [(), (SUE,), (SUES_ACTOR,)])
async def test_forgetting_covers_twins(tmp_path, name, met_later):
    database = await holding(tmp_path / "a.db", *({SUE, SUES_ACTOR} - set(met_later)))
    await forget_name(database, name)
    await holding(database, *met_later)
    nothing_linked_them = met_later == (SUE,) and name == "sue@h"
    assert keys(database) == ({SUES_ACTOR.key} if nothing_linked_them else set())
    assert nothing_linked_them or b"sue" not in all_bytes(tmp_path)


async def test_a_false_claim_does_not_get_a_stranger_forgotten(tmp_path):
    sue = Account("https://h/users/sue", host="h", aliases=("acct:sue@h",))
    liar = Account("https://evil/users/1", host="evil", loose_names=sue.aliases)
    database = await holding(tmp_path / "a.db", sue, liar)
    await forget_name(database, liar.key)
    assert keys(database) == {sue.key}
    assert not opened(database).identities.is_forgotten(sue)


async def test_a_key_stored_without_its_alias_is_found_by_its_handle(tmp_path):
    database = await holding(tmp_path / "a.db", Account("https://h/sue", host="h"))
    assert (await forget_name(database, "sue@h")).nodes == 1


async def test_an_account_on_a_split_domain_is_forgotten_by_its_handle(tmp_path, clock):
    async with Fediverse(["ab", "ac"], [Host(split_domain=True)], clock=clock) as net:
        await crawl_async(tmp_path / "a.db", seeds=[net.uri("a")], budget=99, clock=clock, **LIVE)
        assert (await forget_name(tmp_path / "a.db", net.handle("b"))).nodes == 1


async def test_forgetting_erases_profiles_and_history(tmp_path, clock):
    database, states = tmp_path / "a.db", {"b": State(bio="a secret"), "c": State(bio="a hobby")}
    async with Fediverse(["ab", "ac"], states=states, clock=clock) as net:
        await crawl_async(database, seeds=[net.handle("a")], profile=["bio"], budget=99, clock=clock, **LIVE)
    query(database, "INSERT INTO history SELECT source, target, 2, 1, 'follow' FROM edges")
    query(database, "INSERT INTO doubts SELECT source, 'following', target, 'unseen', 1 FROM edges")
    assert b"a secret" in all_bytes(tmp_path)
    await forget_name(database, net.handle("b"))
    assert query(database, "SELECT target FROM changes") == [(net.uri("c"),)]
    assert [len(query(database, f"SELECT * FROM {table}")) for table in ("history", "doubts")] == [1, 1]
    assert b"a secret" not in all_bytes(tmp_path) and b"a hobby" in all_bytes(tmp_path)


def test_a_name_that_matches_nothing_promises_no_more_than_that_name(tmp_path):
    crawl(tmp_path / "a.db", source=nx.path_graph(["ann", "bob", "cy"]), seeds=["ann"], budget=0)
    for name in ("Bob", "cy"):
        said = outprobe("forget", tmp_path / "a.db", name).stdout
        assert "Erased no node" in said and "only the account with exactly that name" in said
    found = crawl(tmp_path / "a.db", source=nx.path_graph(["ann", "bob", "cy"]), budget=9, strategy="bfs")
    assert set(found.to_networkx()) == {"ann", "bob"}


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
    async with Fediverse(["ab", "ac", "cb"], [Host(), Host("misskey"), Host()], clock=clock) as net:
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
