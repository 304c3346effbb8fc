"""Tells from its cells whether a column holds integers, floats, booleans or text, and converts them.

A column is anything but text only if all its cells are, and only if nothing is lost by it.
"""

import math
import re
import unicodedata
from collections.abc import Collection, Mapping
from typing import NamedTuple

from adapters.files.tables.values import form
from adapters.files.text.faults import listed, quoted

CellValue = str | int | float | bool

_MISSING_TEXT = frozenset(
    {"", "NA", "N/A", "n/a", "#N/A", "#NV", "<NA>", "NaN", "nan", "NaT", "NULL", "null", "[]"}
)
"""What programs write in an empty cell. "None" and "-" may be somebody's party, so they are not here."""
_MISSING_NUMBER = frozenset(
    {"na", "n/a", "n.a.", "k.a.", "k. a.", "none", "null", "nan", "missing", "unknown"}
    | {"-", "\N{EN DASH}", "\N{EM DASH}", ".", "?"}
)
_FORMULA_ERROR = re.compile(r"#[A-Z/0]+[!?]")
_TWO_CAPITALS = re.compile("[A-Z]{2}")

_BOOLEANS = {
    **dict.fromkeys(["true", "wahr", "vrai", "verdadero", "verdadeiro", "vero", "waar"], True),
    **dict.fromkeys(["false", "falsch", "faux", "falso", "onwaar"], False),
}
"""As programs and the spreadsheets of several languages write them. Yes and no are answers, and stay text."""

_MOST_DIGITS = 15
"""R and spreadsheets would round a longer integer, which is probably an id."""
_MIDNIGHT = re.compile(r"\d{4}-\d\d-\d\d 00:00:00")
_DATE_LENGTH = len("2027-03-31")


class TypedColumn(NamedTuple):
    """A column's type, and the value of each distinct cell that is not missing."""

    kind: type
    values: Mapping[str, CellValue]
    doubt: str = ""
    """Why it was left as text, if it was probably meant to hold numbers."""


class _Notation:
    """One way to write numbers, which is known by its decimal mark."""

    def __init__(self, decimal_mark: str, thousands_mark: str) -> None:
        self.decimal_mark = decimal_mark
        separators = (
            f"{thousands_mark} '\N{RIGHT SINGLE QUOTATION MARK}\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}"
        )
        self._to_python = str.maketrans(f"{decimal_mark}\N{MINUS SIGN}", ".-", separators)

        # A leading zero marks a code, such as the postcode 01067. So does 12E3, which is no exponent.
        whole = f"(?:0|[1-9][0-9]*|[1-9][0-9]{{0,2}}(?:[{separators}][0-9]{{3}})+)"
        decimals = f"[{decimal_mark}][0-9]+"
        number = f"(?:{whole}(?:{decimals})?|{decimals})(?:[eE][-+][0-9]+)?"
        self._pattern = re.compile(f"[-+\N{MINUS SIGN}]?{number}")

    def read(self, cells: Collection[str]) -> TypedColumn | None:
        """The cells as numbers, or None if any is not one in this notation."""
        if not all(map(self._pattern.fullmatch, cells)):
            return None

        texts = {cell: cell.translate(self._to_python) for cell in cells}
        if all(text.lstrip("+-").isdigit() for text in texts.values()):
            return _as_integers(texts)

        floats = {cell: float(text) for cell, text in texts.items()}
        if not all(map(math.isfinite, floats.values())):
            return None
        return TypedColumn(float, floats)


_WITH_POINT = _Notation(".", ",")
_WITH_COMMA = _Notation(",", ".")


def typed_column(cells: Collection[str], *, has_semicolons: bool) -> TypedColumn:
    """Types a column. Semicolons between a file's cells suggest that its numbers have decimal commas."""
    texts = {cell for cell in cells if cell not in _MISSING_TEXT and not _FORMULA_ERROR.fullmatch(cell)}
    filled = {cell for cell in texts if cell.lower() not in _MISSING_NUMBER}
    if not filled:
        return _as_text(texts)
    if all(cell.lower() in _BOOLEANS for cell in filled):
        return TypedColumn(bool, {cell: _BOOLEANS[cell.lower()] for cell in filled})
    if all(map(_MIDNIGHT.fullmatch, filled)):  # a date, as pandas holds it
        return TypedColumn(str, {cell: cell[:_DATE_LENGTH] for cell in filled})
    if all(map(_TWO_CAPITALS.fullmatch, filled)):  # among such codes, NA is Namibia or North America
        return _as_text(texts | {"NA"})

    usual = _WITH_COMMA if has_semicolons else _WITH_POINT
    other = _WITH_POINT if has_semicolons else _WITH_COMMA
    as_usual = usual.read(filled)
    as_other = other.read(filled)
    reads_two_ways = as_usual and as_other and as_usual != as_other
    marked = [cell for cell in filled if other.decimal_mark in cell]
    if reads_two_ways and marked:
        doubt = (
            f"the mark in {quoted(min(marked))} may part decimals or thousands. Write no mark for thousands"
        )
        return _as_text(texts, doubt)

    numbers = as_usual or as_other
    if numbers:
        return numbers
    strays = strays_among_numbers(filled)
    return _as_text(texts, f"it has {listed(strays)} among its numbers" if strays else "")


def _as_text(cells: Collection[str], doubt: str = "") -> TypedColumn:
    return TypedColumn(str, {cell: _one_spelling(cell) for cell in cells}, doubt)


def _one_spelling(text: str) -> str:
    """Makes equal the texts that look equal, such as "ü" as one character and as two."""
    return unicodedata.normalize("NFC", text).replace("\N{NO-BREAK SPACE}", " ")


def strays_among_numbers(cells: Collection[str]) -> list[str]:
    """The cells that keep a column from being numbers, if they are under half of it."""
    strays = sorted(cell for cell in cells if form(cell) != "number")
    return strays if 2 * len(strays) < len(cells) else []


def _as_integers(texts: Mapping[str, str]) -> TypedColumn | None:
    """Converts the cells, unless they are long ids or telephone numbers."""
    if any(len(text.lstrip("+-")) > _MOST_DIGITS for text in texts.values()):
        return None
    signs = {text[0] for text in texts.values()}
    if "+" in signs and "-" not in signs:
        return None
    return TypedColumn(int, {cell: int(text) for cell, text in texts.items()})
