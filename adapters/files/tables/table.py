"""Every table is read as delimited text, whatever held it, so that one set of rules applies to all."""

import json
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from adapters.files.tables.cells import quote_cell, split_cells
from adapters.files.tables.preamble import is_content
from adapters.files.text.faults import Malformed, listed
from adapters.files.text.lines import Lines

_CHUNK_CHARACTERS = 1 << 18
_ENTRIES_PER_ROW = 2000
_EXACT_FLOATS = 1e15  # a spreadsheet keeps 15 digits

_PLAIN_TYPES = {str, int, bool}
_PLAIN_LINE = re.compile(r"\w[\w,@.:/-]*")


@dataclass
class Table:
    """The lines of one table, and what its container says of them. None means that the text must tell."""

    lines: Lines
    suffix: str = ""
    format: str | None = None
    """What to call the format in a report."""
    delimiter: str | None = None
    names: list[str] | None = None
    """The columns' names, which are then not among the lines."""
    title: str = ""
    """What to call the table among the others of its file."""
    exact: bool = False
    """A program gave the cells, so none is a stray header or an escaped formula."""
    directed: bool | None = None
    lone_nodes: list[str] = field(default_factory=list)
    """Nodes named outside the rows. The list is complete once the lines are read."""

    def rows(self, delimiter: str) -> Iterator[list[str]]:
        """Reads on, and gives the cells of each row that holds data."""
        for line in self.lines:
            if is_content(line):
                yield split_cells(line, delimiter, self.lines)


@dataclass
class Bundle:
    """The tables of one file."""

    tables: list[Table]
    nodes: Table | None = None
    """A table that declares the nodes, with their ids in its first column."""
    rivals: list[str] = field(default_factory=list)
    """The titles of a document's tables, if it has several. Unlike a workbook's sheets, none comes first."""

    def refuse_rivals(self) -> None:
        """Refuses a document of several tables, for a reader that can take only one."""
        if self.rivals:
            titles = listed(self.rivals)
            raise Malformed(f"the file holds several tables: {titles}. Save one in a file of its own.")


def table_of(format: str, names: Iterable[object] | None, rows: Iterable[Sequence[object]]) -> Table:
    """A table of Python values. The rows are not touched until its lines are read."""
    return Table(
        Lines(chunks_of(csv_lines(rows))),
        format=format,
        delimiter=",",
        names=None if names is None else list(map(cell_text, names)),
        exact=True,
    )


def csv_lines(rows: Iterable[Sequence[object]]) -> Iterator[str]:
    """Writes rows of values as CSV, without line ends. A row with a long list takes several lines."""
    for row in rows:
        # Most rows need no quotes, and this way is much quicker.
        if _PLAIN_TYPES.issuperset(map(type, row)):
            line = ",".join(map(str, row))
            has_comma_in_cell = line.count(",") >= len(row)
            if _PLAIN_LINE.fullmatch(line) and not has_comma_in_cell:
                yield line
                continue

        for part in _in_parts(row):
            yield ",".join([quote_cell(cell_text(cell)) for cell in part])


def _in_parts(row: Sequence[object]) -> Iterator[Sequence[object]]:
    """Spreads long lists over several rows, which keeps each within the limit of a line."""
    if list not in map(type, row):
        yield row
        return

    longest = max(len(cell) for cell in row if isinstance(cell, list))
    for start in range(0, max(longest, 1), _ENTRIES_PER_ROW):
        stop = start + _ENTRIES_PER_ROW
        yield [cell[start:stop] if isinstance(cell, list) else cell for cell in row]


def chunks_of(lines: Iterable[str]) -> Iterator[bytes]:
    """Ends each line, and gathers the lines into chunks of UTF-8."""
    batch: list[str] = []
    size = 0
    for line in lines:
        batch += line, "\n"
        size += len(line) + 1
        if size > _CHUNK_CHARACTERS:
            yield _encoded(batch)
            batch = []
            size = 0
    yield _encoded(batch)


def _encoded(texts: list[str]) -> bytes:
    return "".join(texts).encode(errors="backslashreplace")


def cell_text(value: object) -> str:
    """The text that stands for a value in a cell. A list becomes JSON, and a missing value is empty."""
    if isinstance(value, str):
        return value
    if value is None:
        return ""
    if isinstance(value, float):
        return _float_text(value)
    if isinstance(value, list):
        entries = [entry if isinstance(entry, list | dict) else cell_text(entry) for entry in value]
        return json.dumps(entries, ensure_ascii=False, default=str)
    if isinstance(value, bytes):
        return value.decode(errors="backslashreplace")
    return str(value)


def _float_text(value: float) -> str:
    """Writes 7.0 as 7, since spreadsheets and pandas hold whole numbers as floats."""
    if math.isnan(value):
        return ""
    if not value.is_integer():
        return str(value)
    if abs(value) >= _EXACT_FLOATS:
        return f"{value:.16E}"  # this shows that the id may have been rounded
    return str(int(value))
