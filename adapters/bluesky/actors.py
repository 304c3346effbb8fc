"""DIDs and handles, as people type them and as the AppView sends them."""

import re
from urllib.parse import unquote

from adapters.errors import UnknownAccount
from adapters.http import normal_host
from adapters.types import Account

_DID = re.compile(r"did:[a-z]{1,20}:[A-Za-z0-9._:%-]{0,300}[A-Za-z0-9._-]")
_HANDLE = re.compile(r"(?:[a-z0-9](?:[a-z0-9-]{0,61}[a-z0-9])?\.)+[a-z](?:[a-z0-9-]{0,61}[a-z0-9])?")
_LINK = re.compile(r"(?:at://|(?:https?://)?[^/]+/profile/)([^/?#]+)(?:[/?#].*)?", re.IGNORECASE)
_SHARED_PLACEHOLDER = "handle.invalid"
_OPT_OUT = "!no-unauthenticated"
# Bluesky's app wraps handles in these, and they come along when one is copied.
_DIRECTION_MARKS = dict.fromkeys([0x200E, 0x200F, *range(0x202A, 0x202F), *range(0x2066, 0x206A)])
_LARGEST_COUNT = 2**31 - 1


def is_did(text: str) -> bool:
    return _DID.fullmatch(text) is not None


def _is_handle(text: str) -> bool:
    return len(text) <= 253 and text != _SHARED_PLACEHOLDER and _HANDLE.fullmatch(text) is not None


def parse_actor(typed: str) -> str:
    """The DID or handle, in its one spelling, that a seed or a sample's label names."""
    text = typed.translate(_DIRECTION_MARKS).strip()
    if link := _LINK.fullmatch(text):
        text = link[1] if link[1].lower().startswith("did:") else unquote(link[1])
    text = text.removeprefix("@")
    if text.lower().startswith(("did:plc:", "did:web:")):  # other methods may tell the cases apart
        text = text.lower().replace("%3a", "%3A")
    if is_did(text):
        return text
    if ":" not in text and (handle := normal_host(text)) and _is_handle(handle):
        return handle
    raise UnknownAccount("not a Bluesky handle, DID or profile URL (write it like ann.bsky.social)")


def read_profile(profile: object, host: str) -> Account | None:
    """None for an entry with no usable DID."""
    if not isinstance(profile, dict) or not isinstance(did := profile.get("did"), str) or not is_did(did):
        return None
    shown = profile.get("handle")
    handle = shown.lower() if isinstance(shown, str) and _is_handle(shown.lower()) else None
    return Account(
        did,
        handle,
        host,
        _count(profile.get("followersCount")),
        _count(profile.get("followsCount")),
        _opts_out(profile.get("labels")),
        aliases=(handle,) if handle else (),
    )


def _count(value: object) -> int | None:
    return value if type(value) is int and 0 <= value <= _LARGEST_COUNT else None


def _opts_out(labels: object) -> bool:
    return isinstance(labels, list) and any(
        isinstance(label, dict) and label.get("val") == _OPT_OUT and not label.get("neg") for label in labels
    )
