"""Tells a table of seeds from a plain list, and splits the table into its header and its rows."""

from adapters.files.lists.found_seeds import Recognise
from adapters.files.lists.key_headers import KeyHeader, find_header
from adapters.files.lists.record_addresses import is_record_uri
from adapters.files.lists.seed_tables import NumberedRow, SeedTable
from adapters.files.tables import values, words
from adapters.files.tables.cells import SPACES, split_cells
from adapters.files.tables.delimiters import EXCEL_HINT, cells_of, sample_rows
from adapters.files.tables.preamble import is_content
from adapters.files.tables.table import Table
from adapters.files.text import escapes
from adapters.files.text.lines import lines_of
from adapters.types import SeedKind

_DELIMITERS = "\t;,|"
_SAMPLE_LINES = 200
_SAMPLE_ROWS = 100
_SAMPLE_COLUMNS = 50
_HEADER_ROWS = 20


def split_table(table: Table, lines: list[str], recognise: Recognise, *, is_asked: bool) -> SeedTable | None:
    """Splits a table's lines into cells. Returns None for a plain list, whose lines may hold commas.

    `is_asked` says that the user named a column, in which case even a plain list is a table.
    """
    head = lines_of(lines[:_SAMPLE_LINES]).head(_SAMPLE_ROWS, is_content)

    header = _find_known_header(head) if table.names is None else None
    if header:
        if header.width == 1 and not is_asked:
            return None
        rows = _split_rows(lines, header.delimiter, skipped=header.line)
        return _with_header(_names_in(header, lines), rows, recognise, header.delimiter)

    surely_has_columns = table.names is not None or is_asked
    if not surely_has_columns and not _recognised_delimiter(head, table.delimiter, recognise):
        return None

    delimiter = table.delimiter or _recognised_delimiter(head, None, recognise) or _commonest_delimiter(head)
    rows = _split_rows(lines, delimiter, skipped=0)
    if table.names is not None:
        return SeedTable(table.names, rows, recognise, delimiter)

    names, rows = _split_off_header(rows, recognise)
    return _with_header(names, rows, recognise, delimiter)


def _with_header(
    names: list[str], rows: list[NumberedRow], recognise: Recognise, delimiter: str
) -> SeedTable:
    if _lacks_name_for_row_numbers(names, rows):
        names = ["", *names]
    return SeedTable(names, rows, recognise, delimiter)


def _lacks_name_for_row_numbers(names: list[str], rows: list[NumberedRow]) -> bool:
    """Spots what R's `write.table` gives, in which each name stands one column left of its cells."""
    if not names or not rows:
        return False
    if any(len(row.cells) != len(names) + 1 for row in rows):
        return False
    return values.count_up([row.cells[0] for row in rows], start=1) and any(row.cells[-1] for row in rows)


def _find_known_header(head: list[str]) -> KeyHeader | None:
    """Finds a header by its names. A row with an account is never one: a list may be called `Accounts`."""
    header = find_header(head[:_HEADER_ROWS])
    if header is None:
        return None

    cells = head[header.line - 1].strip().split(header.delimiter)
    if any(values.form(cell) in ("handle", "link", "DID") for cell in cells):
        return None
    return header


def _names_in(header: KeyHeader, lines: list[str]) -> list[str]:
    """The header's cells. It ends on its line, and begins earlier if a name is wrapped."""
    cells = _split_rows(lines[: header.line], header.delimiter, skipped=0)[-1].cells
    unnamed = [""] * (header.width - len(cells))  # R does not name its column of row numbers
    return unnamed + cells


def _recognised_delimiter(head: list[str], known: str | None, recognise: Recognise) -> str | None:
    """Returns the delimiter that gives a column which the source recognises better than the whole lines."""
    # Only keys count as sure here: `physics,ann@a.example` could be a handle, but is more likely two cells.
    texts = [line.strip() for line in head if is_content(line)]
    line_kinds = [recognise(text) for text in texts if not is_record_uri(text, recognise)]
    best_score = _score(line_kinds, sure_from=SeedKind.KEY)
    best_delimiter = None

    for delimiter in known or _DELIMITERS:
        for cells in _sample_columns(head, delimiter):
            score = _score([recognise(cell) for cell in cells], sure_from=SeedKind.SERVER)
            if score > best_score:
                best_score = score
                best_delimiter = delimiter
    return best_delimiter


def _score(kinds: list[SeedKind], *, sure_from: SeedKind) -> tuple[int, int]:
    """Returns how many texts are surely seeds, and how many may be."""
    sure = sum(kind >= sure_from for kind in kinds)
    possible = len(kinds) - kinds.count(SeedKind.NONE)
    return sure, possible


def _sample_columns(head: list[str], delimiter: str) -> list[list[str]]:
    """Returns the cells of each column, or no columns unless the delimiter splits half the rows."""
    rows = cells_of(sample_rows(head, delimiter))
    split_count = sum(len(row) > 1 for row in rows)
    if not rows or 2 * split_count < len(rows):
        return []

    width = min(max(map(len, rows)), _SAMPLE_COLUMNS)
    return [values.column(rows, column) for column in range(width)]


def _commonest_delimiter(head: list[str]) -> str:
    text = "".join(filter(is_content, head))
    commonest = max(_DELIMITERS, key=text.count)
    return commonest if commonest in text else SPACES


def _split_rows(lines: list[str], delimiter: str, *, skipped: int) -> list[NumberedRow]:
    """Splits all but the first `skipped` lines into cells."""
    rest = lines_of(line for line in lines[skipped:] if not EXCEL_HINT.fullmatch(line))
    rest.number = skipped

    rows = []
    for number, line in enumerate(rest, skipped + 1):
        if is_content(line):
            cells = split_cells(line, delimiter, rest)
            rows.append(NumberedRow(number, list(map(escapes.from_spreadsheet_safe, cells))))
    return rows


def _split_off_header(rows: list[NumberedRow], recognise: Recognise) -> tuple[list[str], list[NumberedRow]]:
    """Takes the fullest row above the first account for the header. Returns it, and the rows below it."""
    top_count = _count_rows_above_data(rows, recognise)
    top_rows = rows[:top_count]
    if not top_rows:
        return [], rows

    header = max(top_rows, key=_header_likeness)
    return header.cells, rows[rows.index(header) + 1 :]


def _count_rows_above_data(rows: list[NumberedRow], recognise: Recognise) -> int:
    for position, row in enumerate(rows[:_HEADER_ROWS]):
        if any(_is_data(cell, recognise) for cell in row.cells):
            return position
    return 1  # with no account in sight, the first row is the likeliest header


def _header_likeness(row: NumberedRow) -> tuple[int, bool]:
    filled_cells = len(row.cells) - row.cells.count("")
    return filled_cells, any(map(words.is_column_word, row.cells))


def _is_data(cell: str, recognise: Recognise) -> bool:
    """Tells whether a cell holds an account or an address, and so cannot be part of a header."""
    if not cell:
        return False
    if recognise(cell) >= SeedKind.HANDLE or "@" in cell[1:]:
        return True

    # R names a column `display.name`, which could be a domain.
    last_part = cell.rpartition(".")[2]
    return values.form(cell) in values.ACCOUNT_FORMS and not words.is_column_word(last_part)
