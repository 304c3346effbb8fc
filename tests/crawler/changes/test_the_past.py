"""The graph as of a day stays the same, whatever is read later."""

import csv
from datetime import UTC, datetime

import pytest

import crawler
from tests.crawler.changes.network import DAY, HOUR, Network
from tests.crawler.crawling import LIVE, query, stored_edges
from tests.servers import Bluesky

FANS = [(f"fan{n}", "ann") for n in range(12)]


def edges_as_of(database, time):
    path = database.with_suffix(".csv")
    crawler.open_crawl(database).export(path, as_of=datetime.fromtimestamp(time, UTC))
    with path.open(newline="", encoding="utf-8-sig") as file:
        return {(row["source"], row["target"]) for row in csv.DictReader(file)}


@pytest.mark.parametrize("directed", [True, pytest.param(False, marks=pytest.mark.slow)])
@pytest.mark.parametrize("goal", ["nodes", "changes"])
def test_a_half_read_list_that_is_resumed_later_changes_no_earlier_day(tmp_path, monkeypatch, goal, directed):
    network = Network(monkeypatch, tmp_path / "a.db", FANS, directed=directed)
    network.crawl(seeds=["ann"], depth=0, direction="followers", goal=goal, requests=2)
    known = {network.now + HOUR: network.stored()}
    for requests in (1, 1):
        network.crawl(10 * DAY, goal=goal, requests=requests)
        known[network.now + HOUR] = network.stored()

    assert [len(edges) for edges in known.values()] == [6, 9, 12]
    for time, edges in known.items():
        assert {network.edge(*edge) for edge in edges_as_of(network.database, time)} == edges


def test_a_follow_that_a_later_list_shows_is_not_dated_by_an_earlier_one(tmp_path, monkeypatch):
    network = Network(monkeypatch, tmp_path / "a.db", [("bob", "ann")])
    network.crawl(seeds=["ann"], depth=0, goal="nodes")
    first_day = network.now + HOUR
    network.follow("cy", "ann")
    network.crawl(10 * DAY, seeds=["cy"], goal="nodes")
    assert len(network.stored()) == 2
    assert edges_as_of(network.database, first_day) == {("bob", "ann")}


@pytest.mark.slow
async def test_ties_from_tested_pairs_keep_their_day_when_their_lists_are_read(tmp_path, clock):
    ring = [(f"u{n}", f"u{(n + 1) % 8}") for n in range(8)]
    idols = [(member, f"idol{n}") for member, _ in ring for n in range(110)]
    async with Bluesky(ring + idols + [edge[::-1] for edge in idols], clock=clock) as bluesky:
        settings = LIVE | {"source": f"bluesky:{bluesky.url}", "budget": 999, "clock": clock}
        seeds = [bluesky.handle(member) for member, _ in ring]
        await crawler.crawl_async(tmp_path / "a.db", seeds=seeds, goal="ties", **settings)
        first_day = clock.now() + HOUR
        bluesky.unfollow(*ring[0])  # no list ever shows it, so none can date its end
        for days in (10, 1):
            await clock.sleep(days * DAY)
            await crawler.crawl_async(tmp_path / "a.db", goal="changes", watch="ties", **settings)
    assert tuple(map(bluesky.did, ring[0])) not in stored_edges(tmp_path / "a.db")
    assert edges_as_of(tmp_path / "a.db", first_day) == {tuple(map(bluesky.did, tie)) for tie in ring}
    assert query(tmp_path / "a.db", "SELECT * FROM changes") == []
