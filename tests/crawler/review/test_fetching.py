"""`review --fetch` on the live sources, checked against the stand-ins' logs."""

import networkx as nx
import pytest

import crawler
from adapters.context import Context
from crawler.orchestrator import recent
from crawler.review import run_review
from crawler.session.run import Invocation
from tests.crawler.crawling import LIVE, assert_sound, value
from tests.crawler.review.sheets import decide, read_rows
from tests.servers import Bluesky, Fediverse, Host, State

PEOPLE = 60
GRAPH = nx.circulant_graph(PEOPLE, [1, 2], nx.DiGraph)
STATES = {
    n: State(name=f"=Name {n}", bio=f"{'baker' if n % 3 == 2 else 'physics'} and xylophone {n}")
    for n in range(PEOPLE)
}


def stand_in(source, clock):
    if source == "bluesky":
        return Bluesky(GRAPH, states=STATES, clock=clock)
    return Fediverse(GRAPH, [Host(), Host()], states=STATES, clock=clock)


async def crawl(database, source, network, clock, budget=2000, **settings):
    source = f"bluesky:{network.url}" if source == "bluesky" else source
    settings |= LIVE | {"source": source, "seeds": [network.handle(0)], "match": ["physics"]}
    return await crawler.crawl_async(database, budget=budget, clock=clock, **settings)


async def review(study, sheet, clock, *, apply=False, **given):
    invocation = Invocation(database=study.database, given=given, context=Context(clock=clock))
    return await run_review(invocation, sheet, apply=apply, fetch=not apply, likely=None, force=False)


@pytest.mark.parametrize(
    ("source", "most_requests"),
    [("bluesky", 4), ("mastodon", 6), pytest.param("activitypub", 64, marks=pytest.mark.slow)],
)
async def test_names_and_bios_reach_the_sheet_and_not_the_database(tmp_path, clock, source, most_requests):
    sheet = tmp_path / "check.xlsx"
    async with stand_in(source, clock) as network:
        study = await crawl(tmp_path / "a.db", source, network, clock)
        before = len(network.log)
        report = await review(study, sheet, clock)
        key_of = network.did if source == "bluesky" else network.uri
        truth = {key_of(n): (state.name, state.bio) for n, state in STATES.items()}

    rows = read_rows(sheet)
    assert {row["id"]: (row["name"], row["bio"]) for row in rows} == truth
    assert all(row["link"].startswith("http") and row["link"].endswith(row["id"]) for row in rows)
    assert report.requests == len(network.log) - before <= most_requests
    assert not [file for file in tmp_path.glob("a.db*") if b"xylophone" in file.read_bytes()]
    assert "to fetch names and bios" in study.summary()["methods"]
    assert_sound(study.database)

    decide(sheet, **{rows[0]["id"]: "exclude"})
    assert (await review(study, sheet, clock, apply=True)).members == 39


async def test_the_budget_holds_and_goes_to_the_first_rows(tmp_path, clock):
    sheet = tmp_path / "check.csv"
    async with stand_in("bluesky", clock) as network:
        study = await crawl(tmp_path / "a.db", "bluesky", network, clock)
        spent = await review(study, sheet, clock, budget=study.requests)
        raised = await review(study, sheet, clock, budget=study.requests + 1)

    assert (spent.requests, spent.without_profile, raised.without_profile) == (0, 60, 35)
    assert len(network.log) == value(study.database, "SELECT requests FROM crawl") == study.requests + 1
    assert [bool(row["bio"]) for row in read_rows(sheet)] == [True] * 25 + [False] * 35
    assert study.status()["stop_reason"] == "frontier_empty"


async def test_a_budget_that_the_fetch_has_raised_is_no_longer_said_to_be_spent(tmp_path, clock):
    async with stand_in("bluesky", clock) as network:
        study = await crawl(tmp_path / "a.db", "bluesky", network, clock, budget=5)
        await review(study, tmp_path / "check.csv", clock, budget=6)
        assert study.status()["stop_reason"] == "budget_spent"
        await review(study, tmp_path / "check.csv", clock, budget=99)
        assert study.status()["stop_reason"] is None


async def test_stored_profiles_are_not_fetched_again(tmp_path, clock):
    async with stand_in("bluesky", clock) as network:
        study = await crawl(tmp_path / "a.db", "bluesky", network, clock, profile=["name", "bio"])
        report = await review(study, tmp_path / "check.csv", clock)
    assert (report.requests, report.without_profile) == (1, 0)


@pytest.mark.slow
@pytest.mark.parametrize("source", ["bluesky", "mastodon", "activitypub"])
async def test_an_opt_out_that_the_fetch_reveals_is_on_no_sheet(tmp_path, clock, source):
    sheet = tmp_path / "check.csv"
    async with stand_in(source, clock) as network:
        study = await crawl(tmp_path / "a.db", source, network, clock)
        if source == "bluesky":
            network.change(3, opted_out=True)
            network.change(4, inactive="deactivated")
        else:
            network.change(3, opt_out="#nobot")
            network.change(4, deleted=True)
        report = await review(study, sheet, clock)
        shy = network.handle(3)

    rows = read_rows(sheet)
    assert (len(rows), report.without_profile) == (PEOPLE - 1, 1)
    assert shy not in [row["account"] for row in rows]


@pytest.mark.slow
async def test_the_crawl_s_min_yield_does_not_cut_the_fetch_short(tmp_path, clock, monkeypatch):
    async with stand_in("activitypub", clock) as network:
        study = await crawl(tmp_path / "a.db", "activitypub", network, clock)
        await crawler.crawl_async(study.database, min_yield=5, clock=clock)
        monkeypatch.setattr(recent, "WINDOW", 10)
        report = await review(study, tmp_path / "check.csv", clock)
    assert (report.members, report.without_profile) == (40, 0)
