"""Reads one of a description's lists: makes the request for a page, and turns the reply into a `Page`."""

from http import HTTPStatus
from typing import Any

from adapters.api.description import ListTable, PagingTable
from adapters.api.paging import PAGERS, ListCutOff, ListReply, PageRequest
from adapters.api.records import RecordReader, as_moment
from adapters.api.values import filled, places
from adapters.context import Context
from adapters.errors import ListClosed
from adapters.http import Reply
from adapters.types import Account, DatedEntries, Direction, EndReason, FollowDate, Page


class DescribedList:
    """The followers, or the following, of any account."""

    def __init__(
        self,
        direction: Direction,
        table: ListTable,
        paging: PagingTable | None,
        records: RecordReader,
        context: Context,
        token: str | None,
    ) -> None:
        self._name = direction.value
        self._table = table
        self._paging = paging
        self._pager = PAGERS[paging.kind](paging, token) if paging else None
        self._records = records
        self._options = context.options
        self._remark = context.remark

    def request(self, owner: Account, cursor: str | None) -> PageRequest:
        if owner.handle is None and "handle" in places(self._table.url):
            raise ListClosed(EndReason.FAILED, f"The account has no handle, which {self._name}.url needs.")

        size = self._paging.size if self._paging else None
        first_url = filled(self._table.url, key=owner.key, handle=owner.handle, size=size)
        if self._pager is None:
            return PageRequest(first_url, {})
        return self._pager.request(first_url, cursor)

    def page(self, reply: Reply, cursor: str | None) -> Page:
        """The page in the reply to the request for `cursor`. Raises `ListClosed` if it holds none."""
        if reply.status == HTTPStatus.NO_CONTENT:
            return Page([])
        document = reply.json()
        if self._table.hidden and self._table.hidden.find(document):
            return Page([], end=EndReason.HIDDEN)

        entries = self._table.entries.find(document)
        if not isinstance(entries, list):
            fault = self._table.entries.not_found(f"{self._name}.entries", document)
            raise ListClosed(EndReason.FAILED, f"{fault}.", host=reply.url.host)

        accounts = self._accounts(entries)
        if not accounts:
            self._check_entries_name_nobody(entries, reply)
        if self._remark and entries and cursor is None:
            for remark in self._remarks(ListReply(reply, document, len(entries)), entries[0]):
                self._remark(f"{remark}.")

        if self._pager is None:
            return Page(accounts)
        try:
            return Page(accounts, self._pager.next_cursor(ListReply(reply, document, len(entries)), cursor))
        except ListCutOff:
            return Page(accounts, end=EndReason.FAILED)

    def _accounts(self, entries: list[Any]) -> DatedEntries:
        date_path = self._table.date
        accounts = []
        dates = []
        for entry in entries:
            record = self._table.account.find(entry)
            account = self._records.account(record, with_profile=self._gives_profile(record))
            if account is None:
                continue
            accounts.append(account)

            since = as_moment(date_path.find(entry)) if date_path else None
            if since is not None:
                dates.append(FollowDate(account.key, since))
        return DatedEntries(accounts, dates)

    def _gives_profile(self, record: Any) -> bool:
        if not self._options.profiles:
            return False
        if self._table.profiles is None:
            return self._records.holds_profile(record)
        return self._table.profiles

    def _check_entries_name_nobody(self, entries: list[Any], reply: Reply) -> None:
        """An entry may say with a null that it is nobody. Any other that gives no account is misread."""
        key_path = self._records.paths["key"]
        for entry in entries:
            record = self._table.account.find(entry)
            if not self._table.account.is_in(entry):
                fault = self._table.account.not_found(f"{self._name}.account", entry, "entry")
            elif record is None or (key_path.is_in(record) and key_path.find(record) is None):
                continue
            else:
                fault = key_path.not_found("account.key", record, f"entry of {self._name}")
            raise ListClosed(EndReason.FAILED, f"{fault}.", host=reply.url.host)

    def _remarks(self, page: ListReply, entry: Any) -> list[str]:
        """What the description expects of a first page, and this one lacks."""
        remarks = []
        record = self._table.account.find(entry)
        for name in ("key", "handle"):
            path = self._records.paths.get(name)
            if path and not path.is_in(record):
                remarks.append(path.not_found(f"account.{name}", record, f"entry of {self._name}"))

        date = self._table.date
        if date and as_moment(date.find(entry)) is None:
            remarks.append(date.not_found(f"{self._name}.date", entry, "first entry"))
        if self._pager:
            remarks += self._pager.remarks(page)
        return remarks
