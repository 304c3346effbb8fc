"""Serves the routes from the crawl's own event loop."""

import asyncio
import logging
import socket
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager
from pathlib import Path

import uvicorn
from starlette.types import ASGIApp
from uvicorn.protocols.http.h11_impl import H11Protocol

from adapters.clock import Clock
from crawler.presentation.monitor.address import Address
from crawler.presentation.monitor.routes import make_app

log = logging.getLogger("outprobe")

MOST_CONNECTIONS = 64
CONNECTION_SECONDS = 60.0


class _LimitedConnection(H11Protocol):
    """A connection that is cut off when it is too old, or one too many.

    uvicorn keeps any number of silent clients for ever, and they would use up the crawl's sockets.
    """

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        self._expiry = self.loop.call_later(CONNECTION_SECONDS, transport.abort)
        if len(self.connections) > MOST_CONNECTIONS:
            transport.abort()

    def connection_lost(self, exc: Exception | None) -> None:
        self._expiry.cancel()
        super().connection_lost(exc)


class _PageServer(uvicorn.Server):
    """A uvicorn that is a guest in the crawl's process, and runs until `stopping` is set."""

    def __init__(self, app: ASGIApp) -> None:
        config = uvicorn.Config(
            app,
            http=_LimitedConnection,
            ws="none",
            lifespan="off",
            proxy_headers=False,
            workers=1,
            backlog=MOST_CONNECTIONS,
            timeout_graceful_shutdown=1,
            log_config=None,
            log_level="critical",
            access_log=False,  # its lines would break a JSON log
        )
        super().__init__(config)
        self.stopping = asyncio.Event()

    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        """Leaves the signals to the crawl."""
        yield

    async def main_loop(self) -> None:
        """Sleeps until the end. uvicorn's own loop would wake ten times a second."""
        await self.stopping.wait()

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        """Stops without waiting for visitors, who have nothing to lose on a read-only page."""
        for connection in list(self.server_state.connections):
            connection.transport.abort()
        for task in self.server_state.tasks:
            task.cancel()
        await super().shutdown(sockets)


@asynccontextmanager
async def serving(database: Path, listen: str, clock: Clock) -> AsyncIterator[str]:
    """Serves the page and yields its URL. `listen` is `[HOST:]PORT`, where port 0 takes any free one."""
    wanted = Address.parse(listen)
    with wanted.listen() as listener:
        bound = wanted._replace(port=listener.getsockname()[1])
        url = f"http://{bound}/"
        log.info("Serving the page at %s", url, extra={"fields": {"url": url}})
        if not wanted.ip.is_loopback:
            log.warning("The page has no password, and %s is not loopback: others may read it", wanted.ip)

        server = _PageServer(make_app(database, clock, loopback=wanted.ip.is_loopback))
        running = asyncio.create_task(server.serve([listener]))
        try:
            yield url
        finally:
            server.stopping.set()
            await running
