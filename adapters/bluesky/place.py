"""A place in a list: the server's cursor, and enough history to notice a list that never ends."""

from typing import NamedTuple, Self

import orjson

MAX_EMPTY_PAGES = 20
_MAX_TOKEN = 500


class Place(NamedTuple):
    token: str = ""
    pages: int = 0
    empty_in_a_row: int = 0
    landmark: str = ""
    """The token after 1, 2, 4, 8... pages. A loop of any length comes back to one (Brent's method)."""

    @classmethod
    def load(cls, cursor: str | None) -> Self:
        return cls(*orjson.loads(cursor)) if cursor else cls()

    def advance(self, token: object, *, empty: bool) -> str | None:
        """The next page's cursor, or None if `token` leads nowhere new."""
        if not (isinstance(token, str) and token.isprintable() and len(token) <= _MAX_TOKEN):
            return None
        pages, empty_in_a_row = self.pages + 1, self.empty_in_a_row + 1 if empty else 0
        if token in (self.token, self.landmark) or empty_in_a_row >= MAX_EMPTY_PAGES:
            return None
        landmark = token if pages.bit_count() == 1 else self.landmark
        return orjson.dumps([token, pages, empty_in_a_row, landmark]).decode()
