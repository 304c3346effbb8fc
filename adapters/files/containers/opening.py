"""Tells whether a file is a container of tables, and opens it."""

from collections.abc import Iterator
from itertools import chain

from adapters.files.containers.documents import XML, from_document
from adapters.files.containers.json_text import begins_json, read_json
from adapters.files.containers.parquet import read_parquet
from adapters.files.containers.workbooks import PrefersLink, read_workbook
from adapters.files.containers.xml_text import begins_xml_records, parse_xml
from adapters.files.containers.yaml_records import may_be_yaml, yaml_records
from adapters.files.tables.preamble import own_first_line
from adapters.files.tables.table import Bundle, Table
from adapters.files.text.decoding import utf8_chunks, whole_text, within_document_limit
from adapters.files.text.faults import Malformed
from adapters.files.text.lines import Lines
from adapters.files.text.source import Source

_OWN_FIRST_LINES = (own_first_line(directed=True), own_first_line(directed=False))


def open_content(
    source: Source, encoding: str | None, prefers_link: PrefersLink | None = None
) -> Bundle | tuple[bytes, Iterator[bytes]]:
    """The tables of a workbook, Parquet or records. Other files give their first chunk and all chunks."""
    if source.workbook:
        return read_workbook(source.workbook, source.packed, source.notes, prefers_link)
    if source.parquet:
        return read_parquet(source.parquet, source.packed)

    rest = utf8_chunks(source, encoding)
    first = next(rest)
    chunks: Iterator[bytes] = chain([first], rest)
    start = first.decode(errors="ignore")
    if _is_our_edge_list(start, source.suffix):
        return first, chunks

    if begins_json(start):
        return read_json(first, rest, source.notes)
    if begins_xml_records(start, source.suffix):
        return from_document(XML, parse_xml(chunks), source.notes)
    if not may_be_yaml(start, source.suffix):
        return first, chunks

    held_chunks = list(within_document_limit(chunks))
    document = yaml_records(whole_text(held_chunks), source.suffix)
    if document is None:
        return first, iter(held_chunks)
    return from_document("YAML", document, source.notes)


def first_table(source: Source, encoding: str | None) -> Table:
    """The file as one table: all of a text, or the first table of a container."""
    content = open_content(source, encoding)
    if not isinstance(content, Bundle):
        _, chunks = content
        return Table(Lines(chunks), source.suffix)

    content.refuse_rivals()
    if not content.tables:
        raise Malformed("the file holds no table. Is it the right one?")
    if len(content.tables) > 1:
        source.notes.append("read only the first sheet")
    return content.tables[0]


def _is_our_edge_list(start: str, suffix: str) -> bool:
    """Spots the files that we write, in which no id may pass for another format's opening."""
    return suffix == ".ncol" or start.startswith(_OWN_FIRST_LINES)
