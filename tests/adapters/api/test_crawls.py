"""Whole crawls of a described API."""

import json

import pytest

from adapters import BadInput
from adapters.rate import DAY, HOUR
from tests.crawler.crawling import (
    assert_sound,
    outprobe,
    query,
    reported,
    running,
    social_graph,
    stored_edges,
)
from tests.servers import json_reply
from tests.servers.json_api import KINDS, Club

FOLLOWS = [
    *((f"fan{number}", "star") for number in range(12)),
    ("star", "ann"),
    ("ann", "bob"),
    ("bob", "star"),
    ("bob", "far"),
]
BIOS = {"ann": "I teach physics", "bob": "Physics and tea", "fan3": "Metaphysics"}


def members(found):
    return {handle for (handle,) in query(found.database, "SELECT handle FROM accounts WHERE member")}


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
async def test_every_follow_is_found_though_the_server_caps_its_pages_and_the_crawl_resumes(
    crawl, clock, kind
):
    async with Club(FOLLOWS, kind, clock=clock) as club:
        club.most_a_page = 4
        await crawl(club, seeds=["STAR"], direction="followers", budget=4)
        found = await crawl(club, direction="both")
    assert stored_edges(found.database) == club.edges()
    assert found.requests == club.requests
    assert_sound(found.database)


@pytest.mark.slow
async def test_members_are_matched_tied_dated_watched_and_drawn(crawl, clock, tmp_path):
    async with Club(FOLLOWS, bios=BIOS, clock=clock) as club:
        found = await crawl(club, seeds=["star"], match="physics", dates=True, goal="ties")
        assert members(found) == {"star", "ann", "bob"}
        tie = (club.keys["ann"], club.keys["bob"])
        since = query(
            found.database, "SELECT unixepoch(since) FROM follows WHERE (source, target) = (?, ?)", *tie
        )
        assert since == [(club.since("ann", "bob"),)]
        assert f"/ids/{club.keys['ann']}" not in [logged.path for logged in club.log]  # entries have bios

        await crawl(club, goal="changes")
        club.set_follows([*(follow for follow in FOLLOWS if follow != ("ann", "bob")), ("ann", "far")])
        await clock.sleep(7 * DAY)
        async with running(found.database, clock):
            await clock.sleep(2 * HOUR)

    assert set(query(found.database, "SELECT source, target, change FROM changes")) == {
        (*tie, "unfollow"),
        (club.keys["ann"], club.keys["far"], "follow"),
    }
    assert "We crawled the Club" in json.dumps(found.summary())
    assert reported("map", found.database, tmp_path / "map.html")["nodes"] >= 3


@pytest.mark.slow
async def test_a_group_s_size_is_estimated(crawl, clock):
    graph = social_graph(120, directed=True)
    bios = dict.fromkeys(list(graph)[:60], "physics")
    async with Club(graph.edges, bios=bios, clock=clock) as club:
        found = await crawl(club, seeds=["n0"], match="physics", goal="estimate", budget=150)
    estimate = found.summary()["estimate"]
    assert estimate["low"] <= 60 <= estimate["high"]


async def test_a_sample_may_name_accounts_by_key_or_by_handle(crawl, clock, tmp_path):
    async with Club(FOLLOWS, clock=clock) as club:
        club.logins["far"] = club.keys["ann"]  # a login that is another's key
        sample = tmp_path / "sample.csv"
        sample.write_text(f"source,target\nAnn,{club.keys['bob']}\nbob,@{club.logins['far']}\n")
        found = await crawl(club, sample=sample)
    assert stored_edges(found.database) == club.edges()
    assert found.nodes == len(club.keys)


async def test_a_seed_list_s_column_is_found_and_an_account_is_forgotten_by_its_handle(
    crawl, clock, tmp_path
):
    table = tmp_path / "seeds.csv"
    table.write_text("no,who,note\n1,@ann,a friend\n2,@bob,a foe\n")
    async with Club(FOLLOWS, clock=clock) as club:
        found = await crawl(club, seeds_file=table, depth=0)
    assert members(found) == {"ann", "bob"}
    assert reported("forget", found.database, "Bob")["nodes"] == 1


