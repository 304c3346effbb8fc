"""The same through the real adapters, against the stand-ins."""

import networkx as nx
import pytest

import crawler
from tests.crawler.changes.network import DAY, Network
from tests.crawler.crawling import LIVE, query, running, stored_edges, value
from tests.servers import Bluesky, Fediverse, Host

FANS = [f"fan{n}" for n in range(90)]
FOLLOWS = [("ann", "bob"), ("bob", "cy"), ("cy", "ann"), *((fan, "ann") for fan in FANS)]
MEMBERS = ["ann", "bob", "cy"]


@pytest.mark.parametrize(
    ("source", "software"),
    [("mastodon", "mastodon"), ("mastodon", "pleroma"), ("mastodon", "misskey"), ("activitypub", "mastodon")],
)
async def test_follows_unfollows_deletions_and_a_list_that_opens(tmp_path, clock, source, software):
    database = tmp_path / "a.db"
    async with Fediverse(
        FOLLOWS, [Host(software), Host()], nodes=MEMBERS, clock=clock, stale_counts=True
    ) as fediverse:
        fediverse.change("bob", hidden=True)
        settings = LIVE | {"source": source, "goal": "changes", "depth": 0, "budget": 9999, "clock": clock}
        await crawler.crawl_async(database, seeds=list(map(fediverse.handle, MEMBERS)), **settings)
        await clock.sleep(60)
        fediverse.change("bob", hidden=False)
        fediverse.follow("fan5", "cy")
        fediverse.unfollow("fan0", "ann")
        fediverse.unfollow("fan1", "ann")
        fediverse.change("fan1", deleted=True)
        for _ in range(2):
            await clock.sleep(8 * DAY)
            await crawler.crawl_async(database, **settings)
        assert set(query(database, "SELECT source, change FROM changes")) == {
            (fediverse.uri("fan0"), "unfollow"),
            (fediverse.uri("fan1"), "deleted"),
            (fediverse.uri("fan5"), "follow"),
        }
        assert len(stored_edges(database)) == len(FOLLOWS) - 1
        assert query(
            database, "SELECT DISTINCT state FROM lists WHERE node IN (SELECT node FROM watched)"
        ) == [("complete",)]


class WatchingRuns:
    """Runs of `--goal changes` on the accounts that the first one is given."""

    def __init__(self, folder, clock, source="mastodon"):
        self.database = folder / "a.db"
        self._clock = clock
        self._settings = LIVE | {"source": source, "goal": "changes", "depth": 0, "budget": 9999}

    async def run(self, *seeds, **settings):
        settings = self._settings | settings
        return await crawler.crawl_async(self.database, seeds=seeds, clock=self._clock, **settings)

    async def weeks(self, number, **settings):
        for _ in range(number):
            await self._clock.sleep(8 * DAY)
            await self.run(**settings)

    def changes(self):
        return sorted(change for (change,) in query(self.database, "SELECT change FROM changes"))


@pytest.mark.parametrize(("software", "state"), [("mastodon", "hidden"), ("pleroma", "suspended")])
async def test_a_list_that_closes_between_two_pages_loses_no_entry(tmp_path, clock, software, state):
    watch = WatchingRuns(tmp_path, clock)
    async with Fediverse([(fan, "ann") for fan in FANS], [Host(software)], clock=clock) as fediverse:
        await watch.run(fediverse.handle("ann"))
        fediverse.intercept = lambda request: (
            fediverse.change("ann", **{state: True}) if "max_id" in request.target else None
        )
        await watch.weeks(3)
    if state == "hidden":
        assert (watch.changes(), len(stored_edges(watch.database))) == ([], len(FANS))
    else:  # the account's own row, and its follows end with it
        assert (watch.changes(), stored_edges(watch.database)) == (["suspended"] * (1 + len(FANS)), set())


async def test_a_deletion_is_learned_after_an_outage_and_despite_stale_copies(tmp_path, clock):
    watch = WatchingRuns(tmp_path, clock)
    follows = [("bob", "ann"), ("bob", "cy"), ("di", "ann")]
    async with Fediverse(follows, 3, home={"ann": 0, "di": 0, "bob": 1, "cy": 2}, clock=clock) as fediverse:
        await watch.run(fediverse.handle("ann"), fediverse.handle("cy"))
        fediverse.unfollow("bob", "ann")
        fediverse.change("bob", deleted=True)
        fediverse.trouble(fediverse.hosts[1], "parked_200")
        await watch.weeks(1)
        assert watch.changes() == ["unfollow"]
        fediverse.trouble(fediverse.hosts[1], None)
        await watch.weeks(2)
    assert watch.changes() == ["deleted"]


