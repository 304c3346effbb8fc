"""Reads a review sheet as a spreadsheet has saved it. Columns are found by their names, wherever they are."""

import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from adapters.errors import BadInput
from adapters.files.containers.opening import open_content
from adapters.files.lists.reading import cell_at
from adapters.files.tables.cells import split_cells
from adapters.files.tables.delimiters import TITLE_ROWS
from adapters.files.tables.table import Bundle, Table
from adapters.files.text.faults import Malformed, quoted
from adapters.files.text.lines import BLANKS, Lines, lines_of
from adapters.files.text.source import Source, open_source

_NEEDED = ("id", "decision")
_DELIMITERS = (",", ";", "\t", "|")
_ANY_BYTES = "latin-1"


class SheetRow(NamedTuple):
    """What a row of a review sheet says. Its `decision` and `tag` are in lower case, and may be empty."""

    number: int
    """As a spreadsheet counts rows, from 1."""
    id: str
    decision: str
    tag: str


class ReviewSheet(NamedTuple):
    """The rows of a review sheet, and the names of the columns in which anything is written."""

    rows: list[SheetRow]
    filled_columns: set[str]


class _Header(NamedTuple):
    """The row that names a sheet's columns."""

    line: int
    delimiter: str
    names: list[str]


def read_review_sheet(path: Path) -> ReviewSheet:
    """Reads every table of the file that has the columns `id` and `decision`."""
    # The columns that matter are in ASCII, so a code page that cannot be told does no harm.
    with suppress(BadInput):
        return _read(path, encoding=None)
    return _read(path, encoding=_ANY_BYTES)


def _read(path: Path, encoding: str | None) -> ReviewSheet:
    sheet = ReviewSheet([], set())
    with open_source(path) as source:
        headed = [(table, _find_header(table)) for table in _tables(source, encoding)]
        if not any(header for _, header in headed):
            raise Malformed("no row names the columns id and decision. Is it a sheet from `outprobe review`?")

        for table, header in headed:
            if header:
                _read_rows(table, header, sheet)
    return sheet


def _tables(source: Source, encoding: str | None) -> list[Table]:
    content = open_content(source, encoding)
    if isinstance(content, Bundle):
        return content.tables

    _, chunks = content
    return [Table(Lines(chunks))]


def _find_header(table: Table) -> _Header | None:
    if table.names is not None:
        return _as_header(0, ",", table.names)

    head = table.lines.head(TITLE_ROWS, lambda line: bool(line.strip(BLANKS + ",;")))
    for number, line in enumerate(head, 1):
        for delimiter in _DELIMITERS:
            header = _as_header(number, delimiter, _cells_of_one_line(line, delimiter))
            if header:
                return header
    return None


def _cells_of_one_line(line: str, delimiter: str) -> list[str]:
    try:
        return split_cells(line, delimiter, lines_of([]))
    except Malformed:  # a cell that goes on in the next line, which no header has
        return []


def _as_header(line: int, delimiter: str, cells: list[str]) -> _Header | None:
    names = [_plain(cell) for cell in cells]
    if not set(_NEEDED).issubset(names):
        return None

    for name in _NEEDED:
        if names.count(name) > 1:
            raise Malformed(f"two columns are called {quoted(name)}. Rename one of them.")
    return _Header(line, delimiter, names)


def _read_rows(table: Table, header: _Header, sheet: ReviewSheet) -> None:
    table.lines.skip_to(header.line + 1)
    for number, cells in enumerate(_cells_by_row(table, header.delimiter), header.line + 1):
        names = [cell_at(header.names, column) for column in range(len(cells))]
        filled = {name: cell for name, cell in zip(names, cells, strict=True) if cell}
        if not filled:
            continue

        sheet.filled_columns.update(filled)
        decision = _plain(filled.get("decision", ""))
        tag = _plain(filled.get("check", ""))
        sheet.rows.append(SheetRow(number, filled.get("id", ""), decision, tag))


def _cells_by_row(table: Table, delimiter: str) -> Iterator[list[str]]:
    """Every row. None is a comment, since an account's name may begin with #."""
    for line in table.lines:
        yield split_cells(line, delimiter, table.lines)


def _plain(cell: str) -> str:
    return unicodedata.normalize("NFKC", cell).strip(BLANKS).lower()
