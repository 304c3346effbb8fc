"""The descriptions of GitHub and Semantic Scholar, on stand-ins. Gitea's meets the real server."""

import pytest

from adapters.rate import DAY
from tests.adapters.api.test_crawls import BIOS, FOLLOWS, members
from tests.crawler.crawling import query, stored_edges
from tests.servers import json_reply
from tests.servers.public_apis import GitHub, SemanticScholar

pytestmark = pytest.mark.slow


async def test_github_s_members_are_found_by_look_ups(crawl, clock):
    async with GitHub(FOLLOWS, bios=BIOS, clock=clock) as github:
        seeds = ["https://www.github.com/Star?tab=followers"]
        found = await crawl(github, "github", seeds=seeds, match="physics")
    assert members(found) == {"star", "ann", "bob"}


async def test_github_s_403_is_waited_out_when_it_is_a_rate_limit(crawl, clock):
    async with GitHub(FOLLOWS, clock=clock) as github:
        limited = json_reply({"message": "You have exceeded a secondary rate limit."}, 403)
        github.intercept = lambda request: limited if github.requests == 5 else None
        found = await crawl(github, "github", seeds=["star"])
    assert stored_edges(found.database) == github.edges()
    assert github.log[6].time - github.log[5].time >= 60


async def test_a_login_that_has_changed_hands_does_not_bring_a_stranger_s_lists(crawl, clock):
    async with GitHub([*FOLLOWS, ("stranger", "apart")], clock=clock) as github:
        await crawl(github, "github", seeds=["star"], depth=0)
        github.logins |= {"ann": "annie", "stranger": "ann"}
        await clock.sleep(DAY)
        found = await crawl(github, "github", lift=["depth"])
    assert stored_edges(found.database) == github.edges() - {(github.keys["stranger"], github.keys["apart"])}
    assert query(found.database, "SELECT handle FROM accounts WHERE key = ?", github.keys["ann"]) == [
        ("annie",)
    ]


async def test_a_renamed_account_is_read_however_slow_the_pace(crawl, clock):
    async with GitHub(FOLLOWS[-4:], clock=clock) as github:
        await crawl(github, "github", seeds=["star"], depth=0)
        github.logins["ann"] = "annie"
        found = await crawl(github, "github", lift=["depth"], rate="1/1m", budget=30)
    assert stored_edges(found.database) == github.edges()


@pytest.mark.parametrize("seed", ["10.1234/star", "https://doi.org/10.1234%2FSTAR", "DOI: 10.1234/star"])
async def test_papers_are_found_by_doi_and_matched_by_title_and_abstract(crawl, clock, seed):
    async with SemanticScholar(FOLLOWS, bios=BIOS, clock=clock) as scholar:
        scholar.withheld = {"bob"}
        settings = {"source_options": {"url": f"{scholar.url}/graph/v1"}, "tokens": {scholar.host: "k3y"}}
        found = await crawl(scholar, "semantic-scholar", seeds=[seed], match=["physics", "fan7"], **settings)
    assert members(found) == {f"10.1234/{name}" for name in ("star", "ann", "bob", "fan7")}
    assert found.status()["lists"]["hidden"] == 1
    assert scholar.log[-1].headers["x-api-key"] == "k3y"


async def test_citations_beyond_what_is_served_end_the_list_as_failed(crawl, clock):
    citations = [(f"p{number}", "star") for number in range(10_050)]
    async with SemanticScholar(citations, clock=clock) as scholar:
        settings = {"source_options": {"url": f"{scholar.url}/graph/v1"}, "depth": 0, "dates": True}
        found = await crawl(scholar, "semantic-scholar", seeds=["10.1234/star"], **settings)
    assert (found.edges, found.status()["lists"]["failed"], scholar.statuses[400]) == (9_990, 1, 0)
    assert query(found.database, "SELECT DISTINCT date(since) FROM follows") == [("2020-03-01",)]
