"""Errors and warnings for replies that a description misreads."""

import logging

from adapters.errors import ListClosed
from adapters.http import Reply
from adapters.shortfall import lacks_pages
from adapters.types import Account, Direction, EndReason

log = logging.getLogger("outprobe")


def unusable(fault: str, reply: Reply) -> ListClosed:
    """The error for a reply that does not fit the description."""
    return ListClosed(EndReason.FAILED, f"{fault}.", host=reply.url.host)


class MistakeWatch:
    """Compares the lists of one direction with their counts, and gives one warning in a run at most."""

    def __init__(self, direction: Direction, page_size: int | None, *, is_quiet: bool) -> None:
        self._direction = direction
        self._page_size = page_size
        self._is_quiet = is_quiet
        self._lengths: dict[str, int] = {}
        """By its owner's key, the entries so far of each unfinished list that this run began."""

    def add_page(self, owner: Account, entries: int, *, is_first: bool) -> None:
        if is_first:
            self._lengths[owner.key] = entries
        elif owner.key in self._lengths:
            self._lengths[owner.key] += entries

    def end_list(self, owner: Account, last_page: int) -> str | None:
        """Says how far the list fell short of its count, if it seems to lack pages."""
        length = self._lengths.pop(owner.key, None)
        count = owner.followers if self._direction is Direction.FOLLOWERS else owner.following
        if length is None or count is None:
            return None
        if not lacks_pages(count=count, length=length, last_page=last_page, page_size=self._page_size):
            return None
        return f"A list of {self._direction} ended after {length:,}, though its count is {count:,}."

    def warn(self, message: str) -> None:
        if not self._is_quiet:
            log.warning("%s Try the description with `outprobe check-source`.", message)
        self._is_quiet = True
