"""Turns the other columns of a table of accounts into typed values for each row."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from adapters.files.lists.cell_types import CellValue, TypedColumn, typed_column
from adapters.files.lists.found_seeds import FoundRow, FoundSeeds
from adapters.files.lists.saved_fields import has_api_fields, holds_personal_content
from adapters.files.lists.seed_columns import EMPTY_LIST
from adapters.files.tables.values import form
from adapters.files.text.faults import Malformed, listed, quoted
from adapters.text import counted, printable

_MOST_COLUMNS = 250


class AccountRow(NamedTuple):
    """One row of the user's table: the accounts that it names, and what it says of them."""

    place: str
    """Where it stands, such as "row 5"."""
    name: str
    """The cell that should name an account, as it was written."""
    seeds: Sequence[str]
    values: dict[str, CellValue]
    """By column. An empty cell gives none."""


@dataclass
class AccountTable:
    """All that a seed file or a DataFrame says. A plain list has seeds, and neither columns nor rows."""

    title: str
    """What messages call it."""
    seeds: list[str]
    columns: dict[str, type] = field(default_factory=dict)
    """The name and the type of each column that is kept."""
    rows: list[AccountRow] = field(default_factory=list)
    unnamed: list[AccountRow] = field(default_factory=list)
    """The rows that name no account. They are here even if no column is kept."""

    def count_blanks(self, column: str) -> int:
        """Counts the rows that name an account and have no value in this column."""
        return sum(1 for row in self.rows if row.seeds and column not in row.values)


def account_table(
    title: str, parts: Sequence[FoundSeeds], wanted: Sequence[str] | None, notes: list[str]
) -> AccountTable:
    """Joins a file's sheets. `wanted` names the columns to keep, and None leaves that to the default."""
    seeds = list(dict.fromkeys(seed for part in parts for seed in part.seeds))
    sheets = [part for part in parts if part.seeds and part.rows]
    names = _default_columns(sheets, notes) if wanted is None else _asked_columns(sheets, wanted)
    if len(names) > _MOST_COLUMNS:
        notes.append(f"kept only the first {_MOST_COLUMNS} columns. Choose others with --attribute")
        names = names[:_MOST_COLUMNS]
    if not names:
        return AccountTable(title, seeds, unnamed=_unnamed_rows(sheets, {}))

    columns = _typed_columns(sheets, names, notes)
    rows = [_typed_row(row, sheet, columns) for sheet in sheets for row in sheet.rows]
    if wanted:
        notes += [f"the column {quoted(name)} is empty" for name in names if name not in columns]
    notes += _notes_on_shifted_rows(sheets)
    kinds = {name: column.kind for name, column in columns.items()}
    return AccountTable(title, seeds, kinds, rows, _unnamed_rows(sheets, columns))


def _default_columns(sheets: Sequence[FoundSeeds], notes: list[str]) -> list[str]:
    """All columns but that of the accounts, and any in which saved records have bios, posts or pictures."""
    personal = dict.fromkeys(name for sheet in sheets for name in _personal_columns(sheet))
    if personal:
        notes.append(
            f"left out {listed(personal)}, since saved records hold bios, posts or pictures there."
            " To keep any, name all the columns that you want with --attribute"
        )

    others = dict.fromkeys(name for sheet in sheets for name in sheet.other_columns())
    return [name for name in others if name not in personal]


def _personal_columns(sheet: FoundSeeds) -> Iterator[str]:
    is_saved = sheet.is_from_document or has_api_fields(sheet.columns)
    if not is_saved:
        return

    for name in sheet.other_columns():
        cells = set(_cells_under(name, [sheet])) - {"", EMPTY_LIST}
        is_numeric = all(form(cell) == "number" for cell in cells)
        if not is_numeric and holds_personal_content(name, cells):
            yield name


def _asked_columns(sheets: Sequence[FoundSeeds], wanted: Sequence[str]) -> list[str]:
    present = list(dict.fromkeys(name for sheet in sheets for name in sheet.columns))
    names: list[str] = []
    for text in wanted:
        is_one_name = _column_called(text, present) is not None
        for asked in [text] if is_one_name else text.split(","):
            name = _column_called(asked, present)
            if name is None:
                choices = printable(", ".join(present)) or "none"
                raise Malformed(f"there is no column {quoted(asked)} for --attribute. It has: {choices}.")
            names.append(name)
    return list(dict.fromkeys(names))


def _column_called(asked: str, names: Sequence[str]) -> str | None:
    asked = " ".join(asked.split())
    if asked in names:
        return asked
    return next((name for name in names if name.casefold() == asked.casefold()), None)


def _typed_columns(
    sheets: Sequence[FoundSeeds], names: Iterable[str], notes: list[str]
) -> dict[str, TypedColumn]:
    """Types each column by the rows that name an account. A row of totals or a footnote would mislead."""
    has_semicolons = any(sheet.has_semicolons for sheet in sheets)
    columns = {}
    for name in names:
        cells = set(_cells_under(name, sheets))
        column = typed_column(cells, has_semicolons=has_semicolons)
        if not cells.isdisjoint(column.values):
            columns[name] = column
        if column.doubt:
            notes.append(f"left the column {quoted(name)} as text, since {column.doubt}")
    return columns


def _cells_under(name: str, sheets: Sequence[FoundSeeds]) -> Iterator[str]:
    for sheet in sheets:
        for row in sheet.rows:
            if row.seeds:
                yield sheet.cell(row, name)


def _typed_row(row: FoundRow, sheet: FoundSeeds, columns: dict[str, TypedColumn]) -> AccountRow:
    values = {}
    for name, column in columns.items():
        cell = sheet.cell(row, name)
        if cell in column.values:
            values[name] = column.values[cell]
    return AccountRow(sheet.place(row), row.name, row.seeds, values)


def _unnamed_rows(sheets: Sequence[FoundSeeds], columns: dict[str, TypedColumn]) -> list[AccountRow]:
    """The rows that name no account. They had no say in the types, but a text column takes any text."""
    unnamed = [(row, sheet) for sheet in sheets for row in sheet.rows if not row.seeds]
    widened = dict(columns)
    for name, column in columns.items():
        if column.kind is str:
            cells = {sheet.cell(row, name) for row, sheet in unnamed}
            filled = cells & typed_column(cells, has_semicolons=False).values.keys()
            widened[name] = column._replace(values={cell: cell for cell in filled} | dict(column.values))
    return [_typed_row(row, sheet, widened) for row, sheet in unnamed]


def _notes_on_shifted_rows(sheets: Sequence[FoundSeeds]) -> list[str]:
    places = [sheet.place(row) for sheet in sheets for row in sheet.rows if row.seeds and not row.cells]
    if not places:
        return []
    return [
        f"took no attribute from {counted(len(places), 'row')} with more cells than columns:"
        f" {listed(places)}. Put quotes around a cell that holds the delimiter"
    ]
