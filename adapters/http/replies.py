"""A server's reply, the reading of its body within fixed limits, and the ways in which that can fail."""

import json
import re
import zlib
from dataclasses import dataclass
from typing import Any

import httpx
import orjson

from adapters.errors import Cause, HostClosed, HostDown, HostUnavailable, ListClosed
from adapters.http.urls import Url
from adapters.types import EndReason

_MEBIBYTE = 2**20
MAX_BYTES = 8 * _MEBIBYTE

_REDIRECTS = frozenset({301, 302, 303, 307, 308})
_JSON_OPENERS = (b"[", b"{")
_BLANKS_AND_BYTE_ORDER_MARK = b"\xef\xbb\xbf \t\r\n"
_LINK = re.compile(r"<([^<>]*)>([^<]*)")
_RELATIONS = re.compile(r';\s*rel\s*=\s*(?:"([^"]*)"|([^\s;,]+))', re.IGNORECASE)
_GZIP_OR_ZLIB = zlib.MAX_WBITS | 32


class Interrupted(HostUnavailable):
    """The request left, and no sound reply came back. A second try may do better."""


class ServerError(Interrupted):
    """The reply had a 5xx status."""

    def __init__(
        self,
        message: str,
        *,
        retry_after: float | None = None,
        reply: "Reply | None" = None,
        cause: Cause = Cause.OTHER,
        host: str | None = None,
    ) -> None:
        super().__init__(message, retry_after=retry_after, cause=cause, host=host)
        self.reply = reply


class GatewayError(ServerError, HostDown):
    """The status says that the server behind a gateway is not there."""


@dataclass(frozen=True, slots=True)
class Reply:
    """A server's whole answer to one request."""

    url: Url
    """The address that answered, after any redirects."""
    status: int
    headers: httpx.Headers
    body: bytes

    @property
    def is_success(self) -> bool:
        return self.status < 300

    @property
    def is_redirect(self) -> bool:
        return self.status in _REDIRECTS

    @property
    def has_data(self) -> bool:
        """Whether it is a success that looks like JSON."""
        if not self.is_success:
            return False
        return self.body[:64].lstrip(_BLANKS_AND_BYTE_ORDER_MARK).startswith(_JSON_OPENERS)

    @property
    def is_markup(self) -> bool:
        """Whether the body looks like HTML or XML, whatever the headers say."""
        return self.body.lstrip().startswith(b"<")

    @property
    def is_error_page(self) -> bool:
        """Whether it is a web page with status 400 or 403, as a CDN or a proxy sends to turn us away."""
        if self.status not in (400, 403) or not self.body:
            return False
        return self.is_markup or "html" in self.headers.get("content-type", "")

    def json(self) -> Any:
        """The parsed body. Raises `ListClosed` unless it is JSON, nested at most about 1,000 levels deep."""
        try:
            return orjson.loads(self.body)
        except orjson.JSONDecodeError:
            pass

        try:
            # Slower, but half an emoji in one bio does not cost the page.
            return json.loads(self.body.decode("utf-8-sig", "replace"))
        except (ValueError, RecursionError) as error:
            host = self.url.host
            raise ListClosed(EndReason.FAILED, f"{host} did not send usable JSON.", host=host) from error

    def link(self, relation: str) -> str | None:
        """The address that the `Link` header gives for `relation`, as written."""
        for address, parameters in _LINK.findall(self.headers.get("link", "")):
            if relation in _relations(parameters):
                return str(address)
        return None


def blocked(reply: Reply, detail: str = "") -> HostClosed:
    """The error for a reply that comes from a firewall or a proxy, and not from the server's software."""
    host = reply.url.host
    message = f"{host} has blocked this crawler or its address ({reply.status}{detail})."
    return HostClosed(EndReason.FAILED, message, cause=Cause.BLOCKED, host=host)


def _relations(parameters: str) -> list[str]:
    """The names in the `rel` parameter of one link."""
    match = _RELATIONS.search(parameters)
    if match is None:
        return []
    quoted, bare = match.groups("")
    return (quoted or bare).lower().split()


class Body:
    """Collects and inflates a reply's chunks up to `MAX_BYTES`. httpx would inflate them to any size."""

    def __init__(self, host: str, headers: httpx.Headers) -> None:
        self._host = host
        self._has_marked_end = "content-length" in headers or "transfer-encoding" in headers
        self._chunks: list[bytes] = []
        self._bytes_received = 0
        self._bytes_inflated = 0

        encoding = headers.get("content-encoding", "").strip().lower()
        is_compressed = encoding in ("gzip", "x-gzip", "deflate")
        self._inflater = zlib.decompressobj(_GZIP_OR_ZLIB) if is_compressed else None

    def add(self, chunk: bytes) -> None:
        """Takes in the next chunk. Raises `ListClosed` if the body is broken or too large."""
        self._bytes_received += len(chunk)
        if self._inflater:
            try:
                chunk = self._inflater.decompress(chunk, MAX_BYTES + 1 - self._bytes_inflated)
            except zlib.error as error:
                raise self._unusable("broken gzip") from error

        self._bytes_inflated += len(chunk)
        if max(self._bytes_inflated, self._bytes_received) > MAX_BYTES:
            raise self._unusable(f"over {MAX_BYTES // _MEBIBYTE} MiB in one reply")
        self._chunks.append(chunk)

    def finish(self) -> bytes:
        """The whole body. Raises `Interrupted` if its end is missing."""
        body = b"".join(self._chunks)
        if self._is_cut_off(body):
            raise Interrupted(f"A reply from {self._host} was cut off.", host=self._host)
        return body

    def _is_cut_off(self, body: bytes) -> bool:
        if self._inflater:
            return self._bytes_received > 0 and not self._inflater.eof
        if self._has_marked_end:
            return False
        # With no stated length, only the JSON itself shows that the connection dropped early.
        return body.startswith(_JSON_OPENERS) and not body.rstrip().endswith((b"]", b"}"))

    def _unusable(self, what: str) -> ListClosed:
        return ListClosed(EndReason.FAILED, f"{self._host} sent {what}.", host=self._host)
