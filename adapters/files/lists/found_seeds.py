"""What the readers of a seed file ask of the source, and what they give back."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from typing import NamedTuple

from adapters.files.lists.reading import cell_at
from adapters.types import SeedKind

Recognise = Callable[[str], SeedKind]
"""Asks the source what a text would be as a seed. It makes no request."""


class FoundRow(NamedTuple):
    """A table's row with the seeds that it gave, which may be none."""

    number: int
    name: str
    """Its cell in the column of accounts."""
    seeds: list[str]
    cells: list[str]
    """Empty if a stray delimiter has moved some of them out of their columns."""


@dataclass
class FoundSeeds:
    """The seeds in one part of a file, such as a sheet, and what the user should be told about them."""

    seeds: list[str] = field(default_factory=list)
    origin: str = ""
    """Where they were taken from, in words that follow "took 3 seeds". Empty for a plain list."""
    warnings: list[str] = field(default_factory=list)
    is_named: bool = False
    """Whether a header says that they are accounts."""

    # These are filled only for a table with a column of accounts.
    rows: list[FoundRow] = field(default_factory=list)
    columns: dict[str, int] = field(default_factory=dict)
    """Each column's place, by a name that no other has."""
    key_columns: Collection[str] = ()
    """Those that only tell the rows apart: the accounts, and any row numbers."""
    has_semicolons: bool = False
    is_from_document: bool = False
    """Whether its rows are records in JSON, YAML or XML."""
    sheet: str = ""
    """The table's title in quotes, if its file has others."""

    def other_columns(self) -> list[str]:
        """The names of the columns that say something about the accounts."""
        return [name for name in self.columns if name not in self.key_columns]

    def cell(self, row: FoundRow, column: str) -> str:
        if column not in self.columns:
            return ""
        return cell_at(row.cells, self.columns[column]).strip()

    def place(self, row: FoundRow) -> str:
        if self.sheet:
            return f"row {row.number} in {self.sheet}"
        return f"row {row.number}"
