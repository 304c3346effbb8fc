"""Crawls of Bluesky's own server code."""

from types import SimpleNamespace

import pytest

import crawler
from adapters import Context, SourceOptions
from adapters.bluesky import BlueskyAdapter
from adapters.clock import SystemClock
from tests.crawler.crawling import query, stored_edges
from tests.servers.real import processes
from tests.servers.real.test_crawls import crawl, expected, seeded, with_accounts

pytestmark = pytest.mark.servers

PACK = "3kaaaaaaaaa22"
PHYSICISTS = [f"fan{number}" for number in range(2, 14)]
LIVE = {"contact": "me@example.org", "allow_private": True, "rate": "200/1s"}


class AheadClock(SystemClock):
    """No list is read twice within an hour, and a test cannot wait that long."""

    ahead = 0

    def now(self):
        return super().now() + self.ahead


@pytest.fixture(scope="module")
def sky(tmp_path_factory):
    plan = with_accounts(seeded(110)) | {
        "deactivated": ["fan50"],
        "blocks": [("star", "fan60")],
        "bios": dict.fromkeys(PHYSICISTS, "I teach #Physics.") | {"fan20": "Metaphysics"},
        "packs": [{"owner": "apart", "key": PACK, "members": [f"fan{n}" for n in range(105)] + ["quiet"]}],
    }
    folder = tmp_path_factory.mktemp("bluesky")
    with processes.bluesky(plan, folder) as (host, keys):
        edges = expected(plan, keys, [("fan50", "star"), ("fan60", "star")])
        yield SimpleNamespace(source=f"bluesky:http://{host}", keys=keys, edges=edges, folder=folder)


def test_seeds_as_people_type_them(sky, tmp_path):
    seeds = ["https://bsky.app/profile/Star.test", "fan50.test", "nobody.test"]
    assert crawl(tmp_path, source=sky.source, seeds=seeds) == (sky.edges, {})


def test_a_sample_of_handles(sky, tmp_path):
    sample = tmp_path / "sample.csv"
    sample.write_text(f"source,target\nfan1.test,@Far.test\n{sky.keys['far']},further.test\n")
    assert crawl(tmp_path, source=sky.source, sample=sample) == (sky.edges, {})


@pytest.mark.parametrize("path", ["starter-pack/apart.test/{}", "profile/apart.test/lists/{}"])
def test_a_starter_pack_or_list_seeds_its_members(sky, tmp_path, path):
    link = f"https://bsky.app/{path}"
    live = LIVE | {"source": sky.source}
    result = crawler.crawl(tmp_path / "a.db", seeds=[link.format(PACK)], budget=5, **live)
    seeds = {key for (key,) in query(result.database, "SELECT key FROM accounts WHERE found_round = 0")}
    assert seeds == {sky.keys[f"fan{number}"] for number in range(105) if number != 50}
    with pytest.raises(crawler.BadInput, match="no such list"):
        crawler.crawl(tmp_path / "b.db", seeds=[link.format("3kbbbbbbbbb22")], budget=6, **live)


def members(result):
    return {key for (key,) in query(result.database, "SELECT key FROM accounts WHERE member")}


async def test_members_are_found_tied_and_then_watched(sky, tmp_path):
    database, keys, clock = tmp_path / "a.db", sky.keys, AheadClock()
    group = {keys[name] for name in ("star", *PHYSICISTS)}

    def ties():
        return {edge for edge in stored_edges(database) if set(edge) <= group}

    settings = LIVE | {"source": sky.source, "clock": clock}
    found = await crawler.crawl_async(database, seeds=["star.test"], match="physics", budget=12, **settings)
    assert members(found) == group

    tied = await crawler.crawl_async(database, goal="ties", budget=200, **settings)
    assert ties() == {edge for edge in sky.edges if set(edge) <= group}
    assert tied.requests - found.requests <= len(group)

    await crawler.crawl_async(database, goal="changes", budget=400, **settings)
    assert query(database, "SELECT * FROM changes") == []
    made, undone = ("fan2", "apart"), ("star", "fan3")
    before = clock.now()
    processes.change_bluesky(sky.folder, follows=[made], unfollows=[undone])
    clock.ahead += 86_400
    await crawler.crawl_async(database, goal="changes", budget=600, **settings)
    assert set(query(database, "SELECT source, target, change FROM changes")) == {
        (*map(keys.get, made), "follow"),
        (*map(keys.get, undone), "unfollow"),
    }
    assert query(database, "SELECT * FROM changes WHERE NOT ? BETWEEN after AND before", before) == []
    processes.change_bluesky(sky.folder, follows=[undone], unfollows=[made])


async def test_pairs_give_what_the_lists_do_despite_blocks_and_absent_accounts(sky):
    options = SourceOptions(contact="me@example.org", allow_private=True)
    adapter = BlueskyAdapter(Context(argument=sky.source.removeprefix("bluesky:"), options=options))
    names = ["fan50", "fan60", "quiet", "apart", *(f"fan{number}" for number in range(10, 36))]
    star = sky.keys["star"]
    others = [sky.keys[name] for name in names]

    pairs = await adapter.fetch_pairs(adapter.identify(star), list(map(adapter.identify, others)))
    await adapter.aclose()
    assert pairs.skipped == [sky.keys["fan50"], sky.keys["quiet"]]
    assert pairs.following == [other for other in others if (star, other) in sky.edges]
    assert pairs.followers == [other for other in others if (other, star) in sky.edges]
    assert (len(pairs.following), len(pairs.followers)) == (10, 26)
