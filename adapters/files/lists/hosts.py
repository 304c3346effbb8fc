"""Reads lists of hosts: one a line, or a table of domain blocks such as Mastodon exports."""

import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from adapters.files.containers.opening import first_table
from adapters.files.lists.reading import cell_at, open_list
from adapters.files.tables import words
from adapters.files.tables.cells import SPACES, split_cells
from adapters.files.tables.delimiters import EXCEL_HINT, sample_rows
from adapters.files.tables.preamble import is_content
from adapters.files.tables.table import Table
from adapters.files.text.faults import Malformed, listed, quoted
from adapters.files.text.lines import Lines
from adapters.text import counted

_HEADER_ROWS = 10
_DELIMITERS = "\t;,"
_MILD_SEVERITIES = ("silence", "limit", "noop")

_HOST_COLUMN = re.compile(r"(?:domain|host|instance|server)(?:name)?s?")
_HOST = re.compile(
    r"""
    (?:https?://)? (?:\*?\.|@)?
    (?P<name> [\w*-]+(?:\.[\w*-]+)+ | localhost | \[[\da-f:.]+\] ) \.?
    (?P<port> (?::\d+)? ) /?
    """,
    re.VERBOSE,
)
_AROUND_HOSTS = re.compile(
    r"""
      \s\#.*                            # a comment
    | ^\s* (?:[-*]|0\.0\.0\.0) \s+      # a bullet, or the address in a system's hosts file
    """,
    re.VERBOSE,
)


class _HostColumn(NamedTuple):
    """Where a table has its hosts."""

    delimiter: str
    column: int


def read_hosts(path: Path | str, *, encoding: str | None = None) -> list[str]:
    """Returns the distinct hosts, in lower case. A listed host counts whatever the severity of its block."""
    hosts: dict[str, None] = {}
    mild_blocks: Counter[str] = Counter()

    with open_list(path) as source:
        table = first_table(source, encoding)
        for text, row in _entries(table):
            hosts[_parse_host(text, table.lines)] = None
            mild_blocks.update(cell for cell in map(str.lower, row) if cell in _MILD_SEVERITIES)
        source.notes += _notes(list(hosts), mild_blocks)

    return [host for host in hosts if "*" not in host]


def _parse_host(text: str, lines: Lines) -> str:
    host = _HOST.fullmatch(text.lower())
    if not host:
        raise Malformed(f"{quoted(text)} is not a host. Write it like example.org.", lines.number)
    return host["name"] + host["port"]


def _notes(hosts: list[str], mild_blocks: Counter[str]) -> Iterator[str]:
    hidden = [host for host in hosts if "*" in host]
    if hidden:
        yield (
            f"cannot skip {counted(len(hidden), 'host')} partly hidden by stars: {listed(hidden)}. "
            "A star is not a wildcard, so such a host may still be contacted. Add its full name to skip it"
        )
    if mild_blocks:
        count = counted(mild_blocks.total(), "host")
        yield f"every listed host is skipped, also the {count} marked only {listed(mild_blocks)}"
    if not hosts:
        yield "it names no host"


def _entries(table: Table) -> Iterator[tuple[str, list[str]]]:
    """Yields the text of each host, with the cells that say something about it."""
    place = _skip_header(table)
    for line in filter(is_content, table.lines):
        if EXCEL_HINT.fullmatch(line):
            continue
        if place is None:
            yield from _entries_in_line(line, table.lines)
            continue

        row = split_cells(line, place.delimiter, table.lines)
        text = cell_at(row, place.column).partition(" #")[0].strip()
        is_repeated_header = _names_hosts(text)
        if any(row) and not is_repeated_header:
            yield text, row


def _entries_in_line(line: str, lines: Lines) -> Iterator[tuple[str, list[str]]]:
    """Reads a line that has no header above it. It holds several hosts, or one and what is said about it."""
    text = _AROUND_HOSTS.sub("", line)
    row = [cell for cell in split_cells(text, _delimiter_of(text), lines) if cell]
    yield cell_at(row, 0), row

    further_cells = row[1:]
    if all(_HOST.fullmatch(cell.lower()) for cell in further_cells):
        for cell in further_cells:
            yield cell, []


def _delimiter_of(text: str) -> str:
    """Returns a delimiter that stands outside the line's quotes."""
    before_quotes = text.partition('"')[0]
    for mark in _DELIMITERS:
        if mark in before_quotes or f'"{mark}' in text:
            return mark
    return SPACES


def _skip_header(table: Table) -> _HostColumn | None:
    """Moves the table's lines past its header, and says where the hosts are. None means no header."""
    if table.names is not None:
        return _HostColumn(",", _find_host_column(table.names) or 0)

    for number, line in enumerate(table.lines.head(_HEADER_ROWS, is_content), 1):
        for mark in table.delimiter or _DELIMITERS:
            column = _find_host_column(_header_cells(line, mark))
            if column is not None:
                table.lines.skip_to(number + 1)
                return _HostColumn(mark, column)

        hosts_begin = is_content(line) and _HOST.match(line.lower().lstrip('" '))
        if hosts_begin:
            break
    return None


def _header_cells(line: str, delimiter: str) -> list[str]:
    """Returns the names that a line holds if it is a header. Mastodon's begins `#domain,#severity`."""
    if line.startswith("# "):
        return []
    rows = sample_rows([line.replace("#", "")], delimiter)
    if not rows:
        return []

    # A single cell with such a mark in it is a comment, or a row with another delimiter.
    names = rows[0].cells
    text = line.strip("\r\n " + _DELIMITERS)
    if len(names) == 1 and any(mark in text for mark in _DELIMITERS + "#"):
        return []
    return names


def _find_host_column(names: list[str]) -> int | None:
    return next((column for column, name in enumerate(names) if _names_hosts(name)), None)


def _names_hosts(name: str) -> bool:
    return bool(_HOST_COLUMN.fullmatch(words.plain(name)))
