"""The four routes, and the rules that hold for every request."""

import asyncio
import logging
from collections.abc import Callable
from email.utils import formatdate
from functools import cache, partial
from pathlib import Path

import orjson
from starlette.applications import Starlette
from starlette.datastructures import Headers, MutableHeaders
from starlette.requests import Request
from starlette.responses import HTMLResponse, PlainTextResponse, Response
from starlette.routing import Route
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from adapters.clock import Clock
from adapters.errors import OutprobeError
from adapters.text import printable
from adapters.threads import off_loop
from crawler.presentation.monitor import metrics, page
from crawler.presentation.monitor.address import names_loopback
from crawler.presentation.monitor.cache import Cached
from crawler.presentation.pages.filters import duration
from crawler.store import open_readonly
from crawler.store.header import Header, read_header
from crawler.store.snapshot import read_snapshot

log = logging.getLogger("outprobe")

HEALTH_SECONDS = 5.0
STALLED_SECONDS = 900.0
_SLACK_SECONDS = 60.0

_HEADERS = {
    "content-security-policy": f"{page.POLICY}; frame-ancestors 'none'",
    "x-content-type-options": "nosniff",
    "cross-origin-resource-policy": "same-origin",
    "referrer-policy": "no-referrer",
    "cache-control": "no-store",
    "connection": "close",
}


class _Unhealthy(OutprobeError):
    """The health check has failed, for the reason in the message."""


class _Bodies:
    """One snapshot in each of its forms. A form is built once, when it is first asked for."""

    def __init__(self, database: Path, clock: Clock) -> None:
        snapshot = read_snapshot(database, clock.now())
        self.page = cache(partial(page.render, snapshot, served=True, refreshing=True))
        self.paused_page = cache(partial(page.render, snapshot, served=True))
        self.status = cache(partial(orjson.dumps, snapshot.status, option=orjson.OPT_INDENT_2))
        self.metrics = cache(partial(metrics.exposition, snapshot.status))


def _header(database: Path) -> Header:
    with open_readonly(database) as connection:
        return read_header(connection)


class _Endpoints:
    """Answers the four routes from cached readings of the database."""

    def __init__(self, database: Path, clock: Clock) -> None:
        self._clock = clock
        self._started_at = clock.now()
        self._bodies = Cached(partial(_Bodies, database, clock), clock)
        # Apart from the rest, so that a huge crawl's slow figures do not make it look ill.
        self._header = Cached(partial(_header, database), clock)
        self._building = asyncio.Lock()

    async def _body(self, form: Callable[[_Bodies], str | bytes]) -> str | bytes:
        """Builds one form of the current snapshot, off the loop and one form at a time."""
        bodies = await self._bodies.get()
        async with self._building:
            return await off_loop(partial(form, bodies))

    async def page(self, request: Request) -> Response:
        if "paused" in request.query_params:
            return HTMLResponse(await self._body(lambda bodies: bodies.paused_page()))
        return HTMLResponse(await self._body(lambda bodies: bodies.page()))

    async def status(self, _: Request) -> Response:
        return Response(await self._body(lambda bodies: bodies.status()), media_type="application/json")

    async def metrics(self, _: Request) -> Response:
        return Response(await self._body(lambda bodies: bodies.metrics()), media_type=metrics.CONTENT_TYPE)

    async def health(self, _: Request) -> Response:
        try:
            header = await asyncio.wait_for(self._header.get(), HEALTH_SECONDS)
        except TimeoutError:
            raise _Unhealthy(
                f"The database did not answer in {HEALTH_SECONDS:g} s. Check its disk."
            ) from None

        silence = self._seconds_without_commit(header.updated_at or 0)
        if header.activity == "crawling" and silence > STALLED_SECONDS:
            raise _Unhealthy(f"The crawl has saved nothing for {duration(silence)}. Restart the daemon.")
        return PlainTextResponse("ok\n")

    def _seconds_without_commit(self, saved_at: float) -> float:
        """The time since the last commit, or since this run began if that is later.

        After a crash, the file goes on saying "crawling" until the next run's first commit.
        """
        now = self._clock.now()
        # Once the clock has been set back, times that lie ahead would hide a stall.
        self._started_at = min(self._started_at, now)
        if saved_at > now + _SLACK_SECONDS:
            return now - self._started_at
        return now - max(saved_at, self._started_at)


async def _unavailable(request: Request, error: Exception) -> Response:
    """Answers any error with a 503 that says what is wrong."""
    problem = printable(error)
    if not isinstance(error, OutprobeError):
        problem = f"Cannot read the crawl's figures ({type(error).__name__}: {problem})."
        log.warning("%s", problem)
    if request.scope["path"] == "/":
        return HTMLResponse(page.render_problem(problem), 503)
    return PlainTextResponse(f"{problem}\n", 503)


def _refusal(scope: Scope, *, loopback: bool) -> Response | None:
    """The answer to a request that may not be served, or None."""
    # A web page can point its own name at 127.0.0.1 and then read from it, but it cannot hide that name.
    host = Headers(scope=scope).get("host", "localhost")
    if loopback and not names_loopback(host):
        return PlainTextResponse("Ask for localhost or a loopback address in the Host header.\n", 403)
    if scope["method"] not in ("GET", "HEAD"):
        return PlainTextResponse("This page is read-only.\n", 405, {"allow": "GET, HEAD"})
    return None


def make_app(database: Path, clock: Clock, *, loopback: bool) -> ASGIApp:
    """The web application. One on a `loopback` address answers only those who ask for it by such a name."""
    endpoints = _Endpoints(database, clock)
    routes = [
        Route("/", endpoints.page),
        Route("/status", endpoints.status),
        Route("/metrics", endpoints.metrics),
        Route("/healthz", endpoints.health),
    ]
    app = Starlette(routes=routes, exception_handlers={OutprobeError: _unavailable, Exception: _unavailable})

    async def guarded(scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.update(_HEADERS)
                headers["date"] = formatdate(clock.now(), usegmt=True)
            await send(message)

        answer = _refusal(scope, loopback=loopback) or app
        await answer(scope, receive, send_with_headers)

    return guarded
