"""Accounts that leave and return, as each kind of server shows it."""

import re
from contextlib import asynccontextmanager

import pytest

import crawler
from tests.crawler.changes.network import DAY, HOUR, Network
from tests.crawler.changes.test_servers import WatchingRuns
from tests.crawler.crawling import query, stored_edges
from tests.servers import Bluesky, Fediverse, Host, State

MEMBERS = ["ann", "bob", "cy"]
OF_ANN = [("ann", "bob"), ("bob", "ann"), ("cy", "ann")]
OTHERS = [("bob", "cy"), ("di", "bob"), ("cy", "di")]


def rows(watch):
    changes = query(watch.database, "SELECT source, target, change FROM changes")
    return sorted((*named(watch, edge), change) for *edge, change in changes)


def named(watch, keys):
    handles = dict(query(watch.database, "SELECT key, handle FROM accounts")) | {None: ""}
    return tuple(re.split("[@.]", handles[key])[0] for key in keys)


def edges(watch):
    return {named(watch, edge) for edge in stored_edges(watch.database)}


def all_of_ann(*changes):
    return sorted((*edge, change) for edge in [("ann", ""), *OF_ANN] for change in changes)


@asynccontextmanager
async def watching(folder, clock, software, **options):
    async with Fediverse(OF_ANN + OTHERS, [Host(software)], clock=clock, **options) as fediverse:
        watch = WatchingRuns(folder, clock)
        await watch.run(*map(fediverse.handle, MEMBERS))
        await clock.sleep(HOUR)
        yield fediverse, watch


@pytest.mark.parametrize(
    ("software", "state", "fate"),
    [
        ("mastodon", "deleting", "deleted"),
        ("mastodon", "suspended", "suspended"),
        ("takahe", "deleting", "deleted"),
        ("takahe", "suspended", "deleted"),  # its 404 is that of a deletion
    ],
)
async def test_a_member_leaves_once_and_its_follows_end_with_it(tmp_path, clock, software, state, fate):
    async with watching(tmp_path, clock, software) as (fediverse, watch):
        left_at = clock.now()
        fediverse.change("ann", **{state: True})
        await clock.sleep(DAY)
        await watch.run()
        assert rows(watch) == all_of_ann(fate)

        await watch.weeks(1)
        fediverse.change("ann", deleted=True)
        await watch.weeks(1)
    assert rows(watch) == all_of_ann(fate)
    assert query(watch.database, "SELECT * FROM changes WHERE NOT ? BETWEEN after AND before", left_at) == []
    assert edges(watch) == set(OTHERS)


@pytest.mark.parametrize("software", ["mastodon", "takahe"])
async def test_a_follower_who_deletes_their_account_has_not_unfollowed(tmp_path, clock, software):
    async with watching(tmp_path, clock, software) as (fediverse, watch):
        fediverse.change("di", deleting=True)
        fediverse.unfollow("di", "bob")
        fediverse.unfollow("cy", "di")
        await watch.weeks(1)
    assert rows(watch) == [("cy", "di", "deleted"), ("di", "bob", "deleted")]


async def test_on_takahe_an_empty_profile_alone_is_no_deletion(tmp_path, clock):
    async with watching(tmp_path, clock, "takahe", states={"ann": State(name="")}) as (_, watch):
        await watch.weeks(1)
    assert (rows(watch), edges(watch)) == ([], set(OF_ANN + OTHERS))


async def test_a_member_that_had_left_before_the_crawl_is_no_change_and_has_no_follows(tmp_path, clock):
    states = {"ann": State(suspended=True)}
    async with watching(tmp_path, clock, "mastodon", states=states) as (_, watch):
        await watch.weeks(1)
    assert watch.changes() == []
    assert edges(watch) == set(OTHERS)


async def test_a_new_members_list_does_not_bring_back_one_who_has_left(tmp_path, clock):
    async with watching(tmp_path, clock, "mastodon", nodes=["eve"]) as (fediverse, watch):
        fediverse.follow("eve", "ann")
        fediverse.change("ann", suspended=True)
        await watch.weeks(1)
        await watch.run(fediverse.handle("eve"))
    assert rows(watch) == all_of_ann("suspended")
    assert len(stored_edges(watch.database)) == len(OTHERS)


@pytest.mark.parametrize("direction", ["both", pytest.param("following", marks=pytest.mark.slow)])
@pytest.mark.parametrize("fate", ["deleted", "suspended"])
async def test_on_bluesky_follows_end_and_return_with_a_member(tmp_path, clock, fate, direction):
    async with Bluesky(OF_ANN + OTHERS, clock=clock) as bluesky:
        watch = WatchingRuns(tmp_path, clock, f"bluesky:{bluesky.url}")
        await watch.run(*map(bluesky.handle, MEMBERS), direction=direction)
        at_first = stored_edges(watch.database)

        bluesky.change("ann", inactive=True)
        if fate == "suspended":
            bluesky.taken_down.add("ann")
        await watch.weeks(1)
        assert rows(watch) == all_of_ann(fate)
        summary = crawler.open_crawl(watch.database).summary()
        leaders = summary["most_followed"] + summary["most_followed_reported"]
        assert bluesky.did("ann") not in [leader["key"] for leader in leaders]

        bluesky.change("ann", inactive=False)
        await clock.sleep(2 * HOUR)
        await watch.run()
    assert rows(watch) == all_of_ann(fate, "returned")
    assert stored_edges(watch.database) == at_first


@pytest.mark.slow
async def test_a_follow_that_ended_during_a_suspension_does_not_return(tmp_path, clock):
    async with watching(tmp_path, clock, "mastodon") as (fediverse, watch):
        fediverse.change("ann", suspended=True)
        await watch.weeks(1)
        fediverse.unfollow("cy", "ann")
        fediverse.change("ann", suspended=False)
        await watch.weeks(1)
    assert set(all_of_ann("suspended", "returned")) - set(rows(watch)) == {("cy", "ann", "returned")}
    assert len(stored_edges(watch.database)) == len(OF_ANN + OTHERS) - 1


def test_follows_that_an_older_release_kept_for_a_deleted_member_are_ended(tmp_path, monkeypatch):
    network = Network(monkeypatch, tmp_path / "a.db", OF_ANN + OTHERS)
    network.crawl(seeds=["ann"], depth=0)
    network.delete("ann")
    query(network.database, "INSERT INTO leavers SELECT id, 0, 'deleted' FROM nodes WHERE key = 'ann'")
    network.crawl(DAY)
    assert (network.stored(), network.changes()) == (set(), [(*edge, "deleted") for edge in OF_ANN])
