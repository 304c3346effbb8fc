"""The client that adapters use: it adds robots.txt and redirects to single requests."""

import asyncio
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace
from weakref import WeakValueDictionary

from adapters.context import Context
from adapters.errors import Cause, HostClosed, HostDown, HostUnavailable, ListClosed
from adapters.http.conventions import Conventions
from adapters.http.identity import with_normal_hosts
from adapters.http.liveness import Liveness
from adapters.http.pacer import Pacer
from adapters.http.replies import Reply, blocked
from adapters.http.robots import Robots
from adapters.http.sender import Request, Sender
from adapters.http.steps import StepCache
from adapters.http.urls import Url, parse_url
from adapters.rate import Rate
from adapters.text import printable
from adapters.types import EndReason
from adapters.values import JsonObject, as_object

MAX_REDIRECTS = 5


@dataclass
class _RobotsDownload:
    """Lets the steps that need one host's robots.txt share a single request, and its failure."""

    lock: asyncio.Lock = field(default_factory=asyncio.Lock)
    failure: HostUnavailable | None = None


class Client:
    """Fetches URLs within the budget, each host's rate limits, its robots.txt and the user's options.

    `general` limits all requests to one host, and `paging` also those for a list's later pages.
    `--rate` replaces the first and scales the second.
    """

    def __init__(
        self,
        context: Context,
        general: Rate,
        paging: Rate | None = None,
        *,
        conventions: Conventions | None = None,
    ) -> None:
        self.options = with_normal_hosts(context.options)
        context = replace(context, options=self.options)

        self._pacer = Pacer(context, general, paging)
        self._liveness = Liveness(context)
        self._sender = Sender(context, self._pacer, conventions or Conventions())
        self._steps = StepCache()
        self._robots = Robots(context)
        self._robots_downloads: WeakValueDictionary[str, _RobotsDownload] = WeakValueDictionary()

    async def get(
        self, url: str, *, accept: str = "application/json", paging: bool = False, token: bool = False
    ) -> Reply:
        """The reply, with any status but a redirect, 429 or a server's failure.

        `//host/path` leaves the scheme to the client. `token` sends the user's token for that host, if any.
        Raises `RateLimited`, `HostUnavailable`, `HostClosed` (a refused host) or `ListClosed`
        (robots.txt bars the URL, or the reply breaks a limit).
        """
        parsed = _parse(url)
        secret = self.options.tokens.get(parsed.host) if token else None
        with self.step():
            return await self._follow(Request(parsed, accept, paging, secret), obey_robots=True)

    async def check(self, url: str) -> JsonObject:
        """The JSON object at `url`, fetched anew to see that its host works. It serves `Adapter.check_host`.

        Raises like `get`, and also `HostClosed` if we are turned away, or `HostDown` for any other reply.
        """
        request = Request(_parse(url), "application/json")
        host = request.url.host
        was_doubted = self._robots.is_doubted(host)
        self._steps.take(request)  # a reply that was kept would prove nothing
        try:
            reply = await self._follow(request, obey_robots=True)
            if was_doubted or reply.status == 404:
                self._robots.forget_absence(host)
            return _checked_document(reply, host)
        except ListClosed as error:
            if error.cause is Cause.OTHER:
                raise HostDown(str(error), host=host) from error
            raise

    async def allows(self, url: str) -> bool:
        """Whether robots.txt lets us fetch `url`. Reads that file if it is due, and so raises like `get`."""
        return await self._allows(_parse(url))

    def step(self) -> AbstractContextManager[None]:
        """Wraps several requests that belong together.

        If a pause or an outage cuts them short, the repeat is given the replies that had come, free.
        Without that, a step of two requests would never finish under a long `Crawl-delay`.
        """
        return self._steps.step()

    def expect_tls(self, host: str) -> None:
        """Try HTTPS first on `host`, even if it has a private address and an unusual port."""
        self._sender.schemes.expect_tls(host)

    def has_served(self, host: str) -> bool:
        """Whether `host` has ever answered with JSON. Until it has, its 404 may be a parked domain's."""
        return self._liveness.has_served(host)

    def wait(self, host: str, *, paging: bool = False) -> float:
        """Seconds until a request to `host` could leave."""
        return self._pacer.wait(host, paging)

    def host_cost(self, host: str) -> int:
        """The requests that must come before any other to `host`: 1 while robots.txt is due, else 0."""
        return 1 if self._robots.is_due(host) else 0

    async def aclose(self) -> None:
        await self._sender.aclose()

    async def _follow(self, request: Request, *, obey_robots: bool) -> Reply:
        """Sends the request, and follows its redirects to the final reply."""
        first_host = request.url.host
        for _ in range(MAX_REDIRECTS + 1):
            try:
                reply = await self._send(request, first_host, obey_robots=obey_robots)
            except HostClosed as error:
                if request.url.host == first_host:
                    raise
                # Another host's refusal must not close the one that pointed to it.
                message = f"{first_host} redirects elsewhere. {error}"
                raise ListClosed(error.reason, message, cause=error.cause, host=error.host) from error

            if not reply.is_redirect:
                return reply
            request = _redirected(request, reply)

        message = f"{first_host} redirects more than {MAX_REDIRECTS} times."
        raise ListClosed(EndReason.FAILED, message, host=first_host)

    async def _send(self, request: Request, first_host: str, *, obey_robots: bool) -> Reply:
        """One reply, which may be a redirect: from the network, or kept from an interrupted step."""
        if obey_robots and not await self._allows(request.url):
            raise _barred(request.url)

        reply = self._steps.take(request)
        if reply is None:
            reply = await self._sender.send(request)
            self._liveness.record(first_host, reply)
            if obey_robots:
                self._robots.observe(reply)

        # robots.txt itself goes into the host notes, so only the way to it is worth keeping.
        if obey_robots or reply.is_redirect:
            self._steps.add(request, reply)
        return reply

    async def _allows(self, url: Url) -> bool:
        self._sender.check(url)
        if self._robots.is_due(url.host):
            await self._learn_robots(url)
        return self._robots.allows(url.host, url.target)

    async def _learn_robots(self, url: Url) -> None:
        """Reads the host's robots.txt, unless another step does so while this one waits."""
        download = self._robots_downloads.setdefault(url.host, _RobotsDownload())
        earlier_failure = download.failure
        async with download.lock:
            if download.failure and download.failure is not earlier_failure:
                raise download.failure
            if not self._robots.is_due(url.host):
                return

            try:
                reply = await self._fetch_robots(url)
            except HostUnavailable as error:
                download.failure = error
                raise
            self._robots.learn(url.host, reply)

    async def _fetch_robots(self, url: Url) -> Reply | None:
        """The reply to a request for the robots.txt of `url`'s host. None if it breaks a limit."""
        request = Request(url._replace(target="/robots.txt"), "text/plain, */*;q=0.1")
        try:
            with self.step():
                return await self._follow(request, obey_robots=False)
        except HostClosed:
            raise
        except ListClosed:
            return None


