"""Crawls of Gitea itself, through the shipped description."""

import random

import pytest

import crawler
from tests.crawler.crawling import query, reported, stored_edges
from tests.servers.real.gitea import gitea
from tests.servers.real.test_bluesky import LIVE, AheadClock

pytestmark = pytest.mark.servers

FANS = [f"fan{number}" for number in range(55)]
PHYSICISTS = {"fan1", "fan2", "fan3"}


@pytest.fixture(scope="module", params=[50, 20], ids="pages of {}".format)
def forge(request):
    rng = random.Random(0)
    with gitea(page_size=request.param) as server:
        for login in ["Star", "3", *FANS]:  # the login 3 is Star's id
            server.add(login, **({"description": "I teach physics."} if login in PHYSICISTS else {}))
        server.keys["guild"] = str(server.call("POST", "/orgs", username="guild").json()["id"])

        server.follows = {(fan, "Star") for fan in FANS} | {("Star", fan) for fan in FANS[:50]}
        server.follows |= {tuple(rng.sample(FANS, 2)) for _ in range(60)}
        server.follows |= {("fan1", "guild"), ("3", "guild")}
        for follow in sorted(server.follows):
            server.follow(*follow)
        yield server


def settings(forge):
    source = {"source": "api:gitea", "source_options": {"url": forge.url}}
    return LIVE | source | {"tokens": {forge.host: forge.token}, "budget": 2_000}


def test_every_follow_is_found_with_the_login_as_the_handle(forge, tmp_path):
    found = crawler.crawl(tmp_path / "a.db", seeds=[f"{forge.url}/star", "nobody"], **settings(forge))
    assert stored_edges(found.database) == {tuple(map(forge.keys.get, follow)) for follow in forge.follows}
    assert dict(query(found.database, "SELECT handle, key FROM accounts")) == forge.keys
    assert found.status()["lists"]["complete"] == 2 * len(forge.keys)
    assert forge.token.encode() not in found.database.read_bytes()


def test_check_source_and_a_missing_token(forge, tmp_path, monkeypatch):
    found = crawler.crawl(tmp_path / "a.db", seeds=["Star"], **settings(forge) | {"tokens": {}})
    assert found.edges == 0
    assert f"OUTPROBE_TOKENS={forge.host}=TOKEN" in str(found.status()["hosts"])

    monkeypatch.setenv("OUTPROBE_TOKENS", f"{forge.host}={forge.token}")
    flags = ["--source-option", f"url={forge.url}", "--contact", "me@example.org", "--allow-private"]
    checked = reported("check-source", "api:gitea", "--seed", "Star", "--rate", "100/1s", *flags)
    assert checked["lists"][0]["paging"] == "advances"
    assert checked["missing"] == ["The source gives no dates, so --dates cannot be used."]


async def test_members_are_watched_while_a_login_changes_hands(forge, tmp_path):
    database = tmp_path / "a.db"
    clock = AheadClock()
    given = settings(forge) | {"clock": clock, "match": "physics"}
    await crawler.crawl_async(database, seeds=["Star"], goal="ties", **given)
    members = {handle for (handle,) in query(database, "SELECT handle FROM accounts WHERE member")}
    assert members == PHYSICISTS | {"Star"}
    await crawler.crawl_async(database, goal="changes", **given)

    made = (forge.keys["fan2"], forge.keys["guild"], "follow")
    forge.rename("fan2", "renamed")
    forge.add("fan2")
    forge.follow("fan2", "fan54")
    forge.follow("renamed", "guild")
    clock.ahead += 86_400
    await crawler.crawl_async(database, goal="changes", **given)
    assert query(database, "SELECT source, target, change FROM changes") == [made]
