"""Opt-outs that come and go while accounts are watched, held against the stand-ins' own truth."""

from contextlib import asynccontextmanager
from urllib.parse import urlsplit

import pytest

import crawler
from crawler.store.seeds import add_seeds
from tests.crawler.changes.network import DAY, HOUR
from tests.crawler.crawling import LIVE, outprobe, query, running, stored_edges, value
from tests.servers import Bluesky, Fediverse, State
from tests.servers.wire import json_reply

FOLLOWS = [("ann", "bob"), ("bob", "cy"), ("cy", "ann"), ("di", "bob"), ("di", "ann")]
MEMBERS = ["ann", "bob", "cy"]
HOMES = {"ann": 0, "bob": 1, "cy": 0, "di": 1, "eve": 1}
SOURCES = ["mastodon", "activitypub", "bluesky"]


class Study:
    """Runs on one stand-in, each a new start from the file, with a record of what truly happened."""

    def __init__(self, folder, clock, network, source):
        self.database = folder / "a.db"
        self.network = network
        self.clock = clock
        self.is_bluesky = source == "bluesky"
        self.key = network.did if self.is_bluesky else network.uri
        self.follows = set(FOLLOWS)
        self.events = {}
        self.settings = LIVE | {"goal": "changes", "depth": 0, "budget": 9999}
        self.settings["source"] = f"bluesky:{network.url}" if self.is_bluesky else source

    async def run(self, after=0, seeds=(), **settings):
        """Returns the paths that it asked for."""
        await self.clock.sleep(after)
        before = len(self.network.log)
        handles = [self.network.handle(seed) for seed in seeds]
        await crawler.crawl_async(self.database, seeds=handles, clock=self.clock, **self.settings | settings)
        return [entry.path for entry in self.network.log[before:]]

    async def change(self, kind, source, target):
        await self.clock.sleep(HOUR)
        getattr(self.network, kind)(source, target)
        self.follows ^= {(source, target)}
        self.events[self.key(source), self.key(target), kind] = self.clock.now()

    def opt_out(self, name, how="#nobot"):
        if self.is_bluesky:
            self.network.change(name, opted_out=bool(how))
        else:
            self.network.change(name, opt_out=how)

    def is_shown(self, name):
        return bool(value(self.database, f"SELECT count(*) FROM accounts WHERE key = '{self.key(name)}'"))

    def kept(self, name):
        """The tables that tell of the account's past or its profile."""
        node = value(self.database, f"SELECT id FROM nodes WHERE key = '{self.key(name)}'")
        columns = {"history": "source, target", "watched": "node", "attribute_values": "node"}
        return {
            table
            for table, names in columns.items()
            if query(self.database, f"SELECT 1 FROM {table} WHERE {node} IN ({names})")
        }

    def recorded(self):
        """The changes in the view, each of which must have happened between its two times."""
        rows = query(self.database, "SELECT source, target, change, after, before FROM changes")
        for source, target, change, after, before in rows:
            assert after <= self.events[source, target, change] <= before
        return {row[:3] for row in rows}

    def has_true_graph(self):
        return stored_edges(self.database) == {(self.key(a), self.key(b)) for a, b in self.follows}


@pytest.fixture
def watched(tmp_path, clock):
    """A study in which bob has a history and a stored profile."""

    @asynccontextmanager
    async def start(source="mastodon", members=MEMBERS, **settings):
        world = {"nodes": ["eve"], "states": {"bob": State(bio="Bob's own words")}, "clock": clock}
        network = (
            Bluesky(FOLLOWS, **world) if source == "bluesky" else Fediverse(FOLLOWS, 2, home=HOMES, **world)
        )
        async with network:
            study = Study(tmp_path, clock, network, source)
            study.settings |= {"profile": ["bio"]} | settings
            await study.run(seeds=members)
            await study.change("unfollow", "di", "bob")
            await study.run(DAY)
            assert study.recorded() == set(study.events)
            yield study

    return start


EVERYTHING = {"history", "watched", "attribute_values"}


