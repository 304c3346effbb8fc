"""Asks each host, once, which software it runs."""

import re

from adapters.context import HostNotes
from adapters.errors import HostDown
from adapters.fediverse.documents import json_object, optional_reply
from adapters.fediverse.software import SOFTWARE, UNLISTED, Software
from adapters.http import Client, ServerError, host_of, parse_url
from adapters.notes import UNKNOWN_SOFTWARE, SharedNotes, TypedNotes
from adapters.values import JsonObject, as_object, as_objects, as_text

_USUAL_PATH = "/nodeinfo/2.0"
_INDEX_PATH = "/.well-known/nodeinfo"
_SCHEMA = "http://nodeinfo.diaspora.software/ns/schema/"
_MAX_NAME_LENGTH = 40
_NOT_IN_A_NAME = re.compile(r"[^a-z0-9._-]")

_MOST_FAILURES = 2
_MOST_FAILURES_WHILE_DOWN = 6


class NodeInfoNotes(SharedNotes, total=False):
    """What is noted of the attempts to learn a host's `software`."""

    nodeinfo_doubted: bool
    """The software is noted as unknown, but that may be an outage's doing, so the host is asked again."""
    nodeinfo_failed: int
    """How often NodeInfo has answered with a server's failure."""


class NodeInfo:
    """Learns and remembers each host's software, from the NodeInfo document that it publishes."""

    def __init__(self, client: Client, notes: HostNotes) -> None:
        self._client = client
        self._notes = TypedNotes[NodeInfoNotes](notes)

    def known(self, host: str) -> str | None:
        """The noted name of the host's software, or None if it has not been asked."""
        return self._notes.recall(host).get("software")

    def traits(self, host: str) -> Software:
        """What the host's software offers, as far as that is known without a request."""
        return SOFTWARE.get(self.known(host) or UNKNOWN_SOFTWARE, UNLISTED)

    async def software(self, host: str) -> str:
        """The name of the host's software, asked for if need be.

        Silence may be a passing outage's, so it is final only when a host that serves has repeated it.
        """
        known = self.known(host)
        if known and not self._notes.recall(host).get("nodeinfo_doubted"):
            return known

        is_final = known is not None and self._client.has_served(host)
        await self._client.allows(f"//{host}/")  # reads robots.txt, so that a failure below is NodeInfo's own
        try:
            name = await self._ask(host)
        except ServerError as error:
            failures = self._notes.recall(host).get("nodeinfo_failed", 0) + 1
            if failures < _most_failures(error):
                self._notes.note(host, {"nodeinfo_failed": failures})
                raise
            # A host whose NodeInfo alone is broken must still be read.
            name = UNKNOWN_SOFTWARE
            is_final = True

        self._notes.note(host, {"software": name})
        if name == UNKNOWN_SOFTWARE:
            self._notes.note(host, {"nodeinfo_doubted": not is_final})
        elif known:
            self._notes.note(host, {"nodeinfo_doubted": False})
        return name

    async def ask_again_if_unknown(self, host: str) -> None:
        """Gives a host that named no software another chance, now that it is seen to work."""
        if self.known(host) == UNKNOWN_SOFTWARE:
            await self.software(host)

    async def still_answers(self, host: str) -> bool:
        """Whether the host names its software right now. It always costs a request."""
        return await self._ask(host) != UNKNOWN_SOFTWARE

    async def _ask(self, host: str) -> str:
        # Most software keeps the document at one path, and trying it saves the request for the index.
        name = _software_in(await self._document(host, _USUAL_PATH))
        if name:
            return name

        target = _linked_document(await self._document(host, _INDEX_PATH), host)
        if target is None:
            return UNKNOWN_SOFTWARE
        return _software_in(await self._document(host, target)) or UNKNOWN_SOFTWARE

    async def _document(self, host: str, target: str) -> JsonObject:
        return json_object(await optional_reply(self._client, f"//{host}{target}"))


def _most_failures(error: ServerError) -> int:
    """How often NodeInfo may fail in this way before the host is read without it."""
    if isinstance(error, HostDown):
        return _MOST_FAILURES_WHILE_DOWN
    return _MOST_FAILURES


def _linked_document(index: JsonObject, host: str) -> str | None:
    """The path of the first NodeInfo document that the index names on `host` itself."""
    for link in as_objects(index.get("links")):
        address = as_text(link.get("href"))
        is_nodeinfo = as_text(link.get("rel")).startswith(_SCHEMA)
        if not is_nodeinfo or host_of(address) != host:
            continue
        url = parse_url(address)
        if url:
            return url.target
    return None


def _software_in(document: JsonObject) -> str:
    """The software's name, cut down to what is safe to show. Empty if the document has none."""
    name = as_text(as_object(document.get("software")).get("name"))
    return _NOT_IN_A_NAME.sub("", name[:_MAX_NAME_LENGTH].lower())
