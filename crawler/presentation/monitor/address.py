"""The address that `--listen` names."""

import errno
import os
import re
import socket
from contextlib import suppress
from ipaddress import IPv4Address, IPv6Address, ip_address
from typing import NamedTuple, Self

from adapters.errors import BadInput
from adapters.text import printable

_LOOPBACK = IPv4Address("127.0.0.1")
_HIGHEST_PORT = 65_535
_HOST_AND_PORT = re.compile(r"(?P<host>\[[^]%]+\]|[^:\[\]]*)(?::(?P<port>[0-9]{1,5}))?")
_ADVICE = {
    errno.EADDRINUSE: "Stop the program that uses it, or give --listen another port.",
    errno.EACCES: "Give --listen a port above 1023.",
}


def _split(text: str) -> tuple[IPv4Address | IPv6Address, str | None]:
    """Reads `HOST[:PORT]`. No name is looked up, so what counts as loopback never depends on DNS."""
    match = _HOST_AND_PORT.fullmatch(text)
    if not match:
        raise ValueError(text)
    host = match["host"].lower()
    if host in ("localhost", "localhost."):
        return _LOOPBACK, match["port"]
    return ip_address(host.strip("[]")), match["port"]


def names_loopback(host_header: str) -> bool:
    """Whether a Host header names this machine. Any port will do, because a tunnel changes it."""
    try:
        ip, _ = _split(host_header)
    except ValueError:
        return False
    return ip.is_loopback


class Address(NamedTuple):
    """An IP address and a port to serve the page on."""

    ip: IPv4Address | IPv6Address
    port: int

    @classmethod
    def parse(cls, text: str) -> Self:
        """Reads `[HOST:]PORT`. With no host, it is the loopback address."""
        host, _, port = text.strip().rpartition(":")
        with suppress(ValueError):
            ip, digits = _split(f"{host or _LOOPBACK}:{port}")
            if digits and int(digits) <= _HIGHEST_PORT:
                return cls(ip, int(digits))
        raise BadInput(
            f"Cannot listen on '{printable(text, 80)}'. Give --listen a port up to 65535, alone or after"
            " localhost or an IP address: 8750, 127.0.0.1:8750, [::1]:8750."
        )

    def __str__(self) -> str:
        if self.ip.version == 6:
            return f"[{self.ip}]:{self.port}"
        return f"{self.ip}:{self.port}"

    def listen(self) -> socket.socket:
        family = socket.AF_INET6 if self.ip.version == 6 else socket.AF_INET
        try:
            return socket.create_server((str(self.ip), self.port), family=family)
        except OSError as error:
            code = error.errno or 0
            advice = _ADVICE.get(code, "Give --listen an address of this machine.")
            raise BadInput(f"Cannot listen on {self} ({os.strerror(code)}). {advice}") from error
