"""Seeds that have moved, seeds that share a request, and Mastodon's collections."""

import pytest

from adapters import BadInput
from crawler import crawl_async
from crawler.orchestrator.seeds.resolver import Resolver
from crawler.session.annotating import annotate
from crawler.session.forgetting import forget_name
from tests.crawler.crawling import LIVE, query, stored_edges, value
from tests.servers import Bluesky, Fediverse, Host, State
from tests.servers.wire import json_reply

FOLLOWS = [("ann", "new"), ("new", "ann")]
HOMES = {"ann": 0, "old": 0, "between": 1, "new": 2}
CHAIN = {"old": State(moved_to="between"), "between": State(moved_to="new")}


@pytest.fixture
def database(tmp_path):
    return tmp_path / "a.db"


@pytest.fixture
def crawl(database, clock):
    async def run(**options):
        return await crawl_async(database, clock=clock, **LIVE | {"goal": "ties", "budget": 500} | options)

    return run


@pytest.fixture
def fediverse(clock):
    def start(states, hosts=3):
        return Fediverse(FOLLOWS, hosts, nodes=HOMES, home=HOMES, states=states, clock=clock)

    return start


def sheet(net, tmp_path):
    path = tmp_path / "mps.csv"
    path.write_text(f"account,party\n{net.handle('ann')},red\n{net.handle('old')},blue\n")
    return path


def members(database):
    return {key for (key,) in query(database, "SELECT key FROM accounts WHERE member")}


def parties(database):
    return dict(query(database, "SELECT key, value FROM account_attributes WHERE attribute = 'party'"))


@pytest.mark.parametrize("source", ["mastodon", "activitypub"])
async def test_a_chain_of_moves_is_followed_with_the_values(
    crawl, fediverse, database, tmp_path, caplog, source
):
    async with fediverse(CHAIN) as net:
        await crawl(source=source, seeds_file=sheet(net, tmp_path))
        ann = net.uri("ann")
        new = net.uri("new")
        assert parties(database) == {ann: "red", new: "blue"}
        assert (members(database), stored_edges(database)) == ({ann, new}, {(ann, new), (new, ann)})
        assert f"The seed {net.handle('old')} has moved to {net.handle('new')}" in caplog.text

        (tmp_path / "later.csv").write_text(f"account,party\n@{net.handle('old').upper()},green\n")
        await annotate(database, tmp_path / "later.csv")
        assert parties(database)[new] == "green"

        assert (await forget_name(database, net.handle("old"))).nodes == 1
        assert parties(database) == {ann: "red"}


@pytest.mark.slow
async def test_a_move_to_a_host_that_is_down_is_followed_in_a_later_run(crawl, fediverse, database, tmp_path):
    async with fediverse(CHAIN, [Host(), Host(), Host(dead=True)]) as net:
        await crawl(seeds_file=sheet(net, tmp_path))
        assert value(database, "SELECT failures FROM hosts WHERE name = ?", net.hosts[0]) == 0
        assert "it has moved to" in value(database, "SELECT message FROM seeds WHERE state = 'pending'")

        net.switch_on(net.hosts[2])
        query(database, "UPDATE hosts SET cool_until = 0")
        await crawl()
        assert parties(database)[net.uri("new")] == "blue"


@pytest.mark.parametrize(
    ("new", "words"), [(State(moved_to="old"), "in a circle"), (State(deleted=True), "does not exist")]
)
async def test_a_move_that_leads_nowhere_keeps_the_old_account(
    crawl, fediverse, database, tmp_path, caplog, new, words
):
    async with fediverse(CHAIN | {"new": new}) as net:
        await crawl(seeds_file=sheet(net, tmp_path))
        assert parties(database)[net.uri("old")] == "blue"
        assert words in caplog.text
        assert query(database, "SELECT * FROM moved_seeds") == []


