import asyncio
import socket
import threading

import httpx
import pytest

from adapters import BadInput, Context, EndReason, HostClosed, HostUnavailable, ListClosed
from adapters.http import guard
from adapters.http.addresses import registered_domain
from adapters.http.guard import MAX_HOSTS_PER_DOMAIN
from tests.adapters.http.scripted import PUBLIC, Network, in_turn, opened, redirect

PRIVATE = [
    "127.0.0.1", "10.1.2.3", "192.168.0.9", "169.254.7.7", "100.64.0.1", "0.0.0.0", "224.0.0.1", "192.0.0.99",
    "::1", "fe80::1", "fd00::1", "fec0::1", "::ffff:10.0.0.1", "64:ff9b::a00:1", "2002:a00:1::",
]  # fmt: skip
OK = httpx.Response(200, json=[])


@pytest.mark.parametrize("address", PRIVATE)
async def test_a_private_address_is_refused_free_of_charge(clock, address):
    network = Network(clock, addresses={"a.example": [address]})
    context = network.context()
    async with opened(context) as client:
        for host in ("a.example", f"[{address}]" if ":" in address else address):
            with pytest.raises(HostClosed, match="--allow-private"):
                await client.get(f"https://{host}/x")
    assert (network.requests, context.meter.requests) == ([], 0)


async def test_the_connection_is_pinned_to_the_checked_address(clock):
    network = Network(clock, addresses={"a.example": ["10.0.0.1", PUBLIC]})
    async with opened(network.context()) as client:
        await client.get("//a.example/x")
        network.addresses["a.example"] = ["10.0.0.1"]
        await client.get("//a.example/x")
        await clock.sleep(3_600)
        with pytest.raises(HostClosed):
            await client.get("//a.example/x")
    sent = {
        (r.url.scheme, r.url.host, r.headers["host"], r.extensions["sni_hostname"]) for r in network.requests
    }
    assert sent == {("https", PUBLIC, "a.example", "a.example")}


async def test_the_next_address_is_tried_when_one_is_unreachable(clock):
    def serve(request):
        if ":" in request.url.host:
            raise httpx.ConnectError("no route")
        return OK

    network = Network(clock, serve, False, {"a.example": ["2606:2800::1", "2606:2800::2", PUBLIC]})
    context = network.context()
    async with opened(context) as client:
        await client.get("//a.example/x")
    assert [request.url.host for request in network.requests] == ["2606:2800::1", PUBLIC, PUBLIC]
    assert context.meter.requests == 2


@pytest.mark.parametrize(
    "location",
    ["https://inner.example/", "http://b.example/", "https://skipped.example/", "ftp://b.example/"],
)
async def test_a_redirect_to_a_refused_place_costs_only_the_list(clock, location):
    network = Network(clock, in_turn(redirect(location)), addresses={"inner.example": ["10.0.0.1"]})
    async with opened(network.context(skip_hosts=frozenset({"Skipped.example"}))) as client:
        with pytest.raises(ListClosed) as closed:
            await client.get("https://a.example/x")
    assert (type(closed.value), closed.value.reason) == (ListClosed, EndReason.FAILED)
    assert network.urls == ["a.example/robots.txt", "a.example/x"]


async def test_redirects_are_limited_and_paid_for(clock):
    network = Network(clock, in_turn(redirect("/again")))
    context = network.context()
    async with opened(context) as client:
        with pytest.raises(ListClosed, match="more than 5"):
            await client.get("https://a.example/x")
    assert len(network.requests) == context.meter.requests == 7


async def test_a_token_stays_on_its_origin_and_cookies_are_dropped(clock):
    greeting = httpx.Response(302, headers={"Location": "/y", "Set-Cookie": "a=b"})
    network = Network(clock, in_turn(greeting, redirect("//b.example/z"), redirect("//a.example/back"), OK))
    context = network.context(tokens={"A.example": " secret\n"})
    async with opened(context) as client:
        await client.get("https://a.example/x", token=True)
        await client.get("https://a.example/plain")
    signed = [r.url.path for r in network.requests if r.headers.get("authorization") == "Bearer secret"]
    assert signed == ["/x", "/y"]
    assert not any("cookie" in request.headers for request in network.requests)
    assert "secret" not in repr(context.notes.recall("a.example"))


@pytest.mark.parametrize(("address", "sent"), [(PUBLIC, False), ("10.0.0.1", True)])
async def test_a_token_travels_in_the_clear_only_to_a_private_address(clock, address, sent):
    network = Network(clock, addresses={"a.example": [address]})
    async with opened(network.context(allow_private=True, tokens={"a.example": "secret"})) as client:
        await client.get("http://a.example/x", token=True)
    assert ("authorization" in network.requests[-1].headers) is sent


