"""Notices a list that would never end."""

from collections.abc import Sequence

_MOST_EMPTY_PAGES = 10


class Trail:
    """What one list's pages have shown so far, as hashes."""

    __slots__ = ("_empty_pages", "_seen")

    def __init__(self, cursor: str | None) -> None:
        self._seen = {hash(cursor)}
        self._empty_pages = 0

    def fault(self, members: Sequence[int], next_cursor: str) -> str | None:
        """Why the list should not be read past this page, if it should not."""
        if hash(next_cursor) in self._seen:
            return "the server repeated a cursor"
        self._seen.add(hash(next_cursor))
        if not members:
            self._empty_pages += 1
            return "the server sent only empty pages" if self._empty_pages >= _MOST_EMPTY_PAGES else None
        self._empty_pages = 0
        contents = hash(frozenset(members))
        if contents in self._seen:
            return "the server repeated a page"
        self._seen.add(contents)
        return None
