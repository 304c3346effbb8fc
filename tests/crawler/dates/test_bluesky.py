"""`--dates` against the stand-in for Bluesky's AppView, directory and record servers."""

import asyncio
import shutil
from collections import Counter
from contextlib import closing
from datetime import UTC, datetime
from sqlite3 import connect

import pytest

import crawler
from adapters.rate import DAY
from tests.crawler.crawling import assert_sound, outprobe, query, running, social_graph, stored_edges, value
from tests.crawler.dates.support import crawl_sky, record_requests, sky_settings, stored_dates
from tests.servers import Fediverse, html_reply, json_reply, text_reply
from tests.servers.bluesky_records import Atmosphere

GROUP = ["ann", "bob", "cy", "dan"]
TIES = [(a, b) for a in GROUP for b in GROUP if a != b]
LONG_LIST = [("ann", f"x{number}") for number in range(250)]
JANUARY = datetime(2026, 1, 5, tzinfo=UTC).timestamp()


@pytest.fixture
def database(tmp_path):
    return tmp_path / "a.db"


def ties_of(sky, members=GROUP):
    return {"seeds": list(map(sky.did, members)), "goal": "ties", "budget": 500}


def pairs(sky, follows):
    return {(sky.did(source), sky.did(target)) for source, target in follows}


async def test_a_whole_crawl_is_dated_with_one_reading_of_each_account(database, clock):
    graph = social_graph(40, directed=True)
    async with Atmosphere(graph, servers=3, clock=clock) as sky:
        result = await crawl_sky(database, sky, clock, seeds=[sky.did("n0")], dates=True, budget=1000)

    assert stored_dates(database) == sky.expected_dates(sky.expected_edges(["n0"]))
    assert len(record_requests(sky)) == sum(degree > 0 for _, degree in graph.out_degree)
    assert (result.stop_reason, result.requests) == ("frontier_empty", sky.requests)
    assert_sound(database)


async def test_dates_are_added_to_a_finished_crawl_once_and_add_no_edge(database, clock):
    async with Atmosphere([*TIES, *LONG_LIST, ("x1", "ann")], clock=clock) as sky:
        await crawl_sky(database, sky, clock, **ties_of(sky))
        edges = stored_edges(database)
        assert not record_requests(sky)

        dated = await crawl_sky(database, sky, clock, dates=True)
        again = await crawl_sky(database, sky, clock)

    assert stored_edges(database) == edges
    assert stored_dates(database) == sky.expected_dates(edges - pairs(sky, [("x1", "ann")]))
    assert len(record_requests(sky, "ann")) == 3
    assert not record_requests(sky, "x1")
    assert again.requests == dated.requests


async def test_those_who_opted_out_or_left_since_the_crawl_are_not_read_or_dated(database, clock, caplog):
    async with Atmosphere(TIES, clock=clock) as sky:
        await crawl_sky(database, sky, clock, **ties_of(sky))
        sky.change("cy", opted_out=True)
        sky.change("dan", inactive=True)
        await crawl_sky(database, sky, clock, dates=True)

    assert set(stored_dates(database)) == pairs(sky, [("ann", "bob"), ("bob", "ann")])
    assert "1 member left the network since the crawl" in caplog.text
    for node in ("cy", "dan"):
        assert not [entry for entry in sky.log if entry.host != sky.host and sky.did(node) in entry.path]
    assert sky.did("cy") not in {key for edge in stored_edges(database) for key in edge}


