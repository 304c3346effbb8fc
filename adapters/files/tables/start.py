"""Finds the row where a table begins, below any title, and whether that row is a header."""

import re

from adapters.files.tables import headers, values, words
from adapters.files.tables.delimiters import TITLE_ROWS, Row, cells_of
from adapters.files.tables.values import Grid
from adapters.files.text.faults import Malformed

# A first cell with one of these names is enough to make its row a header.
_KEY_NAMES = {
    *("id", "name", "node", "user", "userid", "username"),
    *("account", "acct", "handle", "domain", "instance"),
}
_SMALL_NUMBER_DIGITS = 6

_FOLLOW_WORD = re.compile(r"(?<![a-z])(?:follow|subscriber)", re.IGNORECASE)
_SERIAL_ENDING = re.compile(r"(?<!\d)\d++$|[A-Z]$|(?<=_)[a-z]$")  # of n1, userA and user_a


def find_start(rows: list[Row], asked: tuple[str, str] | None) -> tuple[int, bool]:
    """The index of the first row below any title, and whether that row is a header.

    `asked` are the columns that the user named, if any.
    """
    header = _sure_header(rows, asked)
    if header is None:
        header = _header_below_details(rows)
    if header is not None:
        return header, True

    for at, row in enumerate(rows[:TITLE_ROWS]):
        below = rows[at + 1 :]
        if _is_likely_header(row.cells, cells_of(below)):
            return at, True
        if not _may_be_title(row, below):
            return _start_without_header(rows, at), False
    return 0, False


def _sure_header(rows: list[Row], asked: tuple[str, str] | None) -> int | None:
    """The index of the first row whose names leave no doubt that it is the header."""
    for at, row in enumerate(rows[:TITLE_ROWS]):
        if _has_asked_names(row, asked) or _is_sure_header(row.cells, cells_of(rows[at + 1 :])):
            _refuse_edges_above(rows[:at], row)
            return at
    return None


def _has_asked_names(row: Row, asked: tuple[str, str] | None) -> bool:
    if asked is None:
        return False

    names = {words.plain(name) for name in asked if not name.strip().isdigit()}
    return bool(names) and names.issubset(map(words.plain, row.cells))


def _is_sure_header(cells: list[str], below: Grid) -> bool:
    if not headers.sure_pair(cells):
        return False
    if not below:
        return True

    # A title such as "Links from A to B" has the words of a header, but is wider than the table.
    if len(cells) > len(below[0]) and headers.sure_pair(below[0]):
        return False
    may_be_prose = {"from", "to"}.issubset(map(str.lower, cells))
    is_too_wide = len(cells) > 1 + max(map(len, below))
    return not (may_be_prose and is_too_wide)


def _refuse_edges_above(above: list[Row], header: Row) -> None:
    for row in above:
        if len(row.cells) == len(header.cells) and _begin_with_ids([row]):
            raise Malformed(
                f"this looks like an edge, but the header is on line {header.line}. Move it up.", row.line
            )


def _header_below_details(rows: list[Row]) -> int | None:
    """The index of a header that a gap parts from rows such as `Exported by,Ann`, which look like edges."""
    places = range(1, min(len(rows) - 1, TITLE_ROWS))
    at = next((at for at in places if _has_gap(rows[at - 1], rows[at])), None)
    if at is None:
        return None

    names = rows[at].cells
    below = cells_of(rows[at + 1 :])
    if any(_begins_with_node(row, below) for row in rows[:at]):
        return None

    is_named = headers.likely_pair(names) or words.are_column_words(names)
    if is_named and _is_likely_header(names, below):
        return at
    return None


def _is_likely_header(cells: list[str], below: Grid) -> bool:
    """Whether a row is a header, judged by its words and by how it differs from the rows below it."""
    if _numbers_the_columns(cells, below):
        return True
    if _looks_like_data(cells, below):
        return False

    fits_the_rows = len(cells) in map(len, below)
    pair = headers.likely_pair(cells)
    if pair is not None:
        if not _has_lookalike(cells[pair[0]], below):  # n1,n2 above n3,n4 is an edge
            return True
    elif below and not fits_the_rows:
        return False

    if fits_the_rows:
        if words.plain(cells[0]) in _KEY_NAMES:
            return True
        if _speaks_of_follows(cells, below):
            return True
    return words.are_column_words(cells) or _has_words_over_values(cells, below)