@pytest.mark.parametrize("source", ["mastodon", "activitypub"])
async def test_a_suspension_is_no_deletion(tmp_path, clock, source):
    watch = WatchingRuns(tmp_path, clock, source)
    async with Fediverse([("bob", "ann")], clock=clock) as fediverse:
        await watch.run(fediverse.handle("ann"))
        fediverse.change("ann", suspended=True)
        await watch.weeks(2)
    assert watch.changes() == ["suspended", "suspended"]  # the account and its follow


async def test_on_bluesky_an_account_that_was_inactive_at_first_is_no_new_follower(tmp_path, clock):
    async with Bluesky([(fan, "ann") for fan in FANS[:3]], inactive={"fan0"}, clock=clock) as bluesky:
        watch = WatchingRuns(tmp_path, clock, f"bluesky:{bluesky.url}")
        await watch.run(bluesky.handle("ann"))
        bluesky.change("fan0", inactive=False)
        await watch.weeks(1)
    assert (watch.changes(), len(stored_edges(watch.database))) == ([], 3)


async def test_on_bluesky_a_list_can_empty_while_its_count_does_not(tmp_path, clock):
    async with Bluesky([("bob", "ann"), ("cy", "ann")], clock=clock) as bluesky:
        watch = WatchingRuns(tmp_path, clock, f"bluesky:{bluesky.url}")
        await watch.run(bluesky.handle("ann"))
        bluesky.change("bob", inactive=True)
        bluesky.unfollow("cy", "ann")
        await watch.weeks(1)
        assert watch.changes() == []
        await watch.weeks(1)
    assert watch.changes() == ["deleted", "unfollow"]


@pytest.mark.slow
async def test_in_thirty_days_the_file_grows_with_the_changes_and_not_with_the_reads(
    tmp_path, monkeypatch, clock
):
    graph = nx.relabel_nodes(nx.gnm_random_graph(60, 400, seed=1, directed=True), str)
    network = Network(monkeypatch, tmp_path / "a.db", graph.edges, "plain")
    monkeypatch.setattr("crawler.session.lifecycle._POLL_SECONDS", DAY)

    def rows():
        tables = query(network.database, "SELECT name FROM sqlite_master WHERE type = 'table'")
        return {name: value(network.database, f"SELECT count(*) FROM {name}") for (name,) in tables}

    settings = {"source": "changing", "goal": "changes", "seeds": list(graph), "budget_per": "600/1d"}
    async with running(network.database, clock, **settings):
        for day in range(30):
            await clock.sleep(DAY)
            network.now = clock.now()
            network.follow(str(day), str(day + 20))
            if day == 9:
                early = rows()
                requests = network.requests
        late = rows()
    assert network.requests - requests > 500
    grown = {name: late[name] - early[name] for name in late if late[name] > early[name]}
    assert 10 <= grown.pop("history") <= 25
    assert sum(grown.values()) < 150, grown


async def test_on_bluesky_counts_find_the_lists_to_read(tmp_path, clock):
    database = tmp_path / "a.db"
    ring = nx.cycle_graph([f"u{n}" for n in range(30)], nx.DiGraph)
    async with Bluesky(ring, clock=clock) as bluesky:
        settings = LIVE | {
            "source": f"bluesky:{bluesky.url}",
            "goal": "changes",
            "budget": 999,
            "clock": clock,
        }
        first = await crawler.crawl_async(database, seeds=[bluesky.handle("u0")], depth=20, **settings)
        bluesky.follow("u3", "u9")
        bluesky.unfollow("u20", "u21")
        await clock.sleep(DAY / 2)
        second = await crawler.crawl_async(database, **settings)
    assert sorted(query(database, "SELECT change FROM changes")) == [("follow",), ("unfollow",)]
    asked_for_record = sum("getRelationships" in entry.path for entry in bluesky.log)
    assert 1 <= asked_for_record <= 2  # by each end of the unfollow
    assert second.requests - first.requests - asked_for_record <= 2 + 4 + 1
