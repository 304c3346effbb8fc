"""Finds the header of a list of keys, and in it the column that holds them."""

import re
from collections.abc import Iterator
from string import ascii_letters
from typing import NamedTuple

from adapters.files.tables.delimiters import Row, sample_rows
from adapters.files.tables.words import plain

MASTODON_COLUMN = "accountaddress"
"""The column of accounts in Mastodon's exports. No key is ever called this."""

_SINGULAR_NAMES = ("key", "account", "acct", "handle", "did", "uri", "url", "seed", "node", "nodeid", "id")
_USER_NAMES = ("username", "screenname", "userid", "accountid", "user", "name")
# These may as well be a title, so a surer header further down wins.
_LOOSE_NAMES = (
    *(name + "s" for name in _SINGULAR_NAMES),
    *(name + ending for name in _USER_NAMES for ending in ("", "s")),
)
_NAMES_SUREST_FIRST = (MASTODON_COLUMN, *_SINGULAR_NAMES, *_LOOSE_NAMES)

_ONLY_WORDS = re.compile(r"[A-Za-z _]+")
_R_NAME = re.compile(r'"(?P<name>[\w.]+)"\s*')
_R_FIRST_ROW = re.compile(r'"1"(?P<delimiter>[ ,;\t])["\d]')


class KeyHeader(NamedTuple):
    """Where a list has its header, and how the rows below it are laid out."""

    line: int
    delimiter: str
    column: int
    """The column that holds the keys."""
    width: int
    may_be_title: bool = False


def header_rank(name: str) -> int | None:
    """Returns how surely a column of this name holds keys, from 0 for the surest. None if it is unknown."""
    if plain(name) not in _NAMES_SUREST_FIRST:
        return None
    return _NAMES_SUREST_FIRST.index(plain(name))


def find_header(head: list[str]) -> KeyHeader | None:
    """Returns the best header in a file's first lines: a sure one, then the highest, then the widest."""
    return min(
        _possible_headers(head),
        key=lambda header: (header.may_be_title, header.line, -header.width),
        default=None,
    )


def _possible_headers(head: list[str]) -> Iterator[KeyHeader]:
    for delimiter in ",;\t":
        rows = sample_rows(head, delimiter)
        yield from _named_headers(rows, delimiter)
        if _is_one_numbered_column(rows):
            yield KeyHeader(rows[0].line, delimiter, column=1, width=2)

    r_header = _r_vector_header(head)
    if r_header:
        yield r_header


def _named_headers(rows: list[Row], delimiter: str) -> Iterator[KeyHeader]:
    """Yields the rows that hold a known name, and stand where a header may."""
    for position, row in enumerate(rows):
        names = [plain(cell) if _ONLY_WORDS.fullmatch(cell) else "" for cell in row.cells]
        name = next((name for name in _NAMES_SUREST_FIRST if name in names), None)
        if name is None:
            continue

        if name == MASTODON_COLUMN or _is_at_top(row, rows[:position]):
            may_be_title = name in _LOOSE_NAMES and len(names) == 1
            yield KeyHeader(row.line, delimiter, names.index(name), len(names), may_be_title)


def _is_at_top(row: Row, rows_above: list[Row]) -> bool:
    """Tells whether a row comes first, or is set apart from a title. Anywhere else, `id` is only a key."""
    if not rows_above:
        return True

    has_gap_above = row.line > rows_above[-1].line + 1
    if not has_gap_above:
        return False
    has_prose_above = all(" " in above.cells[0] for above in rows_above)
    return len(row.cells) > 1 or has_prose_above


def _is_one_numbered_column(rows: list[Row]) -> bool:
    """Spots what pandas and R's `write.csv` make of one column: they put unnamed row numbers before it."""
    if len(rows) < 2 or any(len(row.cells) != 2 for row in rows):
        return False
    name, *numbers = [row.cells[0] for row in rows]
    return not name and all(map(str.isdigit, numbers))


def _r_vector_header(head: list[str]) -> KeyHeader | None:
    """Spots what R's `write.table` makes of a vector. It calls it "x", and names no column of row numbers."""
    if len(head) < 2:
        return None
    name = _quoted_name(head[0])
    if not name:
        return None

    numbered_row = _R_FIRST_ROW.match(head[1])
    if numbered_row:
        return KeyHeader(1, numbered_row["delimiter"], column=1, width=2)

    is_among_letters = any(_is_letter(_quoted_name(line)) for line in head[1:])
    if name == "x" and not is_among_letters:
        return KeyHeader(1, ",", column=0, width=1)
    return None


def _quoted_name(line: str) -> str:
    match = _R_NAME.fullmatch(line)
    return match["name"] if match else ""


def _is_letter(text: str) -> bool:
    return len(text) == 1 and text in ascii_letters