def _numbers_the_columns(cells: list[str], below: Grid) -> bool:
    """Whether the row is the `0,1,2` that pandas writes over columns without names."""
    has_index = not cells[0]
    numbers = cells[1:] if has_index else cells
    if len(numbers) < 2 or not below:
        return False
    if not values.count_up(numbers, start=0):
        return False

    # Above small numbers, `0,1` may as well be an edge. Only the index's empty name then shows a header.
    return has_index or not any(map(_is_small_number, _ends(below)))


def _is_small_number(cell: str) -> bool:
    return cell.isdigit() and len(cell) <= _SMALL_NUMBER_DIGITS


def _looks_like_data(cells: list[str], below: Grid) -> bool:
    if len(cells) < 2:
        return True
    if not below and len(cells[0]) == 1:  # a file of just `u,v` is one edge
        return True
    return any(map(values.kind, cells)) or _recurs(cells[:2], below)


def _has_lookalike(name: str, below: Grid) -> bool:
    """Whether a cell below belongs to the same series as `name`, as `n3` does with `n1`."""
    series = _series(name)
    return any(_series(cell) == series for row in below for cell in row)


def _series(cell: str) -> str:
    if len(cell) == 1 and cell.isalpha():
        return "letter"
    return _SERIAL_ENDING.sub("#", cell)


def _speaks_of_follows(cells: list[str], below: Grid) -> bool:
    """Whether a cell speaks of following while none below does. An id such as `follower_1` does not count."""
    unnumbered = [cell for cell in cells if not any(map(str.isdecimal, cell))]
    if not any(map(_FOLLOW_WORD.search, unnumbered)):
        return False
    return not any(_FOLLOW_WORD.search(cell) for row in below for cell in row)


def _has_words_over_values(cells: list[str], below: Grid) -> bool:
    """Whether enough of the row's words stand over columns of numbers or addresses to be their names."""
    kinds = [_kind_under(cell, values.column(below, at)) for at, cell in enumerate(cells)]
    first, second, *further = kinds
    if any(further):
        return True
    if first:
        return bool(second or further)
    return second == "number" and len(below) > 1


def _kind_under(name: str, column: list[str]) -> str | None:
    """The kind of the column's values, unless `name` is just a missing value among them."""
    if not name or values.is_missing(name):
        return None
    return values.common_kind(column)


def _may_be_title(row: Row, below: list[Row]) -> bool:
    if not below or values.kind(row.cells[0]):
        return False
    if len(row.cells) == 1:
        return True
    if _begin_with_ids([row]) or _begins_with_node(row, cells_of(below)):
        return False

    is_double_spaced = len(below) > 1 and _has_gap(below[0], below[1])
    if _has_gap(row, below[0]) and not is_double_spaced:
        return True

    data = below[1:] or below  # the next row may be a title too
    return all(len(other.cells) != len(row.cells) for other in data)


def _start_without_header(rows: list[Row], at: int) -> int:
    """Where the edges begin, if the rows above `at` may be titles. In doubt, no row is skipped."""
    if at == 0:
        return 0

    is_prose = all(map(_is_phrase, rows[:at]))
    if is_prose and _has_gap(rows[at - 1], rows[at]):
        return at
    if _begin_with_ids(rows[at:]):
        return at
    return 0


def _is_phrase(row: Row) -> bool:
    return len(row.cells) == 1 and " " in row.cells[0]


def _has_gap(upper: Row, lower: Row) -> bool:
    return lower.line > upper.line + 1


def _begins_with_node(row: Row, below: Grid) -> bool:
    """Whether the row's first cell is a number, an address, or an end of an edge below."""
    return bool(values.kind(row.cells[0])) or _recurs(row.cells[:1], below)


def _begin_with_ids(rows: list[Row]) -> bool:
    """Whether the rows' first two cells are nearly all numbers, or nearly all addresses."""
    return values.common_kind(_ends(cells_of(rows))) is not None


def _recurs(cells: list[str], below: Grid) -> bool:
    """Whether one of the cells is an end of an edge below. A repeat of the very same row does not count."""
    others = [row for row in below if row[:2] != cells]
    return any(cell in cells for cell in _ends(others) if cell)


def _ends(grid: Grid) -> list[str]:
    """The first two cells of each row."""
    return [cell for row in grid for cell in row[:2]]
