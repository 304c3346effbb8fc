"""Statements that handle many rows at once.

Each statement costs a turn of the event loop and of the interpreter's lock, so a commit makes few.
"""

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any

import aiosqlite
import orjson

_MOST_VARIABLES = 32_000


def as_json(values: Any) -> str:
    """A list or an array as one argument, which SQL's `json_each` takes apart again."""
    return orjson.dumps(values, option=orjson.OPT_SERIALIZE_NUMPY).decode()


async def delete_rows(db: aiosqlite.Connection, table: str, column: str, values: Sequence[int | str]) -> None:
    """Deletes the rows that have one of `values` in `column`."""
    if values:
        statement = f"DELETE FROM {table} WHERE {column} IN (SELECT value FROM json_each(?))"
        await db.execute(statement, [as_json(values)])


async def insert_rows(
    db: aiosqlite.Connection, into: str, columns: Sequence[str], rows: Iterable[Sequence[Any]]
) -> None:
    """Inserts the rows. `into` is the start of the statement, such as "REPLACE INTO lists"."""
    await execute_on_rows(db, f"{into} ({', '.join(columns)}) {{rows}}", len(columns), rows)


async def execute_on_rows(
    db: aiosqlite.Connection, statement: str, width: int, rows: Iterable[Sequence[Any]]
) -> None:
    """Runs the statement on batches of the rows, with a VALUES clause in the place of its `{rows}`."""
    values = list(chain.from_iterable(rows))
    one_row = f"({','.join('?' * width)})"

    start = 0
    while start < len(values):
        count = _batch_size(min(len(values) - start, _MOST_VARIABLES) // width)
        end = start + count * width
        await db.execute(statement.format(rows=f"VALUES {','.join([one_row] * count)}"), values[start:end])
        start = end


def _batch_size(rows: int) -> int:
    """The largest power of two up to `rows`. So few sizes all fit in the cache of prepared statements."""
    return 1 << (rows.bit_length() - 1)
