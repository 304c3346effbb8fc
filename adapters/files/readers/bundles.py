"""Reads the graph in a file of several tables: picks the table of edges, and adds a table of nodes."""

import re
from contextlib import suppress
from typing import NamedTuple

from adapters.files.graph import Draft
from adapters.files.readers.nodes import declare_nodes
from adapters.files.readers.sample import sample_lines
from adapters.files.readers.table import read_table
from adapters.files.tables import values, words
from adapters.files.tables.delimiters import Row, find_delimiter, sample_rows
from adapters.files.tables.layout import Asked, find_layout
from adapters.files.tables.table import Bundle, Table, table_of
from adapters.files.text.faults import Malformed, listed, quoted

_EDGES_TITLE = re.compile(r"edge|link|follow|ties|connection", re.IGNORECASE)
_NODES_TITLES = ("node", "nodes", "vertices", "elements")

# A table of nodes has its header within the first rows, and its ids within the first columns.
_HEADER_ROWS = 3
_ID_COLUMNS = 3
_LEAST_SHARE_OF_IDS = 0.9


class _EdgeSigns(NamedTuple):
    """The signs that a table holds the edges, the strongest first, so that two tables can be compared."""

    has_edge_columns: bool
    has_edge_title: bool
    may_hold_edges: bool


def read_bundle(bundle: Bundle, asked: Asked, notes: list[str]) -> Draft:
    bundle.refuse_rivals()
    edge_table = _choose_edge_table(bundle.tables, asked, notes)
    draft = read_table(edge_table, asked, notes)
    if bundle.nodes:
        return declare_nodes(draft, bundle.nodes, notes, live=asked.live)

    for table in bundle.tables:
        if table is not edge_table and _has_node_title(table):
            return add_node_table(draft, table, asked, notes)
    return draft


def add_node_table(draft: Draft, table: Table, asked: Asked, notes: list[str]) -> Draft:
    """Adds the nodes of a table that only its title ties to the edges, if a column holds the edges' ids."""
    with suppress(Malformed):
        nodes = _with_ids_first(table, draft.labels)
        if nodes:
            notes.append(f"took the nodes from {quoted(table.title)}")
            return declare_nodes(draft, nodes, notes, live=asked.live)

    notes.append(f"left out {quoted(table.title)}, in which the edges' ids were not found")
    return draft


def _choose_edge_table(tables: list[Table], asked: Asked, notes: list[str]) -> Table:
    if not tables:
        raise Malformed("the file holds no table. Is it the right one, and complete?")
    if len(tables) == 1:
        return tables[0]

    chosen = max(tables, key=lambda table: _edge_signs(table, asked))
    others = [table.title for table in tables if table is not chosen]
    notes.append(f"took the edges from {quoted(chosen.title)}, and none from {listed(others)}")
    return chosen


def _edge_signs(table: Table, asked: Asked) -> _EdgeSigns:
    has_edge_title = bool(_EDGES_TITLE.search(table.title))
    try:
        layout = find_layout(sample_lines(table.lines), table, asked, [])
    except Malformed:
        return _EdgeSigns(has_edge_columns=False, has_edge_title=has_edge_title, may_hold_edges=False)

    has_edge_columns = bool(layout.names_both_ends or layout.directed or layout.lists)
    return _EdgeSigns(has_edge_columns, has_edge_title, may_hold_edges=not _has_node_title(table))


def _has_node_title(table: Table) -> bool:
    return table.title.casefold() in _NODES_TITLES


def _with_ids_first(table: Table, ids: list[str]) -> Table | None:
    """Returns the table with a copy of its column of `ids` in front, or None if it has no such column."""
    head = sample_lines(table.lines)
    delimiter = table.delimiter or find_delimiter(head, table.suffix)
    header = _find_node_header(head, delimiter)
    if header is None:
        return None

    table.lines.skip_to(header.line + 1)
    rows = list(table.rows(delimiter))
    for column in range(min(len(header.cells), _ID_COLUMNS)):
        if values.share_among(ids, values.column(rows, column)) >= _LEAST_SHARE_OF_IDS:
            rows_with_ids = (row[column : column + 1] + row for row in rows)
            return table_of("", ["", *header.cells], rows_with_ids)
    return None


def _find_node_header(head: list[str], delimiter: str) -> Row | None:
    if not head:
        return None

    first_line = head[0].lstrip("# ")  # Netzschleuder writes its header as a comment
    for row in sample_rows([first_line, *head[1:]], delimiter)[:_HEADER_ROWS]:
        if any(map(_may_name_ids, row.cells)):
            return row
    return None


def _may_name_ids(name: str) -> bool:
    return words.names_own_node(name) or words.plain(name) in ("index", "label")
