"""Turns an API's record of an account into an `Account`, by the paths in a description."""

import re
from collections.abc import Iterator
from datetime import UTC, datetime
from typing import Any

from adapters.api.description import RecordTable
from adapters.api.paths import JsonPath
from adapters.fediverse.markup import plain
from adapters.times import as_time
from adapters.types import Account, Profile
from adapters.values import as_count, as_flag, as_prose

_LONGEST_NAME = 512
_DIGITS = re.compile("[0-9]{1,18}")
_MOST_FIELDS = 100
_EPOCH_SECONDS = (1e8, 1e11)
"""The numbers that are taken as seconds since 1970. A smaller one may be a year, and a larger is in ms."""
_MILLISECONDS = 1_000

_JUDGED = ("name", "bio", "fields")
"""The parts of a profile that `--match` reads."""
_PROFILE = (*_JUDGED, "created", "last_post", "posts", "bot", "locked")


class RecordReader:
    """Reads accounts from records, which are the replies to look-ups and the entries of lists."""

    def __init__(self, table: RecordTable, host: str, *, needs_handle: bool) -> None:
        self._table = table
        self._host = host
        self._needs_handle = needs_handle
        self.paths = {name: path for name, path in table if isinstance(path, JsonPath)}
        """Every path that the description gives, by its key."""
        self._profile_paths = [self.paths[name] for name in _JUDGED if name in self.paths]
        if not self._profile_paths:
            self._profile_paths = [self.paths[name] for name in _PROFILE if name in self.paths]

    @property
    def has_profiles(self) -> bool:
        return bool(self._profile_paths)

    def holds_profile(self, record: Any) -> bool:
        """Whether the record has all that `--match` reads. Half a profile could wrongly rule one out."""
        return self.has_profiles and all(path.is_in(record) for path in self._profile_paths)

    def account(self, record: Any, *, with_profile: bool) -> Account | None:
        """None if the record names nobody. With a handle and no key, the account is provisional."""
        key = as_name(self._table.key.find(record))
        handle = as_name(self._find("handle", record))
        if key is None:
            return provisional_account(handle, self._host) if handle else None

        aliases: tuple[str, ...] = ()
        if handle and handle != key:
            aliases = (alias_of(handle),)
        opted_out = self._opted_out(record)
        profile = None
        if with_profile and not opted_out:
            profile = self._profile(record)

        return Account(
            key=key,
            handle=handle,
            host=self._host,
            followers=as_number(self._find("followers", record)),
            following=as_number(self._find("following", record)),
            opted_out=opted_out,
            ref=handle if self._needs_handle else key,
            aliases=aliases,
            profile=profile,
        )

    def remarks(self, record: Any) -> list[str]:
        """What the description expects of an account's own record, and this one lacks."""
        lacking = [name for name, path in self.paths.items() if not _is_usable(name, path, record)]
        return [self.paths[name].not_found(f"account.{name}", record) for name in lacking]

    def _find(self, name: str, record: Any) -> Any:
        path = self.paths.get(name)
        return path.find(record) if path else None

    def _opted_out(self, record: Any) -> bool | None:
        path = self._table.opted_out
        if path is None or not path.is_in(record):
            return None
        return bool(path.find(record))

    def _profile(self, record: Any) -> Profile:
        fields = map(self._prose, _texts(self._find("fields", record)))
        return Profile(
            name=as_prose(self._find("name", record)),
            bio=self._prose(self._find("bio", record)),
            fields=tuple(filter(None, fields)),
            created=_as_day(self._find("created", record)),
            last_post=_as_day(self._find("last_post", record)),
            posts=as_number(self._find("posts", record)),
            bot=as_flag(self._find("bot", record)),
            locked=as_flag(self._find("locked", record)),
        )

    def _prose(self, value: object) -> str | None:
        text = as_prose(value)
        if self._table.html:
            return as_prose(plain(text))
        return text


def _is_usable(name: str, path: JsonPath, record: Any) -> bool:
    """Whether the record holds there either a null, or a value of the kind that the key stands for."""
    value = path.find(record)
    if value is None:
        return path.is_in(record)
    if name in ("followers", "following", "posts"):
        return as_number(value) is not None
    if name in ("created", "last_post"):
        return as_moment(value) is not None
    return name == "fields" or not isinstance(value, dict | list)


def alias_of(handle: str) -> str:
    """The name under which a handle is known. Its @ keeps the login 123 apart from the key 123."""
    return f"@{handle.casefold()}"


def provisional_account(handle: str, host: str) -> Account:
    """An account of which only the handle is known."""
    return Account(alias_of(handle), handle, host, provisional=True)


def as_name(value: object) -> str | None:
    """A key or a handle as text, or None if it is not fit to be stored and sent back."""
    if type(value) is int:
        value = str(value)
    if not isinstance(value, str) or not value.isprintable():
        return None
    return value if 0 < len(value) <= _LONGEST_NAME else None


def as_number(value: object) -> int | None:
    """A count, which some APIs write as text."""
    if isinstance(value, str) and _DIGITS.fullmatch(value):
        return as_count(int(value))
    return as_count(value)


def as_moment(value: object) -> float | None:
    """Seconds since 1970, from an ISO 8601 date or from a number of seconds or milliseconds."""
    stated = as_time(value)
    if stated is not None:
        return stated
    if not isinstance(value, str | int | float):
        return None
    try:
        number = float(value)
    except (ValueError, OverflowError):
        return None

    earliest, latest = _EPOCH_SECONDS
    if number > latest:
        number /= _MILLISECONDS
    return number if earliest <= number <= latest else None


def _as_day(value: object) -> str | None:
    moment = as_moment(value)
    if moment is None:
        return None
    try:
        return datetime.fromtimestamp(moment, UTC).date().isoformat()
    except (ValueError, OverflowError):  # the zero time of some languages, in a zone ahead of UTC
        return None


def _texts(value: object) -> Iterator[object]:
    """The items of a list, or else the value itself."""
    if isinstance(value, list):
        yield from value[:_MOST_FIELDS]
    else:
        yield value
