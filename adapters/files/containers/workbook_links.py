"""Where a workbook's cells link to, which the library that reads their text does not tell."""

import posixpath
import re
import zipfile
from collections.abc import Callable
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
from adapters.files.text.archives import open_zipped

Links = dict[tuple[int, int], str]
"""The addresses that a sheet's cells link to, by row and column, both from 1."""

_EXCEL_INDEX = "xl/workbook.xml"
_ODS_CONTENT = "content.xml"
_LINK_FORMULA = re.compile(r'(?:of:)?=?\s*HYPERLINK\(\s*"([^"]+)"\s*[,;)]', re.IGNORECASE)


def read_links(file: IO[bytes], packed: int) -> dict[str, Links]:
    """The links of each sheet, by its title. The workbook must have passed `check_workbook`."""
    with zipfile.ZipFile(file) as archive:
        parts = _WorkbookParts(archive, packed)
        if _EXCEL_INDEX in archive.namelist():
            return _excel_links(parts)

        collector = _OdsLinks()
        parts.parse(_ODS_CONTENT, collector.on_start)
        return collector.sheets


class _WorkbookParts:
    """The XML files in a workbook's archive. Each is parsed once, however many sheets point to it."""

    def __init__(self, archive: zipfile.ZipFile, packed: int) -> None:
        self._archive = archive
        self._packed = packed
        self._unread = set(filter(is_xml_part, archive.namelist()))  # only these were measured

    def parse(
        self,
        name: str,
        on_start: Callable[[str, Attributes], None],
        on_text: Callable[[str], None] | None = None,
    ) -> None:
        """Hands the part's elements and texts to the two functions, unless it is missing or was parsed."""
        if name not in self._unread:
            return
        self._unread.remove(name)

        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler = lambda tag, attributes: on_start(local_name(tag), attributes)
        parser.CharacterDataHandler = on_text

        with open_zipped(self._archive, self._archive.getinfo(name), self._packed) as stream:
            try:
                parser.ParseFile(stream)
            except (expat.ExpatError, ValueError) as error:
                raise zipfile.BadZipFile(error) from error

    def elements(self, name: str, wanted_tag: str) -> list[Attributes]:
        """The attributes of each element of one kind in a part."""
        found = []

        def on_start(tag: str, attributes: Attributes) -> None:
            if tag == wanted_tag:
                found.append(attributes)

        self.parse(name, on_start)
        return found

    def targets(self, name: str) -> dict[str, str]:
        """The paths and addresses that a part of Excel's refers to, by the ids that it uses for them."""
        folder, base = posixpath.split(name)
        relations = self.elements(f"{folder}/_rels/{base}.rels", "Relationship")
        return {relation.get("Id", ""): relation.get("Target", "") for relation in relations}


def _excel_links(parts: _WorkbookParts) -> dict[str, Links]:
    sheets = {}
    paths = parts.targets(_EXCEL_INDEX)
    for sheet in parts.elements(_EXCEL_INDEX, "sheet"):
        path = posixpath.join("xl", paths.get(_target_id(sheet), "")).lstrip("/")
        collector = _ExcelLinks(parts.targets(path))
        parts.parse(path, collector.on_start, collector.on_text)
        sheets[sheet.get("name", "")] = collector.links
    return sheets


def _target_id(attributes: Attributes) -> str:
    """The id by which an element of Excel's refers to a path or an address."""
    for name, value in attributes.items():
        if name.endswith(":id"):
            return value
    return ""


def _formula_link(formula: str) -> str | None:
    match = _LINK_FORMULA.match(formula)
    return match[1] if match else None


class _ExcelLinks:
    """Collects the links of one Excel sheet, from its `hyperlink` elements and its formulas."""

    def __init__(self, targets: dict[str, str]) -> None:
        self.links: Links = {}
        self._targets = targets
        self._cell = ""
        self._in_formula = False

    def on_start(self, tag: str, attributes: Attributes) -> None:
        self._in_formula = tag == "f"
        if tag == "c":
            self._cell = attributes.get("r", "")
        elif tag == "hyperlink":
            self._add(attributes.get("ref", ""), self._targets.get(_target_id(attributes)))

    def on_text(self, text: str) -> None:
        if self._in_formula:
            self._add(self._cell, _formula_link(text))

    def _add(self, reference: str, address: str | None) -> None:
        first_cell, _, _ = reference.partition(":")  # a link may cover a range, such as A1:B2
        place = cell_at(first_cell)
        if place and address:
            self.links[place] = address


class _OdsLinks:
    """Collects the links of all LibreOffice sheets. It counts the cells, which do not state their place."""

    def __init__(self) -> None:
        self.sheets: dict[str, Links] = {}
        self._links: Links = {}
        self._row = 1
        self._column = 1
        self._next_row = 1
        self._next_column = 1

    def on_start(self, tag: str, attributes: Attributes) -> None:
        if tag == "table":
            self._links = self.sheets.setdefault(attributes.get("table:name", ""), {})
            self._next_row = 1
        elif tag == "table-row":
            self._row = self._next_row
            self._next_row += number_in(attributes, ROW_COPIES)
            self._next_column = 1
        elif tag in ODS_CELL_TAGS:
            self._start_cell(attributes)
        elif tag == "a":
            self._links.setdefault((self._row, self._column), attributes.get("xlink:href", ""))

    def _start_cell(self, attributes: Attributes) -> None:
        self._column = self._next_column
        self._next_column += number_in(attributes, CELL_COPIES)

        address = _formula_link(attributes.get("table:formula", ""))
        if address:
            self._links[self._row, self._column] = address