async def test_duplicates_impossible_dates_and_what_led_to_a_follow(database, clock):
    others = ["twice", "ahead", "before", "ancient", "junk", "reposted", "shy"]
    follows = [("ann", other) for other in others] + [("ann", "owner"), ("ann", "quiet")]
    async with Atmosphere(follows, nodes=["stranger"], opted_out=["quiet"], clock=clock) as sky:
        pack = sky.pack_uri("owner", "3k")
        sky.write_record("ann", "twice", "2026-03-01T00:00:00Z")
        sky.write_record("ann", "twice", "2026-01-05T02:00:00+02:00", via=pack)
        sky.write_record("ann", "twice", "2026-02-01T00:00:00Z", via=sky.pack_uri("owner", "other"))
        sky.write_record("ann", "twice", "2023-01-01T00:00:00Z")
        sky.write_record("ann", "ahead", "2099-01-01T00:00:00Z")
        sky.write_record("ann", "before", "2025-11-22T23:00:00Z")
        sky.write_record("ann", "ancient", "0001-01-01T00:00:00Z")
        sky.write_record("ann", "junk", {"not": "a date"})
        sky.write_record("ann", "reposted", "2026-01-05", via=pack.replace("graph.starterpack", "feed.post"))
        sky.write_record("ann", "shy", "2026-01-05", via=sky.pack_uri("quiet", "3k"))
        sky.write_record("ann", "stranger", "2026-01-05")
        await crawl_sky(database, sky, clock, seeds=[sky.did("ann")], depth=0, dates=True, budget=50)

    rows = {target: rest for target, *rest in query(database, "SELECT target, since, via FROM follows")}
    assert rows.pop(sky.did("owner"))[0]
    assert rows == {
        sky.did("twice"): ["2026-01-05T00:00:00Z", pack],
        **{sky.did(node): ["2026-01-05T00:00:00Z", None] for node in ("reposted", "shy")},
        **{sky.did(node): [None, None] for node in ("ahead", "before", "ancient", "junk")},
    }
    assert len(stored_dates(database)) == 4
    assert len(record_requests(sky)) == 1


async def test_a_reading_goes_on_where_a_kill_left_it_even_after_a_move(database, clock, tmp_path):
    async with Atmosphere(LONG_LIST, clock=clock) as sky:
        await crawl_sky(database, sky, clock, seeds=[sky.did("ann")], depth=0, budget=50)
        async with running(database, clock, daemon=False, dates=True, rate="1/20s"):
            for _ in range(300):
                await asyncio.sleep(1)
                if len(record_requests(sky)) == 2:
                    break
            await asyncio.sleep(5)
            with closing(connect(database)) as live, closing(connect(tmp_path / "killed.db")) as killed:
                live.backup(killed)
        shutil.copy(tmp_path / "killed.db", tmp_path / "moved.db")
        assert len(stored_dates(tmp_path / "killed.db")) == 200

        sky.log.clear()
        await crawl_sky(tmp_path / "killed.db", sky, clock)
        assert len(record_requests(sky)) == 1
        assert sky.directory_host not in {entry.host for entry in sky.log}

        sky.move("ann", sky.server_hosts[1])
        await crawl_sky(tmp_path / "moved.db", sky, clock)

    for name in ("killed.db", "moved.db"):
        assert stored_dates(tmp_path / name) == sky.expected_dates(pairs(sky, LONG_LIST))
        assert query(tmp_path / name, "SELECT * FROM date_readings") == []


@pytest.mark.parametrize("trouble", ["robots", "down", "errors", "skipped"])
async def test_one_server_s_trouble_costs_only_its_own_dates(database, clock, trouble, caplog):
    async with Atmosphere(TIES, clock=clock) as sky:
        bad = sky.server_of("bob")
        replies = {"robots": text_reply("User-agent: *\nDisallow: /\n"), "errors": html_reply(500)}
        sky.intercept = lambda request: replies.get(trouble) if request.host == bad else None
        if trouble == "down":
            sky.switch_off(bad)
        skipped = [bad] if trouble == "skipped" else []
        await crawl_sky(database, sky, clock, dates=True, skip_hosts=skipped, **ties_of(sky))

        spared = [tie for tie in TIES if sky.server_of(tie[0]) != bad]
        assert set(stored_dates(database)) == pairs(sky, spared)
        assert not [entry for entry in record_requests(sky) if entry.host == bad]
        assert "No dates for 2 accounts" in caplog.text

        sky.intercept = None
        if trouble == "down":
            sky.switch_on(bad)
        await asyncio.sleep(8 * DAY)
        await crawl_sky(database, sky, clock, lift=["skip-host"] if skipped else [])
    assert set(stored_dates(database)) == pairs(sky, TIES)