@pytest.mark.slow
@pytest.mark.parametrize("obstacle", ["skipped", "forgotten", "opted out", "old opted out"])
async def test_a_move_does_not_lead_past_a_refusal(crawl, fediverse, database, tmp_path, obstacle):
    states = {
        "old": State(moved_to="new", opt_out="field" if obstacle == "old opted out" else None),
        "new": State(opt_out="field" if obstacle == "opted out" else None),
    }
    async with fediverse(states) as net:
        if obstacle == "forgotten":
            await crawl(seeds=[net.handle("ann"), net.handle("new")])
            net.log.clear()
            await forget_name(database, net.handle("new"))
        await crawl(
            seeds_file=sheet(net, tmp_path), skip_hosts=net.hosts[2:] if obstacle == "skipped" else []
        )

        assert (members(database), parties(database)) == ({net.uri("ann")}, {net.uri("ann"): "red"})
        assert any(entry.host == net.hosts[2] for entry in net.log) == (obstacle == "opted out")
        assert value(database, "SELECT count(*) FROM seed_values") == (obstacle == "skipped")


async def test_a_collection_seeds_its_members_and_not_its_curator(crawl, fediverse, database):
    async with fediverse({}) as net:
        net.people["ann"].home.collections["7"] = ["old", "ann", "new"]
        link = f"http://{net.hosts[0]}/collections/7"
        with pytest.raises(BadInput, match="no such collection"):
            await crawl(seeds=[f"{link}7"])

        await crawl(seeds=[link])
        origins = dict(query(database, "SELECT key, seeded_by FROM account_origins"))
        assert (
            origins == dict.fromkeys(members(database), link) == {net.uri("ann"): link, net.uri("new"): link}
        )


def profile_requests(net):
    methods = [entry.path.partition("?")[0].rpartition(".")[2] for entry in net.log]
    return methods.count("getProfiles"), methods.count("getProfile")


async def test_bluesky_seeds_share_requests_and_the_missing_are_explained(crawl, database, clock, caplog):
    nodes = [f"n{number}" for number in range(75)]
    async with Bluesky([], nodes=nodes, opted_out={"n3"}, inactive={"n0"}, clock=clock) as net:
        seeds = [[net.handle, net.did][at % 2](node) for at, node in enumerate(nodes)]
        await crawl(source=f"bluesky:{net.url}", seeds=seeds, budget=8)

        assert members(database) == {net.did(node) for node in nodes if node not in ("n0", "n3")}
        batches, alone = profile_requests(net)
        assert (batches, alone) == (3, 3)  # the missing one is asked twice, around a check
        assert "deactivated" in caplog.text


@pytest.mark.parametrize("status", [400, 500])
async def test_seeds_are_asked_alone_where_batches_fail(crawl, database, clock, status):
    async with Bluesky(FOLLOWS, clock=clock) as net:
        failure = json_reply({"error": "Broken"}, status)
        net.intercept = lambda request: failure if request.path.endswith("getProfiles") else None
        await crawl(source=f"bluesky:{net.url}", seeds=[net.handle("ann"), net.handle("new")], goal="nodes")
        assert query(database, "SELECT DISTINCT state FROM seeds") == [("resolved",)]


@pytest.mark.parametrize("is_sheet", [True, False])
async def test_a_seed_that_was_resolved_to_its_old_account_is_followed_when_given_again(
    crawl, fediverse, database, tmp_path, caplog, monkeypatch, is_sheet
):
    async with fediverse(CHAIN) as net:
        with monkeypatch.context() as released:  # that version followed no move
            released.setattr(Resolver, "_has_moved", lambda *_: False)
            found = await crawl(seeds_file=sheet(net, tmp_path))
        assert "For 1 seed whose account had moved, we kept the old account." in found.summary()["methods"]

        ann = net.uri("ann")
        new = net.uri("new")
        seeds = {"seeds_file": sheet(net, tmp_path)} if is_sheet else {"seeds": [net.handle("old")]}
        for _ in range(2):
            found = await crawl(**seeds)
            assert parties(database) == {ann: "red", new: "blue"}
            assert (members(database), stored_edges(database)) == ({ann, new}, {(ann, new), (new, ann)})

        assert caplog.text.count(f"The seed {net.handle('old')} has moved to {net.handle('new')}") == 1
        assert "we took the new account" in found.summary()["methods"]
        assert "we kept the old account" not in found.summary()["methods"]


