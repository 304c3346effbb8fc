"""Lists that differ between two readings, though nobody has followed or unfollowed."""

import shutil
from pathlib import Path

import pytest

from tests.crawler.changes.network import DAY, HOUR
from tests.crawler.changes.test_servers import WatchingRuns
from tests.crawler.crawling import query, stored_edges
from tests.servers import Bluesky, Fediverse, Host, State

MANUAL = Path(__file__).parents[3] / "docs/reference/history.md"
FANS = [f"fan{n}" for n in range(30)]
STAR = [(fan, "ann") for fan in FANS]


def contents(database):
    """Every row of the tables that are about accounts and their follows, without the times."""
    tables = ("nodes", "edges", "history", "doubts", "leavers", "passes", "seen", "strikes")
    figures = query(database, "SELECT node, direction, reported, surplus, gap, changes, missing FROM watched")
    return [figures, *(query(database, f"SELECT * FROM {table}") for table in tables)]


@pytest.mark.parametrize("blocked", [FANS[-1:], pytest.param(FANS, marks=pytest.mark.slow)])
async def test_a_block_on_bluesky_leaves_no_row_and_no_trace(tmp_path, clock, blocked):
    async with Bluesky([*STAR, ("ann", FANS[-1])], clock=clock) as bluesky:
        watch = WatchingRuns(tmp_path, clock, f"bluesky:{bluesky.url}")
        await watch.run(bluesky.handle("ann"), bluesky.handle(FANS[-1]))
        (tmp_path / "unblocked").mkdir()
        control = WatchingRuns(tmp_path / "unblocked", clock, f"bluesky:{bluesky.url}")
        shutil.copy(watch.database, control.database)
        await control.weeks(1)

        bluesky.blocks = {("ann", fan) for fan in blocked}
        await watch.weeks(1)
        assert contents(watch.database) == contents(control.database)

        bluesky.unfollow("ann", FANS[-1])
        await watch.weeks(2)
        bluesky.blocks = set()
        await watch.weeks(1)
    assert watch.changes() == ["unfollow"]
    assert len(stored_edges(watch.database)) == len(STAR)


@pytest.mark.slow
async def test_no_unfollow_is_recorded_until_its_record_was_asked_for(tmp_path, clock):
    async with Bluesky(STAR, clock=clock) as bluesky:
        watch = WatchingRuns(tmp_path, clock, f"bluesky:{bluesky.url}")
        spent = (await watch.run(bluesky.handle("ann"))).requests
        bluesky.blocks = {("ann", fan) for fan in FANS[1:]}
        bluesky.unfollow(FANS[0], "ann")
        await clock.sleep(8 * DAY)
        for _ in range(6):
            spent = (await watch.run(budget=spent + 2)).requests
            assert watch.changes() in ([], ["unfollow"])
    assert watch.changes() == ["unfollow"]


async def test_the_end_of_a_block_that_is_older_than_the_crawl_is_no_follow(tmp_path, clock):
    async with Bluesky(STAR[:3], nodes=["new"], clock=clock) as bluesky:
        bluesky.blocks = {("ann", FANS[2])}
        watch = WatchingRuns(tmp_path, clock, f"bluesky:{bluesky.url}")
        await watch.run(bluesky.handle("ann"), bluesky.handle(FANS[2]))
        bluesky.blocks = set()
        bluesky.follow("new", "ann")
        await watch.weeks(1)
    assert query(watch.database, "SELECT source, change FROM changes") == [(bluesky.did("new"), "follow")]
    assert len(stored_edges(watch.database)) == 4


async def test_a_stale_copy_from_nginx_dates_no_change(tmp_path, clock):
    watch = WatchingRuns(tmp_path, clock)
    async with Fediverse(STAR[:3], clock=clock) as fediverse:
        (host,) = fediverse.hosts
        fediverse.add_cache(host)
        await watch.run(fediverse.handle("ann"))
        await watch.weeks(1)
        undone_at = clock.now()
        fediverse.unfollow("fan0", "ann")
        fediverse.trouble(host, "gateway_502")
        await watch.weeks(1)
        assert (
            "from its cache" in query(watch.database, "SELECT message FROM hosts WHERE name = ?", host)[0][0]
        )
        fediverse.trouble(host, None)
        await watch.weeks(1)
    ((change, after, before),) = query(watch.database, "SELECT change, after, before FROM changes")
    assert change == "unfollow" and after <= undone_at <= before


