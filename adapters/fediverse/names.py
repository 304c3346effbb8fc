"""The many names of one account: handles, profile URLs and actor URIs."""

import re
from typing import NamedTuple
from urllib.parse import unquote

from adapters.errors import UnknownAccount
from adapters.http import host_of, normal_host, parse_url
from adapters.http.urls import parse_typed_url, split_port
from adapters.text import printable
from adapters.types import Account, SeedKind

_NAME = r"[^\s@/:?#%<>\\]{1,100}"
_USERNAME = re.compile(_NAME)
_HANDLE_PREFIX = re.compile(r"^(?:acct:)?@?", re.IGNORECASE)
_PROFILE_PATH = re.compile(
    rf"(?:/web|/deck)?/@(?P<name>{_NAME})(?:@(?P<domain>[^/?]+))?(?:[/?].*)?|/(?P<bare_name>{_NAME})/?"
)
_NAMED_ACTOR = re.compile(
    rf"https?://[^/]+/(?:users/|@|u/|profile/|accounts/|author/)?({_NAME})(?:@[^/]+)?/?"
)
_USUAL_ACTOR = re.compile(rf"https?://[^/]+/(?:ap/)?users/{_NAME}")
_ORIGIN = re.compile(r"^[^/]*//[^/?#]*")
_TAG_PATH = re.compile(r"(?:/web|/deck)?(?:/tags|(?:/timelines)?/tag)/([^\s/?#]{1,200})/?(?:\?.*)?")
_COLLECTION_PATH = re.compile(r"(?:/web|/deck|/api/v1)?/collections/([0-9]{1,20})/?(?:\?.*)?")
_FRONT_PAGES = ("/", "/about", "/explore", "/directory")
_PLAUSIBLE_SERVER = re.compile(r".*\.[a-z][a-z0-9-]+|(?:[0-9]+\.){3}[0-9]+|(?:.*[a-z.\]].*):[0-9]+|localhost")
_OTHER_NETWORKS = frozenset({"medium.com", "substack.com", "tiktok.com", "youtube.com"})
"""Sites outside the fediverse whose profiles' links look like Mastodon's."""


class Tag(NamedTuple):
    """A hashtag, and the server that is to be asked for its posts."""

    name: str
    host: str


class CuratedList(NamedTuple):
    """What Mastodon calls a collection: accounts that somebody recommends. The id is that server's own."""

    id: str
    host: str


class Handle(NamedTuple):
    """An account's name as people write it: name@domain."""

    name: str
    domain: str

    def __str__(self) -> str:
        return f"{self.name}@{self.domain}"

    @property
    def key(self) -> str:
        """The key that stands in for the account until its actor URI is known."""
        return provisional_key(self.name, self.domain)


def provisional_key(name: str, domain: str) -> str:
    return f"acct:{name.lower()}@{domain}"


def provisional_handle(account: Account) -> Handle | None:
    """The handle in a provisional account's key. None for an account that has its stable key."""
    if account.provisional:
        return parse_handle(account.key)
    return None


def is_username(text: str) -> bool:
    return text.isprintable() and _USERNAME.fullmatch(text) is not None


def parse_handle(text: object) -> Handle | None:
    """The handle in `ann@host`, with `@` or `acct:` before it or not. None for anything else."""
    if not isinstance(text, str):
        return None
    name, _, written_domain = _HANDLE_PREFIX.sub("", text).partition("@")
    domain = normal_host(written_domain)
    if domain and is_username(name):
        return Handle(name, domain)
    return None


def name_in(uri: str) -> str | None:
    """The username that an actor URI seems to hold. Some software puts an id in its place."""
    match = _NAMED_ACTOR.fullmatch(uri)
    return match[1] if match else None


def is_under(host: str, domain: str) -> bool:
    """Whether `host` is a subdomain of `domain`, as the server of a split domain usually is."""
    host_name, _ = split_port(host)
    domain_name, _ = split_port(domain)
    return host_name.endswith(f".{domain_name}")


