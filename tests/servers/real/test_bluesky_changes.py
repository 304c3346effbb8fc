"""Blocks and departures, as Bluesky's own server code shows them to `--goal changes`."""

from types import SimpleNamespace

import pytest

import crawler
from tests.crawler.changes.network import DAY
from tests.crawler.crawling import query, stored_edges
from tests.servers.real import processes
from tests.servers.real.test_bluesky import LIVE, AheadClock
from tests.servers.real.test_crawls import with_accounts

pytestmark = pytest.mark.servers

BLOCKED = ["blocked", "listed"]
LEAVING = {"resting": "deleted", "banned": "suspended", "erased": "deleted"}
MEMBERS = ["star", *BLOCKED, *LEAVING]
FOLLOWS = [edge for name in MEMBERS[1:] for edge in (("star", name), (name, "star"))] + [("fan", "star")]


@pytest.fixture(scope="module")
def sky(tmp_path_factory):
    plan = {"follows": FOLLOWS, "opted_out": [], "deactivated": [], "blocks": [], "bios": {}, "packs": []}
    folder = tmp_path_factory.mktemp("bluesky")
    with processes.bluesky(with_accounts(plan), folder) as (host, keys):
        yield SimpleNamespace(source=f"bluesky:http://{host}", keys=keys, folder=folder)


class RealWatch:
    """Runs of one crawl, eight days apart, with events on the server between them."""

    def __init__(self, sky, database):
        self.database = database
        self._sky = sky
        self._clock = AheadClock()
        self._names = {key: name for name, key in sky.keys.items()} | {None: ""}
        self._settings = LIVE | {"source": sky.source, "goal": "changes", "depth": 0, "budget": 999}

    async def run_after(self, *events, **changes):
        processes.change_bluesky(self._sky.folder, events=events, **changes)
        self._clock.ahead += 8 * DAY
        seeds = [] if self.database.exists() else [f"{name}.test" for name in MEMBERS]
        await crawler.crawl_async(self.database, seeds=seeds, clock=self._clock, **self._settings)

    def edges(self):
        return {(self._names[source], self._names[target]) for source, target in stored_edges(self.database)}

    def changes(self):
        rows = query(self.database, "SELECT source, target, change FROM changes")
        return sorted((self._names[source], self._names[target], change) for source, target, change in rows)


def rows_of(name, change):
    return [(name, "", change), (name, "star", change), ("star", name, change)]


async def test_blocks_leave_no_row_and_follows_end_and_return_with_their_account(sky, tmp_path):
    watch = RealWatch(sky, tmp_path / "a.db")
    await watch.run_after()
    await watch.run_after(("block", "star", "blocked"), ("blockByList", "listed", "star"))
    assert watch.edges() == set(FOLLOWS)
    for table in ("history", "doubts", "leavers", "passes", "seen"):
        assert query(watch.database, f"SELECT * FROM {table}") == []

    # A crawl that begins now shows that the lists do hide those follows.
    newcomer = RealWatch(sky, tmp_path / "b.db")
    await newcomer.run_after()
    assert newcomer.edges() == {edge for edge in FOLLOWS if not {*edge} & {*BLOCKED}}

    leaving = [("deactivate", "resting"), ("takeDown", "banned"), ("delete", "erased")]
    await watch.run_after(*leaving, unfollows=[("blocked", "star")])
    expected = [row for name, fate in LEAVING.items() for row in rows_of(name, fate)]
    expected.append(("blocked", "star", "unfollow"))
    assert watch.changes() == sorted(expected)
    assert not [edge for edge in watch.edges() if {*edge} & {*LEAVING}]

    await watch.run_after(
        ("activate", "resting"), ("restore", "banned"), ("unblock", "star"), ("unblock", "listed")
    )
    assert watch.changes() == sorted(
        expected + rows_of("resting", "returned") + rows_of("banned", "returned")
    )
    assert watch.edges() == {edge for edge in FOLLOWS if "erased" not in edge} - {("blocked", "star")}
