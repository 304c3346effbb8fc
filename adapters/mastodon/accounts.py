"""Turns the client API's account objects, in each software's dialect, into `Account`s."""

import re
from typing import Any

from adapters.fediverse import names, profile
from adapters.fediverse.documents import as_object, as_text
from adapters.http import host_of, normal_host
from adapters.http.urls import split_port
from adapters.types import Account, Direction, EndReason

_ID = re.compile(r"[\w-]{1,64}", re.ASCII)
_NOTHING: dict[str, Any] = {}


def same_server(claimed: str, answering: str) -> bool:
    """A server on this machine may call itself localhost, whichever address it was reached at."""
    return claimed == answering or (
        claimed.startswith("localhost")
        and split_port(claimed)[0] == "localhost"
        and split_port(answering)[0] in ("127.0.0.1", "::1")
    )


def read_ref(ref: str, direction: Direction) -> tuple[str, EndReason | None]:
    """The account's id, and why its list need not be asked for."""
    account_id, *flags = ref.split(" ")
    if "suspended" in flags:
        return account_id, EndReason.GONE
    return account_id, EndReason.HIDDEN if f"hides-{direction}" in flags else None


def _ref(entry: dict[str, Any], pleroma: dict[str, Any]) -> str | None:
    account_id = entry.get("id")
    if type(account_id) not in (str, int) or not _ID.fullmatch(ref := str(account_id)):
        return None
    if entry.get("suspended") is True or pleroma.get("deactivated") is True:
        return f"{ref} suspended"
    hides_both = entry.get("hide_collections") is True
    if hides_both or pleroma.get("hide_followers") is True:
        ref += " hides-followers"
    if hides_both or pleroma.get("hide_follows") is True:
        ref += " hides-following"
    return ref


class AccountReader:
    """Reads what `server` says. `domain` is the one in its own accounts' handles."""

    def __init__(self, server: str, domain: str, *, strict: bool) -> None:
        self._server, self._domain, self._strict = server, domain, strict

    def read(self, entry: object) -> Account | None:
        """None for a malformed entry."""
        if type(entry) is not dict:
            return None
        pleroma = as_object(entry["pleroma"]) if "pleroma" in entry else _NOTHING
        acct = entry.get("fqn") or entry.get("acct")
        name, remote, claimed = acct.partition("@") if type(acct) is str else ("", "", "")
        domain = normal_host(claimed) if remote else self._domain
        if not names.is_username(name) or domain == "handle.invalid":
            domain = None

        key = entry.get("uri") or pleroma.get("ap_id")
        host = host_of(key)
        provisional = host is None
        if host is None:
            if domain is None:
                return None
            host = _web_host(entry.get("url"), name, domain) if remote else self._server
        home = same_server(host, self._server)
        if home:
            host = self._server

        aliases = names.aliases(name, host, domain, self._domain if home else host) if domain else ()
        if provisional:
            key, aliases = aliases[0], aliases[1:]
        return Account(
            str(key),
            f"{name}@{domain}" if domain else None,
            host,
            None if pleroma.get("hide_followers_count") else profile.count(entry.get("followers_count")),
            None if pleroma.get("hide_follows_count") else profile.count(entry.get("following_count")),
            self._opted_out(entry, home),
            _ref(entry, pleroma) if home else None,
            not home,
            provisional,
            aliases,
        )

    def _opted_out(self, entry: dict[str, Any], home: bool) -> bool | None:
        strict, discoverable = self._strict, None
        if strict:
            flags = (
                entry if "discoverable" in entry else as_object(as_object(entry.get("source")).get("pleroma"))
            )
            discoverable = flags.get("discoverable")
            strict = home or "discoverable" in flags  # another server's silence leaves it unknown
        return profile.opted_out(
            entry.get("note"),
            noindex=entry.get("noindex"),
            discoverable=discoverable,
            strict=strict,
            home=home,
        )


def _web_host(url: object, name: str, domain: str) -> str:
    """The server behind a handle. On a split domain only the profile URL shows it."""
    host = host_of(url)
    is_profile = as_text(url).rstrip("/").lower().endswith((f"/@{name.lower()}", f"/users/{name.lower()}"))
    return host if host and is_profile else domain