@pytest.mark.slow
async def test_servers_are_read_side_by_side_each_at_its_own_pace(database, clock):
    members = [f"m{number}" for number in range(4)]
    follows = [(member, f"x{number}") for member in members for number in range(450)]
    async with Atmosphere(follows, nodes=members, servers=4, clock=clock) as sky:
        seeds = list(map(sky.did, members))
        await crawl_sky(database, sky, clock, seeds=seeds, depth=0, direction="following", budget=200)
        await crawl_sky(database, sky, clock, dates=True, rate="1/10s")

    requests = record_requests(sky)
    assert set(Counter(entry.host for entry in requests).values()) == {5}
    for host in sky.server_hosts:
        times = [entry.time for entry in requests if entry.host == host]
        assert times[-1] - times[0] >= 39
    assert requests[-1].time - requests[0].time < 100  # one after another they would take 190 s


@pytest.mark.slow
async def test_a_crawl_that_runs_out_of_budget_has_shared_it(database, clock):
    async with Atmosphere(social_graph(300, directed=True), clock=clock) as sky:
        result = await crawl_sky(database, sky, clock, seeds=[sky.did("n0")], dates=True, budget=120)

    on_dates = sum(entry.host != sky.host for entry in sky.log)
    assert result.requests == sky.requests == 120
    assert 30 <= on_dates <= 66
    dates = stored_dates(database)
    assert dates == sky.expected_dates(dates)


async def test_ties_that_fit_the_budget_come_first_and_status_counts_the_dates_left(database, clock):
    members = [f"m{number}" for number in range(40)]
    ties = [(member, members[number - step]) for number, member in enumerate(members) for step in (1, 2, 3)]
    async with Atmosphere(ties, clock=clock) as sky:
        plain = await crawl_sky(database.with_name("plain.db"), sky, clock, **ties_of(sky, members))
        short = ties_of(sky, members) | {"budget": plain.requests + 13}
        result = await crawl_sky(database, sky, clock, dates=True, **short)
        assert stored_edges(database) == pairs(sky, ties)
        assert stored_dates(database)

        needed = result.status()["requests_needed"]
        finished = await crawl_sky(database, sky, clock, budget=500)
    assert finished.requests - result.requests == pytest.approx(needed, abs=5)
    assert len(record_requests(sky)) == len(members)


async def test_dates_that_are_added_to_a_crawl_with_no_end_go_before_its_growth(database, clock):
    async with Atmosphere(social_graph(100, directed=True), clock=clock) as sky:
        await crawl_sky(database, sky, clock, seeds=[sky.did("n50")], budget=6)
        edges = stored_edges(database)
        enough = 2 * len({source for source, _ in edges}) + 5  # and a check, and each host's robots.txt
        await crawl_sky(database, sky, clock, dates=True, budget=6 + enough + 2)
    assert edges <= set(stored_dates(database))


@pytest.mark.slow
@pytest.mark.parametrize("added_later", [True, False])
async def test_min_yield_stops_the_goal_and_lets_the_dates_finish(database, clock, added_later, monkeypatch):
    monkeypatch.setattr("crawler.orchestrator.recent.WINDOW", 20)
    async with Atmosphere(social_graph(60, directed=True), clock=clock) as sky:
        settings = {"seeds": [sky.did("n0")], "min_yield": 50, "budget": 10_000}
        if added_later:
            await crawl_sky(database, sky, clock, **settings)
            settings = {}
        sky.log.clear()
        result = await crawl_sky(database, sky, clock, dates=True, **settings)

    assert result.stop_reason == "low_yield"
    assert stored_dates(database) == sky.expected_dates(stored_edges(database))
    assert 10 < sum("graph.getFollow" in entry.path for entry in sky.log) < 40


