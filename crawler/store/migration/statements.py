"""Turns the steps, and the difference between a file and schema.sql, into SQL."""

from collections.abc import Iterator

from crawler.store.layout import DatabaseLayout, TableColumn, current_layout
from crawler.store.migration.steps import FORMAT, STEPS, MigrationStep


class Migration:
    """The way from one file's format and layout to the current ones."""

    def __init__(self, file_format: int, layout: DatabaseLayout) -> None:
        self._old = layout
        self._new = current_layout()
        self._steps = STEPS[file_format - 1 :]

    def upgrade(self) -> Iterator[str]:
        """The statements that change the file. They belong in the transaction of its first write."""
        if self._is_current():
            return

        for view in self._new.views.keys() & self._old.views.keys():
            yield f"DROP VIEW {view}"
        yield from self._missing_tables()
        for table, columns in self._missing_columns().items():
            for column in columns:
                yield f"ALTER TABLE {table} ADD COLUMN {column.declaration}"

        for step in self._steps:
            for (table, name), value in step.new_columns.items():
                yield f"UPDATE {table} SET {name} = {value} WHERE {name} IS NOT {value}"
            yield from self._new_rows(step)
            for table in step.replaced_tables:
                yield f"DROP TABLE IF EXISTS {table}"

        yield from self._missing_indexes()
        yield from self._new.views.values()
        yield f"PRAGMA user_version = {FORMAT}"

    def disguise(self) -> Iterator[str]:
        """The statements that lay temporary tables and views over the file, and leave it as it is."""
        if self._is_current():
            return

        yield from map(_temporary, self._missing_tables())
        for table, columns in self._missing_columns().items():
            yield self._widened_view(table, columns)
        for step in self._steps:
            yield from self._new_rows(step)
        yield from map(_temporary, self._new.views.values())

    def _is_current(self) -> bool:
        if self._steps:
            return False
        if self._missing_tables() or self._missing_columns() or self._missing_indexes():
            return False
        return self._new.views.items() <= self._old.views.items()

    def _missing_tables(self) -> list[str]:
        return [create for name, create in self._new.tables.items() if name not in self._old.tables]

    def _missing_indexes(self) -> list[str]:
        return [create for name, create in self._new.indexes.items() if name not in self._old.indexes]

    def _missing_columns(self) -> dict[str, list[TableColumn]]:
        """For each table that the file has only in part, the columns that it lacks."""
        missing = {}
        for table, present in self._old.columns.items():
            wanted = self._new.columns.get(table, {})
            lacking = [column for name, column in wanted.items() if name not in present]
            if lacking:
                missing[table] = lacking
        return missing

    def _new_rows(self, step: MigrationStep) -> Iterator[str]:
        yield from step.new_rows
        for table, copies in step.replaced_tables.items():
            if table in self._old.tables:
                yield from copies

    def _widened_view(self, table: str, columns: list[TableColumn]) -> str:
        """A view that hides `table` and adds `columns`, each of which may use those before it."""
        query = f"SELECT * FROM main.{table}"
        for column in columns:
            query = f"SELECT *, {self._value_of(table, column)} AS {column.name} FROM ({query})"
        return f"CREATE TEMP VIEW {table} AS {query}"

    def _value_of(self, table: str, column: TableColumn) -> str:
        for step in self._steps:
            if (table, column.name) in step.new_columns:
                return step.new_columns[table, column.name]
        return column.default or "NULL"


def _temporary(create: str) -> str:
    return create.replace("CREATE", "CREATE TEMP", 1)
