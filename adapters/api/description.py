"""The tables of a description, as pydantic models. docs/reference/api-descriptions.md explains each key."""

import hashlib
import re
from typing import Annotated, Any, Literal, Self
from urllib.parse import parse_qsl

from pydantic import BaseModel, ConfigDict, Field, model_validator

from adapters.api import values
from adapters.api.paths import WHOLE
from adapters.api.values import PathValue, places
from adapters.http.adapter import HttpAdapter
from adapters.http.conventions import BEARER
from adapters.http.statuses import Meaning
from adapters.types import Direction

_LARGEST_PAGE = 100_000
_LARGEST_BATCH = 1_000
_DIGEST_LENGTH = 12
_LOOKS_OF_A_LIST = ("fields", "limit", "count", "per_page", "page_size")
"""Parameters that change how a list is served, and not who is in it."""

_COUNTED = {"parameter", "next", "more", "total", "total_header", "short_page_ends", "most_entries"}
_KEYS_OF_KIND = {
    "link": set(),
    "next_url": {"next", "more"},
    "cursor": {"parameter", "next", "more"},
    "page": _COUNTED | {"first"},
    "offset": _COUNTED | {"first"},
}
_KEYS_OF_EVERY_KIND = {"kind", "size", "newest_first", "steady"}


class DescriptionTable(BaseModel):
    """A table that takes no unknown key, and converts no value to another type."""

    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, validate_default=False)


class RecordTable(DescriptionTable):
    """`[account]`: where an account's record holds each thing, and how people write its name."""

    key: PathValue
    handle: PathValue | None = None
    followers: PathValue | None = None
    following: PathValue | None = None
    opted_out: PathValue | None = None

    name: PathValue | None = None
    bio: PathValue | None = None
    fields: PathValue | None = None
    created: PathValue | None = None
    last_post: PathValue | None = None
    posts: PathValue | None = None
    bot: PathValue | None = None
    locked: PathValue | None = None
    html: bool = False

    link: values.Link | None = None
    key_pattern: values.PatternValue = re.compile("[0-9]+")
    handle_pattern: values.PatternValue | None = None
    prefixes: list[Annotated[str, Field(min_length=1)]] = []


class LookUpTable(DescriptionTable):
    """One way to look an account up. Text alone is short for a table with only a `url`."""

    url: str
    account: PathValue = WHOLE

    @model_validator(mode="before")
    @classmethod
    def _from_url(cls, written: Any) -> Any:
        return {"url": written} if isinstance(written, str) else written


class HandleLookUpTable(LookUpTable):
    """`look_up.handle`: the request for one account by its handle."""

    url: values.HandleUrl


class KeyLookUpTable(LookUpTable):
    """`look_up.key`: the request for one account by its key."""

    url: values.KeyUrl


class BatchTable(LookUpTable):
    """`look_up.batch`: the request for several accounts at once."""

    url: values.BatchUrl
    size: Annotated[int, Field(ge=1, le=_LARGEST_BATCH)]
    entries: PathValue = WHOLE
    separator: Annotated[str, Field(pattern=r"^[\w&=,;|+%\[\]-]+$")] = ","


class LookUpsTable(DescriptionTable):
    """`[look_up]`: the ways in which the API describes accounts."""

    handle: HandleLookUpTable | None = None
    key: KeyLookUpTable | None = None
    batch: BatchTable | None = None

    @model_validator(mode="after")
    def _check_finds_one(self) -> Self:
        if not (self.handle or self.key):
            raise ValueError('it needs a handle or a key, as in handle = "/users/{handle}"')
        return self


class PagingTable(DescriptionTable):
    """`[paging]`: how one page leads to the next, and what shows that a list has ended."""

    kind: Literal["link", "next_url", "cursor", "page", "offset"]
    size: Annotated[int, Field(ge=1, le=_LARGEST_PAGE)]
    parameter: Annotated[str, Field(min_length=1)] | None = None
    first: Annotated[int, Field(ge=0, le=1)] | None = None
    next: PathValue | None = None
    more: PathValue | None = None
    total: PathValue | None = None
    total_header: values.HeaderValue | None = None
    short_page_ends: bool = False
    most_entries: Annotated[int, Field(ge=1)] | None = None
    newest_first: bool = False
    steady: bool = False

    @model_validator(mode="after")
    def _check_keys_fit_kind(self) -> Self:
        useless = self.model_fields_set - _KEYS_OF_EVERY_KIND - _KEYS_OF_KIND[self.kind]
        if useless:
            raise ValueError(f'{min(useless)} does not go with kind = "{self.kind}"')
        if self.kind in ("next_url", "cursor") and self.next is None:
            raise ValueError(f'kind = "{self.kind}" needs next, the path at which a reply holds it')
        return self

    @property
    def query_name(self) -> str:
        """The parameter that says which page is wanted. By default it is named after the kind."""
        return self.parameter or self.kind


class ListTable(DescriptionTable):
    """`[followers]` or `[following]`: the request for a list, and where its reply holds the entries."""

    url: values.ListUrl
    entries: PathValue = WHOLE
    account: PathValue = WHOLE
    date: PathValue | None = None
    hidden: PathValue | None = None
    profiles: bool | None = None
    paging: PagingTable | None = None


class ApiDescription(DescriptionTable):
    """A whole description."""

    title: Annotated[str, Field(min_length=1, max_length=100)] | None = None
    url: values.Address | None = None
    directed: bool = True
    rate: values.RateValue = HttpAdapter.rate
    token_header: values.TokenHeader = BEARER
    headers: dict[values.HeaderName, values.HeaderValue] = {}
    statuses: dict[values.Status, Annotated[Meaning, Field(strict=False)]] = {}

    account: RecordTable
    look_up: LookUpsTable
    followers: ListTable | None = None
    following: ListTable | None = None
    paging: PagingTable | None = None

    @property
    def lists(self) -> dict[Direction, ListTable]:
        """The lists that it describes."""
        tables = {Direction.FOLLOWERS: self.followers, Direction.FOLLOWING: self.following}
        return {direction: table for direction, table in tables.items() if table}

    def paging_of(self, direction: Direction) -> PagingTable | None:
        return self.lists[direction].paging or self.paging

    @property
    def has_lists_by_handle(self) -> bool:
        return any("handle" in places(table.url) for table in self.lists.values())

    @property
    def has_counts(self) -> bool:
        return bool(self.account.followers or self.account.following)

    @property
    def has_dates(self) -> bool:
        return any(table.date for table in self.lists.values())

    @property
    def only_list(self) -> Direction | None:
        """The one list that can be read, if the network is directed and the other is not described."""
        if not self.directed or len(self.lists) > 1:
            return None
        return next(iter(self.lists))

    def network_digest(self) -> str:
        """A digest of all that decides which accounts and follows there are, apart from the address."""
        parts: list[object] = [self.directed, self.account.key.text]
        for direction, table in self.lists.items():
            parts += [direction.value, _deciding_parts(table.url), table.entries.text, table.account.text]
        return digest(parts)


def digest(parts: list[object]) -> str:
    """A short hash of some texts and numbers, which is the same in every process."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:_DIGEST_LENGTH]


def _deciding_parts(url: str) -> list[object]:
    path, _, query = url.partition("?")
    parameters = sorted(parse_qsl(query, keep_blank_values=True))
    return [path, *(pair for pair in parameters if not _is_about_looks(*pair))]


def _is_about_looks(name: str, value: str) -> bool:
    return name in _LOOKS_OF_A_LIST or value == "{size}"
