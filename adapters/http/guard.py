"""Decides which hosts may be contacted, and at which addresses."""

import asyncio
import socket
from collections import defaultdict
from collections.abc import Sequence

from adapters.context import Context
from adapters.errors import Cause, HostClosed, HostUnavailable
from adapters.http.addresses import is_address, is_local_name, is_public, registered_domain
from adapters.http.proxy import proxy_advice
from adapters.http.schemes import Schemes
from adapters.http.urls import split_port
from adapters.threads import off_loop
from adapters.types import EndReason

MAX_HOSTS_PER_DOMAIN = 100
MAX_HOSTS_PER_PROVIDER = 5_000
_DNS_SECONDS = 15
_DNS_SECONDS_BEHIND_A_PROXY = 5

_PROVIDERS = frozenset(
    {"masto.host", "hostdon.jp", "hostdon.ne.jp", "spacebear.ee", "fedi.monster", "toot.io", "knthost.com"}
    | {"wordpress.com", "wpcomstaging.com", "ghost.io", "micro.blog", "write.as", "writeas.com"}
    | {"pikapod.net", "elestio.app", "mooo.com", "bsky.network"}
)
"""Hosting providers that give each customer a subdomain, though the Public Suffix List does not say so."""


class Guard:
    """Looks up hosts, and refuses private addresses and domains that have too many hosts."""

    def __init__(self, context: Context, *, proxied: bool) -> None:
        self._context = context
        self._proxied = proxied
        self._schemes = Schemes(context)
        self._hosts_by_domain: defaultdict[str, set[str]] = defaultdict(set)

    async def addresses(self, host: str) -> list[str]:
        """The addresses at which `host` may be reached, or its name where they cannot be known."""
        name, _ = split_port(host)
        found = await self._look_up(host)
        public = self._public_routes(name, found)
        if public:
            self._count_against_domain(host)

        if self._context.options.allow_private:
            return found or [name]
        if not public:
            message = f"{host} has a private address. If you run it, pass --allow-private."
            raise HostClosed(EndReason.FAILED, message, cause=Cause.PRIVATE, host=host)
        return public

    def _public_routes(self, name: str, found: list[str]) -> list[str]:
        """Those of the addresses that are safe to use. With none found, the name stands in for them."""
        if not found:
            if self._proxied and is_local_name(name):
                return []
            return [name]

        public = [address for address in found if is_public(address)]
        if self._proxied and len(public) < len(found):
            return []  # the proxy picks the address, so all of them must be public
        return public

    def _count_against_domain(self, host: str) -> None:
        """Raises if the domain has too many hosts. One wildcard DNS record can invent them without end."""
        options = self._context.options
        if host in options.own_hosts or host in options.only_hosts:
            return

        domain = registered_domain(host)
        siblings = self._hosts_by_domain[domain]
        is_known = host in siblings or self._schemes.has_met(host)
        most = MAX_HOSTS_PER_PROVIDER if domain in _PROVIDERS else MAX_HOSTS_PER_DOMAIN
        if not is_known and len(siblings) >= most:
            message = f"{domain} has over {most:,} hosts, which may be invented."
            raise HostClosed(EndReason.FAILED, message, host=host)
        siblings.add(host)

    async def _look_up(self, host: str) -> list[str]:
        """The host's addresses. Empty where there is no DNS to ask: in a test, or behind some proxies."""
        name, _ = split_port(host)
        if is_address(name):
            return [name]
        if self._context.transport and not self._context.resolver:
            return []

        try:
            return await self._resolve(name, host)
        except HostUnavailable:
            if self._proxied:
                return []
            raise

    async def _resolve(self, name: str, host: str) -> list[str]:
        resolver = self._context.resolver or _ask_dns
        seconds = _DNS_SECONDS_BEHIND_A_PROXY if self._proxied else _DNS_SECONDS
        try:
            async with asyncio.timeout(seconds):
                found = await resolver(name)
        except (OSError, UnicodeError) as error:
            message = f"The name {name} did not resolve.{proxy_advice()}"
            raise HostUnavailable(message, cause=Cause.NO_ROUTE, host=host) from error

        if not found:
            raise HostUnavailable(f"The name {name} has no address.", cause=Cause.NO_ROUTE, host=host)
        return list(dict.fromkeys(found))


async def _ask_dns(name: str) -> Sequence[str]:
    """Asks in a thread of its own. In a pool, dead names' queries would keep healthy ones waiting."""
    records = await off_loop(lambda: socket.getaddrinfo(name, None, socket.AF_UNSPEC, socket.SOCK_STREAM))
    return [str(socket_address[0]) for *_, socket_address in records]