async def test_seeds_are_looked_up_in_batches_and_accounts_have_links(crawl, clock, tmp_path):
    async with Club(FOLLOWS, clock=clock) as club:
        seeds = [*(club.keys[f"fan{number}"] for number in range(6)), "ann", "999"]
        description = club.description().replace("[look_up]", 'link = "{url}/people/{handle}"\n[look_up]')
        found = await crawl(club, description, seeds=seeds, depth=0)
    assert members(found) == {"ann", *(f"fan{number}" for number in range(6))}
    assert f"/ids/{club.keys['fan1']}" not in [logged.path for logged in club.log]
    reported("review", found.database, tmp_path / "sheet.csv")
    assert f"{club.url}/people/ann" in (tmp_path / "sheet.csv").read_text()


async def test_one_list_is_enough(crawl, clock):
    async with Club(FOLLOWS, clock=clock) as club:
        start, _, rest = club.description().partition("[followers]")
        description = start + rest[rest.index("[following]") :]
        with pytest.raises(BadInput, match="no lists of followers"):
            await crawl(club, description, seeds=["ann"], direction="followers")
        found = await crawl(club, description, seeds=["ann"])
    assert stored_edges(found.database) == {(club.keys[a], club.keys[b]) for a, b in FOLLOWS[-4:]}
    assert found.status()["lists"].get("hidden", 0) == 0


@pytest.mark.slow
@pytest.mark.parametrize(
    ("old", "new"),
    [
        ('key = "id"', 'key = "login"'),
        ("/followers?", "/friends?"),
        ("/following?", "/following?kind=close&"),
        ('"\nrate', '/v2"\nrate'),
    ],
)
async def test_a_description_of_another_network_is_refused(crawl, clock, old, new):
    async with Club(FOLLOWS, clock=clock) as club:
        await crawl(club, seeds=["star"], budget=3)
        with pytest.raises(BadInput, match=r"has changed.*new database"):
            await crawl(club, club.description().replace(old, new))


async def test_a_harmless_change_resumes_and_a_new_page_size_skips_nobody(crawl, clock):
    async with Club(FOLLOWS, "page", clock=clock) as club:
        club.most_a_page = 100
        await crawl(club, seeds=["star"], direction="followers", budget=3)
        edited = club.description().replace("size = 5", "size = 9").replace("100/1s", "50/1s")
        found = await crawl(club, edited.replace('bio = "about"', ""))
    assert {(club.keys[f"fan{number}"], club.keys["star"]) for number in range(12)} <= stored_edges(
        found.database
    )


async def test_the_token_stays_on_its_host_and_out_of_the_database(crawl, clock):
    async with (
        Club(FOLLOWS, "next_url", clock=clock) as club,
        Club(FOLLOWS, "next_url", clock=clock) as other,
    ):

        def link_elsewhere(request):
            if not request.path.endswith("/followers"):
                return None
            page = json.loads(club.serve(request).body)
            if "next_url" in page["meta"]:
                page["meta"]["next_url"] = f"{other.url}{page['meta']['next_url']}&access_token=s3cret"
            return json_reply(page)

        club.intercept = link_elsewhere
        tokens = {club.host: "s3cret"}
        unfinished = await crawl(club, seeds=["star"], direction="followers", budget=3, tokens=tokens)
        assert b"s3cret" not in unfinished.database.read_bytes()
        found = await crawl(club, direction="both", tokens=tokens)

    assert stored_edges(found.database) == club.edges()
    assert all(logged.headers.get("x-key") == "s3cret" for logged in club.log[1:])
    assert other.log
    assert "s3cret" not in repr(other.log)


async def test_a_description_is_found_from_any_folder_and_never_overwritten(
    crawl, clock, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    async with Club(FOLLOWS, clock=clock) as club:
        found = await crawl(club, source="api:club.toml", seeds=["star"], budget=3)
    assert found.status()["source"] == f"api:{tmp_path / 'club.toml'}"
    (tmp_path / "link.csv").symlink_to("club.toml")
    assert "is an input" in outprobe("export", found.database, "link.csv").stderr
    (tmp_path / "club.toml").unlink()
    assert "We crawled a JSON API" in json.dumps(found.summary())
