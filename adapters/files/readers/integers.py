"""Parses integers. Its main work is the fast path, which takes a whole block of lines at once with NumPy."""

import numpy as np
from numpy.typing import NDArray

from adapters.files.readers.id_codes import MOST_DIGITS, PADDED_BASE, Codes
from adapters.files.tables.cells import SPACES

Bytes = NDArray[np.uint8]
Positions = NDArray[np.intp]

_NUMERALS = b"0123456789.+-eE:"  # further columns may hold weights and times
_WHITE_SPACE = b" \t\r\n"
_QUOTE = ord('"')
_ZERO = ord("0")


def is_whole_number(text: str, most_digits: int) -> bool:
    """Tells whether the text is ASCII digits and nothing else. `int` alone would take far more."""
    return text.isdigit() and text.isascii() and len(text) <= most_digits


def integer_pairs(block: bytes, delimiter: str, columns: tuple[int, int], widest: int | None) -> Codes | None:
    """Returns the codes of the ids in two columns of a block of lines, a row for each line.

    Returns None, which leaves the block to be read line by line, unless all lines have equally many cells,
    no more than `widest`, and the two columns hold only digits.
    """
    if not _is_numeric(block, delimiter):
        return None

    text = np.frombuffer(_without_blank_lines(block), np.uint8)
    cells = _cell_bounds(text, delimiter)
    if cells is None:
        return None

    width = cells.shape[1]
    if width <= max(columns):
        return None
    if widest and width > widest:
        return None
    if b'"' in block and not _quotes_enclose_cells(text, cells):
        return None

    id_cells = cells[:, columns].reshape(-1, 2)
    codes = _parse_codes(text, starts=id_cells[:, 0], stops=id_cells[:, 1])
    if codes is None:
        return None
    return codes.reshape(-1, 2)


def _is_numeric(block: bytes, delimiter: str) -> bool:
    allowed = _NUMERALS + _WHITE_SPACE
    if delimiter != SPACES:
        allowed += delimiter.encode() + b'"'
    return not block.translate(None, allowed)


def _without_blank_lines(block: bytes) -> bytes:
    block = block.replace(b"\r", b"\n")
    while b"\n\n" in block:
        block = block.replace(b"\n\n", b"\n")
    return block.lstrip(b"\n")


def _cell_bounds(text: Bytes, delimiter: str) -> Positions | None:
    """Returns the start and the stop of each cell of each line, if all lines have equally many full cells."""
    in_cell = (text > _QUOTE) & (text != ord(delimiter))  # white space comes before the quote in ASCII
    bounds = np.flatnonzero(np.diff(in_cell, prepend=False))
    line_ends = np.flatnonzero(text == ord("\n"))
    if not len(bounds) or len(bounds) % (2 * len(line_ends)):
        return None

    # Deal the cells out evenly, and then check that each has landed on its own line.
    cells = bounds.reshape(len(line_ends), -1, 2)
    row_starts = cells[:, 0, 0]
    row_stops = cells[:, -1, 1]
    if (row_stops > line_ends).any() or (row_starts[1:] < line_ends[:-1]).any():
        return None

    if delimiter != SPACES and not _has_one_delimiter_per_gap(text, cells, delimiter):
        return None
    return cells


def _has_one_delimiter_per_gap(text: Bytes, cells: Positions, delimiter: str) -> bool:
    delimiters = np.flatnonzero(text == ord(delimiter))
    gap_starts = cells[:, :-1, 1].ravel()
    gap_stops = cells[:, 1:, 0].ravel()
    if len(delimiters) != len(gap_starts):
        return False
    return bool((gap_starts <= delimiters).all() and (delimiters <= gap_stops).all())


def _quotes_enclose_cells(text: Bytes, cells: Positions) -> bool:
    """Tells whether every quote is one of a pair that stands directly round a cell."""
    is_quote = text == _QUOTE
    is_enclosed = is_quote[cells[..., 0] - 1] & is_quote[cells[..., 1]]
    return bool(np.count_nonzero(is_quote) == 2 * np.count_nonzero(is_enclosed))


def _parse_codes(text: Bytes, starts: Positions, stops: Positions) -> Codes | None:
    """Returns the code of each cell, or None if some cell is not an integer that fits a code."""
    lengths = stops - starts
    longest = int(lengths.max())
    is_padded = (text[starts] == _ZERO) & (lengths > 1)
    if longest > MOST_DIGITS or (lengths[is_padded] == MOST_DIGITS).any():
        return None

    # All cells are read together, aligned at their right ends, one decimal place at a time.
    small_lengths = lengths.astype(np.uint8)
    codes = np.zeros(len(starts), np.uint64)
    positions = stops - longest
    for place in range(longest, 0, -1):
        digits = text.take(positions, mode="clip") - np.uint8(_ZERO)
        digits *= small_lengths >= place  # a shorter cell has no digit in this place
        if digits.max() > 9:
            return None
        codes *= np.uint64(10)
        codes += digits
        positions += 1

    codes[is_padded] += np.uint64(PADDED_BASE) + np.uint64(10) ** small_lengths[is_padded]
    return codes
