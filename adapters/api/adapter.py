"""The adapter for `--source api:NAME` and `api:FILE.toml`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated

from adapters.api.description import ApiDescription, PagingTable
from adapters.api.lists import DescribedList
from adapters.api.loading import load_description, users_file
from adapters.api.look_ups import DescribedLookUps
from adapters.api.names import RecentHandles, TypedNames
from adapters.api.records import RecordReader
from adapters.context import Context
from adapters.errors import BadInput, ListClosed
from adapters.http.adapter import HttpAdapter
from adapters.options import HttpOptions, Option
from adapters.types import Account, Dating, Direction, EndReason, ListShape, Page, SeedKind, Traits

_UNTITLED = "a JSON API"


@dataclass(frozen=True, kw_only=True)
class ApiOptions(HttpOptions):
    """The options of a described API."""

    url: Annotated[str | None, Option(help="The API's address, in place of the description's.")] = None


class ApiAdapter(HttpAdapter):
    """Reads the JSON API that a description tells of."""

    options_class = ApiOptions

    def __init__(self, context: Context) -> None:
        description = load_description(context.argument)
        url = context.options.read(ApiOptions).url or description.url
        if not url:
            raise BadInput("Say which server to read, as in --source-option url=https://example.org.")
        self.rate = description.rate
        self.headers = description.headers
        self.token_header = description.token_header
        self.statuses = dict(description.statuses.items())
        super().__init__(replace(context, argument=url))

        self._names = TypedNames(description, self.url, self.host)
        self._needs_handle = description.has_lists_by_handle
        self._has_key_look_up = description.look_up.key is not None
        self._recent_handles = RecentHandles(context.clock)
        records = RecordReader(description.account, self.host, needs_handle=self._needs_handle)
        self._look_ups = DescribedLookUps(description.look_up, records, self)
        self._lists = {
            direction: DescribedList(
                direction, table, description.paging_of(direction), records, context, self._token
            )
            for direction, table in description.lists.items()
        }

        self._shape = _shape([description.paging_of(direction) for direction in description.lists])
        self.traits = _traits(description, self._shape, profiles=records.has_profiles)
        self.description = f"Reading {self.traits.title} at {self.host}"
        self.fingerprint += f" {description.network_digest()}"

    @classmethod
    def file_in(cls, argument: str) -> Path | None:
        return users_file(argument)

    @classmethod
    def title_of(cls, argument: str) -> str:
        try:
            return load_description(argument).title or _UNTITLED
        except BadInput:  # a summary outlives the file
            return _UNTITLED

    def identify(self, label: str) -> Account:
        return self._names.account(label)

    def recognise(self, text: str) -> SeedKind:
        return self._names.kind(text)

    def link(self, account: Account) -> str | None:
        return self._names.link(account) or super().link(account)

    def list_shape(self, account: Account) -> ListShape:
        return self._shape

    async def resolve(self, seed: str) -> Sequence[Account]:
        account = self.identify(seed)
        can_be_asked_for = account.handle or self._has_key_look_up
        if not can_be_asked_for:  # so it is a handle that only looks like a key
            account = self.identify(f"@{account.key}")
        return [await self.look_up(account)]

    async def look_up(self, account: Account) -> Account:
        with self.step():
            if account.provisional and account.handle:
                found = await self._look_ups.by_handle(account.handle)
            else:
                found = await self._look_ups.renewed(account, handle_first=self._needs_handle)
        self._note_handles([found])
        return found

    async def fetch_counts(self, accounts: Sequence[Account]) -> Sequence[Account]:
        found = await self._look_ups.in_batch(accounts)
        self._note_handles(found)
        return found

    async def fetch(self, account: Account, direction: Direction, cursor: str | None) -> Page:
        described = self._lists.get(direction)
        if described is None:
            raise ListClosed(EndReason.HIDDEN, f"The description has no [{direction}].")

        subject = None
        owner = self._with_trusted_names(account)
        if owner is None:
            subject = await self.look_up(account)
            owner = subject
        if owner.opted_out:
            return Page([], end=EndReason.OPTED_OUT, subject=subject)

        url, query = described.request(owner, cursor)
        page = described.page(await self.get(url, **query), owner, cursor)
        self._note_handles(page.neighbours)
        return page._replace(subject=subject)

    def _with_trusted_names(self, account: Account) -> Account | None:
        """The account with the names that a list's URL needs. None if one is unknown, or may be another's."""
        if account.provisional:
            return None
        if not self._needs_handle:
            return account
        if self._names.handles_are_keys:
            return account._replace(handle=account.key)

        handle = self._recent_handles.recent_handle(account.key)
        return account._replace(handle=handle) if handle else None

    def _note_handles(self, accounts: Sequence[Account]) -> None:
        if self._needs_handle:
            for account in accounts:
                self._recent_handles.add(account)


def _shape(pagings: list[PagingTable | None]) -> ListShape:
    """What can be promised of all the lists."""
    paged = [paging for paging in pagings if paging]
    if not paged:
        return ListShape()
    all_are_paged = len(paged) == len(pagings)
    return ListShape(
        page_size=max(paging.size for paging in paged),
        newest_first=all_are_paged and all(paging.newest_first for paging in paged),
        steady=all(paging.steady for paging in paged),
    )


def _traits(description: ApiDescription, shape: ListShape, *, profiles: bool) -> Traits:
    batch = description.look_up.batch
    batch_size = batch.size if batch else 0
    counts_batch = batch_size if description.has_counts else 0
    return Traits(
        title=description.title or _UNTITLED,
        directed=description.directed,
        only_list=description.only_list,
        page_size=shape.page_size,
        lookup_cost=1,
        seeds_batch=batch_size,
        counts_batch=counts_batch,
        recount_batch=counts_batch,
        profiles=profiles,
        dates=Dating.IN_LISTS if description.has_dates else Dating.NONE,
    )