async def test_a_server_that_invents_records_without_end_is_left(database, clock):
    async with Atmosphere(TIES, clock=clock) as sky:

        def endless(request):
            if request.param("repo") == sky.did("ann"):
                return json_reply({"records": [{}] * 100, "cursor": str(sky.requests)})
            return None

        sky.intercept = endless
        result = await crawl_sky(database, sky, clock, dates=True, **ties_of(sky))
    assert result.stop_reason == "frontier_empty"
    assert len(record_requests(sky, "ann")) <= 11


async def test_a_date_ends_with_its_follow_and_a_new_follow_gets_its_own(database, clock):
    async with Atmosphere([*TIES, *LONG_LIST], nodes=["eve"], clock=clock) as sky:
        watching = ties_of(sky) | {"goal": "changes", "dates": True}
        await crawl_sky(database, sky, clock, **watching)
        before = len(record_requests(sky, "ann"))
        sky.unfollow("bob", "cy")
        sky.follow("ann", "eve")
        await asyncio.sleep(2 * DAY)
        await crawl_sky(database, sky, clock, budget=1000)

        assert pairs(sky, [("bob", "cy")]).isdisjoint(stored_edges(database))
        assert stored_dates(database) == sky.expected_dates(stored_edges(database))
        assert pairs(sky, [("ann", "eve")]) <= stored_edges(database)
        assert len(record_requests(sky, "ann")) == before + 1


@pytest.mark.slow
async def test_an_opt_out_or_forget_erases_dates_and_the_name_in_a_pack(database, clock):
    async with Atmosphere(TIES, clock=clock) as sky:
        sky.write_record("ann", "bob", "2026-01-05", via=sky.pack_uri("cy", "3k"))
        sky.write_record("bob", "ann", "2026-01-05", via=sky.pack_uri("dan", "3k"))
        await crawl_sky(database, sky, clock, dates=True, **ties_of(sky))
        assert value(database, "SELECT count(via) FROM follow_dates") == 2

        sky.change("cy", opted_out=True)
        await asyncio.sleep(8 * DAY)
        await crawl_sky(database, sky, clock, goal="changes", budget=600)
    assert outprobe("forget", database, sky.did("dan")).exit_code == 0

    assert query(database, "SELECT since, via FROM follow_dates") == [(JANUARY, None)] * 2


@pytest.mark.slow
async def test_a_daemon_dates_new_follows_and_tries_a_failed_account_again_without_hammering(database, clock):
    async with Atmosphere(TIES, nodes=["eve"], clock=clock) as sky:
        gone = json_reply({"error": "InvalidRequest", "message": "Could not find repo"}, 400)
        sky.intercept = lambda request: gone if request.param("repo") == sky.did("bob") else None
        settings = sky_settings(sky) | {"seeds": list(map(sky.did, GROUP)), "budget_per": "200/1d"}
        async with running(database, clock, goal="changes", dates=True, **settings):
            await asyncio.sleep(DAY / 2)
            assert len(record_requests(sky, "bob")) == 1
            sky.intercept = None
            sky.unfollow("ann", "cy")
            await asyncio.sleep(2 * DAY)
            sky.follow("ann", "cy")
            sky.follow("dan", "eve")
            await asyncio.sleep(2 * DAY)

    assert stored_dates(database) == sky.expected_dates(pairs(sky, [*TIES, ("dan", "eve")]))
    assert len(record_requests(sky)) <= 8


async def test_dates_are_refused_where_they_cannot_be_had(database, clock):
    async with Fediverse(TIES, clock=clock) as fediverse, Atmosphere(TIES, clock=clock) as sky:
        cases = {
            "mastodon does not say when a follow was made": {"source": "mastodon", "source_options": {}},
            "--source-option directory=URL": {"source_options": {}},
            "not a directory's URL": {"source_options": {"directory": "http://a b"}},
            "--unit requests": {"unit": "probes"},
        }
        usual = {"seeds": [fediverse.handle("ann")], "dates": True, "budget": 9}
        for message, settings in cases.items():
            with pytest.raises(crawler.BadInput, match=message):
                await crawl_sky(database, sky, clock, **usual | settings)
        assert fediverse.requests == sky.requests == 0
    assert not database.exists()