@pytest.mark.parametrize("source", SOURCES)
async def test_a_later_tag_and_its_withdrawal_are_each_seen_within_a_week(watched, source):
    async with watched(source) as study:
        assert study.kept("bob") == EVERYTHING
        study.opt_out("bob")
        await study.run(7 * DAY)
        assert not study.is_shown("bob")
        assert study.kept("bob") == set()

        await study.change("follow", "eve", "bob")
        study.opt_out("bob", None)
        await study.run(7 * DAY)
        await study.change("unfollow", "bob", "cy")
        await study.run(7 * DAY)
        assert study.has_true_graph()
        assert (study.key("bob"), study.key("cy"), "unfollow") in study.recorded()
        assert study.kept("bob") == EVERYTHING


async def test_over_activitypub_daily_runs_look_each_account_up_once_a_week(watched):
    async with watched("activitypub", direction="followers") as study:
        paths = [path for _ in range(7) for path in await study.run(DAY)]
    assert [paths.count(urlsplit(study.key(name)).path) for name in MEMBERS] == [1, 1, 1]


@pytest.mark.parametrize(("source", "look_up"), [("mastodon", "/lookup"), ("bluesky", "getProfile?")])
async def test_no_look_up_is_spent_where_counts_show_the_profile(watched, source, look_up):
    async with watched(source) as study:
        study.opt_out("bob")
        paths = await study.run(8 * DAY) + await study.run(8 * DAY)
        assert not study.is_shown("bob")
    assert not [path for path in paths if look_up in path]


async def test_a_tight_budget_checks_consent_before_it_reads(watched):
    async with watched("activitypub") as study:
        study.opt_out("bob")
        spent = value(study.database, "SELECT requests FROM crawl")
        await study.run(60 * DAY, budget=spent + 9)
        assert not study.is_shown("bob")


def mentions_bob(study, text):
    words = text.lower().replace("combobox", "")  # the role of the map's search box
    return study.key("bob") in text or "bob" in words


async def test_noindex_hides_everything_and_its_withdrawal_brings_all_back(watched, tmp_path):
    async with watched(members=["ann"], depth=1) as study:
        study.opt_out("bob", "noindex")
        await study.run(DAY)
        await study.change("unfollow", "ann", "bob")
        await study.change("follow", "bob", "ann")
        await study.run(8 * DAY)

        assert study.kept("bob") == EVERYTHING
        for view in ("accounts", "follows", "changes", "profiles"):
            assert not mentions_bob(study, str(query(study.database, f"SELECT * FROM {view}")))
        assert not mentions_bob(study, outprobe("summary", study.database).output)
        for command, name, *flags in (
            ("export", "a.graphml"),
            ("export", "a.gexf"),
            ("map", "map.html"),
            ("export", "a.csv", "--changes"),
        ):
            assert outprobe(command, study.database, tmp_path / name, *flags).exit_code == 0
            assert not mentions_bob(study, (tmp_path / name).read_text())

        study.opt_out("bob", None)
        await study.run(15 * DAY)
        await study.run(15 * DAY)
        assert study.has_true_graph()
        assert study.recorded() == set(study.events)
        assert ("Bob's own words",) in query(study.database, "SELECT bio FROM profiles")


@pytest.mark.parametrize("goal", ["changes", "nodes", "ties"])
async def test_noindex_erases_after_thirty_days_under_any_goal(watched, goal):
    async with watched() as study:
        study.opt_out("bob", "noindex")
        await study.run(DAY)
        await study.run(29 * DAY, goal=goal)
        assert study.kept("bob") == EVERYTHING
        await study.run(DAY, goal=goal, budget=value(study.database, "SELECT requests FROM crawl"))
        assert study.kept("bob") == set()


async def test_the_thirty_days_run_out_in_an_idle_daemon(watched, clock, monkeypatch):
    monkeypatch.setattr("crawler.session.lifecycle._POLL_SECONDS", HOUR)
    async with watched() as study:
        study.opt_out("bob", "noindex")
        await study.run(DAY)
        await clock.sleep(29 * DAY)
        async with running(study.database, clock, **study.settings | {"goal": "nodes"}):
            await clock.sleep(DAY / 2)
            assert study.kept("bob") == EVERYTHING
            await clock.sleep(DAY)
            assert study.kept("bob") == set()


