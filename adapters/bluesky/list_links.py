"""Links to lists and starter packs, which name many accounts at once."""

import re
from typing import NamedTuple

from adapters.bluesky.actors import cleaned, parse_actor
from adapters.errors import UnknownAccount

_OWNER = r"(?P<owner>[^/?#]+)"
_KEY = r"(?P<key>[\w.:~-]{1,512})(?:[/?#].*)?"
_RECORD_LINK = re.compile(
    rf"(?:at://|(?:https?://)?[^/]+/profile/){_OWNER}/"
    rf"(?:lists|app\.bsky\.graph\.(?:list|(?P<pack>starterpack)))/{_KEY}",
    re.IGNORECASE | re.ASCII,
)
_STARTER_PACK_LINK = re.compile(
    rf"(?:https?://)?[^/]+/(?P<pack>starter-pack|start)/{_OWNER}/{_KEY}", re.IGNORECASE | re.ASCII
)
_SHORT_LINK = re.compile(r"(?:https?://)?(?:go\.bsky\.app|[^/]+/starter-pack-short)/.+", re.IGNORECASE)


class ListLink(NamedTuple):
    """A seed that points to a list or a starter pack that somebody keeps."""

    owner: str
    """A DID or a handle."""
    key: str
    """The record's key among the owner's."""
    is_starter_pack: bool

    def uri(self, owner_did: str) -> str:
        """The record's `at://` address, by which the AppView knows it."""
        collection = "starterpack" if self.is_starter_pack else "list"
        return f"at://{owner_did}/app.bsky.graph.{collection}/{self.key}"


def parse_list_link(typed: str) -> ListLink | None:
    """The list or starter pack that a seed points to, if it does. Raises `UnknownAccount`."""
    text = cleaned(typed)
    if _SHORT_LINK.fullmatch(text):
        raise UnknownAccount("a short link (open it in a browser, and give the address that it leads to)")

    link = _RECORD_LINK.fullmatch(text) or _STARTER_PACK_LINK.fullmatch(text)
    if link is None:
        return None
    owner = parse_actor(f"at://{link['owner']}")
    return ListLink(owner, link["key"], is_starter_pack=link["pack"] is not None)
