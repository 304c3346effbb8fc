"""The five kinds of paging. Each turns a reply into the next page's position, and that into a request."""

from abc import ABC, abstractmethod
from typing import Any, NamedTuple
from urllib.parse import unquote

from adapters.api.description import PagingTable, digest
from adapters.api.records import as_number
from adapters.errors import ListClosed
from adapters.http import Reply
from adapters.http.urls import MAX_URL_LENGTH
from adapters.types import EndReason


class ListReply(NamedTuple):
    """What the paging needs to know of the reply for one page."""

    reply: Reply
    document: Any
    length: int
    """How many entries it has, usable or not."""


class PageRequest(NamedTuple):
    """A URL, and the parameters to add to it."""

    url: str
    query: dict[str, object]


class ListCutOff(Exception):
    """The list goes on, but the API serves no more of it."""


class Pager(ABC):
    """Follows one list's pages. A cursor is a position, stamped with the paging that it belongs to."""

    def __init__(self, table: PagingTable, token: str | None) -> None:
        self._table = table
        self._token = token
        self._stamp = digest([table.kind, table.size, table.query_name, table.first]) + " "

    def request(self, first_url: str, cursor: str | None) -> PageRequest:
        """The request for the page at `cursor`."""
        return self._request(first_url, self._position(cursor))

    def next_cursor(self, page: ListReply, cursor: str | None) -> str | None:
        """The cursor of the page after that at `cursor`, or None at the end. Raises `ListCutOff`."""
        if self._says_no_more(page):
            return None
        position = self._next_position(page, self._position(cursor))
        return None if position is None else self._stamp + position

    def remarks(self, page: ListReply) -> list[str]:
        """What the paging expects of a first page, and this one lacks."""
        table = self._table
        remarks = []
        is_full = page.length >= table.size
        if table.next and is_full and not table.next.is_in(page.document):
            remarks.append(table.next.not_found("paging.next", page.document))
        if table.total and as_number(table.total.find(page.document)) is None:
            remarks.append(table.total.not_found("paging.total", page.document))

        wanted_header = table.total_header
        if table.kind == "link" and is_full:
            wanted_header = "Link"
        if wanted_header and wanted_header not in page.reply.headers:
            remarks.append(
                f"The reply has no {wanted_header} header. It has: {', '.join(page.reply.headers)}"
            )
        return remarks

    @abstractmethod
    def _request(self, first_url: str, position: str | None) -> PageRequest: ...

    @abstractmethod
    def _next_position(self, page: ListReply, position: str | None) -> str | None: ...

    def _position(self, cursor: str | None) -> str | None:
        """None for the first page. A list starts again if the description's paging has since changed."""
        if cursor is None or not cursor.startswith(self._stamp):
            return None
        return cursor.removeprefix(self._stamp)

    def _says_no_more(self, page: ListReply) -> bool:
        more = self._table.more
        if more is None:
            return False
        if not more.is_in(page.document):
            raise _bad_reply(page, more.not_found("paging.more", page.document))
        return not more.find(page.document)

    def _stated_next(self, page: ListReply) -> str | None:
        """What the reply holds at `paging.next`. Null, false, 0 and empty text all end a list."""
        path = self._table.next
        assert path is not None
        value = path.find(page.document)
        if not value or value == "0":
            if self._table.more is None:  # or else that has said that the list goes on
                return None
        elif _is_position(value):
            return str(value)
        raise _bad_reply(page, path.not_found("paging.next", page.document))


class NextUrlPager(Pager):
    """The reply's body holds the address of the next page."""

    def _request(self, first_url: str, position: str | None) -> PageRequest:
        return PageRequest(position or first_url, {})

    def _next_position(self, page: ListReply, position: str | None) -> str | None:
        link = self._link(page)
        if link is None:
            return None
        url = page.reply.url.join(link)
        if url is None:
            raise _bad_reply(page, "the link to the next page is not a usable address")
        return self._without_token(str(url))

    def _link(self, page: ListReply) -> str | None:
        return self._stated_next(page)

    def _without_token(self, url: str) -> str:
        """Some servers copy the token into their links, which are stored and may lead to another host."""
        address, mark, query = url.partition("?")
        kept = [pair for pair in query.split("&") if unquote(pair.partition("=")[2]) != self._token]
        return address + mark + "&".join(kept)


class LinkPager(NextUrlPager):
    """The reply's `Link` header holds the address of the next page."""

    def _link(self, page: ListReply) -> str | None:
        return page.reply.link("next")


class CursorPager(Pager):
    """The reply holds a value to send back for the next page."""

    def _request(self, first_url: str, position: str | None) -> PageRequest:
        return PageRequest(first_url, {self._table.query_name: position})

    def _next_position(self, page: ListReply, position: str | None) -> str | None:
        return self._stated_next(page)


class CountingPager(Pager):
    """We count our way through the list. A position is the parameter's value, and the entries before it."""

    usual_first: int

    @abstractmethod
    def _step(self, page: ListReply) -> int:
        """How much the parameter grows after this page."""

    def _request(self, first_url: str, position: str | None) -> PageRequest:
        number, _ = self._numbers(position)
        return PageRequest(first_url, {self._table.query_name: number})

    def _next_position(self, page: ListReply, position: str | None) -> str | None:
        number, entries_before = self._numbers(position)
        entries_read = entries_before + page.length
        next_number = self._next_number(page, number, entries_read)
        if next_number is None:
            return None

        most = self._table.most_entries
        if most and entries_read + self._table.size > most:
            raise ListCutOff
        return f"{next_number} {entries_read}"

    def _numbers(self, position: str | None) -> tuple[int, int]:
        if position is None:
            first = self._table.first
            if first is None:
                first = self.usual_first
            return first, 0
        number, entries_before = position.split()
        return int(number), int(entries_before)

    def _next_number(self, page: ListReply, number: int, entries_read: int) -> int | None:
        if self._table.next:
            stated = self._stated_next(page)
            if stated is None:
                return None
            return as_number(stated) or number + self._step(page)
        if self._table.more or not self._is_last(page, entries_read):
            return number + self._step(page)
        return None

    def _is_last(self, page: ListReply, entries_read: int) -> bool:
        """A short page proves nothing by itself, since a server may cap or filter its pages."""
        if not page.length:
            return True
        total = self._total(page)
        if total is not None:
            return entries_read >= total
        return self._table.short_page_ends and page.length < self._table.size

    def _total(self, page: ListReply) -> int | None:
        if self._table.total:
            return as_number(self._table.total.find(page.document))
        if self._table.total_header:
            return as_number(page.reply.headers.get(self._table.total_header))
        return None


class PageNumberPager(CountingPager):
    """Pages are asked for by their number."""

    usual_first = 1

    def _step(self, page: ListReply) -> int:
        return 1


class OffsetPager(CountingPager):
    """Pages are asked for by the number of entries to skip."""

    usual_first = 0

    def _step(self, page: ListReply) -> int:
        return page.length or self._table.size


PAGERS: dict[str, type[Pager]] = {
    "link": LinkPager,
    "next_url": NextUrlPager,
    "cursor": CursorPager,
    "page": PageNumberPager,
    "offset": OffsetPager,
}


def _is_position(value: object) -> bool:
    """Whether a value from the server is fit to be stored and sent back."""
    if isinstance(value, str):
        return value.isprintable() and len(value) <= MAX_URL_LENGTH
    return type(value) is int


def _bad_reply(page: ListReply, fault: str) -> ListClosed:
    return ListClosed(EndReason.FAILED, f"{fault}.", host=page.reply.url.host)
