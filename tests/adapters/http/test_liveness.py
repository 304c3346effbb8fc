from contextlib import suppress

import httpx
import pytest

from adapters import HostUnavailable
from tests.adapters.http.scripted import Network, in_turn, opened

URL = "https://a.example/x"
OK, PAGE = httpx.Response(200, json=[]), httpx.Response(403, html="<h1>Just a moment</h1>")


async def test_a_host_that_is_down_costs_one_request_a_call(clock):
    network = Network(clock, in_turn(httpx.Response(521)), robots=False)
    async with opened(network.context()) as client:
        for calls in (1, 2):
            with pytest.raises(HostUnavailable):
                await client.get(URL)
            assert len(network.requests) == calls


async def test_an_error_page_is_passed_on_and_pauses_nothing(clock):
    async with opened(Network(clock, in_turn(OK, PAGE)).context()) as client:
        await client.get(URL)
        assert (await client.get(URL)).is_error_page
        assert client.wait("a.example") < 2


@pytest.mark.parametrize("reply", [httpx.Response(200, html="<p>For sale"), httpx.Response(410, json={})])
async def test_a_host_that_sends_no_data_has_not_served(clock, reply):
    async with opened(Network(clock, in_turn(reply), robots=False).context()) as client:
        await client.get(URL)
        assert not client.has_served("a.example")


async def test_a_host_that_has_served_may_miss_any_number_of_accounts(clock):
    network = Network(clock, in_turn(OK, httpx.Response(404)))
    async with opened(network.context()) as client:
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
