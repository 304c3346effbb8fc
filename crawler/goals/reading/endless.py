"""Notices a list that would never end."""

from array import array
from collections.abc import Sequence

from crawler.goals.contract import FetchedPage
from crawler.graph import FOLLOWING
from crawler.state.lists import ListId

_MOST_BARREN_PAGES = 10
_MOST_PAGES_OF_A_GAP = 1_000
"""The bound on empty pages in a row where the count leaves room for them, since a count may be a lie."""
_ENTRIES_BEHIND_AN_EMPTY_PAGE = 100
"""Bluesky counts accounts that it has taken down, and sends an empty page for each hundred in a row."""
_ENTRIES_KEPT = 2_000


class EndlessLists:
    """Keeps an `EndlessCheck` for each list that is being read. A dataset's lists need none."""

    def __init__(self, *, live: bool) -> None:
        self._live = live
        self._checks: dict[ListId, EndlessCheck] = {}

    def check(self, fetched: FetchedPage, entries: Sequence[int]) -> str | None:
        """Takes in a page, and returns why the list should be read no further, if it should not."""
        check = self._checks.pop(fetched.list_id, None)
        page = fetched.page
        if page.cursor is None or not self._live:
            return None
        if check is None or fetched.cursor is None:
            check = EndlessCheck(fetched.cursor)

        check.take_count(_stated_count(fetched))
        fault = check.fault(entries, page.cursor, left_out=len(page.neighbours) - len(entries))
        if fault is None:
            self._checks[fetched.list_id] = check
        return fault

    def forget(self, list_id: ListId) -> None:
        self._checks.pop(list_id, None)


class EndlessCheck:
    """What one list's pages have shown so far: hashes of them, and their latest entries."""

    __slots__ = ("_barren_pages", "_count", "_entries", "_passed", "_seen")

    def __init__(self, cursor: str | None) -> None:
        self._seen = {hash(cursor)}
        self._entries = array("i")
        self._barren_pages = 0
        self._count = 0
        self._passed = 0
        """How much of the count the pages so far account for."""

    def take_count(self, count: int | None) -> None:
        """Takes in the list's length, if a page states it."""
        if count is not None:
            self._count = count

    def fault(self, entries: Sequence[int], next_cursor: str, *, left_out: int = 0) -> str | None:
        """Why the list should not be read past this page, if it should not.

        `left_out` counts the page's forgotten accounts, which may well be new to the list.
        """
        if hash(next_cursor) in self._seen:
            return "the server repeated a cursor"
        contents = frozenset(entries)
        if contents and hash(contents) in self._seen:
            return "the server repeated a page"
        self._seen |= {hash(next_cursor), hash(contents)}

        new = contents.difference(self._entries)
        self._entries.extend(new)
        del self._entries[:-_ENTRIES_KEPT]
        if new or left_out:
            self._passed += len(new) + left_out
            self._barren_pages = 0
            return None

        self._barren_pages += 1
        self._passed += _ENTRIES_BEHIND_AN_EMPTY_PAGE
        may_be_gap = not contents and self._passed <= self._count
        most_pages = _MOST_PAGES_OF_A_GAP if may_be_gap else _MOST_BARREN_PAGES
        if self._barren_pages >= most_pages:
            return "the server sent only empty pages, or entries that it had sent before"
        return None


def _stated_count(fetched: FetchedPage) -> int | None:
    owner = fetched.page.subject
    if owner is None:
        return None
    _, direction = fetched.list_id
    return owner.following if direction == FOLLOWING else owner.followers
