"""Turns the client API's account objects, in each software's dialect, into `Account`s."""

from datetime import UTC, datetime, timedelta

from adapters.context import Context
from adapters.fediverse import names, profile
from adapters.fediverse.domains import Domains
from adapters.fediverse.markup import plain
from adapters.http import host_of, normal_host
from adapters.http.urls import split_port
from adapters.mastodon.refs import make_ref
from adapters.types import Account, Hint, Profile
from adapters.values import JsonObject, as_count, as_date, as_flag, as_object, as_prose, as_text

_ACTIVE_WITHIN = timedelta(days=30)
_DORMANT_AFTER = timedelta(days=365)
_PLACEHOLDER_DOMAIN = "handle.invalid"
_NO_EXTRAS: JsonObject = {}

_Keys = tuple[str, ...]

# As plain integers: arithmetic on flags is slow, and this runs for every entry.
_HIDES_LISTS = int(Hint.HIDES_LISTS)
_ACTIVE = int(Hint.ACTIVE)
_DORMANT = int(Hint.DORMANT)
_SUSPENDED = int(Hint.SUSPENDED)
_MOVED = int(Hint.MOVED)


def same_server(claimed: str, answering: str) -> bool:
    """Whether two hosts are one. A server on this machine may call itself localhost at any address."""
    if claimed == answering:
        return True
    if not claimed.startswith("localhost"):
        return False
    claimed_name, _ = split_port(claimed)
    answering_name, _ = split_port(answering)
    return claimed_name == "localhost" and answering_name in ("127.0.0.1", "::1")


class AccountReader:
    """Reads the accounts in one reply from `server`.

    With `asked`, the reply answers a look-up of one of the server's own accounts.
    """

    def __init__(self, server: str, context: Context, *, asked: bool = False) -> None:
        self._server = server
        self._asked = asked
        self._strict = context.options.consent == "strict"
        self._wants_profiles = context.options.profiles

        self._domains = Domains(context.notes)
        self._shown_domain = self._domains.shown(server)
        self._proven_domain = self._domains.proven(server)

        today = datetime.fromtimestamp(context.clock.now(), UTC).date()
        self._active_since = str(today - _ACTIVE_WITHIN)
        self._dormant_before = str(today - _DORMANT_AFTER)

    def read(self, entry: object) -> Account | None:
        """The account, or None for a malformed entry."""
        if type(entry) is not dict:
            return None
        # Pleroma and its forks keep their own fields in an object apart.
        pleroma = as_object(entry["pleroma"]) if "pleroma" in entry else _NO_EXTRAS

        # Where it lives. Without an actor URI, only its handle can tell.
        name, domain, is_remote = self._handle_in(entry)
        key = entry.get("uri") or pleroma.get("ap_id")
        host = host_of(key)
        provisional = host is None
        if host is None:
            if domain is None:
                return None
            host = self._host_behind(name, domain, entry.get("url")) if is_remote else self._server
        is_home = same_server(host, self._server)
        if is_home:
            host = self._server

        # What it is called.
        handle, aliases, loose_names = self._names(name, domain, host)
        if provisional and domain:
            loose_names += _names_in_link(entry.get("url"), name, aliases, domain)
            key = aliases[0]
            aliases = aliases[1:]

        # What is said of it.
        followers = None if pleroma.get("hide_followers_count") else as_count(entry.get("followers_count"))
        following = None if pleroma.get("hide_follows_count") else as_count(entry.get("following_count"))
        suspended = entry.get("suspended") is True or pleroma.get("deactivated") is True
        ref = make_ref(entry, pleroma, followers, following, suspended=suspended) if is_home else None

        # Whether it consents. A suspended account's bio is blanked, which withdraws nothing.
        opted_out, hints = self._consent(entry, is_home and not suspended)
        hints |= self._hints(entry, pleroma, suspended)
        described = _profile(entry) if self._wants_profiles and not opted_out else None

        # By position, since keywords would slow down every entry of every list.
        return Account(
            str(key),
            handle,
            host,
            followers,
            following,
            opted_out,
            ref,
            not is_home,
            provisional,
            aliases,
            hints,
            described,
            loose_names,
        )

    def _handle_in(self, entry: JsonObject) -> tuple[str, str | None, bool]:
        """The username, its domain (None if the handle is unusable), and whether the entry spelt that out."""
        acct = entry.get("fqn") or entry.get("acct")
        if type(acct) is not str:
            return "", None, False

        name, at_sign, written_domain = acct.partition("@")
        domain = normal_host(written_domain) if at_sign else self._shown_domain
        if domain == _PLACEHOLDER_DOMAIN or not names.is_username(name):
            domain = None
        return name, domain, at_sign != ""

    def _names(self, name: str, domain: str | None, host: str) -> tuple[str | None, _Keys, _Keys]:
        """The handle, the aliases and the loose names of an account that lives on `host`."""
        if domain is None:
            return None, (), ()
        proven_domain = self._proven_domain if host == self._server else host
        aliases = names.aliases(name, host, domain, proven_domain)
        loose_names = () if domain == host else names.unproven(name, domain, aliases)
        return f"{name}@{domain}", aliases, loose_names

    def _host_behind(self, name: str, domain: str, profile_url: object) -> str:
        """The server behind a handle. On a split domain only the profile URL shows it.

        An account chooses its own URL, so one on an unrelated host may well be a stranger's.
        """
        host = host_of(profile_url)
        if host is None or host == domain:
            return domain
        name_in_url = names.name_in(as_text(profile_url)) or ""
        if name_in_url.lower() != name.lower():
            return domain

        if names.is_under(host, domain) or self._domains.proven(host) == domain:
            return host
        if self._asked and host == self._server:
            return host
        return domain

    def _hints(self, entry: JsonObject, pleroma: JsonObject, suspended: bool) -> int:
        hints = 0
        if suspended:
            hints |= _SUSPENDED
        if entry.get("moved"):
            hints |= _MOVED
        if entry.get("hide_collections") is True:
            hints |= _HIDES_LISTS
        if pleroma and (pleroma.get("hide_followers") or pleroma.get("hide_follows")):
            hints |= _HIDES_LISTS

        last_post = entry.get("last_status_at")
        if type(last_post) is not str:
            # A server that has received none of an account's posts gives no date either.
            if entry.get("statuses_count") == 0:
                hints |= _DORMANT
        elif last_post >= self._active_since:
            hints |= _ACTIVE
        elif last_post < self._dormant_before:
            hints |= _DORMANT
        return hints

    def _consent(self, entry: JsonObject, is_home: bool) -> tuple[bool | None, int]:
        """The value for `Account.opted_out`, and the hint that goes with it."""
        asked = profile.asks_to_be_left(entry.get("note"), entry.get("fields"))
        noindex = entry.get("noindex") is True
        if not self._strict:
            return profile.consent(
                asked=asked, noindex=noindex, discoverable=None, strict=False, home=is_home
            )

        flags = _privacy_flags(entry)
        can_tell = is_home or "discoverable" in flags  # another server's silence leaves it unknown
        discoverable = flags.get("discoverable")
        return profile.consent(
            asked=asked, noindex=noindex, discoverable=discoverable, strict=can_tell, home=is_home
        )