@pytest.mark.parametrize("is_closed", [False, pytest.param(True, marks=pytest.mark.slow)])
async def test_a_token_that_is_given_on_some_runs_only_changes_nothing(tmp_path, clock, is_closed):
    watch = WatchingRuns(tmp_path, clock)
    hosts = [Host(token="secret", closed_api=is_closed)]
    async with Fediverse(STAR[:3], hosts, states={"fan2": State(muted=True)}, clock=clock) as fediverse:
        signed = {"tokens": {fediverse.hosts[0]: "secret"}}
        await watch.run(fediverse.handle("ann"), **signed)
        for settings in ({}, signed, {}):
            await watch.weeks(1, **settings)
    assert watch.changes() == []
    assert len(stored_edges(watch.database)) == (2 if is_closed else 3)


@pytest.mark.parametrize("asked_first", [False, pytest.param(True, marks=pytest.mark.slow)])
@pytest.mark.parametrize("is_accepted", [False, True])
async def test_on_takahe_a_request_to_a_member_is_no_follow(tmp_path, clock, asked_first, is_accepted):
    watch = WatchingRuns(tmp_path, clock)
    follows = [("cy", "ann"), ("bob", "cy")]
    async with Fediverse(
        follows, [Host("takahe")], states={"ann": State(locked=True)}, clock=clock
    ) as fediverse:
        if asked_first:
            fediverse.ask_to_follow("bob", "ann")
        await watch.run(fediverse.handle("ann"), fediverse.handle("bob"))
        if not asked_first:
            fediverse.ask_to_follow("bob", "ann")
        await watch.weeks(1)
        assert (watch.changes(), len(stored_edges(watch.database))) == ([], 2)

        answer = fediverse.follow if is_accepted else fediverse.unfollow
        answer("bob", "ann")
        await watch.weeks(1)
    assert watch.changes() == (["follow"] if is_accepted else [])


@pytest.mark.parametrize("in_first_reading", [True, False])
async def test_a_list_that_bookwyrm_reorders_in_mid_reading_misdates_no_follow(
    tmp_path, clock, in_first_reading
):
    watch = WatchingRuns(tmp_path, clock)
    hosts = [Host("bookwyrm", robots=404)]
    async with Fediverse(STAR[:15], hosts, nodes=["new"], clock=clock) as fediverse:

        def edit_a_profile(request):
            if "followers?page=2" in request.target:
                fediverse.intercept = None
                fediverse.change("fan0" if in_first_reading else "new", bio="Edited")

        if in_first_reading:
            fediverse.intercept = edit_a_profile
        await watch.run(fediverse.handle("ann"))
        followed_at = clock.now()
        if not in_first_reading:
            for fan in FANS[:15]:
                fediverse.change(fan)
            fediverse.follow("new", "ann")
            fediverse.intercept = edit_a_profile
        for _ in range(2):
            await clock.sleep(2 * HOUR)
            await watch.run()

    assert fediverse.intercept is None
    assert len(stored_edges(watch.database)) == (15 if in_first_reading else 16)
    dated_rightly = query(watch.database, "SELECT after <= ? FROM changes", followed_at)
    assert dated_rightly == ([] if in_first_reading else [(True,)])


@pytest.mark.slow
async def test_a_domain_block_shows_as_unfollows_which_the_manuals_query_finds(tmp_path, clock):
    """This is a stated limit: no public reply tells a severed follow from one that was undone."""
    watch = WatchingRuns(tmp_path, clock)
    homes = {"ann": 0, "fan0": 0} | dict.fromkeys(FANS[1:12], 1)
    async with Fediverse(STAR[:12], 2, home=homes, clock=clock) as fediverse:
        await watch.run(fediverse.handle("ann"))
        for fan in FANS[1:12]:
            fediverse.unfollow(fan, "ann")
        await watch.weeks(1)
    statement = MANUAL.read_text().partition("```sql")[2].partition("```")[0]
    assert [row[:3] for row in query(watch.database, statement)] == [(*reversed(fediverse.hosts), 11)]
