"""Decides which hosts may be contacted, and at which addresses."""

import asyncio
import ipaddress
import socket
from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache, lru_cache

from publicsuffixlist import PublicSuffixList

from adapters.context import Context
from adapters.errors import HostClosed, HostUnavailable
from adapters.http.urls import split_port
from adapters.types import EndReason

MAX_HOSTS_PER_DOMAIN = 100
_DNS_SECONDS = 15

_NAT64 = ipaddress.IPv6Network("64:ff9b::/96")
_GLOBAL_UNICAST = ipaddress.IPv6Network("2000::/3")
_PROTOCOL_ASSIGNMENTS = ipaddress.IPv4Network("192.0.0.0/24")  # older Pythons call most of it global


@lru_cache(maxsize=1_024)
def is_public(text: str) -> bool:
    """Whether `text` is an address on the open internet, however an IPv4 one is wrapped in IPv6."""
    try:
        address = ipaddress.ip_address(text)
    except ValueError:
        return False
    if isinstance(address, ipaddress.IPv6Address):
        inner = address.ipv4_mapped or address.sixtofour
        if address in _NAT64:
            inner = ipaddress.IPv4Address(address.packed[-4:])
        return is_public(str(inner)) if inner else address.is_global and address in _GLOBAL_UNICAST
    return address.is_global and not address.is_multicast and address not in _PROTOCOL_ASSIGNMENTS


@lru_cache(maxsize=1_024)
def is_address(name: str) -> bool:
    try:
        ipaddress.ip_address(name)
    except ValueError:
        return False
    return True


def is_private(text: str) -> bool:
    return is_address(text) and not is_public(text)


@cache
def _suffixes() -> PublicSuffixList:
    return PublicSuffixList()


def registered_domain(host: str) -> str:
    """The part of `host` that somebody registered, by the bundled Public Suffix List."""
    name, _ = split_port(host)
    return name if is_address(name) else _suffixes().privatesuffix(name) or name


class Guard:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._hosts_by_domain: defaultdict[str, set[str]] = defaultdict(set)
        # A stuck DNS query must not hold up the default executor, where selection runs.
        self._dns_threads = ThreadPoolExecutor(16, thread_name_prefix="dns")

    async def addresses(self, host: str) -> list[str]:
        """The addresses at which `host` may be reached. Connect to these, and never to its name."""
        name, _ = split_port(host)
        context = self._context
        if is_address(name):
            found = [name]
        elif context.transport and not context.resolver:
            self._count(host)
            return [name]  # a replaced network has no DNS
        else:
            found = await self._resolve(name)
        public = [address for address in found if is_public(address)]
        if public:
            self._count(host)
        elif not context.options.allow_private:
            raise HostClosed(
                EndReason.FAILED, f"{host} has a private address. If you run it, pass --allow-private."
            )
        return found if context.options.allow_private else public

    async def _resolve(self, name: str) -> list[str]:
        try:
            async with asyncio.timeout(_DNS_SECONDS):
                found = await (self._context.resolver or self._ask_dns)(name)
        except (OSError, UnicodeError) as error:
            raise HostUnavailable(f"The name {name} did not resolve.") from error
        if not found:
            raise HostUnavailable(f"The name {name} has no address.")
        return list(dict.fromkeys(found))

    async def _ask_dns(self, name: str) -> Sequence[str]:
        records = await asyncio.get_running_loop().run_in_executor(
            self._dns_threads, socket.getaddrinfo, name, None, socket.AF_UNSPEC, socket.SOCK_STREAM
        )
        return [str(record[4][0]) for record in records]

    def _count(self, host: str) -> None:
        """One wildcard DNS record can invent hosts without end, each with fresh rate limits."""
        options = self._context.options
        if host in options.own_hosts or host in options.only_hosts:
            return
        domain = registered_domain(host)
        siblings = self._hosts_by_domain[domain]
        known = host in siblings or "scheme" in self._context.notes.recall(host)
        if not known and len(siblings) >= MAX_HOSTS_PER_DOMAIN:
            raise HostClosed(EndReason.FAILED, f"{domain} has over {MAX_HOSTS_PER_DOMAIN} hosts.")
        siblings.add(host)

    def close(self) -> None:
        self._dns_threads.shutdown(wait=False, cancel_futures=True)
