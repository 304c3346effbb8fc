"""DIDs, handles and profiles, as people type them and as the AppView sends them."""

import re
from urllib.parse import unquote

from adapters.errors import UnknownAccount
from adapters.http import normal_host
from adapters.http.urls import MAX_NAME_LENGTH
from adapters.types import Account, Profile, SeedKind
from adapters.values import JsonObject, as_count, as_date, as_objects, as_prose

_DID = re.compile(r"did:[a-z]{1,20}:[A-Za-z0-9._:%-]{0,300}[A-Za-z0-9._-]")
_CASELESS_DIDS = ("did:plc:", "did:web:")  # other methods may tell the cases apart
_HANDLE = re.compile(r"(?:[a-z0-9](?:[a-z0-9-]{0,61}[a-z0-9])?\.)+[a-z](?:[a-z0-9-]{0,61}[a-z0-9])?")
_SHARED_PLACEHOLDER = "handle.invalid"
_OPT_OUT_LABEL = "!no-unauthenticated"

_LINK = re.compile(
    r"(?:at://|(?:https?://)?[^/]+/profile/)(?P<actor>[^/?#]+)(?P<rest>(?:[/?#].*)?)", re.IGNORECASE
)
_NO_ACCOUNT = re.compile(r".*/(?:lists|feed|app\.bsky\.(?:graph\.(?:list|starterpack)|feed\.generator))/.*")
_PLAINLY_BLUESKY = re.compile(
    r"@.*|at://.*|(?:https?://)?(?:\w+\.)?bsky\.app/.*|.*\.(?:bsky\.(?:social|team)|brid\.gy)"
)
_DIRECTION_MARKS = dict.fromkeys([0x200E, 0x200F, *range(0x202A, 0x202F), *range(0x2066, 0x206A)])


def is_did(text: str) -> bool:
    return _DID.fullmatch(text) is not None


def _is_handle(text: str) -> bool:
    if len(text) > MAX_NAME_LENGTH or text == _SHARED_PLACEHOLDER:
        return False
    return _HANDLE.fullmatch(text) is not None


def cleaned(typed: str) -> str:
    """The text without the invisible marks that come along when a handle is copied from Bluesky's app."""
    return typed.translate(_DIRECTION_MARKS).strip()


def parse_actor(typed: str) -> str:
    """The DID or handle, in its one spelling, that a seed or a sample's label names."""
    text = _without_link(cleaned(typed)).removeprefix("@")
    if text.lower().startswith(_CASELESS_DIDS):
        text = text.lower().replace("%3a", "%3A")
    if is_did(text):
        return text

    handle = None if ":" in text else normal_host(text)
    if handle and _is_handle(handle):
        return handle
    raise UnknownAccount("not a Bluesky handle, DID or profile URL (write it like ann.bsky.social)")


def _without_link(text: str) -> str:
    """The actor that a profile's link names. Any other text is returned as it is."""
    link = _LINK.fullmatch(text)
    if link is None:
        return text
    if _NO_ACCOUNT.fullmatch(link["rest"].lower()):
        raise UnknownAccount("the link of a list, a starter pack or a feed, not of one account")

    actor = link["actor"]
    if actor.lower().startswith("did:"):
        return actor  # a DID's percent signs are part of it
    return unquote(actor)


def actor_kind(typed: str) -> SeedKind:
    """How well the text would serve as a seed. A bare domain is doubtful, since any may be a handle."""
    if is_did(parse_actor(typed)):
        return SeedKind.KEY
    if _PLAINLY_BLUESKY.fullmatch(cleaned(typed).lower()):
        return SeedKind.HANDLE
    return SeedKind.DOUBTFUL


def read_profile(profile: object, host: str, *, whole: bool = False) -> Account | None:
    """The account in a profile, or None if it has no usable DID. `whole` adds the `Profile`."""
    if not isinstance(profile, dict):
        return None
    did = profile.get("did")
    if not isinstance(did, str) or not is_did(did):
        return None

    handle = None
    aliases: tuple[str, ...] = ()
    shown = profile.get("handle")
    if isinstance(shown, str) and _is_handle(shown.lower()):
        handle = shown.lower()
        aliases = (handle,)

    labels = [label.get("val") for label in as_objects(profile.get("labels")) if not label.get("neg")]
    opted_out = _OPT_OUT_LABEL in labels
    described = None
    if whole and not opted_out:
        described = _described(profile, bot="bot" in labels)

    followers = as_count(profile.get("followersCount"))
    following = as_count(profile.get("followsCount"))
    return Account(did, handle, host, followers, following, opted_out, aliases=aliases, profile=described)


def _described(profile: JsonObject, *, bot: bool) -> Profile:
    return Profile(
        name=as_prose(profile.get("displayName")),
        bio=as_prose(profile.get("description")),
        created=as_date(profile.get("createdAt")),
        posts=as_count(profile.get("postsCount")),
        bot=bot,
    )