async def test_a_resolved_seed_stays_if_its_move_leads_to_a_skipped_host(
    crawl, fediverse, database, tmp_path, monkeypatch
):
    async with fediverse(CHAIN) as net:
        with monkeypatch.context() as released:
            released.setattr(Resolver, "_has_moved", lambda *_: False)
            await crawl(seeds_file=sheet(net, tmp_path), skip_hosts=net.hosts[2:])
        await crawl(seeds_file=sheet(net, tmp_path))

        assert parties(database) == {net.uri("ann"): "red", net.uri("old"): "blue"}
        assert members(database) == {net.uri("ann"), net.uri("old")}
        assert all(entry.host != net.hosts[2] for entry in net.log)


def missing_by_party(summary):
    return {row["value"]: row["missing"] for row in summary["groups"]["party"]["values"]}


async def test_rows_that_name_no_account_are_counted_until_they_are_mended(crawl, fediverse, tmp_path):
    async with fediverse({}) as net:
        rows = f"account,party\n{net.handle('ann')},red\n{net.handle('old')},red\n"
        path = tmp_path / "mps.csv"
        path.write_text(f"{rows},red\nnone found,green\n,\n")
        for options in ({"seeds_file": path}, {"seeds_file": path}, {"skip_hosts": ["other.example"]}):
            summary = (await crawl(**options)).summary(by="party")
            assert missing_by_party(summary) == {"red": {"no_account": 1}, "green": {"no_account": 1}}
            assert "2 further seeds: 2 had a blank or unusable entry" in summary["methods"]

        mended = tmp_path / "mps_2.csv"
        mended.write_text(f"{rows}{net.handle('new')},red\nnone found,green\n")
        summary = (await crawl(seeds_file=mended)).summary(by="party")
        assert missing_by_party(summary) == {"red": {}, "green": {"no_account": 1}}
        assert summary["groups"]["party"]["missing_without_value"] == {}


async def test_rows_that_name_no_node_of_a_dataset_are_counted(database, tmp_path):
    (tmp_path / "graph.txt").write_text("ann bob\nbob cy\ncy ann\n")
    path = tmp_path / "mps.csv"
    path.write_text("id,party\nann,red\nbob,red\ncy,blue\ndan,blue\n,red\n")
    found = await crawl_async(database, source=f"dataset:{tmp_path / 'graph.txt'}", seeds_file=path, budget=9)

    summary = found.summary(by="party")
    assert missing_by_party(summary) == {"red": {"no_account": 1}, "blue": {"no_node": 1}}
    assert "1 named no node of the graph" in summary["methods"]


async def test_no_more_reading_is_advised_where_none_would_help(crawl, fediverse, tmp_path):
    async with fediverse({"ann": State(hidden=True), "old": State(hidden=True)}) as net:
        found = await crawl(seeds_file=sheet(net, tmp_path))
        [warning] = found.summary(by="party")["groups"]["party"]["warnings"]
        assert warning.endswith("--goal ties has read all that it could.")


async def test_accounts_that_have_left_are_told_from_one_that_never_was(crawl, tmp_path, clock):
    async with Bluesky(FOLLOWS, nodes=["off", "banned"], inactive=["off", "banned"], clock=clock) as net:
        net.taken_down.add("banned")
        handles = [*map(net.handle, ["ann", "off", "banned"]), "nobody.example.test"]
        path = tmp_path / "mps.csv"
        path.write_text("handle,party\n" + "".join(f"{handle},red\n" for handle in handles))
        summary = (await crawl(source=f"bluesky:{net.url}", seeds_file=path)).summary(by="party")

    [red] = summary["groups"]["party"]["values"]
    assert red["missing"] == {"deactivated": 1, "suspended": 1, "not_found": 1}
    assert (
        "1 named an account that was not found, 1 named a deactivated account and 1 named a suspended account"
    ) in summary["methods"]


async def test_a_missing_seed_that_a_list_has_shown_is_counted_once(crawl, fediverse, tmp_path):
    async with fediverse({}) as net:
        path = tmp_path / "mps.csv"
        path.write_text(f"account,party\n{net.handle('ann')},red\n@{net.handle('new')},blue\n")
        for _ in range(2):  # the second run finds the skipped account in the file
            found = await crawl(seeds_file=path, skip_hosts=net.hosts[2:], goal="nodes", depth=0)
            groups = found.summary(by="party")["groups"]["party"]
            assert [row["missing"] for row in groups["values"]] == [{}, {"excluded": 1}]
            assert groups["missing_without_value"] == {}
        assert found.summary()["nodes"] == 2
