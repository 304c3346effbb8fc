import asyncio
from contextlib import suppress

import httpx
import pytest

from adapters import HostClosed, HostUnavailable
from tests.adapters.http.scripted import Network, in_turn, opened, redirect

URL = "https://a.example/x"
OK, PAGE = httpx.Response(200, json=[]), httpx.Response(403, html="<h1>Just a moment</h1>")


async def test_a_host_that_is_down_costs_one_request_a_call(clock):
    network = Network(clock, in_turn(httpx.Response(521)), robots=False)
    async with opened(network.context()) as client:
        for calls in (1, 2):
            with pytest.raises(HostUnavailable):
                await client.get(URL)
            assert len(network.requests) == calls


@pytest.mark.parametrize(("second", "status"), [(OK, 200), (PAGE, 403)])
async def test_an_error_page_after_good_replies_gets_one_more_try(clock, second, status):
    async with opened(Network(clock, in_turn(OK, PAGE, second)).context()) as client:
        await client.get(URL)
        with pytest.raises(HostUnavailable):
            await client.get(URL)
        assert client.wait("a.example") == pytest.approx(60)
        await clock.sleep(60)
        assert (await client.get(URL)).status == status


async def test_error_pages_for_requests_under_way_together_are_one(clock):
    async def slow_page(request):
        await clock.sleep(5)
        return PAGE

    network = Network(clock)
    async with opened(network.context()) as client:
        await client.get(URL)
        network.serve = slow_page
        outcomes = await asyncio.gather(*(client.get(URL) for _ in range(4)), return_exceptions=True)
    assert [type(outcome) for outcome in outcomes] == [HostUnavailable] * 4


@pytest.mark.parametrize("replies", [[PAGE], [OK, httpx.Response(403, json={"error": "private"})]])
async def test_any_other_403_is_believed_at_once(clock, replies):
    async with opened(Network(clock, in_turn(*replies)).context()) as client:
        statuses = [(await client.get(URL)).status for _ in replies]
    assert statuses[-1] == 403


def for_sale(request):
    at_seller = request.headers["host"] == "seller.example"
    return httpx.Response(200, html="<p>For sale</p>") if at_seller else redirect("https://seller.example/")


@pytest.mark.parametrize("serve", [for_sale, in_turn(httpx.Response(410, json={"error": "Gone"}))])
async def test_a_host_that_never_serves_is_left_for_a_day(clock, serve):
    network = Network(clock, serve, robots=False)
    async with opened(network.context(), finds_hosts=True) as client:
        for _ in range(20):
            outcomes = await asyncio.gather(client.get(URL), return_exceptions=True)
        assert isinstance(outcomes[0], HostClosed)
        assert "parked" in str(outcomes[0])
        assert len(network.requests) <= 10
        network.serve = in_turn(OK)
        await clock.sleep(86_400)
        assert (await client.get(URL)).status == 200


async def test_requests_that_gave_nothing_long_ago_do_not_count(clock):
    network = Network(clock, in_turn(*[httpx.Response(404)] * 8, OK))
    async with opened(network.context(), finds_hosts=True) as client:
        for _ in range(7):
            await client.get(URL)
        await clock.sleep(2 * 86_400)
        assert [(await client.get(URL)).status for _ in range(2)] == [404, 200]


async def test_a_host_that_has_served_may_miss_any_number_of_accounts(clock):
    network = Network(clock, in_turn(OK, httpx.Response(404)))
    async with opened(network.context(), finds_hosts=True) as client:
        statuses = [(await client.get(URL)).status for _ in range(20)]
        assert (statuses[-1], client.has_served("a.example")) == (404, True)


async def test_a_step_cut_short_by_an_outage_keeps_its_data_and_asks_again_for_the_rest(clock):
    network = Network(
        clock, in_turn(OK, httpx.Response(404), httpx.Response(503, headers={"Retry-After": "1"}), OK)
    )
    async with opened(network.context()) as client:
        for _ in range(2):
            with suppress(HostUnavailable), client.step():
                statuses = [(await client.get(f"{URL}/{name}")).status for name in "abc"]
    assert (statuses, [url[-1] for url in network.urls[1:]]) == ([200] * 3, list("abcbc"))
