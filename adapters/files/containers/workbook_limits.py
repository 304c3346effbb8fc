"""Measures a workbook before it is loaded.

The library holds each sheet as a full rectangle, and ends the process if that does not fit in memory: two
cells in opposite corners would do it.
"""

import math
import zipfile
from copy import copy
from typing import IO
from xml.parsers import expat

from adapters.files.containers.workbook_xml import (
    CELL_COPIES,
    ODS_CELL_TAGS,
    ROW_COPIES,
    Attributes,
    cell_at,
    is_xml_part,
    local_name,
    number_in,
)
from adapters.files.text import limits
from adapters.files.text.archives import open_zipped
from adapters.files.text.faults import Malformed, check_unpacked
from adapters.text import counted


def check_workbook(file: IO[bytes], packed: int) -> None:
    """Refuses a workbook of `packed` bytes whose cells or texts would pass a limit."""
    with zipfile.ZipFile(file) as archive:
        # Excel's shared texts come first, since its cells refer to them.
        parts = sorted(archive.infolist(), key=lambda part: "sharedstrings" not in part.filename.lower())
        check_unpacked(sum(part.file_size for part in parts), packed)

        gauge = _WorkbookGauge(packed)
        for part in parts:
            if not is_xml_part(part.filename):
                continue

            longer = copy(part)
            longer.file_size += 1  # a part that understates its size then fails its checksum
            with open_zipped(archive, longer, packed) as stream:
                gauge.measure(stream)
        gauge.check_fullness()


class _WorkbookGauge:
    """Follows a workbook's XML, and adds up the cells and the characters that loading it would take."""

    def __init__(self, packed: int) -> None:
        self._packed = packed
        self._depth = 0

        # The whole workbook.
        self._shared_lengths: list[int] = []  # of each text that Excel's cells share
        self._earlier_cells = 0
        self._full_cells = 0
        self._largest_sheet = (0, 0)  # its rows and its columns
        self._characters = 0

        # The sheet being read.
        self._height = 0
        self._width = 0
        self._row = 0
        self._row_copies = 1

        # The cell, or the shared text, being read.
        self._column = 0
        self._copies = 1
        self._is_shared = False
        self._last_text = ""
        self._length = 0

    def measure(self, stream: IO[bytes]) -> None:
        """Adds one XML part of the workbook to the counts."""
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._add_text
        parser.EntityDeclHandler = _refuse_declaration
        parser.AttlistDeclHandler = _refuse_declaration

        try:
            for chunk in iter(lambda: stream.read(limits.MIB), b""):
                parser.Parse(chunk, False)
        except (expat.ExpatError, ValueError, LookupError) as error:
            raise zipfile.BadZipFile(error) from error

    def check_fullness(self) -> None:
        """Refuses large sheets that are nearly empty, as one stray cell far from the table makes them."""
        allowed = max(limits.SPARSE_CELLS, self._full_cells * limits.CELLS_PER_FULL_CELL)
        if self._cells() > allowed:
            raise self._too_large(f"though the workbook has only {counted(self._full_cells, 'full cell')}")

    def _cells(self) -> int:
        return self._earlier_cells + self._height * self._width

    def _too_large(self, reason: str) -> Malformed:
        height, width = self._largest_sheet
        return Malformed(
            f"a sheet reaches row {height:,} and column {width:,}, {reason}. "
            "Delete any stray cells, or save the sheet as CSV."
        )

    def _start(self, tag: str, attributes: Attributes) -> None:
        self._depth += 1
        if self._depth > limits.NESTING:
            raise Malformed(f"elements are nested past the limit of {limits.NESTING} levels.")

        name = local_name(tag)
        if name == "c":
            self._start_excel_cell(attributes)
        elif name in ODS_CELL_TAGS:
            self._start_ods_cell(attributes)
        elif name in ("row", "table-row"):
            self._start_row(attributes)
        elif name in ("sheetData", "table"):
            self._start_sheet()
        elif name == "si":  # one of Excel's shared texts
            self._length = 0
        elif name == "s":  # LibreOffice's run of spaces
            self._length += number_in(attributes, "text:c")
        elif name == "sst" and number_in(attributes, "uniqueCount") > limits.SHEET_CELLS:
            raise ValueError("too many texts are declared")

    def _end(self, tag: str) -> None:
        self._depth -= 1

        name = local_name(tag)
        if name == "si":
            self._shared_lengths.append(self._length)
        elif name == "v" or (name == "is" and self._length):  # the value or inline text of Excel's cell
            self._fill_cells(1, self._excel_length())
        elif name in ODS_CELL_TAGS and self._length:
            self._fill_cells(self._copies * self._row_copies, self._length)

    def _add_text(self, text: str) -> None:
        self._last_text = text.strip()
        self._length += len(self._last_text)

    def _start_sheet(self) -> None:
        self._earlier_cells += self._height * self._width
        self._height = 0
        self._width = 0
        self._row = 0

    def _start_row(self, attributes: Attributes) -> None:
        self._row_copies = number_in(attributes, ROW_COPIES)
        self._row = number_in(attributes, "r", default=self._row + self._row_copies)
        self._column = 0

    def _start_excel_cell(self, attributes: Attributes) -> None:
        self._is_shared = attributes.get("t") == "s"
        self._last_text = ""
        self._length = 0

        place = cell_at(attributes.get("r", ""))
        if place is None:
            self._column += 1
        else:
            self._row, self._column = place

    def _start_ods_cell(self, attributes: Attributes) -> None:
        self._copies = number_in(attributes, CELL_COPIES)
        self._column += self._copies

        self._length = 0
        for name, text in attributes.items():
            if "value" in name or "formula" in name:
                self._length += len(text)

    def _excel_length(self) -> int:
        """The length of the cell's text. A cell with a shared text holds only that text's number."""
        if self._is_shared and self._last_text:
            return self._shared_lengths[int(self._last_text)]
        return self._length

    def _fill_cells(self, count: int, length: int) -> None:
        self._height = max(self._height, self._row)
        self._width = max(self._width, self._column)
        if self._height * self._width > math.prod(self._largest_sheet):
            self._largest_sheet = (self._height, self._width)
        if self._cells() > limits.SHEET_CELLS:
            raise self._too_large(f"past the limit of {limits.SHEET_CELLS:,} cells")

        self._full_cells += count
        self._characters += count * length
        check_unpacked(self._characters, self._packed)


def _refuse_declaration(*_declaration: object) -> None:
    raise Malformed("XML entity and attribute declarations are not expanded. Save the sheet as CSV.")
