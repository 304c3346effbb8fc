"""Asks each host which software it runs, and later whether it still answers."""

import re
from contextlib import suppress

from adapters.context import Context
from adapters.errors import HostDown
from adapters.fediverse.documents import json_object, optional_reply
from adapters.fediverse.software import SOFTWARE, UNLISTED, Software
from adapters.http import Client, host_of, parse_url
from adapters.http.replies import Interrupted
from adapters.notes import UNKNOWN_SOFTWARE, SharedNotes, TypedNotes, is_recent
from adapters.rate import WEEK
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

    nodeinfo_path: str
    """Where the document was found."""
    nodeinfo_missing_at: float
    """When the host last named no software although it was seen to work."""
    nodeinfo_failed: int
    """How often NodeInfo has failed with a 5xx, a time-out or a reset."""


class NodeInfo:
    """Learns and remembers each host's software, from the NodeInfo document that it publishes."""

    def __init__(self, client: Client, context: Context) -> None:
        self._client = client
        self._notes = TypedNotes[NodeInfoNotes](context.notes)
        self._clock = context.clock
        self._on_second_chance: set[str] = set()
        """The hosts that `ask_again_if_unknown` has begun to ask. A pause may have cut that short."""

    def known(self, host: str) -> str | None:
        """The noted name of the host's software, or None if it has not been asked."""
        return self._notes.recall(host).get("software")

    def traits(self, host: str) -> Software:
        """What the host's software offers, as far as that is known without a request."""
        return SOFTWARE.get(self.known(host) or UNKNOWN_SOFTWARE, UNLISTED)

    async def software(self, host: str) -> str:
        """The name of the host's software, asked for if need be.

        Silence may be an outage's doing, so the host is asked again until it has been seen to work.
        """
        known = self.known(host)
        is_worth_asking = self._is_in_doubt(host) and host not in self._on_second_chance
        if known and not is_worth_asking:
            return known

        await self._client.allows(f"//{host}/")  # reads robots.txt, so that a failure below is NodeInfo's own
        try:
            await self._ask(host)
        except Interrupted as error:
            failures = self._notes.recall(host).get("nodeinfo_failed", 0) + 1
            if failures < _most_failures(error):
                self._notes.note(host, {"nodeinfo_failed": failures})
                raise
            # A host whose NodeInfo alone is broken must still be read.
            self._notes.note(host, {"software": UNKNOWN_SOFTWARE})
        return self.known(host) or UNKNOWN_SOFTWARE

    async def ask_again_if_unknown(self, host: str) -> None:
        """Gives a host that named no software another chance, now that it is seen to work."""
        if not self._is_in_doubt(host):
            return

        self._on_second_chance.add(host)
        with suppress(Interrupted):
            await self._ask(host)
        self._on_second_chance.discard(host)
        self._notes.note(host, {"nodeinfo_missing_at": self._clock.now()})

    async def check(self, host: str) -> None:
        """Raises unless the host names its software right now. One that never has is not asked."""
        path = self._notes.recall(host).get("nodeinfo_path")
        if path is None and self.known(host) == "mastodon":  # older databases hold no path
            path = _USUAL_PATH
        if path is None:
            return
        if not _software_in(await self._client.check(f"//{host}{path}")):
            raise HostDown(f"{host} no longer names its software. It seems to be down.", host=host)

    def _is_in_doubt(self, host: str) -> bool:
        """Whether the host has named no software, and is worth asking again."""
        if self.known(host) != UNKNOWN_SOFTWARE:
            return False
        missing_at = self._notes.recall(host).get("nodeinfo_missing_at")
        return not is_recent(missing_at, self._clock.now(), WEEK)

    async def _ask(self, host: str) -> None:
        """Notes the host's software, or that it names none."""
        # Most software keeps the document at one path, and trying it saves the request for the index.
        seems_parked = self.known(host) is not None and not self._client.has_served(host)
        if not seems_parked and await self._learn_from(host, _USUAL_PATH):
            return

        path = _linked_document(await self._document(host, _INDEX_PATH), host)
        if path is None or not await self._learn_from(host, path):
            self._notes.note(host, {"software": UNKNOWN_SOFTWARE})

    async def _learn_from(self, host: str, path: str) -> bool:
        """Notes the software that the document at `path` names, and says whether it names any."""
        name = _software_in(await self._document(host, path))
        if name:
            self._notes.note(host, {"software": name, "nodeinfo_path": path})
        return bool(name)

    async def _document(self, host: str, target: str) -> JsonObject:
        return json_object(await optional_reply(self._client, f"//{host}{target}"))


def _most_failures(error: Interrupted) -> int:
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
