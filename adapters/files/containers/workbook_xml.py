"""The names and notations in the XML of Excel's and LibreOffice's workbooks."""

import re

Attributes = dict[str, str]

ODS_CELL_TAGS = ("table-cell", "covered-table-cell")

# LibreOffice writes equal rows or cells once, with the number of copies.
ROW_COPIES = "table:number-rows-repeated"
CELL_COPIES = "table:number-columns-repeated"

_REFERENCE = re.compile(r"([A-Za-z]{1,9})([0-9]{1,18})")
_LETTERS = 26


def is_xml_part(name: str) -> bool:
    """Whether the file of this name in a workbook's archive holds XML."""
    return name.lower().endswith((".xml", ".rels"))


def local_name(tag: str) -> str:
    """The tag without the prefix of its namespace."""
    return tag.rpartition(":")[2]


def cell_at(reference: str) -> tuple[int, int] | None:
    """The row and column of a reference such as B7, both from 1."""
    match = _REFERENCE.fullmatch(reference)
    if match is None:
        return None

    letters, row = match.groups()
    column = 0
    for letter in letters.upper():
        column = column * _LETTERS + ord(letter) - ord("A") + 1
    return int(row), column


def number_in(attributes: Attributes, name: str, default: int = 1) -> int:
    """A whole number among an element's attributes. Its sign is dropped, so it cannot lower a count."""
    return abs(int(attributes.get(name, default)))
