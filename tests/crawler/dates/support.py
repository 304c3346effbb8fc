"""What the tests of dates share."""

import crawler
from tests.crawler.crawling import LIVE, query

DATED = """
    SELECT s.key, t.key, since FROM follow_dates
    JOIN nodes AS s ON s.id = source JOIN nodes AS t ON t.id = target WHERE since NOT NULL"""


def stored_dates(database):
    return {(source, target): since for source, target, since in query(database, DATED)}


def sky_settings(sky):
    return LIVE | {"source": f"bluesky:{sky.url}", "source_options": {"directory": sky.directory_url}}


async def crawl_sky(database, sky, clock, **settings):
    return await crawler.crawl_async(database, clock=clock, **sky_settings(sky) | settings)


def record_requests(sky, node=None):
    """The requests for follow records: all of them, or those for one account's."""
    did = sky.did(node) if node else ""
    return [entry for entry in sky.log if "listRecords" in entry.path and did in entry.path]
