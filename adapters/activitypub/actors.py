"""Reads an actor: who it is, whether it consents, and where its collections are."""

from typing import NamedTuple

from adapters.context import Context
from adapters.errors import HostClosed, ListClosed, UnknownAccount
from adapters.fediverse import names, profile
from adapters.fediverse.discovery import Discovery
from adapters.fediverse.markup import plain
from adapters.http import Reply, Url, host_of
from adapters.types import Account, Direction, EndReason, Hint, Profile
from adapters.values import JsonObject, as_date, as_flag, as_object, as_objects, as_prose, as_text

ACCEPT = 'application/activity+json, application/ld+json; profile="https://www.w3.org/ns/activitystreams"'
ANY_ACTOR_PATH = "/users/_"
"""Stands for all of a host's actors, in a question to its robots.txt."""

_REF_PREFIX = "ap "
_ACTOR_KEYS = frozenset({"inbox", "followers", "following"})


class CollectionPaths(NamedTuple):
    """For each list, its path on the account's host, or else the `EndReason` for which it has none.

    They are stored as the account's `ref`.
    """

    followers: str
    following: str

    @classmethod
    def from_ref(cls, ref: str) -> "CollectionPaths":
        return cls(*ref.removeprefix(_REF_PREFIX).split(" "))

    def to_ref(self) -> str:
        return _REF_PREFIX + " ".join(self)

    def of(self, direction: Direction) -> str:
        if direction is Direction.FOLLOWERS:
            return self.followers
        return self.following


def is_activitypub_ref(ref: str) -> bool:
    """Whether an account with this `ref` is read through its collections."""
    return ref.startswith(_REF_PREFIX)


def link_in(value: object) -> object:
    """The address in a value. ActivityStreams allows an object wherever it allows the object's address."""
    if isinstance(value, dict):
        return value.get("id", value.get("href"))
    return value


class Actors:
    """Fetches an account's actor document from its home server, and turns it into an `Account`."""

    def __init__(self, discovery: Discovery, context: Context) -> None:
        self._discovery = discovery
        self._client = discovery.client
        self._options = context.options

    async def check_robots(self, account: Account) -> None:
        """Raises if robots.txt bars the account's actor."""
        if await self._client.allows(account.key):
            return

        host = account.host
        message = f"robots.txt on {host} bars reading accounts."
        # A stranger may have made the address up, so it takes a rule for all accounts to close the host.
        if await self._client.allows(f"//{host}{ANY_ACTOR_PATH}"):
            raise ListClosed(EndReason.ROBOTS, message, host=host)
        raise HostClosed(EndReason.ROBOTS, message, host=host)

    async def read(self, account: Account) -> Account:
        """The account as its actor describes it. Its key must be the actor URI."""
        host = account.host
        reply = await self._client.get(account.key, accept=ACCEPT)
        if reply.status != 200:
            raise self._discovery.refusals.explain(reply, host, gone=f"{account.key} does not exist.")

        actor = _actor_in(reply, account)
        found = self._account(actor, reply.url)
        moved_to = link_in(actor.get("movedTo"))
        if isinstance(moved_to, str):
            self._discovery.moves.note(found, moved_to)

        handle = await self._handle(actor, host)
        if handle is None:
            return found

        aliases = names.aliases(handle.name, host, handle.domain, self._discovery.domains.proven(host))
        loose_names = names.unproven(handle.name, handle.domain, aliases)
        return found._replace(handle=str(handle), aliases=aliases, loose_names=loose_names)

    async def _handle(self, actor: JsonObject, host: str) -> names.Handle | None:
        """The handle that the actor states, or else its username at the domain that its host uses."""
        stated = names.parse_handle(actor.get("webfinger"))
        if stated:
            return stated

        name = as_text(actor.get("preferredUsername"))
        if not names.is_username(name):
            return None
        if self._discovery.nodeinfo.traits(host).splits:
            await self._discovery.webfinger.learn_domain(host, name)
        return names.Handle(name, self._discovery.domains.shown(host))

    def _account(self, actor: JsonObject, url: Url) -> Account:
        opted_out, consent_hint = profile.consent(
            asked=_asks_to_be_left(actor),
            noindex=actor.get("noindex") is True,
            discoverable=actor.get("discoverable", actor.get("toot:discoverable")),
            strict=self._options.consent == "strict",
            home=not _is_suspended(actor),  # a blanked bio withdraws nothing
        )
        paths = CollectionPaths(
            followers=_collection_path(actor, Direction.FOLLOWERS, url),
            following=_collection_path(actor, Direction.FOLLOWING, url),
        )
        wants_profile = self._options.profiles and not opted_out
        return Account(
            key=actor["id"],
            host=url.host,
            opted_out=opted_out,
            ref=paths.to_ref(),
            hints=_hints(actor) | consent_hint,
            profile=_profile(actor) if wants_profile else None,
        )


def _actor_in(reply: Reply, account: Account) -> JsonObject:
    """The actor document. Raises unless it is one, and the account's own host both sent and holds it."""
    host = account.host
    actor = as_object(reply.json())
    if _ACTOR_KEYS.isdisjoint(actor):
        if "id" in actor and "type" in actor:  # a post, or the tombstone of an account
            raise UnknownAccount(f"{account.key} is not an account.", host=host)
        raise ListClosed(EndReason.FAILED, f"{host} sent something other than an account.", host=host)

    if reply.url.host != host or host_of(actor.get("id")) != host:
        message = f"{account.key} leads to an account on another server."
        raise ListClosed(EndReason.FAILED, message, host=host)
    return actor


def _is_suspended(actor: JsonObject) -> bool:
    return actor.get("suspended") is True


def _hides_follows(actor: JsonObject) -> bool:
    """Whether the actor has BookWyrm's flag. That hides both lists, though their collections are served."""
    return actor.get("hideFollows") is True


def _fields(actor: JsonObject) -> list[JsonObject]:
    """The actor's attachments, among which are its profile fields."""
    attached = actor.get("attachment")
    if isinstance(attached, dict):
        return [attached]
    return as_objects(attached)


def _asks_to_be_left(actor: JsonObject) -> bool:
    if actor.get("_misskey_requireSigninToViewContents") is True:
        return True
    return profile.asks_to_be_left(actor.get("summary"), _fields(actor))


def _hints(actor: JsonObject) -> int:
    hints = Hint(0)
    if _is_suspended(actor):
        hints |= Hint.SUSPENDED
    if actor.get("movedTo"):
        hints |= Hint.MOVED
    links_both_lists = all(actor.get(direction) for direction in Direction)
    if _hides_follows(actor) or not links_both_lists:
        hints |= Hint.HIDES_LISTS
    return int(hints)


def _profile(actor: JsonObject) -> Profile:
    return Profile(
        name=as_prose(actor.get("name")),
        bio=as_prose(plain(actor.get("summary"))),
        fields=profile.field_texts([field for field in _fields(actor) if "value" in field]),
        created=as_date(actor.get("published")),
        bot=actor.get("type") in ("Service", "Application"),
        locked=as_flag(actor.get("manuallyApprovesFollowers")),
    )


def _collection_path(actor: JsonObject, direction: Direction, actor_url: Url) -> str:
    """The path of one of the actor's lists, or the `EndReason` for which it cannot be read."""
    if _is_suspended(actor):
        return EndReason.GONE
    link = link_in(actor.get(direction))
    if _hides_follows(actor) or not isinstance(link, str):
        return EndReason.HIDDEN

    url = actor_url.join(link)
    if url is None or url.host != actor_url.host:
        return EndReason.FAILED
    return url.target
