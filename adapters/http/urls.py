"""Brings host names and URLs from strangers to one spelling, or rejects them."""

import ipaddress
import re
from functools import lru_cache
from typing import NamedTuple
from urllib.parse import quote, urljoin

import idna

MAX_URL_LENGTH = 2_048
MAX_NAME_LENGTH = 253
_MAX_AUTHORITY_LENGTH = 300
_LARGEST_PORT = 65_535
_DEFAULT_PORTS = (80, 443)

_URL = re.compile(
    rf"(?:(?P<scheme>https?):)?//(?P<authority>[^/?#]{{1,{_MAX_AUTHORITY_LENGTH}}})(?P<target>[^#]*)",
    re.IGNORECASE,
)
_AUTHORITY = re.compile(r"(?P<name>\[[0-9a-fA-F:.]+\]|[^:]+?)\.?(?::(?P<port>[0-9]{1,5}))?")
_NAME = re.compile(r"[a-z0-9_-]{1,63}(?:\.[a-z0-9_-]{1,63})*")
_LEFT_UNESCAPED = "!$%&'()*+,/:;=?@[]~"


class Url(NamedTuple):
    """A checked URL, with its host in the normal spelling and no fragment."""

    scheme: str
    """Empty for whichever the host speaks."""
    host: str
    target: str
    """The path and the query."""

    def __str__(self) -> str:
        return f"{self.origin}{self.target}"

    @property
    def origin(self) -> str:
        if self.scheme:
            return f"{self.scheme}://{self.host}"
        return f"//{self.host}"

    def join(self, link: str) -> "Url | None":
        """Where a link on this page leads, or None if that is no usable URL."""
        try:
            return parse_url(urljoin(str(self), link))
        except ValueError:
            return None


def parse_url(text: str) -> Url | None:
    """The URL, or None unless `text` starts with `https://`, `http://` or `//` and a sound host."""
    if len(text) > MAX_URL_LENGTH or not text.isprintable():
        return None
    match = _URL.match(text)
    if match is None:
        return None

    scheme, authority, target = match.groups("")
    host = _normal_host(authority)
    if host is None:
        return None

    target = quote(target, safe=_LEFT_UNESCAPED)
    if not target.startswith("/"):
        target = f"/{target}"
    return Url(scheme.lower(), host, target)


def parse_typed_url(text: str) -> Url | None:
    """Like `parse_url`, for what a user typed, which may start with the bare host."""
    if "//" in text:
        return parse_url(text)
    return parse_url(f"//{text}")


def host_of(url: object) -> str | None:
    """The host of an absolute URL, or None for anything else. Quick enough for every entry of a list."""
    if type(url) is not str:
        return None
    if len(url) > MAX_URL_LENGTH or not url.isprintable():
        return None
    match = _URL.match(url)
    if match is None:
        return None

    scheme, authority, _ = match.groups()
    if not scheme:
        return None
    return _normal_host(authority)


def normal_host(text: str) -> str | None:
    """The host in lower-case ASCII, with its port unless that is a default one. None if `text` is no host."""
    if len(text) > _MAX_AUTHORITY_LENGTH:  # the cache must not hold a stranger's megabytes
        return None
    return _normal_host(text)


def split_port(host: str) -> tuple[str, int | None]:
    """The name or bare address of a normal host, and its port."""
    name, colon, port = host.rpartition(":")
    if colon and port.isdigit():
        return name.strip("[]"), int(port)
    return host.strip("[]"), None


def is_port(number: int) -> bool:
    return 0 < number <= _LARGEST_PORT


@lru_cache(maxsize=8_192)
def _normal_host(text: str) -> str | None:
    match = _AUTHORITY.fullmatch(text)
    if match is None:
        return None
    name = _normal_name(match["name"])
    if name is None or match["port"] is None:
        return name

    port = int(match["port"])
    if port in _DEFAULT_PORTS:
        return name
    if is_port(port):
        return f"{name}:{port}"
    return None


def _normal_name(name: str) -> str | None:
    """A host without its port: a name in lower-case ASCII, or an IPv6 address in its short form."""
    try:
        if name.startswith("["):
            return f"[{ipaddress.IPv6Address(name[1:-1])}]"
        ascii_name = _in_ascii(name)
    except ValueError:
        return None

    if len(ascii_name) <= MAX_NAME_LENGTH and _NAME.fullmatch(ascii_name):
        return ascii_name
    return None


def _in_ascii(name: str) -> str:
    if name.isascii():
        return name.lower()
    # Python's own codec follows an older standard, which turns faß.example into fass.example.
    return idna.encode(name, uts46=True).decode().rstrip(".")
