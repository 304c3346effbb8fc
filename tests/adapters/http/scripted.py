"""A client whose network is a function, so that nothing is ever connected to."""

from contextlib import asynccontextmanager

import httpx

from adapters import Context, Rate, SourceOptions
from adapters.http import Client

PUBLIC = "93.184.216.34"


class Network:
    def __init__(self, clock, serve=None, robots=None, addresses=None):
        self.clock, self.robots, self.addresses = clock, robots, addresses or {}
        self.serve = serve or (lambda request: httpx.Response(200, json=[]))
        self.requests, self.times = [], []

    def handle(self, request):
        self.requests.append(request)
        self.times.append(self.clock.now())
        if request.url.path == "/robots.txt" and self.robots is not False:
            return httpx.Response(200, text=self.robots) if self.robots else httpx.Response(404)
        return self.serve(request)

    async def resolve(self, name):
        found = self.addresses.get(name, [PUBLIC])
        if isinstance(found, Exception):
            raise found
        return found

    @property
    def urls(self):
        return [request.headers["host"] + request.url.raw_path.decode() for request in self.requests]

    def context(self, **options):
        return Context(
            options=SourceOptions(**{"contact": "me@example.org", **options}),
            clock=self.clock,
            transport=httpx.MockTransport(self.handle),
            resolver=self.resolve,
        )


@asynccontextmanager
async def opened(context):
    client = Client(context, Rate(300, 300), Rate(300, 900))
    try:
        yield client
    finally:
        await client.aclose()


def redirect(location):
    return httpx.Response(302, headers={"Location": location})


def in_turn(*outcomes):
    """Serves each response, or raises each error, in turn; then the last one for ever."""
    waiting = list(outcomes)

    def serve(request):
        outcome = waiting.pop(0) if len(waiting) > 1 else waiting[0]
        if isinstance(outcome, Exception):
            raise outcome
        return outcome

    return serve


async def answer(reader, writer):
    await reader.readuntil(b"\r\n\r\n")
    writer.write(b"HTTP/1.1 200 OK\r\nConnection: close\r\nContent-Length: 3\r\n\r\n[1]")
    writer.close()


async def loopback(name):
    return ["127.0.0.1"]
