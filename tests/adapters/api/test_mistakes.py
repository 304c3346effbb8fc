"""What a crawl says when its description misreads the API."""

import pytest

from adapters.shortfall import lacks_pages
from tests.crawler.crawling import query, stored_edges
from tests.servers.json_api import Club

FOLLOWS = [(f"fan{number}", star) for number in range(22) for star in ("ann", "bob")]
SETTINGS = {"seeds": ["ann", "bob"], "direction": "followers", "depth": 0}


def warnings(caplog):
    return [record.message for record in caplog.records if record.levelname == "WARNING"]


@pytest.mark.parametrize(
    ("kind", "old", "new", "said", "state", "edges"),
    [
        ("cursor", '"meta.after"', '"after"', 'paging.next = "after" finds nothing', "failed", 10),
        ("page", 'kind = "page"', 'kind = "page"\nshort_page_ends = true', "ended after 4", "complete", 8),
        ("cursor", '"items"', '"data"', 'followers.entries = "data" finds nothing', "failed", 0),
    ],
)
async def test_a_mistake_is_told_once(crawl, clock, caplog, kind, old, new, said, state, edges):
    async with Club(FOLLOWS, kind, clock=clock) as club:
        if kind == "page":
            club.most_a_page = 4
        found = await crawl(club, club.description().replace(old, new), **SETTINGS)

    (warning,) = warnings(caplog)
    assert said in warning
    assert query(found.database, "SELECT DISTINCT state FROM lists") == [(state,)]
    assert len(stored_edges(found.database)) == edges


async def test_a_sound_description_draws_no_warning(crawl, clock, caplog):
    async with Club(FOLLOWS[:40], clock=clock) as club:  # each list ends with a full page
        await crawl(club, **SETTINGS)
    assert not warnings(caplog)


@pytest.mark.parametrize(
    ("count", "length", "last_page", "page_size", "expected"),
    [
        (11, 10, 10, 10, True),
        (23, 13, 3, 10, True),
        (23, 10, 10, 100, True),
        (23, 10, 10, None, True),
        (10, 10, 10, 10, False),
        (5, 2, 2, 100, False),
        (10_000, 9_250, 50, 100, False),
    ],
)
def test_which_gaps_suggest_a_missed_page(count, length, last_page, page_size, expected):
    assert lacks_pages(count=count, length=length, last_page=last_page, page_size=page_size) is expected
