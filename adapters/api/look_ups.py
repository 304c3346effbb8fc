"""Asks a described API about accounts: by handle, by key, or several at once."""

from collections.abc import Sequence
from typing import Any

from adapters.api.description import BatchTable, LookUpsTable, LookUpTable
from adapters.api.records import RecordReader, alias_of
from adapters.api.values import filled, places
from adapters.errors import ListClosed, UnknownAccount
from adapters.http.adapter import HttpAdapter, escaped
from adapters.http.urls import MAX_URL_LENGTH
from adapters.types import Account, EndReason


class DescribedLookUps:
    """The look-ups in a description. Each makes sure that the answer is about the account in question."""

    def __init__(self, table: LookUpsTable, records: RecordReader, client: HttpAdapter) -> None:
        self._table = table
        self._records = records
        self._client = client
        self._with_profile = client.context.options.profiles and records.has_profiles
        self._remark = client.context.remark

    async def by_handle(self, handle: str) -> Account:
        """The account that the handle leads to now, which may have another handle since a renaming."""
        assert self._table.handle is not None
        found = await self._ask("handle", self._table.handle, handle)
        alias = alias_of(handle)
        if alias in found.aliases:
            return found
        return found._replace(aliases=(*found.aliases, alias))

    async def renewed(self, account: Account, *, handle_first: bool) -> Account:
        """A known account as it is now, though it may have been renamed and its handle taken by another."""
        by_key = self._table.key
        if handle_first or by_key is None:
            found = await self._under_same_handle(account)
            if found:
                return found

        if by_key is None:
            raise self._unusable("no handle leads to the account, and there is no look_up.key")
        found = await self._ask("key", by_key, account.key)
        if not _has_key(found, account.key):
            raise self._unusable("look_up.key gave another account than the one asked for")
        return found

    async def _under_same_handle(self, account: Account) -> Account | None:
        """The account, if its handle still leads to it."""
        if self._table.handle is None or account.handle is None:
            return None
        try:
            found = await self._ask("handle", self._table.handle, account.handle)
        except UnknownAccount:
            if self._table.key:  # which can tell a new name from a deletion
                return None
            raise
        return found if _has_key(found, account.key) else None

    async def in_batch(self, accounts: Sequence[Account]) -> list[Account]:
        """Those of the accounts that the API describes in one request."""
        table = self._table.batch
        if table is None:
            return []
        url = self._batch_url(table, accounts)
        if url is None:
            return []

        document = (await self._client.get(url)).json()
        entries = table.entries.find(document)
        if not isinstance(entries, list):
            raise self._unusable(table.entries.not_found("look_up.batch.entries", document))

        asked = {account.key for account in accounts}
        found = filter(None, (self._read(table.account.find(entry)) for entry in entries))
        return [account for account in found if asked & {account.key, *account.aliases}]

    def _batch_url(self, table: BatchTable, accounts: Sequence[Account]) -> str | None:
        """The request for as many of the accounts as fit in a URL, or None if that is none."""
        if "handles" in places(table.url):
            names = [account.handle for account in accounts if account.handle]
        else:
            names = [account.key for account in accounts if not account.provisional]

        pieces = [escaped(name) for name in names if name.strip(".")]
        while pieces:
            joined = table.separator.join(pieces)
            url = table.url.format(keys=joined, handles=joined)
            if len(self._client.url + url) <= MAX_URL_LENGTH:
                return url
            pieces.remove(max(pieces, key=len))
        return None

    async def _ask(self, way: str, table: LookUpTable, name: str) -> Account:
        reply = await self._client.get(filled(table.url, **{way: name}))
        document = reply.json()
        record = table.account.find(document)
        if record is None:  # as from a search with no result
            message = table.account.not_found(f"look_up.{way}.account", document)
            raise UnknownAccount(message, host=reply.url.host)

        account = self._read(record)
        if account is None:
            raise self._unusable(self._records.paths["key"].not_found("account.key", record))
        if self._remark:
            for remark in self._records.remarks(record):
                self._remark(f"{remark}.")
        return account

    def _read(self, record: Any) -> Account | None:
        account = self._records.account(record, with_profile=self._with_profile)
        if account and account.provisional:
            return None
        return account

    def _unusable(self, fault: str) -> ListClosed:
        return ListClosed(EndReason.FAILED, f"{fault}.", host=self._client.host)


def _has_key(account: Account, key: str) -> bool:
    """A key that somebody typed may differ in case from the server's own spelling."""
    return account.key.casefold() == key.casefold()
