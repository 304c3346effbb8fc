"""Writes Parquet, through the optional pyarrow. The graph's direction goes into the file's metadata."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from pathlib import Path

from adapters.errors import BadInput
from adapters.files.text.output import refuse_packing
from adapters.files.writers.network import EDGE_BATCH, OutputNetwork, OutputTable, Value

ColumnBatch = Sequence[Sequence[Value]]
"""Some rows of a table, given column by column."""

_BATCHES_A_ROW_GROUP = 50_000 // EDGE_BATCH


def write_edges(network: OutputNetwork, path: Path, name: str) -> None:
    refuse_packing(name, "Parquet")
    columns = {"source": str, "target": str, **network.edge_columns}
    _write(path, columns, _edge_batches(network), directed=network.directed)


def write_rows(table: OutputTable, path: Path, name: str) -> None:
    refuse_packing(name, "Parquet")
    _write(path, table.columns, _column_batches(table), directed=table.directed)


def _edge_batches(network: OutputNetwork) -> Iterator[ColumnBatch]:
    names = network.spelt(str)
    if not network.edge_columns:
        yield from network.edges(names)
        return

    for batch in filter(None, network.edges_with_values(names)):
        sources, targets, values = zip(*batch, strict=True)
        yield [sources, targets, *zip(*values, strict=True)]


def _column_batches(table: OutputTable) -> Iterator[ColumnBatch]:
    rows = iter(table.rows)
    while batch := list(islice(rows, EDGE_BATCH)):
        yield list(zip(*batch, strict=True))


def _write(
    path: Path, columns: Mapping[str, type], batches: Iterable[ColumnBatch], *, directed: bool
) -> None:
    try:
        import pyarrow as pa
        import pyarrow.parquet as pq
    except ImportError:
        raise BadInput("Parquet needs pyarrow. In outprobe's folder, run: pip install '.[parquet]'") from None

    types = {str: pa.string(), int: pa.int64(), float: pa.float64(), bool: pa.bool_()}
    fields = [(name, types[kind]) for name, kind in columns.items()]
    schema = pa.schema(fields, metadata={"directed": str(directed).lower()})

    # Arrow holds a batch in far less memory than Python does, so each is handed over at once.
    pieces = (pa.table(list(batch), schema=schema) for batch in batches)
    with pq.ParquetWriter(path, schema) as writer:
        while row_group := list(islice(pieces, _BATCHES_A_ROW_GROUP)):
            writer.write_table(pa.concat_tables(row_group).combine_chunks())
