"""The built-in adapters that have dates keep that part of the contract, and the suite notices if not."""

from contextlib import asynccontextmanager
from dataclasses import replace

import httpx
import pytest

from adapters import Account, Context, HostClosed, ListClosed, SourceOptions
from adapters.bluesky import BlueskyAdapter
from adapters.dataset import DatasetAdapter
from adapters.testing import AdapterContract, Served
from tests.servers.bluesky_records import Atmosphere

LIVE = SourceOptions(contact="me@example.org", allow_private=True, dates=True)


class TimedDataset(AdapterContract):
    def __init__(self, path, adapter=DatasetAdapter):
        self.path = path
        self.adapter = adapter

    @asynccontextmanager
    async def serve(self, graph, clock):
        times = {follow: 1_700_000_000 + number for number, follow in enumerate(graph.follows)}
        self.path.write_text("".join(f"{a} {b} {time}\n" for (a, b), time in times.items()))
        options = SourceOptions(directed=True, page_size=7, dates=True)
        context = Context(argument=str(self.path), options=options)
        yield Served(adapter=self.adapter, context=context, since=lambda *follow: times[follow])


class DatedBluesky(AdapterContract):
    def __init__(self, adapter=BlueskyAdapter):
        self.adapter = adapter

    @asynccontextmanager
    async def serve(self, graph, clock):
        async with Atmosphere(graph.follows, clock=clock) as sky:
            dates = sky.expected_dates([(sky.did(a), sky.did(b)) for a, b in graph.follows])
            yield Served(
                adapter=self.adapter,
                context=Context(
                    argument=sky.url, options=replace(LIVE, own={"directory": sky.directory_url})
                ),
                key=sky.did,
                seed=sky.handle,
                since=lambda a, b: dates[sky.did(a), sky.did(b)],
            )


class InMilliseconds(DatasetAdapter):
    async def fetch(self, account, direction, cursor):
        page = await super().fetch(account, direction, cursor)
        page.neighbours.dates = [date._replace(since=date.since * 1000) for date in page.dates]
        return page


class OnTheWrongHost(BlueskyAdapter):
    def dates_host(self, account, cursor):
        return account.host


def test_dates_in_lists(tmp_path):
    TimedDataset(tmp_path / "graph.txt").test_dates()
    with pytest.raises(AssertionError, match="Unix seconds"):
        TimedDataset(tmp_path / "graph.txt", InMilliseconds).test_dates()


def test_dates_read_apart():
    DatedBluesky().test_dates()
    with pytest.raises(AssertionError, match="dates_host"):
        DatedBluesky(OnTheWrongHost).test_dates()


def on_invented_network(clock, asked, endpoint_of):
    """An adapter whose DNS and servers are made up. `endpoint_of` names the server of each DID."""

    def serve(request):
        host = request.headers["host"]
        asked.append(f"{host}{request.url.path}")
        if request.url.path == "/robots.txt":
            return httpx.Response(404)
        if "listRecords" in request.url.path:
            return httpx.Response(200, json={"records": []})
        did = f"did:web:{host}" if request.url.path.endswith("did.json") else request.url.path[1:]
        service = [{"id": "#atproto_pds", "serviceEndpoint": endpoint_of(did)}]
        return httpx.Response(200, json={"id": did, "service": service})

    async def resolve(name):
        return ["10.0.0.5" if name.startswith("inside") else "93.184.216.34"]

    options = replace(LIVE, allow_private=False)
    transport = httpx.MockTransport(serve)
    return BlueskyAdapter(Context(options=options, clock=clock, transport=transport, resolver=resolve))


async def read_dates(adapter, did):
    located = await adapter.fetch_dates(Account(did), None)
    return await adapter.fetch_dates(Account(did), located.cursor)


async def test_bluesky_s_many_servers_under_one_domain_are_all_read(clock):
    asked = []
    adapter = on_invented_network(clock, asked, lambda did: f"https://{did[8:]}.us-east.host.bsky.network")
    for number in range(120):
        await read_dates(adapter, f"did:plc:n{number}")
    assert len({each for each in asked if "listRecords" in each}) == 120
    assert "plc.directory/did:plc:n0" in asked


async def test_a_did_on_the_web_is_looked_up_there_and_its_server_is_guarded(clock):
    asked = []
    endpoints = {
        "did:web:ann.example.org": "https://pds.example.org/some/path",
        "did:plc:inside": "https://inside.example.org",
        "did:plc:odd": "file:///records",
    }
    adapter = on_invented_network(clock, asked, endpoints.get)
    await read_dates(adapter, "did:web:ann.example.org")
    assert "ann.example.org/.well-known/did.json" in asked
    assert asked[-1] == "pds.example.org/xrpc/com.atproto.repo.listRecords"

    for did in ("did:plc:inside", "did:web:inside.example.org"):
        with pytest.raises(HostClosed, match="private address"):
            await read_dates(adapter, did)
    for did in ("did:plc:odd", "did:web:a.example.org:path", "did:key:z6"):
        with pytest.raises(ListClosed, match=r"no usable server|No directory"):
            await read_dates(adapter, did)
    assert not [each for each in asked if each.startswith("inside")]
