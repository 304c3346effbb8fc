"""Tells keys from handles in what people type, and knows whose handle was seen lately."""

import re
from collections import OrderedDict
from urllib.parse import quote, unquote

from adapters.api.description import ApiDescription
from adapters.api.records import as_name, provisional_account
from adapters.api.values import places
from adapters.clock import Clock
from adapters.errors import UnknownAccount
from adapters.http.urls import MAX_URL_LENGTH
from adapters.rate import HOUR
from adapters.types import Account, SeedKind

_SCHEME = re.compile(r"(?:https?:)?//(?:www\.)?|www\.", re.IGNORECASE)
_LINK_ENDING = re.compile(r"/*(?:[?#].*)?$")
_HANDLE_TRUSTED_FOR = HOUR
_MOST_HANDLES = 200_000


class TypedNames:
    """Reads what people write for an account: a key, a handle, or a link that ends in one."""

    def __init__(self, description: ApiDescription, url: str, host: str) -> None:
        self._table = description.account
        self._url = url
        self._host = host
        prefixes = [prefix.replace("{url}", url) for prefix in self._table.prefixes]
        self._prefixes = [_without_scheme(prefix).lower() for prefix in prefixes]

        handle = self._table.handle
        self.handles_are_keys = handle is not None and handle.text == self._table.key.text
        self._takes_handles = description.look_up.handle is not None

    def account(self, label: str) -> Account:
        """The account that the text stands for. Raises `UnknownAccount`."""
        text = label.strip()
        is_key = self._table.key_pattern.fullmatch(text[:MAX_URL_LENGTH]) is not None
        name = as_name(text if is_key else self._bare_name(text))
        if name is None:
            raise UnknownAccount("it is empty, too long, or not plain text")
        if self.handles_are_keys:
            return Account(name, name, self._host)
        if is_key or not self._takes_handles:
            return Account(name, host=self._host)

        pattern = self._table.handle_pattern
        if pattern and not pattern.fullmatch(name):
            raise UnknownAccount("it fits neither the description's key_pattern nor its handle_pattern")
        return provisional_account(name, self._host)

    def kind(self, label: str) -> SeedKind:
        """How well the text would serve as a seed. Any word may be a handle, and any number a key."""
        try:
            account = self.account(label)
        except UnknownAccount:
            return SeedKind.NONE

        text = label.strip()
        name = account.handle or account.key
        if name != text:  # it had a prefix or an @
            return SeedKind.HANDLE
        if name.isdecimal():
            return SeedKind.DOUBTFUL
        if self._table.handle_pattern:
            return SeedKind.HANDLE
        if " " in name or "//" in name:
            return SeedKind.NONE
        return SeedKind.DOUBTFUL

    def link(self, account: Account) -> str | None:
        """The web address of the account's page, if the description says how to make one."""
        template = self._table.link
        if template is None:
            return None

        names = {"key": None if account.provisional else account.key, "handle": account.handle}
        known = {place: quote(name, safe="") for place, name in names.items() if name}
        known["url"] = self._url
        return template.format_map(known) if places(template) <= known.keys() else None

    def _bare_name(self, text: str) -> str:
        """The text without its prefix, or without the @ that marks a handle."""
        bare = _without_scheme(text)
        for prefix in self._prefixes:
            if bare[: len(prefix)].lower() != prefix:
                continue
            rest = bare[len(prefix) :].strip()
            is_link = "/" in prefix
            if is_link:
                return unquote(_LINK_ENDING.sub("", rest[:MAX_URL_LENGTH], count=1))
            return rest

        if self._takes_handles:
            return text.removeprefix("@")
        return text


def _without_scheme(text: str) -> str:
    scheme = _SCHEME.match(text)
    return text[scheme.end() :] if scheme else text


class RecentHandles:
    """Knows which accounts the server has lately shown, and under which handle.

    A handle can pass to a stranger, and a list does not say whose it is. So an old one is checked first.
    """

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._latest: OrderedDict[str, tuple[str | None, float]] = OrderedDict()
        """For each key, the handle that it was last seen with, and when. The oldest comes first."""

    def add(self, account: Account) -> None:
        self._latest[account.key] = (account.handle, self._clock.now())
        self._latest.move_to_end(account.key)
        if len(self._latest) > _MOST_HANDLES:
            self._latest.popitem(last=False)

    def recent_handle(self, key: str) -> str | None:
        """The handle that the account had a short while ago, if it was seen then."""
        if key not in self._latest:
            return None
        handle, seen_at = self._latest[key]
        is_recent = self._clock.now() - seen_at < _HANDLE_TRUSTED_FOR
        return handle if is_recent else None
