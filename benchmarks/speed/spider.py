"""The baseline: a breadth-first Scrapy spider for Mastodon that saves each page as a JSON line.

python -m benchmarks.speed.spider OUT.jsonl REQUESTS SEED...
"""

import json
import re
import sys
from collections.abc import AsyncIterator, Iterator
from typing import Any
from urllib.parse import urlsplit

from scrapy import Request, Spider
from scrapy.crawler import CrawlerProcess
from scrapy.http import TextResponse

NEXT_LINK = re.compile(r'<([^>]+)>; rel="next"')


class Follows(Spider):
    name = "follows"

    def __init__(self, seeds: list[str]) -> None:
        super().__init__()
        self.seeds, self.seen = seeds, set[str]()

    async def start(self) -> AsyncIterator[Request]:
        for seed in self.seeds:
            yield self.look_up(*seed.split("@"))

    def look_up(self, name: str, host: str) -> Request:
        return Request(f"http://{host}/api/v1/accounts/lookup?acct={name}", self.found)

    def found(self, response: TextResponse) -> Iterator[Request]:
        self.seen.add(response.json()["uri"])
        # Ahead of the queue, or the budget would go on look-ups alone.
        yield from self.lists(response.json(), priority=1)

    def lists(self, account: dict[str, Any], priority: int = 0) -> Iterator[Request]:
        for direction in ("followers", "following"):
            url = f"http://{urlsplit(account['uri']).netloc}/api/v1/accounts/{account['id']}/{direction}?limit=80"
            yield Request(
                url, self.page, priority=priority, cb_kwargs={"owner": account["uri"], "direction": direction}
            )

    def page(self, response: TextResponse, owner: str, direction: str) -> Iterator[object]:
        accounts = response.json()
        yield {"account": owner, direction: [account["uri"] for account in accounts]}
        for account in accounts:
            if account["uri"] not in self.seen:
                self.seen.add(account["uri"])
                if "@" in account["acct"]:
                    yield self.look_up(account["username"], urlsplit(account["uri"]).netloc)
                else:
                    yield from self.lists(account)
        if link := NEXT_LINK.search((response.headers.get("Link") or b"").decode()):
            yield Request(link[1], self.page, priority=1, cb_kwargs=response.cb_kwargs)


def main(out: str, requests: str, *seeds: str) -> None:
    process = CrawlerProcess(
        {
            "FEEDS": {out: {"format": "jsonlines", "overwrite": True}},
            "CLOSESPIDER_PAGECOUNT": int(requests),
            "CONCURRENT_REQUESTS": 32,
            "SCHEDULER_MEMORY_QUEUE": "scrapy.squeues.FifoMemoryQueue",
            "COOKIES_ENABLED": False,
            "TELNETCONSOLE_ENABLED": False,
            "HTTPPROXY_ENABLED": False,
            "LOG_LEVEL": "WARNING",
        }
    )
    crawler = process.create_crawler(Follows)
    process.crawl(crawler, list(seeds))
    process.start()
    made = crawler.stats.get_value("downloader/response_count")
    print(json.dumps({"requests": made, "nodes": len(crawler.spider.seen)}))


if __name__ == "__main__":
    main(*sys.argv[1:])
