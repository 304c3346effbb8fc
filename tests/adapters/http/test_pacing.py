import asyncio
from dataclasses import replace
from itertools import pairwise

import httpx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from adapters import Context, HostUnavailable, Rate, RateLimited, SourceOptions
from adapters.http.quota import MAX_PAUSE, quota, retry_after
from adapters.testing.virtual_time import EPOCH, VirtualClock
from tests.adapters.http.scripted import Network, in_turn, opened
from tests.servers import Fediverse, Host

URL = "https://a.example/x"
DATE, SERVER_NOW = "Mon, 02 Mar 2026 10:00:00 GMT", 1_772_445_600


@pytest.mark.parametrize(
    ("rate", "paging", "gap"), [(None, False, 1), (None, True, 3), (Rate(600, 300), True, 1.5)]
)
async def test_requests_are_evenly_spaced(clock, rate, paging, gap):
    network = Network(clock)
    async with opened(network.context(rate=rate)) as client:
        for _ in range(5):
            await client.get(URL, paging=paging)
        assert client.wait("b.example", paging=paging) == 0
    assert all(gap <= later - earlier <= 1.03 * gap for earlier, later in pairwise(network.times[1:]))


async def test_a_restart_keeps_the_pace_and_a_crash_adds_a_wait(clock):
    network = Network(clock)
    context = network.context()
    async with opened(context) as client:
        await client.get(URL, paging=True)
    async with opened(context) as client:
        assert client.wait("a.example", paging=True) >= 3
        assert client.host_cost("a.example") == 0
    async with opened(replace(context, crashed_at=clock.now() + 2)) as client:
        assert client.wait("b.example") >= 3


@pytest.mark.parametrize(
    "headers",
    [
        {"Retry-After": "120"},
        {"Retry-After": "Mon, 02 Mar 2026 10:02:00 GMT"},
        {"X-RateLimit-Remaining": "0", "X-RateLimit-Reset": "2026-03-02T10:02:00.731904Z"},
        {"X-RateLimit-Remaining": "0", "X-RateLimit-Reset": str(SERVER_NOW + 120)},
        {"X-RateLimit-Remaining": "0", "X-RateLimit-Reset": str((SERVER_NOW + 120) * 1_000)},
        {"RateLimit-Remaining": "0", "RateLimit-Reset": "120"},
    ],
)
async def test_a_429_pauses_its_host_by_the_servers_own_clock(clock, headers):
    network = Network(clock, in_turn(httpx.Response(429, headers={"Date": DATE, **headers})))
    async with opened(network.context()) as client:
        for _ in range(2):
            with pytest.raises(RateLimited) as limited:
                await client.get(URL)
            assert 120 <= limited.value.retry_after <= 122
        assert client.wait("b.example") == 0
    assert len(network.requests) == 2


async def test_each_bare_429_pauses_for_half_a_minute(clock):
    network, pauses = Network(clock, in_turn(httpx.Response(429))), []
    async with opened(network.context()) as client:
        for _ in range(8):
            with pytest.raises(RateLimited) as limited:
                await client.get(URL)
            pauses.append(limited.value.retry_after)
            await clock.sleep(pauses[-1])
    assert pauses == [30] * 8


async def test_an_overloaded_host_is_not_retried_before_it_asks(clock):
    network = Network(clock, in_turn(httpx.Response(503, headers={"Retry-After": "30"})))
    async with opened(network.context()) as client:
        with pytest.raises(HostUnavailable) as failure:
            await client.get(URL)
        assert 30 <= failure.value.retry_after == pytest.approx(client.wait("a.example"))
    assert len(network.requests) == 2


@pytest.mark.parametrize(
    "quirks", [{}, {"reset_header": "epoch"}, {"skew": 4_000.5}, {"skew": -77, "reset_header": "epoch"}]
)
@pytest.mark.parametrize("paging_share", [0, 1, 3])
async def test_a_stricter_servers_headers_win_over_rate(clock, quirks, paging_share):
    profile = Host(general_limit=(20, 60), paging_limit=(15, 180), **quirks)
    options = SourceOptions(contact="me@example.org", allow_private=True, rate=Rate(100, 1))
    async with (
        Fediverse([("ann", "bob")], [profile], clock=clock) as fediverse,
        opened(Context(options=options, clock=clock)) as client,
    ):
        for number in range(70):
            paging = number % 3 < paging_share
            await clock.sleep(client.wait(fediverse.hosts[0], paging=paging))
            await client.get(f"//{fediverse.hosts[0]}/api/x?{'max_id=1' * paging}", paging=paging)
        assert fediverse.statuses[429] == 0
        assert fediverse.log[-1].time - fediverse.log[0].time < (5 * 180 if paging_share else 4 * 60)


async def test_an_empty_paging_bucket_leaves_first_pages_free(clock):
    def told(left, reset):
        return httpx.Response(200, headers={"X-RateLimit-Remaining": left, "X-RateLimit-Reset": reset})

    async with opened(Network(clock, in_turn(told("200", "250"), told("0", "800"))).context()) as client:
        await client.get(URL)
        await client.get(URL, paging=True)
        assert client.wait("a.example") < 2 < 800 < client.wait("a.example", paging=True)


values = st.text(max_size=12) | st.floats().map(str) | st.datetimes().map(lambda moment: moment.isoformat())


@given(values, values, values)
def test_no_header_asks_for_more_than_a_day(date, left, reset):
    headers = {"date": date, "x-ratelimit-remaining": left, "x-ratelimit-reset": reset, "retry-after": reset}
    told, asked = quota(headers, SERVER_NOW), retry_after(headers, SERVER_NOW)
    assert told is None or (told.left >= 0 and 0 < told.seconds <= MAX_PAUSE)
    assert asked is None or 0 < asked <= MAX_PAUSE


async def test_repeated_429s_pause_no_longer_than_they_ask(clock):
    async def slow_429(request):
        await clock.sleep(4)
        return httpx.Response(429, headers={"Retry-After": "5"})

    async with opened(Network(clock, slow_429).context()) as client:
        outcomes = await asyncio.gather(*(client.get(URL) for _ in range(4)), return_exceptions=True)
        assert [outcome.retry_after for outcome in outcomes] == [6] * 4
        with pytest.raises(RateLimited) as again:
            await client.get(URL)
        assert again.value.retry_after == 6


@pytest.mark.parametrize("set_back", [30, 3_600, 30 * 86_400])
@pytest.mark.parametrize(
    ("reply", "wait"),
    [
        (httpx.Response(200), 3.06),
        (httpx.Response(429, headers={"Retry-After": "120"}), 121),
        (httpx.Response(200, headers={"RateLimit-Remaining": "0", "RateLimit-Reset": "200"}), 201),
    ],
)
async def test_a_clock_that_is_set_back_neither_stalls_nor_hurries_a_host(clock, set_back, reply, wait):
    network = Network(clock, in_turn(reply))
    context = network.context()
    async with opened(context) as client:
        await asyncio.gather(client.get(URL, paging=True), return_exceptions=True)
    async with opened(replace(context, clock=VirtualClock(EPOCH - set_back))) as client:
        assert client.wait("a.example", paging=True) == pytest.approx(wait, abs=0.01)
        assert client.host_cost("a.example") == 1  # nobody knows how old its robots.txt is
        await clock.sleep(wait)
        assert client.wait("a.example", paging=True) < 0.01
