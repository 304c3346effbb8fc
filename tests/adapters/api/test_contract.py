"""A described API keeps the contract with each kind of paging, and so do the shipped descriptions."""

from contextlib import asynccontextmanager
from dataclasses import replace

import pytest

from adapters import Context, EndReason
from adapters.api.adapter import ApiAdapter
from adapters.testing import AdapterContract, Served
from tests.adapters.test_contract import LIVE, watching
from tests.servers.json_api import KINDS, Club
from tests.servers.public_apis import GitHub, SemanticScholar

pytestmark = pytest.mark.slow


class TestEachKindOfPaging(AdapterContract):
    refusals = (EndReason.HIDDEN, EndReason.OPTED_OUT)

    @pytest.fixture(autouse=True, params=KINDS)
    def paging(self, request, tmp_path):
        self.kind = request.param
        self.file = tmp_path / "club.toml"

    @asynccontextmanager
    async def serve(self, graph, clock):
        async with Club(
            graph.follows, self.kind, hidden=["hidden"], private=["optedout"], clock=clock
        ) as club:
            self.file.write_text(club.description())
            context = Context(argument=str(self.file), options=replace(LIVE, dates=True))
            yield Served(
                adapter=ApiAdapter, context=context, key=club.keys.get, since=club.since, **watching(club)
            )


class TestGitHub(AdapterContract):
    @asynccontextmanager
    async def serve(self, graph, clock):
        async with GitHub(graph.follows, clock=clock) as github:
            context = Context(argument="github", options=replace(LIVE, own={"url": github.url}))
            yield Served(adapter=ApiAdapter, context=context, key=github.keys.get, **watching(github))


class TestSemanticScholar(AdapterContract):
    test_dates = None  # only its citations have dates, which test_shipped.py checks

    @asynccontextmanager
    async def serve(self, graph, clock):
        async with SemanticScholar(graph.follows, clock=clock) as scholar:
            options = replace(LIVE, own={"url": f"{scholar.url}/graph/v1"})
            yield Served(
                adapter=ApiAdapter,
                context=Context(argument="semantic-scholar", options=options),
                key=scholar.keys.get,
                seed=lambda node: f"10.1234/{node}",
                **watching(scholar),
            )