def aliases(name: str, host: str, domain: str, proven_domain: str) -> tuple[str, ...]:
    """The provisional keys of an account on `host` that is said to have the handle `name@domain`.

    An unrelated domain counts only if WebFinger proved it, or any server could claim that domain's accounts.
    """
    on_host = provisional_key(name, host)
    if domain == host:
        return (on_host,)
    if domain == proven_domain or is_under(host, domain):
        return on_host, provisional_key(name, domain)
    return (on_host,)


def unproven(name: str, domain: str, proven: tuple[str, ...]) -> tuple[str, ...]:
    """The handle as a loose name, or nothing if it is among the `proven` aliases."""
    key = provisional_key(name, domain)
    if key in proven:
        return ()
    return (key,)


def bare_actor(uri: str, host: str) -> Account:
    """An account of which only the actor URI is known."""
    name = name_in(uri)
    likely_keys = (provisional_key(name, host),) if name else ()
    return Account(uri, host=host, hearsay=True, aliases=likely_keys)


def server_named(text: str) -> str | None:
    """The host, if `text` names a server and no account."""
    url = parse_typed_url(text)
    if url is None or url.target not in _FRONT_PAGES:
        return None

    is_one_word = "." not in url.host and ":" not in url.host
    if is_one_word and url.host != "localhost":
        return None
    return url.host


def tag_named(text: str) -> Tag | None:
    """The hashtag, if `text` is the link of one on some server."""
    url = parse_typed_url(text)
    if url is None:
        return None
    match = _TAG_PATH.fullmatch(unquote(url.target))
    if match is None:
        return None
    return Tag(match[1], url.host)


def curated_list_named(text: str) -> CuratedList | None:
    """The collection, if `text` is the link of one on some server."""
    url = parse_typed_url(text)
    if url is None:
        return None
    match = _COLLECTION_PATH.fullmatch(url.target)
    if match is None:
        return None
    return CuratedList(match[1], url.host)


def names_group(text: str) -> bool:
    """Whether `text` is the link of a hashtag or a collection, which stands for many accounts."""
    return bool(tag_named(text) or curated_list_named(text))


def seed_kind(text: str) -> SeedKind:
    """How well `text` would serve as a seed on the fediverse."""
    host = server_named(text)
    if host:
        return SeedKind.SERVER if _PLAUSIBLE_SERVER.fullmatch(host) else SeedKind.NONE

    try:
        account = identify(text)
    except UnknownAccount:
        return SeedKind.HANDLE if names_group(text) else SeedKind.NONE

    if _USUAL_ACTOR.fullmatch(account.key):
        return SeedKind.KEY
    is_other_network = account.host.removeprefix("www.") in _OTHER_NETWORKS
    if is_other_network or "@" not in unquote(text):
        return SeedKind.DOUBTFUL
    return SeedKind.HANDLE


def identify(label: str) -> Account:
    """The account that a handle, a profile URL or an actor URI names. Raises `UnknownAccount`."""
    text = label.strip()
    if tag_named(text):
        raise UnknownAccount(f"'{printable(label, 80)}' is a hashtag's link, which can only be a seed.")
    if "/collections/" in text and curated_list_named(text):
        raise UnknownAccount(f"'{printable(label, 80)}' is a collection's link, which can only be a seed.")

    account = _account_of_handle(text) or _account_of_link(text)
    if account is None:
        raise UnknownAccount(
            f"'{printable(label, 80)}' names no account. Write ann@example.org or a profile URL."
        )
    return account


def _account_of_handle(text: str) -> Account | None:
    handle = parse_handle(text)
    if handle is None:
        return None
    return Account(handle.key, str(handle), handle.domain, hearsay=True, provisional=True)


def _account_of_link(text: str) -> Account | None:
    """The account behind a profile URL. Any other absolute URL is taken for an actor URI."""
    if "/" not in text or server_named(text):
        return None
    url = parse_url(text if "://" in text else f"//{text}")
    if url is None:
        return None

    profile = _PROFILE_PATH.fullmatch(unquote(url.target))
    if profile:
        name = profile["name"] or profile["bare_name"]
        domain = profile["domain"] or url.host
        return _account_of_handle(f"{name}@{domain}")

    if host_of(text) is None:
        return None
    uri = _ORIGIN.sub(url.origin, text, count=1)
    return bare_actor(uri, url.host)
