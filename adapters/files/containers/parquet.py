"""Reads Parquet files, through the optional pyarrow."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import IO, Any

from adapters.files.tables.table import Bundle, Table, chunks_of, csv_lines
from adapters.files.text.faults import Malformed, cause_of, check_unpacked
from adapters.files.text.lines import Lines

_BATCH_ROWS = 1 << 14
_LEAST_BYTES_PER_VALUE = 2  # as text: a character and a comma
_PANDAS_INDEX = "__index_level_"
_DIRECTED = {b"true": True, b"false": False}


def read_parquet(file: IO[bytes], packed: int) -> Bundle:
    """The one table in a Parquet file of `packed` bytes."""
    try:
        import pyarrow.parquet as pq
    except ImportError:
        raise Malformed(
            "Parquet needs pyarrow. In outprobe's folder, run: pip install '.[parquet]'"
        ) from None

    with _damage_as_malformed():
        metadata = pq.read_metadata(file)
        check_unpacked(_declared_size(metadata), packed)

        # As dictionaries, a long text that many rows share is held once.
        parquet = pq.ParquetFile(file, read_dictionary=[column.path for column in metadata.schema])
        schema = parquet.schema_arrow
        names = _column_names(schema)

    chunks = _within_limits(chunks_of(csv_lines(_rows(parquet))), packed)
    table = Table(Lines(chunks), format="Parquet", delimiter=",", names=names, exact=True)
    if schema.metadata:
        table.directed = _DIRECTED.get(schema.metadata.get(b"directed"))
    return Bundle([table])


def _declared_size(metadata: Any) -> int:
    """The bytes that the file will unpack to at least, by its own account."""
    size = 0
    for group in map(metadata.row_group, range(metadata.num_row_groups)):
        for column in map(group.column, range(group.num_columns)):
            size += max(column.total_uncompressed_size, _LEAST_BYTES_PER_VALUE * column.num_values)
    return size


def _column_names(schema: Any) -> list[str]:
    """The names, with nested columns lifted. pandas' index gets no name, as in its CSV files."""
    import pyarrow as pa

    names = pa.Table.from_batches([], schema).flatten().column_names
    return ["" if name.startswith(_PANDAS_INDEX) else name for name in names]


def _rows(parquet: Any) -> Iterator[Sequence[object]]:
    import pyarrow as pa

    with _damage_as_malformed():
        for group in range(parquet.num_row_groups):
            for batch in parquet.iter_batches(_BATCH_ROWS, row_groups=[group], use_threads=False):
                flat = pa.Table.from_batches([batch]).flatten()
                columns = [_values(column.combine_chunks()) for column in flat.columns]
                yield from zip(*columns, strict=True)


def _values(column: Any) -> list[object]:
    import pyarrow as pa

    if pa.types.is_temporal(column.type):  # never an id, and Python's dates cannot hold them all
        return [None] * len(column)
    if not pa.types.is_dictionary(column.type):
        return list(column.to_pylist())

    # Only the entries that this batch uses are converted, and each of them once.
    used = column.indices.dictionary_encode()
    values = column.dictionary.take(used.dictionary).to_pylist()
    return [None if at is None else values[at] for at in used.indices.to_pylist()]


def _within_limits(chunks: Iterator[bytes], packed: int) -> Iterator[bytes]:
    unpacked = 0
    for chunk in chunks:
        unpacked += len(chunk)
        check_unpacked(unpacked, packed)
        yield chunk


@contextmanager
def _damage_as_malformed() -> Iterator[None]:
    import pyarrow as pa

    try:
        yield
    except (pa.ArrowException, OSError, ValueError, OverflowError) as error:
        cause = cause_of(error)
        raise Malformed(f"the Parquet file is damaged or cut short ({cause}). Fetch it again.") from error
