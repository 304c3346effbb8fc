"""Makes a table of a pandas DataFrame, so that it is read by the same rules as a file."""

from collections.abc import Iterator, Sequence
from typing import Any

from adapters.files.tables.table import Table, table_of

_BATCH_ROWS = 1 << 16


def frame_as_table(frame: Any) -> Table:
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