def is_blanked(entry: JsonObject) -> bool:
    """Whether the entry is what Takahē leaves of a deleted account. It gives every new one a name."""
    has_profile = entry.get("display_name") != "" or entry.get("note") or entry.get("fields")
    if has_profile:
        return False
    has_activity = any(entry.get(f"{each}_count") for each in ("statuses", "followers", "following"))
    return entry.get("discoverable") is False or not has_activity


def _privacy_flags(entry: JsonObject) -> JsonObject:
    """The object that holds `discoverable`. Pleroma keeps it under `source`."""
    if "discoverable" in entry:
        return entry
    return as_object(as_object(entry.get("source")).get("pleroma"))


def _profile(entry: JsonObject) -> Profile:
    name = as_prose(entry.get("display_name"))
    bio = as_prose(plain(entry.get("note")))
    fields = profile.field_texts(entry.get("fields"))
    created = as_date(entry.get("created_at"))
    last_post = as_date(entry.get("last_status_at"))
    posts = as_count(entry.get("statuses_count"))
    bot = as_flag(entry.get("bot"))
    locked = as_flag(entry.get("locked"))
    return Profile(name, bio, fields, created, last_post, posts, bot, locked)


def _names_in_link(url: object, name: str, aliases: _Keys, domain: str) -> _Keys:
    """What the account would be called if its profile URL were its actor URI, as on some software."""
    host = host_of(url)
    if host is None:
        return ()
    actor = names.bare_actor(as_text(url), host)
    if actor.aliases and actor.aliases[0] in aliases:  # they will be merged
        return ()

    is_on_domain = host == domain or names.is_under(host, domain)
    if is_on_domain or names.provisional_key(name, host) in actor.aliases:
        return (actor.key, *actor.aliases)
    return ()
