"""Samples a table's first rows, and finds what separates its columns."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from adapters.files.tables import headers, values
from adapters.files.tables.cells import SPACES, split_cells
from adapters.files.tables.preamble import is_content
from adapters.files.text.faults import Malformed
from adapters.files.text.lines import BLANKS, lines_of

TITLE_ROWS = 20
"""How far down a header is looked for."""

EXCEL_HINT = re.compile(r'"?sep=([,;|\t :])"?[,;\s]*', re.IGNORECASE)
"""A line such as `sep=;`, which tells Excel the delimiter."""

_SAMPLED_COLUMNS = 16_384  # as many as a spreadsheet has
_HALF = 0.5

# The same marks, in the order in which they win a tie.
_MARKS = ("\t", ";", ",", "|")
_MARKS_IN_HEADER = (",", ";", "|", "\t")

# Lines in which spaces part the ids, and any comma belongs to a value.
_SPACED_LINE = re.compile(
    r"\s*\d+\s+\d+(?:\s+[^,;|\s]|\s*$)"  # two integers
    r"|\s*\S+ \S+ \{.*\}\s*$"  # networkx's two ids and a dictionary
    r'|\s*"[^"]*" +"'  # two quoted ids
)


class Row(NamedTuple):
    """The cells of a sampled row, and the number of the line that it ends on."""

    line: int
    cells: list[str]


def cells_of(rows: Sequence[Row]) -> values.Grid:
    return [row.cells for row in rows]


def sample_rows(head: Sequence[str], delimiter: str) -> list[Row]:
    """The rows of `head` that hold anything, with long cells cut and empty last cells dropped."""
    rows = []
    lines = lines_of(head)
    with suppress(Malformed):  # the sample may end inside a quoted cell; the real pass reports faults
        for line in lines:
            if not is_content(line) or EXCEL_HINT.fullmatch(line):
                continue

            cells = _trimmed(split_cells(line, delimiter, lines))
            if cells:
                rows.append(Row(lines.number, cells))
    return rows


def _trimmed(cells: list[str]) -> list[str]:
    kept = [cell[: values.SAMPLED_CHARACTERS] for cell in cells[:_SAMPLED_COLUMNS]]
    while kept and not kept[-1]:
        kept.pop()
    return kept


def find_delimiter(head: Sequence[str], suffix: str) -> str:
    """The delimiter of a table that begins with `head`. Excel's hint decides, then a header, then rows."""
    if not head:
        return SPACES

    hint = EXCEL_HINT.fullmatch(head[0])
    if hint:
        return hint[1]

    samples = {mark: sample_rows(head, mark) for mark in (*_MARKS, SPACES)}
    for mark in _MARKS_IN_HEADER:
        if any(_is_header(row, mark) for row in samples[mark][:TITLE_ROWS]):
            return mark

    if _is_spaced(head, suffix):
        return SPACES
    return _best_at_splitting(samples)


def mark_in_most(lines: Sequence[str]) -> str:
    """The first delimiter that stands in more than half the lines, or white space if none does."""
    for mark in _MARKS:
        marked = [line for line in lines if mark in line]
        if len(marked) > _HALF * len(lines):
            return mark
    return SPACES


def _is_header(row: Row, mark: str) -> bool:
    """Whether `mark` has split the row into a sure header, and left no other mark in its two names."""
    pair = headers.sure_pair(row.cells)
    if pair is None:
        return False

    other_marks = set(_MARKS) - {mark}
    return all(other_marks.isdisjoint(row.cells[at]) for at in pair)


def _is_spaced(head: Sequence[str], suffix: str) -> bool:
    """Whether most lines plainly have white space between their ids, and the file is no TSV."""
    content = [line.strip(BLANKS) for line in head if is_content(line)]
    if suffix in (".tsv", ".tab") and all("\t" in line for line in content):
        return False
    return values.share(_SPACED_LINE.match, content) > _HALF


def _best_at_splitting(samples: dict[str, list[Row]]) -> str:
    """The mark that splits the most rows, or white space if no mark splits enough of them."""
    split = {mark: values.share(_is_split, rows) for mark, rows in samples.items()}
    clean = {mark: values.share(_has_clean_ends, rows) for mark, rows in samples.items()}
    best = max(_MARKS, key=lambda mark: (split[mark], clean[mark]))

    has_some_tabs = best == "\t" and split[best] < 1
    widths_by_spaces = {len(row.cells) for row in samples[SPACES]}
    if has_some_tabs and len(widths_by_spaces) == 1:
        return SPACES  # tabs on some lines, spaces on others

    if split[best] >= _HALF:
        return best
    if split[best] >= split[SPACES] > 0:
        return best
    return SPACES


def _is_split(row: Row) -> bool:
    return len(row.cells) > 1


def _has_clean_ends(row: Row) -> bool:
    """Whether the row's first two cells are free of all marks."""
    ends = "".join(row.cells[:2])
    return not any(mark in ends for mark in _MARKS)