def claim_a_tag(study, name):
    """Has ann's server show a copy of an account with #nobot, in place of her followers."""
    network = study.network
    entries = [
        {"id": network.account_id(each, network.host_of("ann")), "acct": network.handle(each)}
        | {"uri": network.uri(each), "note": "<p>#nobot</p>" * (each == name)}
        for each, followed in sorted(study.follows)
        if followed == "ann"
    ]
    path = f"/api/v1/accounts/{network.account_id('ann')}/followers"
    network.intercept = lambda request: json_reply(entries) if request.path == path else None


@pytest.mark.parametrize("is_true", [False, True])
async def test_the_home_server_is_asked_about_a_copy_of_a_tag(watched, is_true):
    async with watched() as study:
        claim_a_tag(study, "di")
        study.opt_out("di", "#nobot" if is_true else None)
        study.network.change("bob", hidden=True)
        paths = await study.run(8 * DAY)
        about_di = ("acct=di", study.network.account_id("di"))
        assert sum(any(word in path for word in about_di) for path in paths) == 1
        assert study.is_shown("di") is not is_true
        assert study.kept("di") == (set() if is_true else {"history"})


async def test_a_claim_is_held_while_the_home_server_is_down(watched):
    async with watched() as study:
        await study.change("follow", "bob", "ann")
        claim_a_tag(study, "bob")
        study.network.switch_off(study.network.host_of("bob"))
        await study.run(8 * DAY)
        assert not study.is_shown("bob")
        assert study.kept("bob") == EVERYTHING

        study.network.switch_on()
        await study.run(8 * DAY)
        assert study.has_true_graph()
        assert study.recorded() == set(study.events)


async def test_an_erased_past_is_not_replaced_by_a_false_one(watched, tmp_path):
    async with watched() as study:
        before_the_follow = study.clock.now()
        await study.clock.sleep(2 * DAY)
        await study.change("follow", "eve", "bob")
        await study.run(DAY)
        study.opt_out("bob")
        await study.run(DAY)
        study.opt_out("bob", None)
        await study.run(7 * DAY)
    assert study.has_true_graph()
    day = value(study.database, f"SELECT date({before_the_follow}, 'unixepoch')")
    assert outprobe("export", study.database, tmp_path / "then.csv", "--as-of", day).exit_code == 0
    then = (tmp_path / "then.csv").read_text()
    assert study.key("cy") in then
    assert study.key("eve") not in then


@pytest.mark.parametrize("source", SOURCES)
async def test_a_refused_seed_is_asked_again_after_a_day(tmp_path, watched, source):
    async with watched(source, members=["bob"]) as study:
        study.settings["goal"] = "nodes"
        study.opt_out("eve")
        await study.run(seeds=["bob", "eve"])
        study.opt_out("eve", None)
        assert await study.run(300, seeds=["bob", "eve"]) == []
        await study.run(DAY, seeds=["bob", "eve"])
        assert study.is_shown("eve")


@pytest.mark.parametrize("source", SOURCES)
async def test_a_seed_that_opted_out_later_is_asked_again_and_still_resumes(watched, source):
    async with watched(source, members=["bob"]) as study:
        study.opt_out("bob")
        await study.run(7 * DAY)
        study.settings["goal"] = "nodes"
        assert await study.run(DAY, seeds=["bob"]) != []
        assert await study.run(300, seeds=["bob"]) == []

        assert add_seeds(study.database, [study.network.handle("bob")]) == 1
        assert await study.run(300) != []
        study.opt_out("bob", None)
        assert await study.run(300, seeds=["bob"]) == []
        await study.run(DAY, seeds=["bob"])
        assert study.is_shown("bob")


async def test_a_daemon_asks_again_about_a_seed_that_is_added_again(watched, clock):
    async with watched(members=["bob"]) as study:
        study.opt_out("bob")
        await study.run(DAY)
        async with running(study.database, clock, **study.settings):
            await clock.sleep(10)
            study.opt_out("bob", None)
            add_seeds(study.database, [study.network.handle("bob")])
            await clock.sleep(30)
            assert study.is_shown("bob")


async def test_the_message_says_that_noindex_may_be_a_default(watched, caplog):
    async with watched() as study:
        study.opt_out("eve", "noindex")
        await study.run(seeds=["bob", "eve"])
    assert "noindex flag, which may be its admin's default" in caplog.text
