"""Sends one request to a checked address, and keeps the number of open sockets bounded."""

import asyncio
import math
import ssl
from collections import OrderedDict
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass, field
from functools import cache

import httpx

from adapters.context import Context
from adapters.errors import AdapterError, Cause, HostClosed, HostUnavailable, ListClosed
from adapters.http.addresses import is_private
from adapters.http.guard import Guard
from adapters.http.proxy import login_refused, parse_proxy, proxy_advice, proxy_name
from adapters.http.replies import Body, Interrupted, Reply
from adapters.http.urls import Url, split_port
from adapters.rate import HOUR
from adapters.types import EndReason

REPLY_SECONDS = 30
MAX_OPEN_HOSTS = 128
_CONNECT_SECONDS = 10
_STALL_SECONDS = 10
_ADDRESS_LIFETIME = HOUR
_ADDRESSES_TRIED = 4
_NO_CONNECTION = (httpx.ConnectError, httpx.ConnectTimeout, httpx.ProxyError)
_POOL_LIMITS = httpx.Limits(max_connections=None, max_keepalive_connections=8, keepalive_expiry=30)


class NotConnected(HostUnavailable):
    """No connection was made, so no request left."""


class BadCertificate(NotConnected):
    """The host speaks TLS, but its certificate did not pass the check."""


@dataclass(slots=True)
class HostPool:
    """The checked addresses of one host, and the connections to them."""

    addresses: list[str]
    expires_at: float
    """When the addresses must be looked up and checked again."""
    transports: dict[str, httpx.AsyncHTTPTransport] = field(default_factory=dict)
    """By scheme."""
    users: int = 0
    """The requests that hold the pool. It is not closed while there are any."""

    @property
    def is_private(self) -> bool:
        return all(map(is_private, self.addresses))

    def transport(self, scheme: str, proxy: httpx.Proxy | None) -> httpx.AsyncHTTPTransport:
        """The connections for that scheme, which are set up on first use."""
        if scheme not in self.transports:
            self.transports[scheme] = httpx.AsyncHTTPTransport(
                verify=_tls(scheme), limits=_POOL_LIMITS, proxy=proxy
            )
        return self.transports[scheme]

    async def aclose(self) -> None:
        for transport in self.transports.values():
            await transport.aclose()