@pytest.mark.parametrize(
    ("host", "tried"), [("10.0.0.1:8700", ["http", "http"]), ("10.0.0.1", ["https", "http", "http"])]
)
async def test_finding_a_private_servers_scheme_costs_nothing(clock, host, tried):
    def serve(request):
        if request.url.scheme == "https":
            raise httpx.ConnectError("refused")
        return OK

    network = Network(clock, serve, robots=False)
    context = network.context(allow_private=True)
    async with opened(context) as client:
        await client.get(f"//{host}/x")
    assert [request.url.scheme for request in network.requests] == tried
    assert context.meter.requests == 2


async def test_a_public_server_is_never_downgraded(clock):
    network = Network(clock, in_turn(httpx.ConnectError("bad certificate")), robots=False)
    async with opened(network.context(allow_private=True)) as client:
        with pytest.raises(HostUnavailable):
            await client.get("//a.example:8700/x")
    assert [request.url.scheme for request in network.requests] == ["https"]


async def test_hosts_under_one_registered_domain_are_limited(clock):
    async with opened(Network(clock).context()) as client:
        for number in range(MAX_HOSTS_PER_DOMAIN):
            await client.allows(f"//h{number}.trap.co.uk/")
        with pytest.raises(HostClosed, match=r"trap\.co\.uk"):
            await client.get("//one.more.trap.co.uk/")
        assert (await client.get("//h0.trap.co.uk/")).status == 200
        assert (await client.get("//other.co.uk/")).status == 200
    assert registered_domain(f"{PUBLIC}:8443") == PUBLIC


@pytest.mark.parametrize(
    "options",
    [
        *({"contact": bad} for bad in (None, " ", "me", "me@a.org\r\nX: y", "me@" + "a" * 200)),
        {"tokens": {"a.example": "sec ret"}},
        {"own_hosts": frozenset({"not a host"})},
    ],
)
async def test_unusable_options_are_bad_input(clock, options):
    with pytest.raises(BadInput) as error:
        async with opened(Network(clock).context(**options)):
            pass
    assert str(error.value).isprintable()
    assert "sec ret" not in str(error.value)


async def test_the_user_agent_carries_the_contact(clock):
    network = Network(clock)
    async with opened(network.context(contact="https://example.org/étude(1)")) as client:
        await client.get("//a.example/x")
    for request in network.requests:
        assert request.headers["user-agent"].startswith("outprobe/")
        assert request.headers["user-agent"].endswith(" (+https://example.org/%C3%A9tude%281%29)")


@pytest.mark.parametrize("provider", ["masto.host", "wordpress.com"])
async def test_a_providers_customers_have_a_wider_limit(clock, monkeypatch, provider):
    monkeypatch.setattr(guard, "MAX_HOSTS_PER_PROVIDER", MAX_HOSTS_PER_DOMAIN + 20)
    async with opened(Network(clock).context()) as client:
        for number in range(MAX_HOSTS_PER_DOMAIN + 20):
            assert await client.allows(f"//h{number}.{provider}/")
        with pytest.raises(HostClosed, match="invented"):
            await client.allows(f"//one-more.{provider}/")


async def test_names_whose_queries_hang_do_not_hold_up_a_healthy_one(monkeypatch):
    released = threading.Event()

    def getaddrinfo(name, *_):
        if name.startswith("dead"):
            released.wait()
        return [(0, 0, 0, "", (PUBLIC, 0))]

    monkeypatch.setattr(socket, "getaddrinfo", getaddrinfo)
    addresses = guard.Guard(Context(), proxied=False).addresses
    dead = [asyncio.create_task(addresses(f"dead{number}.example")) for number in range(200)]
    try:
        await asyncio.sleep(0)
        assert await addresses("healthy.example") == [PUBLIC]
        assert not any(task.done() for task in dead)
    finally:
        released.set()
        await asyncio.gather(*dead)


async def test_a_forgotten_host_is_neither_contacted_nor_named(clock):
    network = Network(clock, in_turn(redirect("https://erased.example/")))
    async with opened(network.context(is_forgotten="erased.example".__eq__)) as client:
        with pytest.raises(ListClosed, match="outprobe forget") as closed:
            await client.get("https://a.example/x")
    assert "erased.example" not in f"{closed.value} {network.urls}"
