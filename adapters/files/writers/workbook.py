"""Writes Excel's workbooks, in which text is always text and never a formula."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from adapters.errors import BadInput
from adapters.files.text.output import refuse_packing
from adapters.files.writers.network import OutputTable, Value
from adapters.text import printable

MOST_ROWS = 1_048_575
"""The rows that fit under a sheet's header."""
MOST_COLUMNS = 16_384
MOST_CHARACTERS = 32_767
"""In one cell. Excel counts a character outside the basic plane, such as an emoji, as two."""

_EXACT_NUMBERS = 10**15  # a spreadsheet keeps 15 digits
_MOST_LINKS = 65_530
_LONGEST_LINK = 255
_USUAL_WIDTH = 16
_NO_DATE = datetime(1980, 1, 1)  # so that equal tables give equal bytes


@dataclass(frozen=True)
class Sheet:
    """A table with a title, and how its columns are shown, by their names."""

    title: str
    table: OutputTable
    widths: Mapping[str, int] = field(default_factory=dict)
    """In characters. The text of these columns wraps."""
    links: tuple[str, ...] = ()
    """The columns whose web addresses can be clicked."""
    choices: Mapping[str, list[str]] = field(default_factory=dict)
    """The words that a column offers to whoever fills it in."""


def check_rows(title: str, count: int) -> None:
    """Refuses a sheet that would be longer than Excel allows."""
    if count > MOST_ROWS:
        raise BadInput(
            f"The sheet of {title} would pass Excel's limit of {MOST_ROWS:,} rows. "
            "Write a .csv or .parquet file, or a smaller part."
        )


def write_rows(table: OutputTable, path: Path, name: str) -> None:
    """Writes a table of nodes as a workbook of one sheet."""
    write_sheets([Sheet("nodes", table)], path, name)


def write_sheets(sheets: list[Sheet], path: Path, name: str) -> None:
    """Writes a workbook to `path`, one row at a time. `name` is the one that the file will have."""
    refuse_packing(name, "A workbook")
    with _new_workbook(path) as workbook:
        for sheet in sheets:
            _SheetWriter(workbook, sheet).write()


@contextmanager
def _new_workbook(path: Path) -> Iterator[Any]:
    from xlsxwriter import Workbook
    from xlsxwriter.exceptions import FileCreateError

    # The rows wait in files, which go beside the output so that nobody's data is left in a shared folder.
    with TemporaryDirectory(prefix=".partial-", dir=path.parent) as folder:
        workbook = Workbook(path, {"constant_memory": True, "tmpdir": folder, "use_zip64": True})
        workbook.set_properties({"created": _NO_DATE})
        try:
            yield workbook
            workbook.close()
        except FileCreateError as error:
            raise error.args[0] from None  # the system's own error, such as a full disk
        finally:
            for worksheet in workbook.worksheets():
                worksheet.row_data_fh.close()


class _SheetWriter:
    """Puts one table into a workbook, and refuses what Excel would cut short."""

    def __init__(self, workbook: Any, sheet: Sheet) -> None:
        self._sheet = sheet
        self._names = list(sheet.table.columns)
        self._worksheet = workbook.add_worksheet(sheet.title)
        self._header_style = workbook.add_format({"bold": True})
        self._wrapped_style = workbook.add_format({"text_wrap": True, "valign": "top"})

    def write(self) -> None:
        self._write_header()

        row = 0
        for row, values in enumerate(self._sheet.table.rows, 1):
            check_rows(self._sheet.title, row)
            for column, value in enumerate(values):
                self._write_cell(row, column, value)

        self._offer_choices(last_row=row)

    def _write_header(self) -> None:
        if len(self._names) > MOST_COLUMNS:
            raise BadInput(f"Excel allows {MOST_COLUMNS:,} columns. Write a .csv or .parquet file.")

        self._worksheet.freeze_panes(1, 1)
        self._worksheet.set_row(0, None, self._header_style)
        for column, name in enumerate(self._names):
            width = self._sheet.widths.get(name)
            style = self._wrapped_style if width else None
            self._worksheet.set_column(column, column, width or _USUAL_WIDTH, style)
            self._write_text(0, column, name)

    def _write_cell(self, row: int, column: int, value: Value) -> None:
        if value is None:
            return

        if isinstance(value, bool):
            self._worksheet.write_boolean(row, column, value)
        elif isinstance(value, str) or not _is_exact(value):
            self._write_text(row, column, str(value))
        else:
            self._worksheet.write_number(row, column, value)

    def _write_text(self, row: int, column: int, text: str) -> None:
        if _is_too_long(text):
            raise BadInput(
                f"Row {row + 1:,} of the sheet of {self._sheet.title} has more text under "
                f"{printable(self._names[column], 60)} than the {MOST_CHARACTERS:,} characters "
                "that Excel allows in a cell. Write a .csv or .parquet file."
            )

        if self._is_link(row, column, text):
            self._worksheet.write_url(row, column, text)
        elif text.startswith("<r>") and text.endswith("</r>"):
            # The library would take this for its own XML, unless it is given in pieces.
            self._worksheet.write_rich_string(row, column, text[0], text[1], text[2:])
        else:
            self._worksheet.write_string(row, column, text)

    def _is_link(self, row: int, column: int, text: str) -> bool:
        if self._names[column] not in self._sheet.links:
            return False
        fits = row <= _MOST_LINKS and len(text) <= _LONGEST_LINK
        return fits and text.startswith(("https://", "http://"))

    def _offer_choices(self, last_row: int) -> None:
        for name, words in self._sheet.choices.items():
            column = self._names.index(name)
            offer = {"validate": "list", "source": words}
            self._worksheet.data_validation(1, column, max(1, last_row), column, offer)


def _is_exact(number: float) -> bool:
    """Whether a spreadsheet would keep the number's digits."""
    if isinstance(number, int):
        return abs(number) < _EXACT_NUMBERS
    return math.isfinite(number)


def _is_too_long(text: str) -> bool:
    if 2 * len(text) <= MOST_CHARACTERS:
        return False
    return len(text.encode("utf-16-le")) // 2 > MOST_CHARACTERS
