"""Finds out whether a server on a private address speaks TLS. Any other server must."""

import re
from typing import TypedDict

from adapters.context import Context
from adapters.http.replies import Reply
from adapters.http.urls import Url, split_port
from adapters.notes import TypedNotes

_TLS_PORTS = (None, 8443)
_ASKS_FOR_TLS = re.compile(rb"\bHTTPS (?:port|server)|SSL-enabled", re.IGNORECASE)  # nginx, Go, Apache


class SchemeNotes(TypedDict, total=False):
    """What is noted of the scheme that a host speaks."""

    scheme: str | None
    """The one over which it has answered, "https" or "http". None while that is in doubt."""
    expect_tls: bool
    """There is a reason to try HTTPS first, whatever the port suggests."""


class Schemes:
    """Guesses and remembers whether each host speaks HTTPS or plain HTTP."""

    def __init__(self, context: Context) -> None:
        self._notes = TypedNotes[SchemeNotes](context.notes)
        self._allow_private = context.options.allow_private

    def to_try(self, url: Url) -> tuple[str, ...]:
        """The schemes to try on a private address, in order. Failing to connect costs no request."""
        notes = self._notes.recall(url.host)
        known = notes.get("scheme")
        if known:
            return (known,)

        guess = url.scheme or _usual_scheme(url.host)
        if guess == "https" or notes.get("expect_tls"):
            return ("https", "http")
        return ("http",)

    def has_met(self, host: str) -> bool:
        """Whether this run or an earlier one has noted anything of the host's scheme."""
        return "scheme" in self._notes.recall(host)

    def is_guessed(self, host: str) -> bool:
        """Whether plain HTTP is no more than a first guess for `host`."""
        notes = self._notes.recall(host)
        return not (notes.get("scheme") or notes.get("expect_tls"))

    def rejects_plain_http(self, reply: Reply) -> bool:
        """Whether the reply to a plain request seems to come from a port that wants TLS."""
        if reply.status != 400:
            return False
        return self.is_guessed(reply.url.host) or bool(_ASKS_FOR_TLS.search(reply.body[:1_000]))

    def expect_tls(self, host: str) -> None:
        """Heeds a user's `https://`, where plain HTTP would otherwise be tried first."""
        if not self._allow_private:
            return
        scheme = self._notes.recall(host).get("scheme") or _usual_scheme(host)
        if scheme == "http":
            self.switch_to_tls(host)

    def switch_to_tls(self, host: str) -> None:
        """Forgets the host's scheme, and has HTTPS tried first."""
        self._notes.note(host, {"scheme": None, "expect_tls": True})

    def confirm(self, url: Url) -> None:
        """Notes the scheme over which a host answered. One that has spoken HTTPS is never downgraded."""
        if self._notes.recall(url.host).get("scheme") not in ("https", url.scheme):
            self._notes.note(url.host, {"scheme": url.scheme})


def _usual_scheme(host: str) -> str:
    _, port = split_port(host)
    return "https" if port in _TLS_PORTS else "http"
