"""The tables, indexes and views that schema.sql asks for, and those that a file has."""

import sqlite3
from collections.abc import Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple

LAYOUT_QUERY = """
    SELECT m.type, m.name, m.sql, c.name, c.type, c."notnull", c.dflt_value
    FROM sqlite_master AS m
    LEFT JOIN pragma_table_info(iif(m.type = 'table', m.name, NULL), 'main') AS c
    WHERE m.sql NOT NULL
    ORDER BY m.rowid, c.cid"""


class TableColumn(NamedTuple):
    """A column as its table declares it. `default` is an SQL expression."""

    name: str
    type: str
    required: bool
    default: str | None

    @property
    def declaration(self) -> str:
        words = [self.name, self.type]
        if self.required:
            words.append("NOT NULL")
        if self.default is not None:
            words.append(f"DEFAULT {self.default}")
        return " ".join(words)


@dataclass
class DatabaseLayout:
    """What a database consists of. Each name maps to the statement that creates it."""

    tables: dict[str, str] = field(default_factory=dict)
    indexes: dict[str, str] = field(default_factory=dict)
    views: dict[str, str] = field(default_factory=dict)
    triggers: dict[str, str] = field(default_factory=dict)
    columns: dict[str, dict[str, TableColumn]] = field(default_factory=dict)
    """By table and then by name, in their order."""

    @classmethod
    def from_rows(cls, rows: Iterable[Sequence[Any]]) -> "DatabaseLayout":
        """Builds it from the result of `LAYOUT_QUERY`."""
        layout = cls()
        for kind, name, statement, *declared in rows:
            if kind == "table":
                column = TableColumn(*declared)
                layout.tables[name] = statement
                layout.columns.setdefault(name, {})[column.name] = column
            elif kind == "index":
                layout.indexes[name] = statement
            elif kind == "view":
                layout.views[name] = statement
            elif kind == "trigger":
                layout.triggers[name] = statement
        return layout


def schema() -> str:
    return files(__package__).joinpath("schema.sql").read_text(encoding="utf-8")


def read_layout(connection: sqlite3.Connection) -> DatabaseLayout:
    return DatabaseLayout.from_rows(connection.execute(LAYOUT_QUERY))


@cache
def current_layout() -> DatabaseLayout:
    """The layout of a new file."""
    with closing(sqlite3.connect(":memory:")) as connection:
        connection.executescript(schema())
        return read_layout(connection)