def _checked_document(reply: Reply, host: str) -> JsonObject:
    """The JSON object in the reply to a check of `host`."""
    if reply.status == 403 or reply.is_error_page:
        raise blocked(reply)
    if reply.status == 401:
        raise HostClosed(EndReason.LOGIN_REQUIRED, f"{host} asks for a login (401).", host=host)

    document = as_object(reply.json()) if reply.has_data else {}
    if not document:
        message = f"{host} gave no data about itself (status {reply.status}). It seems to be down."
        raise HostDown(message, host=host)
    return document


def _parse(url: str) -> Url:
    parsed = parse_url(url)
    if parsed is None:
        raise ListClosed(EndReason.FAILED, f"'{printable(url, 80)}' is not a usable address.")
    return parsed


def _redirected(request: Request, reply: Reply) -> Request:
    """The request that follows a redirect. A token stays on its host, and never drops to plain HTTP."""
    origin = reply.url
    location = reply.headers.get("location")
    onward = None if location is None else origin.join(location)
    if onward is None:
        raise ListClosed(EndReason.FAILED, f"{origin.host} redirects to no usable address.", host=origin.host)

    keeps_token = onward.host == origin.host and onward.scheme in (origin.scheme, "https")
    token = request.token if keeps_token else None
    return request._replace(url=onward, token=token, redirected=True)


def _barred(url: Url) -> ListClosed:
    path = printable(url.target.partition("?")[0], 80)
    message = f"robots.txt on {url.host} bars {path}. If you run it, pass --own-host {url.host}."
    return ListClosed(EndReason.ROBOTS, message, host=url.host)
