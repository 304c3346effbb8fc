"""Reads Excel's and LibreOffice's workbooks, with a table for each sheet."""

from collections.abc import Callable, Iterator, Sequence
from typing import IO

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from adapters.files.containers.workbook_limits import check_workbook
from adapters.files.containers.workbook_links import Links, read_links
from adapters.files.tables.cells import quote_cell
from adapters.files.tables.table import Bundle, Table, cell_text, chunks_of, csv_lines
from adapters.files.text.faults import Malformed, cause_of, quoted
from adapters.files.text.lines import BLANKS, Lines

PrefersLink = Callable[[str, str], bool]
"""Given a cell's text and where it links to, says whether the link should stand in its place."""

_Rows = list[Sequence[object]]

_LAST_ROW = 2**20  # of any spreadsheet
_NEAR_COLUMNS = 200
_LONGEST_MERGED_TEXT = 200  # or one cell could be copied until it fills the memory
_OUR_SHEETS = ["nodes", "edges", "methods"]


def read_workbook(
    file: IO[bytes], packed: int, notes: list[str], prefers_link: PrefersLink | None = None
) -> Bundle:
    """The tables of the visible sheets that hold anything.

    `prefers_link` is given for tables that people keep by hand. Only then are links and merged cells read.
    """
    check_workbook(file, packed)
    links = read_links(file, packed) if prefers_link else {}

    file.seek(0)
    try:
        with CalamineWorkbook.from_filelike(file) as workbook:
            sheets = _visible_sheets(workbook, notes)
            is_our_export = workbook.sheet_names == _OUR_SHEETS
            return Bundle(list(_tables(sheets, links, prefers_link, exact=is_our_export)))
    except BaseException as error:
        if not _is_from_calamine(error):
            raise
        raise Malformed(f"the workbook cannot be read ({cause_of(error)}). Save it as CSV.") from error


def _is_from_calamine(error: BaseException) -> bool:
    # A panic in the library's Rust is no `Exception`, and its class cannot be imported.
    return isinstance(error, CalamineError) or type(error).__name__ == "PanicException"


def _visible_sheets(workbook: CalamineWorkbook, notes: list[str]) -> Iterator[CalamineSheet]:
    for about in workbook.sheets_metadata:
        if about.visible != SheetVisibleEnum.Visible:
            notes.append(f"left out the hidden sheet {quoted(about.name)}")
        elif about.typ == SheetTypeEnum.WorkSheet:
            yield workbook.get_sheet_by_name(about.name)


def _tables(
    sheets: Iterator[CalamineSheet], links: dict[str, Links], prefers_link: PrefersLink | None, *, exact: bool
) -> Iterator[Table]:
    for sheet in sheets:
        if sheet.start is None:
            continue  # the sheet is empty

        rows_above, columns_before = sheet.start
        rows: _Rows = [()] * rows_above  # so that a line's number is its row's
        rows += sheet.to_python()

        if prefers_link:
            columns = range(columns_before + 1, columns_before + 1 + sheet.width)
            _put_links(rows, columns, links.get(sheet.name, {}), prefers_link)
            _fill_merged_cells(rows, sheet)
        yield _exact_table(sheet.name, rows) if exact else _table(sheet.name, rows, sheet.width)


def _put_links(rows: _Rows, columns: range, links: Links, prefers_link: PrefersLink) -> None:
    """Replaces the texts of cells by their links. `columns` are the numbers of those that `rows` hold."""
    for (number, column), link in links.items():
        if column not in columns or not 0 < number <= _LAST_ROW:
            continue

        # A formula that no spreadsheet has yet worked out has no text, and may lie outside the rows.
        at = columns.index(column)
        rows += [()] * (number - len(rows))
        cells = list(rows[number - 1])
        cells += [""] * (at + 1 - len(cells))

        if prefers_link(cell_text(cells[at]).strip(BLANKS), link):
            cells[at] = link
            rows[number - 1] = cells


def _fill_merged_cells(rows: _Rows, sheet: CalamineSheet) -> None:
    """Gives a cell that spans several rows, such as a party beside its members, to each of those rows."""
    _, columns_before = sheet.start or (0, 0)
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        at = left - columns_before
        value = _cell_or_none(rows, top, at)
        if not 0 < len(cell_text(value)) <= _LONGEST_MERGED_TEXT:
            continue

        for number in range(top + 1, bottom + 1):
            if _cell_or_none(rows, number, at) != "":
                break  # the sheet ends here, or another range has been here
            cells = list(rows[number])
            cells[at] = value
            rows[number] = cells


def _cell_or_none(rows: _Rows, number: int, at: int) -> object:
    is_inside = number < len(rows) and 0 <= at < len(rows[number])
    return rows[number][at] if is_inside else None


def _table(title: str, rows: _Rows, width: int) -> Table:
    # A single column may hold whole lines, as when CSV is pasted, so its delimiter is still to be found.
    has_columns = width > 1
    write_cell = _as_saved if has_columns else cell_text
    delimiter = "," if has_columns else None

    lines = (",".join(map(write_cell, _without_far_blanks(row))) for row in rows)
    return Table(Lines(chunks_of(lines)), ".csv", "spreadsheet", delimiter, title=title)


def _exact_table(title: str, rows: _Rows) -> Table:
    """A sheet that outprobe wrote, in which no cell is padded, escaped or a comment."""
    lines = csv_lines(map(_without_far_blanks, rows))
    return Table(Lines(chunks_of(lines)), ".csv", "spreadsheet", ",", title=title, exact=True)


def _without_far_blanks(row: Sequence[object]) -> Sequence[object]:
    """Drops the empty cells that a stray cell, far to the right in another row, adds to this one."""
    far_cells = row[_NEAR_COLUMNS:]
    if far_cells.count("") == len(far_cells):
        return row[:_NEAR_COLUMNS]
    return row


def _as_saved(value: object) -> str:
    """The cell as a spreadsheet saves it in CSV, where a row that begins with # is still a comment."""
    text = cell_text(value).strip(BLANKS)
    if any(mark in text for mark in ',"\r\n'):
        return quote_cell(text)
    return text
