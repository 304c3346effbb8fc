"""Reads a table in which some columns hold the neighbours of each row's node, often several to a cell."""

from adapters.files.graph import Draft
from adapters.files.readers.records import NeighbourRecords
from adapters.files.tables import values
from adapters.files.tables.layout import Layout
from adapters.files.tables.table import Table
from adapters.files.text.faults import Malformed
from adapters.files.text.lines import Lines

_NO_NEIGHBOURS = ("NA", "NaN", "nan", "None", "null", "NULL")
_COLUMNS_IN_NOTE = 2


def read_list_columns(table: Table, layout: Layout, format: str) -> Draft:
    records = NeighbourRecords()
    table.lines.skip_to(layout.first_line)

    for cells in table.rows(layout.delimiter):
        if cells == layout.names or not any(cells):
            continue

        node = _node_of_row(cells, layout, table.lines)
        for column, kind in layout.lists.items():
            is_filled = column < len(cells) and cells[column] not in _NO_NEIGHBOURS
            cell = cells[column] if is_filled else ""
            records.add(node, split_list(cell, kind.mark, table.lines), are_followers=kind.follow_it)

    draft = records.draft(f"{format} of lists", layout.directed)
    draft.follows = _who_follows(layout)
    return draft


def split_list(cell: str, mark: str | None, lines: Lines) -> list[str]:
    """Returns the ids in a cell, between which `mark` stands. A fault is blamed on the current line."""
    try:
        return values.entries(cell, mark)
    except Malformed as fault:
        raise Malformed(str(fault), lines.number) from None


def follow_verb(are_followers: bool) -> str:
    """Returns what a node does to its neighbours, for a note to the user."""
    return "be followed by" if are_followers else "follow"


def _node_of_row(cells: list[str], layout: Layout, lines: Lines) -> str:
    """Returns the node that a row is about, after checking that the row fits the table."""
    column = layout.columns[0]
    if column >= len(cells) or not cells[column]:
        raise Malformed(f"{layout.name(column)} is empty. Fill it or remove the line.", lines.number)
    if layout.header is not None and any(cells[layout.width :]):
        raise Malformed("the row is longer than the header. Put quotes round each list.", lines.number)
    return cells[column]


def _who_follows(layout: Layout) -> str:
    ways = [f"{follow_verb(kind.follow_it)} {layout.name(column)}" for column, kind in layout.lists.items()]
    note = f"{layout.name(layout.columns[0])} was taken to " + " and to ".join(ways[:_COLUMNS_IN_NOTE])
    if len(ways) > _COLUMNS_IN_NOTE:
        note += ", and so on"
    return note
