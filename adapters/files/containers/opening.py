"""Tells whether a file is a container of tables, and opens it."""

from collections.abc import Iterator
from itertools import chain

from adapters.files.containers.json_text import begins_json, read_json
from adapters.files.containers.parquet import read_parquet
from adapters.files.containers.workbooks import PrefersLink, read_workbook
from adapters.files.tables.preamble import own_first_line
from adapters.files.tables.table import Bundle, Table
from adapters.files.text.decoding import utf8_chunks
from adapters.files.text.faults import Malformed
from adapters.files.text.lines import Lines
from adapters.files.text.source import Source

_OWN_FIRST_LINES = (own_first_line(directed=True), own_first_line(directed=False))


def open_content(
    source: Source, encoding: str | None, prefers_link: PrefersLink | None = None
) -> Bundle | tuple[bytes, Iterator[bytes]]:
    """The tables of a workbook, Parquet or JSON. Any other file gives its first chunk and all its chunks."""
    if source.workbook:
        return read_workbook(source.workbook, source.packed, source.notes, prefers_link)
    if source.parquet:
        return read_parquet(source.parquet, source.packed)

    rest = utf8_chunks(source, encoding)
    first = next(rest)
    if _is_json(first.decode(errors="ignore"), source.suffix):
        return read_json(first, rest, source.notes)
    return first, chain([first], rest)


def first_table(source: Source, encoding: str | None) -> Table:
    """The file as one table: all of a text, or the first table of a container."""
    content = open_content(source, encoding)
    if not isinstance(content, Bundle):
        _, chunks = content
        return Table(Lines(chunks), source.suffix)

    if not content.tables:
        raise Malformed("the file holds no table. Is it the right one?")
    if len(content.tables) > 1:
        source.notes.append("read only the first sheet")
    return content.tables[0]


def _is_json(start: str, suffix: str) -> bool:
    # In the files that we write, no id may pass for another format's opening.
    if suffix == ".ncol" or start.startswith(_OWN_FIRST_LINES):
        return False
    return begins_json(start)
