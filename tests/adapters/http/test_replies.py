import asyncio
import gzip
import tracemalloc

import httpx
import pytest

from adapters import Context, EndReason, HostUnavailable, ListClosed, SourceOptions
from adapters.http import Reply, parse_url
from adapters.http.connections import MAX_OPEN_HOSTS
from adapters.http.replies import MAX_BYTES
from tests.adapters.http.scripted import Network, in_turn, opened
from tests.servers import Fediverse

URL = "https://a.example/x"
LOCAL = SourceOptions(contact="me@example.org", allow_private=True)


def raw(body, **headers):
    return httpx.Response(200, headers=headers, stream=httpx.ByteStream(body))


def gzipped(body):
    return raw(body, **{"Content-Encoding": "gzip"})


def reply(body=b"", **headers):
    return Reply(parse_url(URL), 200, httpx.Headers(headers), body)


@pytest.mark.parametrize(
    "failure",
    [
        httpx.ReadError("reset"),
        httpx.RemoteProtocolError("cut"),
        httpx.Response(502),
        gzipped(gzip.compress(b"[1]")[:-9]),
        raw(b'[{"id": "1'),
    ],
)
async def test_failures_are_retried_paced_and_paid_for(clock, failure):
    network = Network(clock, in_turn(failure, failure, gzipped(gzip.compress(b"[1]")), failure))
    context = network.context()
    async with opened(context) as client:
        assert (await client.get(URL)).json() == [1]
        with pytest.raises(HostUnavailable):
            await client.get(URL)
    assert context.meter.requests == len(network.requests) == 7
    assert network.times[-1] - network.times[0] >= 6


async def test_a_dead_network_costs_nothing(clock):
    errors = in_turn(httpx.ConnectError("refused"), httpx.ConnectTimeout(""))
    network = Network(clock, errors, False, {"c.example": OSError("no DNS"), "d.example": []})
    context = network.context()
    async with opened(context) as client:
        for name in "abcd":
            with pytest.raises(HostUnavailable):
                await client.get(f"https://{name}.example/x")
    assert context.meter.requests == 0


@pytest.mark.parametrize(("pause", "error"), [(2, ListClosed), (1_000, HostUnavailable)])
async def test_a_drip_closes_the_list_but_a_stall_does_not(clock, pause, error):
    class Drip(httpx.AsyncByteStream):
        async def __aiter__(self):
            while True:
                yield b" "
                await clock.sleep(pause)

    started = clock.now()
    async with opened(Network(clock, lambda request: httpx.Response(200, stream=Drip())).context()) as client:
        with pytest.raises(error, match="over 30 s"):
            await client.get(URL)
    assert clock.now() - started < 65


async def test_a_bomb_is_never_inflated_past_the_limit(clock):
    network = Network(clock, in_turn(gzipped(gzip.compress(b" " * (8 * MAX_BYTES), 1))))
    async with opened(network.context()) as client:
        await client.allows(URL)
        tracemalloc.start()
        try:
            with pytest.raises(ListClosed, match="8 MiB"):
                await client.get(URL)
            assert tracemalloc.get_traced_memory()[1] < 3 * MAX_BYTES
        finally:
            tracemalloc.stop()


@pytest.mark.parametrize("body", [b"<html>", b"", b"[" * 5_000 + b"]" * 5_000, b"[1" + b"0" * 9_000 + b"]"])
def test_unusable_json_closes_the_list(body):
    with pytest.raises(ListClosed) as closed:
        reply(body).json()
    assert closed.value.reason is EndReason.FAILED


@pytest.mark.parametrize("body", [b'["\\ud83d", 1]', b'["\xff", 1]', b'\xef\xbb\xbf["", 1]'])
def test_one_broken_string_does_not_cost_the_page(body):
    assert reply(body).json()[1] == 1


@pytest.mark.parametrize("relation", ['rel="next"', "REL=next", 'title="x"; rel="last next"'])
def test_links(relation):
    assert reply(link=f'</a>; rel="prev", </b?ids=1,2;3>; {relation}').link("next") == "/b?ids=1,2;3"
    assert reply(link='</next>; rel="prev"').link("next") is None


async def test_open_sockets_stay_bounded_and_proxies_are_ignored(clock, monkeypatch):
    async with Fediverse([], MAX_OPEN_HOSTS + 20, clock=clock) as fediverse:
        for name in ("HTTP_PROXY", "ALL_PROXY"):
            monkeypatch.setenv(name, f"http://{fediverse.hosts[0]}")
        async with opened(Context(options=LOCAL, clock=clock)) as client:
            for host in fediverse.hosts:
                await client.allows(f"//{host}/")
            await asyncio.sleep(1)
            assert fediverse.connections == MAX_OPEN_HOSTS
        await asyncio.sleep(1)
        assert fediverse.connections == 0
        assert [entry.host for entry in fediverse.log] == fediverse.hosts
