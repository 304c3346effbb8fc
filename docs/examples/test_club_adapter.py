from contextlib import asynccontextmanager

import httpx
from club_adapter import ClubAdapter

from adapters import Context, EndReason, SourceOptions
from adapters.testing import AdapterContract, Served


class FakeClub:
    def __init__(self, graph):
        self.graph, self.requests, self.failing = graph, 0, False
        self.ids = {name: str(number) for number, name in enumerate(graph.nodes)}

    def member(self, name):
        return {"id": self.ids[name], "name": name}

    def answer(self, request):
        self.requests += 1
        path, query = request.url.path, request.url.params
        if self.failing:
            return httpx.Response(503)
        if path == "/member":
            known = query["name"] in self.ids
            return httpx.Response(200, json=self.member(query["name"])) if known else httpx.Response(404)
        owner = self.graph.nodes[int(query["id"])]
        if owner in self.graph.refused:
            return httpx.Response(403)
        names, start = self.graph.neighbours(owner, path[1:]), int(query["after"] or 0)
        members = [self.member(name) for name in names[start : start + 50]]
        onward = str(start + 50) if start + 50 < len(names) else None
        return httpx.Response(200, json={"members": members, "next": onward})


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
