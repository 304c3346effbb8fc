"""Turns the steps, and the difference between a file and schema.sql, into SQL."""

from collections.abc import Collection, Iterator

from crawler.store.layout import DatabaseLayout, TableColumn, current_layout
from crawler.store.migration.steps import FORMAT, STEPS, MigrationStep, TableReplacement


class Migration:
    """The way from one file's format and layout to the current ones."""

    def __init__(self, file_format: int, layout: DatabaseLayout) -> None:
        self._old = layout
        self._new = current_layout()
        self._steps = STEPS[file_format - 1 :]

    def upgrade(self) -> Iterator[str]:
        """The statements that change the file. They belong in the transaction of its first write."""
        if not self._steps:
            return

        for view in self._new.views.keys() & self._old.views.keys():
            yield f"DROP VIEW {view}"
        yield from self._missing_tables().values()
        for table, present in self._old.columns.items():
            for column in self._missing_columns(table, present):
                yield f"ALTER TABLE {table} ADD COLUMN {column.declaration}"

        for step in self._steps:
            yield from self._carry_out(step)

        yield from self._missing_indexes()
        yield from self._new.views.values()
        yield from self._new.triggers.values()
        yield f"PRAGMA user_version = {FORMAT}"

    def disguise(self) -> Iterator[str]:
        """The statements that lay temporary tables and views over the file, and leave it as it is."""
        if not self._steps:
            return

        stand_ins = {table: _temporary(create) for table, create in self._missing_tables().items()}
        for table, present in self._old.columns.items():
            if self._missing_columns(table, present):
                stand_ins[table] = self._view(table, f"SELECT * FROM main.{table}", present)
        for step in self._steps:
            for _, table, columns, query in self._replacements(step):
                stand_ins[table] = self._view(table, query, columns)
            for table in self._rebuilt_tables(step):
                kept = [name for name in self._old.columns[table] if name in self._new.columns[table]]
                stand_ins[table] = self._view(table, f"SELECT {', '.join(kept)} FROM main.{table}", kept)

        yield from stand_ins.values()
        for step in self._steps:
            yield from step.new_rows
        yield from map(_temporary, self._new.views.values())

    def _missing_tables(self) -> dict[str, str]:
        """The tables that are newer than the file's format, with the statements that create them."""
        not_new = self._steps[0].old_tables | self._old.tables.keys()
        return {name: create for name, create in self._new.tables.items() if name not in not_new}

    def _missing_indexes(self) -> list[str]:
        """Statements that make each index unless it is there. A table that is rebuilt loses its own."""
        return [create.replace("INDEX", "INDEX IF NOT EXISTS", 1) for create in self._new.indexes.values()]

    def _missing_columns(self, table: str, present: Collection[str]) -> list[TableColumn]:
        wanted = self._new.columns.get(table, {})
        return [column for name, column in wanted.items() if name not in present]

    def _replacements(self, step: MigrationStep) -> list[TableReplacement]:
        return [each for each in step.replacements if each.old_table in self._old.tables]

    def _rebuilt_tables(self, step: MigrationStep) -> list[str]:
        return [table for table in step.rebuilt_tables if table in self._old.tables]

    def _carry_out(self, step: MigrationStep) -> Iterator[str]:
        for (table, name), value in step.new_columns.items():
            yield f"UPDATE {table} SET {name} = {value} WHERE {name} IS NOT {value}"
        yield from step.new_rows
        for old_table, new_table, columns, query in self._replacements(step):
            yield f"INSERT INTO {new_table} ({', '.join(columns)}) {query}"
            if old_table not in self._new.tables:
                yield f"DROP TABLE {old_table}"
        for table in self._rebuilt_tables(step):
            yield from self._rebuild(table)

    def _rebuild(self, table: str) -> Iterator[str]:
        """Copies a table into its current shape. SQLite 3.34 can drop neither a column nor a key."""
        columns = ", ".join(self._new.columns[table])
        yield f"CREATE TEMP TABLE kept_rows AS SELECT {columns} FROM {table}"
        yield f"DROP TABLE {table}"
        yield self._new.tables[table]
        yield f"INSERT INTO {table} ({columns}) SELECT {columns} FROM kept_rows"
        yield "DROP TABLE kept_rows"

    def _view(self, table: str, query: str, present: Collection[str]) -> str:
        """A view that stands in for `table`: the rows of `query`, with the columns that those lack."""
        for column in self._missing_columns(table, present):
            query = f"SELECT *, {self._value_of(table, column)} AS {column.name} FROM ({query})"
        return f"CREATE TEMP VIEW {table} AS {query}"

    def _value_of(self, table: str, column: TableColumn) -> str:
        for step in self._steps:
            if (table, column.name) in step.new_columns:
                return step.new_columns[table, column.name]
        return column.default or "NULL"


def _temporary(create: str) -> str:
    return create.replace("CREATE", "CREATE TEMP", 1)
