"""Reads one of a description's lists: makes the request for a page, and turns the reply into a `Page`."""

from http import HTTPStatus
from typing import Any

from adapters.api.description import ListTable, PagingTable
from adapters.api.mistakes import MistakeWatch, unusable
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
        self._size = paging.size if paging else None
        self._pager = PAGERS[paging.kind](paging, token) if paging else None
        self._paging_has_worked = False
        self._records = records
        self._options = context.options
        self._remark = context.remark
        self._watch = MistakeWatch(direction, self._size, is_quiet=context.remark is not None)

    def request(self, owner: Account, cursor: str | None) -> PageRequest:
        if owner.handle is None and "handle" in places(self._table.url):
            raise ListClosed(EndReason.FAILED, f"The account has no handle, which {self._name}.url needs.")

        first_url = filled(self._table.url, key=owner.key, handle=owner.handle, size=self._size)
        if self._pager is None:
            return PageRequest(first_url, {})
        return self._pager.request(first_url, cursor)

    def page(self, reply: Reply, owner: Account, cursor: str | None) -> Page:
        """The page in the reply to the request for `cursor`. Raises `ListClosed` if it holds none."""
        if reply.status == HTTPStatus.NO_CONTENT:
            return Page([])
        document = reply.json()
        if self._table.hidden and self._table.hidden.find(document):
            return Page([], end=EndReason.HIDDEN)

        entries = self._table.entries.find(document)
        if not isinstance(entries, list):
            raise self._misread(self._table.entries.not_found(f"{self._name}.entries", document), reply)
        accounts = self._accounts(entries)
        if not accounts:
            self._check_all_are_null(entries, reply)

        list_reply = ListReply(reply, document, len(entries))
        is_first = cursor is None
        self._watch.add_page(owner, len(entries), is_first=is_first)
        if is_first and entries:
            self._report_what_is_lacking(list_reply, entries[0])

        try:
            next_cursor = self._pager.next_cursor(list_reply, cursor) if self._pager else None
        except ListCutOff:
            return Page(accounts, end=EndReason.FAILED)
        if next_cursor is None:
            return Page(accounts, end=self._end_reason(list_reply, owner))
        self._paging_has_worked = True
        return Page(accounts, next_cursor)

    def _end_reason(self, last: ListReply, owner: Account) -> EndReason:
        """A list is not complete if its count shows a gap, and its reply has no place for a next page."""
        shortfall = self._watch.end_list(owner, last.length)
        if shortfall is None:
            return EndReason.COMPLETE

        fault = None
        if self._pager and not self._paging_has_worked:
            fault = self._pager.missing_next(last)
        if fault is None:
            self._watch.warn(f"{shortfall} Its [paging] may be wrong or missing.")
            return EndReason.COMPLETE

        self._watch.warn(f"{shortfall} {fault}. Such lists end as failed, and are not read again.")
        return EndReason.FAILED

    def _misread(self, fault: str, reply: Reply) -> ListClosed:
        self._watch.warn(f"{fault}.")
        return unusable(fault, reply)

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

    def _check_all_are_null(self, entries: list[Any], reply: Reply) -> None:
        """An entry may have a null for its account or its key. One that lacks the path itself is misread."""
        account_path = self._table.account
        key_path = self._records.paths["key"]
        for entry in entries:
            if not account_path.is_in(entry):
                raise self._misread(account_path.not_found(f"{self._name}.account", entry, "entry"), reply)

            record = account_path.find(entry)
            if record is not None and not key_path.is_null_in(record):
                fault = key_path.not_found("account.key", record, f"entry of {self._name}")
                raise self._misread(fault, reply)

    def _report_what_is_lacking(self, first_page: ListReply, entry: Any) -> None:
        if self._remark is None:
            return
        for remark in self._remarks(first_page, entry):
            self._remark(f"{remark}.")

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
