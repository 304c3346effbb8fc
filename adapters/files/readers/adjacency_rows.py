"""The three ways in which an adjacency list is written, each read as a node and its neighbours.

- Plain: `ann bob cy`, with any delimiter. Cytoscape's SIF is a kind of this.
- Keyed, as a program prints a mapping: `ann: bob cy`, `1:2,3` or `ann ['bob', 'cy']`.
- Multiline, from networkx: a line with a node and a count, then a line for each neighbour.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import islice

from adapters.files.readers.integers import is_whole_number
from adapters.files.readers.list_cells import split_list
from adapters.files.tables import values
from adapters.files.tables.cells import SPACES
from adapters.files.tables.delimiters import sample_rows
from adapters.files.tables.preamble import is_content
from adapters.files.tables.table import Table
from adapters.files.text.faults import Malformed, quoted
from adapters.files.text.lines import BLANKS, Lines

NeighbourRows = Iterator[tuple[str, list[str]]]
"""Yields each node with its neighbours."""

_KEYED_LINE = re.compile(
    r"""
      ([^\s,;"[]+?) (?: :(?:\s+|$|(?=\[))       # `ann: bob cy`, `ann:` or `ann:['bob']`
                      | [,;\s]\s*(?=\[.*\]$)    # `ann ['bob', 'cy']`
                    ) (.*)
    | (\d+) : (\d+(?:[, ]+\d+)*)                # `1:2,3`
    """,
    re.VERBOSE,
)
_COUNT_DIGITS = 9


def neighbour_rows(head: Sequence[str], table: Table, delimiter: str) -> NeighbourRows:
    """Reads the rest of the table in whichever way its first lines, `head`, are written."""
    if not table.delimiter and is_keyed(head):
        has_commas = any("," in line for line in filter(is_content, head))
        return _keyed_rows(table.lines, "," if has_commas else SPACES)

    if is_multiline(head, delimiter):
        return _multiline_rows(table, delimiter)

    sample = _sample_cells(head, delimiter)
    further_cells = [cell for row in sample for cell in row[1:] if cell]
    list_mark = values.list_mark(further_cells, values.column(sample, 0))
    return _plain_rows(table, delimiter, list_mark)


def is_keyed(head: Sequence[str]) -> bool:
    """Tells whether every line is a keyed one, each for a different node."""
    nodes = []
    for line in filter(is_content, head):
        parts = _split_keyed(line)
        if parts is None:
            return False
        node, rest = parts
        if ": " in rest:
            return False
        nodes.append(node)
    return bool(nodes) and values.is_distinct(nodes)


def is_multiline(head: Sequence[str], delimiter: str) -> bool:
    """Tells whether each node comes with a count, and that many lines of neighbours follow it."""
    rows = iter(_sample_cells(head, delimiter))
    neighbours: list[list[str]] = []
    for cells in rows:
        count = _neighbour_count(cells)
        if count is None:
            return False
        neighbours += islice(rows, count)

    # Bare numbers could as well be nodes without neighbours in a plain list.
    are_bare_numbers = all(len(cells) == 1 and cells[0].isdigit() for cells in neighbours)
    return all(map(_is_neighbour_line, neighbours)) and not are_bare_numbers


def _plain_rows(table: Table, delimiter: str, list_mark: str | None) -> NeighbourRows:
    first_neighbour = 2 if table.suffix == ".sif" else 1  # SIF puts the kind of tie after the node
    for cells in table.rows(delimiter):
        if any(cells) and not cells[0]:
            raise Malformed("the first cell is empty. Name the node there.", table.lines.number)
        if not list_mark and any(cell.startswith(("{}", "{'")) for cell in cells[1:3]):
            raise Malformed("this line holds an edge's attributes, not neighbours.", table.lines.number)

        if delimiter == SPACES and "#" in cells:
            cells = cells[: cells.index("#")]  # the rest is a comment
        if not any(cells):
            continue

        neighbours = [cell for cell in cells[first_neighbour:] if cell]
        if list_mark:
            neighbours = [entry for cell in neighbours for entry in split_list(cell, list_mark, table.lines)]
        yield cells[0], neighbours


def _keyed_rows(lines: Lines, list_mark: str) -> NeighbourRows:
    for line in filter(is_content, lines):
        parts = _split_keyed(line)
        if parts is None:
            message = f"{quoted(line)} is not a node and its neighbours, as above. Correct it."
            raise Malformed(message, lines.number)

        node, rest = parts
        mark = values.BRACKETS if rest.startswith("[") else list_mark
        yield node, split_list(rest, mark, lines)


def _split_keyed(line: str) -> tuple[str, str] | None:
    """Returns the node and the text that lists its neighbours, or None if the line is not keyed."""
    match = _KEYED_LINE.fullmatch(line.strip(BLANKS + ","))
    if not match:
        return None
    if match[1]:
        return match[1], match[2]
    return match[3], match[4]


def _multiline_rows(table: Table, delimiter: str) -> NeighbourRows:
    rows = table.rows(delimiter)
    for cells in rows:
        line = table.lines.number
        count = _neighbour_count(cells)
        neighbours = [row[0] for row in islice(rows, count or 0) if _is_neighbour_line(row)]
        if len(neighbours) != count:
            raise Malformed("a node and a count must be followed by that many neighbours. Correct it.", line)
        yield cells[0], neighbours


def _neighbour_count(cells: list[str]) -> int | None:
    """Returns the count on a line such as `ann 3`, or None for any other line."""
    if len(cells) < 2 or any(cells[2:]):
        return None
    if not is_whole_number(cells[1], _COUNT_DIGITS):
        return None
    return int(cells[1])


def _is_neighbour_line(cells: list[str]) -> bool:
    """Tells whether a line holds one id, alone or with the attributes of its edge."""
    if not any(cells[1:]):
        return True
    return cells[1] in ("{}", "{") or cells[1].startswith(("{'", '{"'))


def _sample_cells(head: Sequence[str], delimiter: str) -> list[list[str]]:
    return [row.cells for row in sample_rows(head, delimiter)]
