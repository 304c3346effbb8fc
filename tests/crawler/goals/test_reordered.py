"""A list whose order changes during its first reading."""

import pytest

import crawler
from tests.crawler.crawling import LIVE, query, stored_edges
from tests.servers import Fediverse, Host

FANS = [f"fan{number}" for number in range(15)]
FOLLOWS = [(fan, "ann") for fan in FANS]
BOOKWYRM = [Host("bookwyrm", robots=404)]


def second_pages(fediverse):
    return sum("ann/followers?page=2" in request.path for request in fediverse.log)


@pytest.mark.parametrize(("goal", "between_runs"), [("nodes", False), ("nodes", True), ("ties", False)])
async def test_a_gap_that_the_count_shows_is_read_again(tmp_path, clock, goal, between_runs):
    database = tmp_path / "a.db"
    async with Fediverse(FOLLOWS, BOOKWYRM, clock=clock) as fediverse:

        def edit_a_profile(request):
            if "ann/followers?page=2" in request.target:
                fediverse.intercept = None
                fediverse.change("fan0", bio="Edited")

        fediverse.intercept = edit_a_profile
        depth = 1 if goal == "ties" else 0
        settings = LIVE | {"seeds": [fediverse.handle("ann")], "goal": goal, "depth": depth, "budget": 200}
        if between_runs:
            await crawler.crawl_async(database, clock=clock, max_pages=1, **settings)
        await crawler.crawl_async(database, clock=clock, max_pages=9, **settings)

    assert stored_edges(database) == {(fediverse.uri(fan), fediverse.uri("ann")) for fan in FANS}
    assert second_pages(fediverse) == 2
    assert query(database, "SELECT DISTINCT state FROM lists") == [("complete",)]


async def test_a_list_that_never_holds_still_is_read_only_twice(tmp_path, clock):
    async with Fediverse(FOLLOWS, BOOKWYRM, clock=clock) as fediverse:

        def move_one_to_the_top_and_back(request):
            if "ann/followers?page=1" in request.target:
                for fan in FANS:
                    fediverse.change(fan)
            if "ann/followers?page=2" in request.target:
                fediverse.change("fan0")

        fediverse.intercept = move_one_to_the_top_and_back
        seeds = [fediverse.handle("ann")]
        await crawler.crawl_async(tmp_path / "a.db", clock=clock, seeds=seeds, depth=0, budget=200, **LIVE)
    assert second_pages(fediverse) == 2
