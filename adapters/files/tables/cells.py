"""Splits a row into cells. Unlike the csv module, it trims bare cells and keeps quoted ones as they are."""

import re
from functools import cache
from typing import NamedTuple

from adapters.files.tables.preamble import COMMENT_MARKS
from adapters.files.text import limits
from adapters.files.text.faults import Malformed
from adapters.files.text.lines import BLANKS, Lines

SPACES = " "
"""The delimiter that stands for any run of white space."""

_UP_TO_CLOSING_QUOTE = re.compile(r'((?:[^"]++|"")*+)"')
_SPECIAL_CHARACTER = re.compile(r'[",;|\x00-\x1f]')  # a quote, a delimiter or a control character


class _CellSyntax(NamedTuple):
    """The patterns that find a cell under one delimiter."""

    padding: re.Pattern[str]
    """What may stand before a cell."""
    bare: re.Pattern[str]
    """A cell without quotes."""
    ending: re.Pattern[str]
    """What follows a cell. Its group `more` matches if another cell comes."""


def split_cells(line: str, delimiter: str, lines: Lines) -> list[str]:
    """The cells of the row that begins on `line`. A quoted cell with line breaks goes on in `lines`."""
    if '"' in line:
        return _split_quoted(line, delimiter, lines)
    if delimiter == SPACES:
        return line.strip(BLANKS).split()
    return [cell.strip(BLANKS) for cell in line.split(delimiter)]


def quote_cell(text: str, *, always: bool = False) -> str:
    """Quotes `text` if it would otherwise be split, trimmed or taken for a comment."""
    would_be_lost = text.startswith(COMMENT_MARKS) or text != text.strip(BLANKS)
    if always or would_be_lost or _SPECIAL_CHARACTER.search(text):
        return '"' + text.replace('"', '""') + '"'
    return text


def read_quoted(line: str, start: int, lines: Lines) -> tuple[str, str, int]:
    """Reads a quoted cell from `start`, which is just after its opening quote.

    Gives the cell's text, the line on which it closes, and the place in that line after the closing quote.
    """
    opened_on = lines.number
    parts = []
    size = 0

    closing = _UP_TO_CLOSING_QUOTE.match(line, start)
    while closing is None:
        parts.append(line[start:])
        size += len(line)

        line = next(lines, "")
        start = 0
        if not line or size > limits.LINE_BYTES:
            raise _unclosed(opened_on)
        closing = _UP_TO_CLOSING_QUOTE.match(line)

    parts.append(closing[1])
    return "".join(parts).replace('""', '"'), line, closing.end()


def _split_quoted(line: str, delimiter: str, lines: Lines) -> list[str]:
    padding, bare, ending = _syntax(delimiter)
    cells = []
    at = 0
    while True:
        start = _end_of(padding, line, at)
        end = None

        if line.startswith('"', start):
            opened_on = lines.number
            text, line, at = read_quoted(line, start + 1, lines)
            end = ending.match(line, at)
            if end is None and lines.number != opened_on:
                raise _unclosed(opened_on)

        if end is None:  # no quotes, or quotes that are part of the text: "Weird" Al
            at = _end_of(bare, line, start)
            text = line[start:at].strip(BLANKS)
            end = ending.match(line, at)

        cells.append(text)
        if end is None or not end["more"]:
            return cells
        at = end.end()


def _unclosed(line: int) -> Malformed:
    return Malformed("a quote opens here and is not closed. Close it or remove it.", line)


def _end_of(pattern: re.Pattern[str], line: str, start: int) -> int:
    match = pattern.match(line, start)
    return match.end() if match else start


@cache
def _syntax(delimiter: str) -> _CellSyntax:
    if delimiter == SPACES:
        padding = rf"[\s{BLANKS}]*"
        bare = r"\S*"
        ending = rf"[{BLANKS}]*+\Z|(?P<more>\s+)"
    else:
        mark = re.escape(delimiter)
        padding = f"[{BLANKS.replace(delimiter, '')}]*+"
        bare = f"[^{mark}]*"
        ending = rf"{padding}(?:(?P<more>{mark})|\Z)"
    return _CellSyntax(re.compile(padding), re.compile(bare), re.compile(ending))
