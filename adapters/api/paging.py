"""The five kinds of paging. Each turns a reply into the next page's position, and that into a request."""

from abc import ABC, abstractmethod
from typing import Any, NamedTuple
from urllib.parse import unquote

from adapters.api.description import PagingTable, digest
from adapters.api.mistakes import unusable
from adapters.api.records import as_number
from adapters.http import Reply
from adapters.http.urls import MAX_URL_LENGTH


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
        remarks = [self._missing_total(page)]
        if page.length >= self._table.size:
            remarks.append(self.missing_next(page))
        return list(filter(None, remarks))

    def missing_next(self, page: ListReply) -> str | None:
        """Says so if the reply lacks the place for a next page. A list's last page may lack it too."""
        path = self._table.next
        if path is None or path.is_in(page.document):
            return None
        return path.not_found("paging.next", page.document)

    def _missing_total(self, page: ListReply) -> str | None:
        path = self._table.total
        if path and as_number(path.find(page.document)) is None:
            return path.not_found("paging.total", page.document)
        if self._table.total_header:
            return _missing_header(self._table.total_header, page.reply)
        return None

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
            raise unusable(more.not_found("paging.more", page.document), page.reply)
        return not more.find(page.document)

    def _stated_next(self, page: ListReply) -> str | None:
        """What the reply holds at `paging.next`. Null, false, 0 and empty text all end a list."""
        path = self._table.next
        assert path is not None
        value = path.find(page.document)
        if not value or value == "0":
            said_to_go_on = self._table.more is not None
            if not said_to_go_on:
                return None
        elif _is_position(value):
            return str(value)
        raise unusable(path.not_found("paging.next", page.document), page.reply)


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
            raise unusable("the link to the next page is not a usable address", page.reply)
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

    def missing_next(self, page: ListReply) -> str | None:
        return _missing_header("Link", page.reply)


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


def _missing_header(name: str, reply: Reply) -> str | None:
    if name in reply.headers:
        return None
    return f"The reply has no {name} header. It has: {', '.join(reply.headers)}"
