"""The stand-in behaves as the servers that it stands for."""

import asyncio
import json

import httpx
import pytest

from tests.servers import FAULTS, SOFTWARE, Fediverse, FediverseProcess, Host, State

ACTIVITY = {"Accept": "application/activity+json"}


def client(**options):
    return httpx.AsyncClient(trust_env=False, verify=False, **options)


def fans(count):
    return [(f"fan{number}", "star") for number in range(count)]


def list_url(fediverse, node, host=None):
    host = host or fediverse.host_of(node)
    return f"http://{host}/api/v1/accounts/{fediverse.account_id(node, host)}/followers?limit=80"


async def api_pages(http, url):
    pages = []
    while url:
        response = await http.get(url)
        pages.append(response.json())
        url = response.links.get("next", {}).get("url")
    return pages


@pytest.mark.parametrize(
    ("software", "count", "sizes"),
    [
        ("mastodon", 0, [0]),
        ("mastodon", 79, [79]),
        ("mastodon", 80, [80, 0]),
        ("mastodon", 161, [80, 80, 1]),
        ("pleroma", 50, [40, 10, 0]),
        ("takahe", 81, [80, 1, 0]),
        ("snac", 3, [0]),
    ],
)
async def test_client_api_pages(software, count, sizes, clock):
    hosts = [Host(software), Host()]
    async with Fediverse(fans(count), hosts, nodes=["star"], clock=clock) as fediverse, client() as http:
        pages = await api_pages(http, list_url(fediverse, "star"))
    assert [len(page) for page in pages] == sizes
    names = [account["username"] for page in pages for account in page]
    assert names == [f"fan{number}" for number in reversed(range(sum(sizes)))]
    assert fediverse.requests == len(fediverse.log) == len(sizes)


async def test_another_server_has_its_own_id_and_part_of_the_list(clock):
    async with Fediverse(fans(9), 3, nodes=["star"], clock=clock) as fediverse, client() as http:
        other = fediverse.hosts[1]
        found = await http.get(f"http://{other}/api/v1/accounts/lookup?acct={fediverse.handle('star')}")
        [page] = await api_pages(http, list_url(fediverse, "star", other))
    assert found.json()["uri"] == fediverse.uri("star")
    assert found.json()["id"] != fediverse.account_id("star")
    assert [account["acct"] for account in page] == ["fan6", "fan3", "fan0"]


async def test_both_buckets_refuse_and_refill(clock):
    host = Host(general_limit=(4, 300), paging_limit=(1, 900), retry_after="seconds")
    async with Fediverse(fans(1), [host], clock=clock) as fediverse, client() as http:
        first = list_url(fediverse, "star")
        later = f"{first}&max_id=9"
        replies = [await http.get(url) for url in (first, later, later, first, first)]
        await asyncio.sleep(300)
        replies += [await http.get(url) for url in (first, later)]
    assert [reply.status_code for reply in replies] == [200, 200, 429, 200, 429, 200, 429]
    assert [reply.headers["X-RateLimit-Remaining"] for reply in replies] == list("3000030")
    assert replies[0].headers["X-RateLimit-Reset"].startswith("2027-01-15T08:05:00.")
    assert replies[2].headers["Retry-After"] == "900"


@pytest.mark.parametrize("software", SOFTWARE)
async def test_webfinger_leads_to_a_collection_that_ends_as_expected(software, clock):
    hosts = [Host(software, split_domain=True, robots="")]
    async with Fediverse(fans(25), hosts, clock=clock) as fediverse, client(headers=ACTIVITY) as http:
        handle = fediverse.handle("star")
        url = f"http://{handle.partition('@')[2]}/.well-known/webfinger?resource=acct:{handle}"
        links = (await http.get(url, follow_redirects=True)).json()["links"]
        actor = await http.get(next(link["href"] for link in links if link["rel"] == "self"))
        end = fediverse.expected_end("star", "followers", "activitypub")
        assert (actor.status_code == 401) == (end == "login_required")
        if end == "login_required":
            return
        root = await http.get(actor.json()["followers"])
        page, items = end != "failed" and root.json().get("first"), []
        while page:
            page = (await http.get(page)).json() if isinstance(page, str) else page
            items += page["orderedItems"]
            page = page.get("next")
    assert len(items) == (25 if end == "complete" else 0)
    assert {(item, fediverse.uri("star")) for item in items} == fediverse.expected_edges(source="activitypub")


@pytest.mark.parametrize("fault", FAULTS)
async def test_each_fault_spoils_a_list(fault, clock):
    async def sound(url):
        async with asyncio.timeout(60), client() as http, http.stream("GET", url) as response:
            body = b""
            async for chunk in response.aiter_raw():
                if len(body := body + chunk) > 10_000:
                    return False
            return "next" not in response.links and len(json.loads(body)) == 2

    async with Fediverse(fans(2), [Host(), Host(fault=fault)], home={"star": 1}, clock=clock) as fediverse:
        good = list_url(fediverse, "star", fediverse.hosts[0])
        outcomes = await asyncio.gather(
            sound(good), sound(list_url(fediverse, "star")), return_exceptions=True
        )
    assert outcomes[0] is True
    assert outcomes[1] is False or isinstance(outcomes[1], TimeoutError | json.JSONDecodeError)


async def test_expected_edges_stop_at_hidden_lists_and_opt_outs():
    follows = [("ann", "bob"), ("bob", "cy"), ("ann", "di"), ("di", "ed")]
    states = {"bob": State(hidden=True), "di": State(opt_out="#nobot")}
    async with Fediverse(follows, 2, states=states) as fediverse:
        assert fediverse.expected_edges(["ann"]) == {(fediverse.uri("ann"), fediverse.uri("bob"))}


async def test_a_share_of_replies_fails_in_every_way(clock):
    seen = []
    async with Fediverse(fans(1), limits=False, failure_rate=0.5, clock=clock) as fediverse, client() as http:
        for _ in range(100):
            try:
                seen.append((await http.get(list_url(fediverse, "star"))).status_code)
            except httpx.TransportError as error:
                seen.append(type(error))
    assert set(seen) == {200, 500, 502, 503, httpx.ReadError, httpx.ReadTimeout, httpx.RemoteProtocolError}
    assert 35 < seen.count(200) < 65


def test_thousands_of_hosts_switch_off_and_on_in_a_thread():
    with Fediverse(fans(1), 2_000) as fediverse, httpx.Client(trust_env=False, verify=False) as http:
        url = f"http://{fediverse.hosts[-1]}/robots.txt"
        assert http.get(url).status_code == 200
        fediverse.switch_off()
        with pytest.raises(httpx.TransportError):
            http.get(url)
        fediverse.switch_on(fediverse.hosts[-1])
        assert http.get(url).status_code == 200
        assert fediverse.requests == 2


def test_as_a_process(tmp_path):
    graph = tmp_path / "graph.txt"
    graph.write_text("# a comment\n1 2\n3 2\n")
    with FediverseProcess(graph, "--hosts=2") as fediverse:
        url = f"http://{fediverse.hosts[1]}/api/v1/accounts/lookup?acct={fediverse.handle('2')}"
        response = httpx.get(url, trust_env=False, verify=False)
        assert 1_280 < len(response.content) < 1_320
        assert fediverse.expected_edges(["1"]) == {(fediverse.uri(n), fediverse.uri("2")) for n in "13"}
        assert [(entry.host, entry.status) for entry in fediverse.log] == [(fediverse.hosts[1], 200)]
        assert fediverse.requests == fediverse.statuses[200] == 1
