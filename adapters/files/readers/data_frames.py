"""Reads a pandas DataFrame of edges by the same rules as a table in a file."""

from collections.abc import Iterator, Sequence
from typing import Any

from adapters.errors import BadInput
from adapters.files.graph import Draft
from adapters.files.readers.table import read_table
from adapters.files.tables.layout import Asked
from adapters.files.tables.table import Table, table_of
from adapters.files.text.faults import Malformed

_BATCH_ROWS = 1 << 16


def read_data_frame(frame: Any, columns: tuple[str, str] | None, notes: list[str], *, live: bool) -> Draft:
    if _is_adjacency_matrix(frame):
        raise BadInput("The DataFrame is an adjacency matrix. Give one edge a row, or a networkx graph.")
    if columns:
        columns = (str(columns[0]), str(columns[1]))  # a frame's columns may be named by integers

    table = _as_table(frame)
    try:
        return read_table(table, Asked(columns, live=live), notes)
    except Malformed as fault:
        place = "" if fault.line is None else f", row {fault.line} counting from 1"
        cause = str(fault).replace("--columns A,B", "columns=(A, B)")
        raise BadInput(f"The DataFrame{place}: {cause}") from None


def _is_adjacency_matrix(frame: Any) -> bool:
    if len(frame) <= 2:
        return False  # two edges in unnamed columns look just the same
    if list(frame.index) != list(frame.columns):
        return False
    return bool(frame.select_dtypes("number").shape == frame.shape)


def _as_table(frame: Any) -> Table:
    names = list(frame.columns)
    directed = frame.attrs.get("directed")  # where `Crawl.to_pandas` leaves it

    index_holds_data = any(frame.index.names) or frame.index.dtype.kind not in "iu"
    if index_holds_data:
        names = [*frame.index.names, *names]
        frame = frame.reset_index(allow_duplicates=True)

    table = table_of("DataFrame", names, _rows(frame))
    if isinstance(directed, bool):
        table.directed = directed
    return table


def _rows(frame: Any) -> Iterator[Sequence[object]]:
    for start in range(0, len(frame), _BATCH_ROWS):
        batch = frame.iloc[start : start + _BATCH_ROWS]
        columns = [_cells(column) for _, column in batch.items()]
        yield from zip(*columns, strict=True)


def _cells(column: Any) -> list[object]:
    """Returns a column's values as plain Python objects, with None for those that are missing."""
    cells: list[object] = column.astype(object).where(column.notna(), None).tolist()
    if column.dtype != object:
        return cells
    return [_plain_value(cell) for cell in cells]


def _plain_value(cell: Any) -> object:
    """Makes a list of what stands for one: lists come as arrays from Parquet, and as sets from people."""
    if isinstance(cell, set):
        return sorted(cell, key=str)
    if hasattr(cell, "tolist"):
        return cell.tolist()
    return cell
