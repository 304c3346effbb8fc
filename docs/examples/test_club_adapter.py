from contextlib import asynccontextmanager

import httpx
from club_adapter import ClubAdapter

from adapters import Context, EndReason, SourceOptions
from adapters.testing import AdapterContract, Served


class FakeClub:
    """The club's API, served from a graph."""

    def __init__(self, graph):
        self.graph = graph
        self.requests = 0
        self.failing = False
        self.ids = {name: str(number) for number, name in enumerate(graph.nodes)}

    def answer(self, request):
        self.requests += 1
        path = request.url.path.removeprefix("/")
        if self.failing:
            return httpx.Response(503)
        if path in ("followers", "following"):
            return self.page(path, request.url.params)
        return self.look_up(path.removeprefix("members/"))

    def look_up(self, name):
        if name not in self.ids:
            return httpx.Response(404)
        return httpx.Response(200, json=self.member(name))

    def page(self, direction, query):
        owner = self.graph.nodes[int(query["id"])]
        if owner in self.graph.refused:
            return httpx.Response(403)

        names = self.graph.neighbours(owner, direction)
        start = int(query.get("after") or 0)
        end = start + 50
        members = [self.member(name) for name in names[start:end]]
        return httpx.Response(200, json={"members": members, "next": str(end) if end < len(names) else None})

    def member(self, name):
        return {"id": self.ids[name], "name": name}


class TestClubAdapter(AdapterContract):
    refusals = (EndReason.HIDDEN,)

    @asynccontextmanager
    async def serve(self, graph, clock):
        club = FakeClub(graph)
        yield Served(
            adapter=ClubAdapter,
            context=Context(
                argument="https://club.example",
                options=SourceOptions(contact="me@example.org"),
                transport=httpx.MockTransport(club.answer),
            ),
            key=club.ids.get,
            requests=lambda: club.requests,
            set_failing=lambda failing: setattr(club, "failing", failing),
        )
