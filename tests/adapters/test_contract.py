"""Every built-in adapter keeps the contract."""

import random
from contextlib import asynccontextmanager
from dataclasses import replace

import pytest

from adapters import Context, EndReason, SourceOptions
from adapters.registry import adapter_class
from adapters.testing import AdapterContract, Served
from tests.servers import Bluesky, Fediverse, Host, State, html_reply

LIVE = SourceOptions(contact="me@example.org", allow_private=True)
STATES = {
    EndReason.HIDDEN: State(hidden=True),
    EndReason.GONE: State(suspended=True),
    EndReason.OPTED_OUT: State(opt_out="#nobot"),
}


def watching(server):
    def set_failing(failing):
        server.intercept = (lambda request: html_reply(503)) if failing else None

    return {"requests": lambda: server.requests, "set_failing": set_failing}


class TestDataset(AdapterContract):
    options = SourceOptions(directed=True, page_size=7, counts=True, latency=0.1)

    @pytest.fixture(autouse=True)
    def file(self, tmp_path):
        self.path = tmp_path / "graph.txt"

    @asynccontextmanager
    async def serve(self, graph, clock):
        self.path.write_text("".join(f"{source} {target}\n" for source, target in graph.follows))
        dice = random.Random()

        def set_failing(failing):
            dice.random = lambda: 0.0 if failing else 1.0

        def adapter(context):
            return adapter_class("dataset")(replace(context, rng=dice))

        set_failing(False)
        context = Context(argument=str(self.path), options=replace(self.options, failure_rate=0.5))
        yield Served(adapter=adapter, context=context, set_failing=set_failing)


class TestUndirectedDataset(TestDataset):
    options = SourceOptions(counts_batch=25)


class TestMastodon(AdapterContract):
    source, hosts = "mastodon", (Host(), Host(split_domain=True))
    refusals = tuple(STATES)

    @asynccontextmanager
    async def serve(self, graph, clock):
        states = {node: STATES[reason] for node, reason in graph.refused.items()}
        async with Fediverse(graph.follows, self.hosts, states=states, clock=clock) as fediverse:
            yield Served(
                adapter=adapter_class(self.source),
                context=Context(options=LIVE),
                key=fediverse.uri,
                seed=lambda node: (
                    fediverse.handle(node) if node in graph.nodes else f"{node}@{fediverse.hosts[0]}"
                ),
                **watching(fediverse),
            )


class TestMastodonOnOtherSoftware(TestMastodon):
    hosts = (Host("pleroma"), Host("misskey"))


class TestActivityPub(TestMastodon):
    source, hosts = "activitypub", (Host(), Host("pleroma"))


class TestBluesky(AdapterContract):
    refusals = (EndReason.OPTED_OUT,)

    @asynccontextmanager
    async def serve(self, graph, clock):
        async with Bluesky(graph.follows, opted_out=graph.refused, clock=clock) as bluesky:
            yield Served(
                adapter=adapter_class("bluesky"),
                context=Context(argument=bluesky.url, options=LIVE),
                key=bluesky.did,
                seed=lambda node: f"{node}.example.test",
                **watching(bluesky),
            )
