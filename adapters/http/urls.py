"""Host names and URLs from strangers, brought to one spelling or rejected."""

import ipaddress
import re
from functools import lru_cache
from typing import NamedTuple
from urllib.parse import quote, urljoin

import idna

MAX_URL_LENGTH = 2_048

_URL = re.compile(r"(?:(https?):)?//([^/?#]{1,300})([^#]*)", re.IGNORECASE)
_AUTHORITY = re.compile(r"(\[[0-9a-fA-F:.]+\]|[^:]+?)\.?(?::([0-9]{1,5}))?")
_NAME = re.compile(r"[a-z0-9_-]{1,63}(?:\.[a-z0-9_-]{1,63})*")
_LEFT_UNESCAPED = "!$%&'()*+,/:;=?@[]~"


class Url(NamedTuple):
    scheme: str
    """Empty for whichever the host speaks."""
    host: str
    target: str
    """The path and the query."""

    def __str__(self) -> str:
        return f"{self.origin}{self.target}"

    @property
    def origin(self) -> str:
        return f"{self.scheme}://{self.host}" if self.scheme else f"//{self.host}"

    def join(self, link: str) -> "Url | None":
        """Where a link on this page leads."""
        try:
            return parse_url(urljoin(str(self), link))
        except ValueError:
            return None


def parse_url(text: str) -> Url | None:
    """None unless `text` starts with `https://`, `http://` or `//` and a sound host."""
    match = _URL.match(text)
    if not match or len(text) > MAX_URL_LENGTH or not text.isprintable():
        return None
    host = normal_host(match[2])
    if host is None:
        return None
    target = quote(match[3], safe=_LEFT_UNESCAPED)
    return Url((match[1] or "").lower(), host, target if target.startswith("/") else f"/{target}")


def host_of(url: object) -> str | None:
    """The host of an absolute URL, or None for anything else. Quick enough for every entry of a list."""
    if type(url) is not str or len(url) > MAX_URL_LENGTH or not url.isprintable():
        return None
    match = _URL.match(url)
    return _normal_host(match[2]) if match and match[1] else None


def normal_host(text: str) -> str | None:
    """Lower-case ASCII, with a port unless it is a default one. None if `text` is no host."""
    return _normal_host(text) if len(text) <= 300 else None  # the cache must not hold a stranger's megabytes


@lru_cache(maxsize=8_192)
def _normal_host(text: str) -> str | None:
    match = _AUTHORITY.fullmatch(text)
    if not match:
        return None
    name, port = _normal_name(match[1]), int(match[2] or 443)
    if name is None or not 0 < port < 65_536:
        return None
    return name if port in (80, 443) else f"{name}:{port}"


def _normal_name(name: str) -> str | None:
    try:
        if name.startswith("["):
            return f"[{ipaddress.IPv6Address(name[1:-1])}]"
        # Python's own codec follows an older standard, which turns faß.example into fass.example.
        name = name.lower() if name.isascii() else idna.encode(name, uts46=True).decode().rstrip(".")
    except ValueError:
        return None
    return name if len(name) <= 253 and _NAME.fullmatch(name) else None


def split_port(host: str) -> tuple[str, int | None]:
    """The name or bare address of a normal host, and its port."""
    name, colon, port = host.rpartition(":")
    if colon and port.isdigit():
        return name.strip("[]"), int(port)
    return host.strip("[]"), None
