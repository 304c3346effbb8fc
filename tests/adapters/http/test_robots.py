import asyncio

import httpx
import pytest
from hypothesis import given
from hypothesis import strategies as st
from protego import Protego

from adapters import EndReason, HostUnavailable, ListClosed, RateLimited
from adapters.http.robots import BAR_ALL, our_rules
from tests.adapters.http.scripted import Network, in_turn, opened, redirect

URL = "https://a.example/api/x"
BARRED = "User-agent: *\nCrawl-delay: 500\n\n# API\nDisallow: /api/\n"


async def test_a_barred_url_is_not_fetched_until_a_new_day_allows_it(clock):
    network = Network(clock, robots=BARRED)
    async with opened(network.context()) as client:
        for _ in range(2):
            with pytest.raises(ListClosed) as closed:
                await client.get(URL)
            assert closed.value.reason is EndReason.ROBOTS
            network.robots = None
            await clock.sleep(43_200)
        assert client.host_cost("a.example") == 1
        await client.get(URL)
    assert network.urls == ["a.example/robots.txt", "a.example/robots.txt", "a.example/api/x"]


async def test_an_own_host_is_exempt(clock):
    network = Network(clock, robots=BARRED)
    async with opened(network.context(own_hosts=frozenset({"a.example"}))) as client:
        await client.get(URL)
    assert network.urls == ["a.example/api/x"]


async def test_a_redirect_is_checked_against_its_own_hosts_rules(clock):
    network = Network(
        clock, in_turn(redirect("https://b.example/api/x")), robots="User-agent: *\nDisallow: /api"
    )
    async with opened(network.context()) as client:
        with pytest.raises(ListClosed, match=r"b\.example bars"):
            await client.get("https://a.example/open")


async def test_steps_at_once_share_one_reading(clock):
    network = Network(clock)
    async with opened(network.context()) as client:
        await asyncio.gather(*(client.get(URL) for _ in range(4)))
    assert network.urls.count("a.example/robots.txt") == 1


async def test_a_failing_file_holds_everything_back(clock):
    network = Network(clock, in_turn(httpx.Response(503)), robots=False)
    async with opened(network.context()) as client:
        with pytest.raises(HostUnavailable):
            await client.get(URL)
    assert set(network.urls) == {"a.example/robots.txt"}


@pytest.mark.parametrize("rule", ["Crawl-delay: 500", "Request-rate: 1/500"])
async def test_a_step_of_several_requests_finishes_under_a_long_delay(clock, rule):
    network = Network(clock, robots=f"User-agent: *\n{rule}")
    async with opened(network.context()) as client:
        for _ in range(3):
            started = clock.now()
            try:
                with client.step():
                    await client.get("https://a.example/one")
                    await client.get("https://a.example/two")
            except RateLimited as limited:
                assert clock.now() - started < 1
                await clock.sleep(limited.retry_after)
    assert network.urls == ["a.example/robots.txt", "a.example/one", "a.example/two"]
    assert [round(time - network.times[0]) for time in network.times] == [0, 500, 1_000]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_only_our_groups_are_kept_however_the_file_is_saved(encoding, line_end):
    lines = ["USER-AGENT : OutProbe/1.0 # café", "User-agent: GPTBot", "", " Disallow: /a ", "Sitemap: /s"]
    body = line_end.join([*lines, "User-agent: other", "Disallow: /b"]).encode(encoding)
    assert our_rules(body) == "User-agent: outprobe\nDisallow: /a"


def test_too_many_rules_count_as_a_refusal():
    assert our_rules(b"User-agent: *\n" + b"Disallow: /some/path\n" * 5_000) == BAR_ALL


LINES = [
    *(f"User-agent: {agent}" for agent in ("*", "outprobe", "GPTBot", "")),
    *(f"{rule}: {path}" for rule in ("Allow", "Disallow") for path in ("", "/", "/api", "/*x$")),
    *("", "# note", "Sitemap: /s", "Crawl-delay: 5", "<html>", "Unknown: 1"),
]


@given(st.lists(st.sampled_from(LINES), max_size=14).map("\n".join))
def test_the_kept_rules_decide_as_the_whole_file_does_unless_two_groups_clash(text):
    lines = text.splitlines()
    groups = sum(line.startswith("User-agent") for line in lines)
    may_clash = groups > 1 and "Allow: /" in lines and "Disallow: /" in lines
    whole, kept = Protego.parse(text), Protego.parse(our_rules(text.encode()))
    assert kept.crawl_delay("outprobe") == whole.crawl_delay("outprobe")
    for path in ("/", "/api/x", "/api/y", "/x"):
        if may_clash:
            assert kept.can_fetch(path, "outprobe") <= whole.can_fetch(path, "outprobe")
        else:
            assert kept.can_fetch(path, "outprobe") == whole.can_fetch(path, "outprobe")


@pytest.mark.parametrize("added", ["Allow: /", "allow:/*", "Allow: /\nDisallow: /cdn-cgi/"])
@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("admins", "allowed"),
    [
        ("User-agent: *\nDisallow: /", []),
        ("User-agent: *\nDisallow: *", []),
        ("User-agent: outprobe\nDisallow: /", []),
        ("User-agent: *\nDisallow: /\nAllow: /api", ["/api/x"]),
        ("User-agent: *\nDisallow: /api", ["/x"]),
        ("User-agent: *\nDisallow: /\nUser-agent: outprobe\nAllow: /", ["/api/x", "/x"]),
        ("User-agent: other\nDisallow: /", ["/api/x", "/x"]),
    ],
)
def test_an_added_group_that_allows_all_leaves_the_admins_word_as_it_was(added, order, admins, allowed):
    text = "\n".join([f"User-Agent: *\n{added}", admins][::order])
    kept = Protego.parse(our_rules(text.encode()))
    assert [path for path in ("/api/x", "/x") if kept.can_fetch(path, "outprobe")] == allowed


async def test_steps_at_once_share_one_failed_reading(clock):
    async def slow_502(request):
        await clock.sleep(1)
        return httpx.Response(502)

    network = Network(clock, slow_502, robots=False)
    async with opened(network.context()) as client:
        for readings in (1, 2):
            outcomes = await asyncio.gather(*(client.get(URL) for _ in range(4)), return_exceptions=True)
            assert all(isinstance(outcome, HostUnavailable) for outcome in outcomes)
            assert len(network.requests) == readings


@pytest.mark.parametrize("status", [400, 401, 403])
async def test_being_turned_away_keeps_the_rules_that_we_had(clock, status):
    serve = in_turn(httpx.Response(200, text=BARRED), httpx.Response(status, html="<h1>No</h1>"))
    network = Network(clock, serve, robots=False)
    async with opened(network.context()) as client:
        for _ in range(2):
            assert not await client.allows(URL)
            await clock.sleep(86_401)
    assert network.urls == ["a.example/robots.txt"] * 2


@pytest.mark.parametrize(("next_status", "readings_due"), [(200, 0), (404, 1)])
async def test_a_missing_file_stands_only_if_its_host_proves_to_be_up(clock, next_status, readings_due):
    network = Network(clock)
    async with opened(network.context()) as client:
        await client.get(URL)
        await clock.sleep(86_401)
        network.serve = in_turn(httpx.Response(next_status, json=[]))
        await client.get(URL)
        await clock.sleep(61)
        assert client.host_cost("a.example") == readings_due