class Connections:
    """Keeps a pool for each host, since one shared pool does work for every connection on every request.

    httpx's transports are called directly: they know nothing of cookies, redirects or proxy variables.
    """

    def __init__(self, context: Context) -> None:
        self._context = context
        self._proxy = parse_proxy(context.options.proxy)
        self._guard = Guard(context, proxied=self._proxy is not None)
        self._pools: OrderedDict[str, HostPool] = OrderedDict()
        """The least recently used comes first."""

    @asynccontextmanager
    async def pool(self, host: str) -> AsyncIterator[HostPool]:
        """Holds the host's pool open, with addresses that the guard has passed."""
        now = self._context.clock.now()
        pool = self._pools.get(host)
        if pool is None or not now < pool.expires_at <= now + _ADDRESS_LIFETIME:
            pool = await self._with_fresh_addresses(host, now)

        self._pools.move_to_end(host)
        pool.users += 1
        try:
            await self._close_oldest()
            yield pool
        finally:
            pool.users -= 1

    def check_token_stays_secret(self, url: Url) -> None:
        """Raises if a proxy could read a token that is sent to `url`."""
        if self._proxy and url.scheme == "http":
            message = f"{url.host} speaks plain HTTP, so the proxy would see its token. Leave out --proxy."
            raise HostClosed(EndReason.LOGIN_REQUIRED, message, host=url.host)

    async def exchange(self, pool: HostPool, url: Url, headers: dict[str, str]) -> Reply:
        """Sends one request, and reads its whole reply."""
        if self._proxy:
            return await self._exchange_through(self._proxy, pool, url, headers)

        failure = None
        for address in _other_family_second(pool.addresses)[:_ADDRESSES_TRIED]:
            try:
                reply = await self._send(pool, url, _pinned_request(url, address, headers))
            except _NO_CONNECTION as error:
                failure = error
                continue
            if failure:
                pool.addresses = [address]  # the next request need not wait for the dead ones
            return reply

        pool.expires_at = 0
        detail = str(failure).replace("All connection attempts failed", "it may be down") or "timed out"
        message = f"Could not connect to {url.host} ({detail}).{proxy_advice()}"
        raise _not_connected(url.host, message, failure) from failure

    async def aclose(self) -> None:
        while self._pools:
            _, pool = self._pools.popitem()
            await pool.aclose()

    async def _with_fresh_addresses(self, host: str, now: float) -> HostPool:
        addresses = await self._guard.addresses(host)
        # Another request may have made the pool during the look-up.
        pool = self._pools.setdefault(host, HostPool(addresses, now))
        pool.addresses = addresses
        pool.expires_at = now + _ADDRESS_LIFETIME
        return pool

    async def _close_oldest(self) -> None:
        while len(self._pools) > MAX_OPEN_HOSTS:
            idle_host = next((host for host, pool in self._pools.items() if not pool.users), None)
            if idle_host is None:
                return
            await self._pools.pop(idle_host).aclose()

    async def _exchange_through(
        self, proxy: httpx.Proxy, pool: HostPool, url: Url, headers: dict[str, str]
    ) -> Reply:
        """Sends the request through the proxy, which is given the host's name and no address."""
        is_plain = url.scheme == "http"
        name, _ = split_port(url.host)
        request = _pinned_request(url, name, headers)
        del request.extensions["sni_hostname"]  # it would be applied to the proxy's own certificate
        try:
            reply = await self._send(pool, url, request)
        except _NO_CONNECTION as error:
            if isinstance(error, httpx.ProxyError) and str(error).startswith("407"):
                raise login_refused(proxy) from error
            detail = str(error) or "timed out"
            message = f"Could not reach {url.host} through {proxy_name(proxy)} ({detail})."
            raise _not_connected(url.host, message, error) from error

        if is_plain and reply.status == 407:
            raise login_refused(proxy)
        return reply

    async def _send(self, pool: HostPool, url: Url, request: httpx.Request) -> Reply:
        """Reads the reply within `REPLY_SECONDS`. httpx's failures to connect pass through as they are."""
        transport = self._context.transport or pool.transport(url.scheme, self._proxy)
        clock = self._context.clock
        last_chunk_at = -math.inf
        try:
            async with asyncio.timeout(REPLY_SECONDS):
                response = await transport.handle_async_request(request)
                try:
                    body = Body(url.host, response.headers)
                    assert isinstance(response.stream, httpx.AsyncByteStream)
                    async for chunk in response.stream:
                        body.add(chunk)
                        last_chunk_at = clock.now()
                finally:
                    await response.aclose()
        except TimeoutError as error:
            raise _timed_out(url.host, silent_for=clock.now() - last_chunk_at) from error
        except _NO_CONNECTION:
            raise
        except (httpx.TransportError, OSError) as error:
            message = f"The connection to {url.host} broke ({type(error).__name__})."
            raise Interrupted(message, host=url.host) from error
        return Reply(url, response.status_code, response.headers, body.finish())


def _not_connected(host: str, message: str, failure: Exception | None) -> NotConnected:
    # httpx has one class for every failure to connect, so only OpenSSL's own code tells this one.
    if "CERTIFICATE_VERIFY_FAILED" in str(failure):
        return BadCertificate(message, cause=Cause.NO_ROUTE, host=host)
    return NotConnected(message, cause=Cause.NO_ROUTE, host=host)


def _timed_out(host: str, *, silent_for: float) -> AdapterError:
    message = f"{host} took over {REPLY_SECONDS} s to answer."
    if silent_for < _STALL_SECONDS:  # not an outage: the reply itself has no end
        return ListClosed(EndReason.FAILED, message, host=host)
    return Interrupted(message, host=host)


@cache
def _tls(scheme: str) -> ssl.SSLContext:
    """The TLS settings for a scheme. Loading the certificates takes a while, and plain HTTP needs none."""
    if scheme == "https":
        return httpx.create_ssl_context()
    return ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)


def _other_family_second(addresses: list[str]) -> list[str]:
    """The first address, then those of the other IP version, since one of the two is often broken."""
    first, *rest = addresses
    first_is_ipv6 = ":" in first
    return [first, *sorted(rest, key=lambda address: (":" in address) == first_is_ipv6)]


def _pinned_request(url: Url, address: str, headers: dict[str, str]) -> httpx.Request:
    """A request that goes to `address` with no second DNS query. The certificate must still fit the name."""
    name, port = split_port(url.host)
    try:
        pinned = httpx.URL(scheme=url.scheme, host=address, port=port, raw_path=url.target.encode())
    except (httpx.InvalidURL, UnicodeError) as error:
        raise NotConnected(f"{url.host} is not a usable address.", host=url.host) from error

    extensions = {"sni_hostname": name, "timeout": {"connect": _CONNECT_SECONDS}}
    return httpx.Request("GET", pinned, headers={"Host": url.host, **headers}, extensions=extensions)
