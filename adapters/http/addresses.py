"""Tells public IP addresses and host names from private ones, and finds a host's registered domain."""

import ipaddress
from functools import cache, lru_cache

from publicsuffixlist import PublicSuffixList

from adapters.http.urls import split_port

_LOCAL_ENDINGS = (".localhost", ".local", ".localdomain", ".internal", ".lan", ".home", ".corp", ".arpa")
_NAT64 = ipaddress.IPv6Network("64:ff9b::/96")
_GLOBAL_UNICAST = ipaddress.IPv6Network("2000::/3")
_PROTOCOL_ASSIGNMENTS = ipaddress.IPv4Network("192.0.0.0/24")  # older Pythons call most of it global


@lru_cache(maxsize=1_024)
def is_address(text: str) -> bool:
    """Whether `text` is an IP address and no name."""
    try:
        ipaddress.ip_address(text)
    except ValueError:
        return False
    return True


@lru_cache(maxsize=1_024)
def is_public(text: str) -> bool:
    """Whether `text` is an address on the open internet, however an IPv4 one is wrapped in IPv6."""
    try:
        address = ipaddress.ip_address(text)
    except ValueError:
        return False
    if isinstance(address, ipaddress.IPv4Address):
        return _is_public_ipv4(address)

    wrapped = _wrapped_ipv4(address)
    if wrapped is not None:
        return _is_public_ipv4(wrapped)
    return address.is_global and address in _GLOBAL_UNICAST


def is_private(text: str) -> bool:
    """Whether `text` is an IP address that is not on the open internet. A name is neither."""
    return is_address(text) and not is_public(text)


def is_local_name(name: str) -> bool:
    """Whether `name` looks like one on a local network, or like an address in a loose spelling (127.1)."""
    if "." not in name or name.endswith(_LOCAL_ENDINGS):
        return True
    last_label = name.rpartition(".")[2]
    return last_label[0].isdigit()


def registered_domain(host: str) -> str:
    """The part of `host` that somebody registered, by the bundled Public Suffix List."""
    name, _ = split_port(host)
    if is_address(name):
        return name
    return _public_suffixes().privatesuffix(name) or name


def _is_public_ipv4(address: ipaddress.IPv4Address) -> bool:
    if address.is_multicast or address in _PROTOCOL_ASSIGNMENTS:
        return False
    return address.is_global


def _wrapped_ipv4(address: ipaddress.IPv6Address) -> ipaddress.IPv4Address | None:
    if address in _NAT64:
        return ipaddress.IPv4Address(address.packed[-4:])
    return address.ipv4_mapped or address.sixtofour


@cache
def _public_suffixes() -> PublicSuffixList:
    return PublicSuffixList()
