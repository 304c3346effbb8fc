"""Writes a crawl's graph or its changes, and optionally its node table, to files."""

import logging
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Unpack

from adapters.errors import BadInput
from adapters.files import atomic_output
from adapters.files.writers.formats import TABLE_FORMATS, WORKBOOK, Format
from adapters.files.writers.network import OutputTable
from adapters.files.writers.workbook import write_sheets
from adapters.text import printable
from crawler.presentation.export.choice import Part, extract
from crawler.presentation.export.tables import change_table, edge_table
from crawler.presentation.export.tools import Tool, tool_named
from crawler.presentation.export.workbook import check_size, graph_sheets, methods_sheet
from crawler.store import is_database, open_readonly
from crawler.store.inputs import inputs_of, protect_inputs, same_file
from crawler.store.network import Change, Extract

log = logging.getLogger("outprobe")

_DATABASE_SUFFIXES = ("", "-wal", "-shm")
"""SQLite keeps two more files beside a database."""


@dataclass(frozen=True)
class ExportSummary:
    """What an export wrote, and what its format could not hold."""

    nodes: int
    edges: int
    format: str
    unwritten_nodes: int = 0
    """Those of `nodes` that are in no file: they have no edges, and the format holds only edges."""
    unwritten_direction: bool = False
    """The graph is directed, and the format cannot say so."""
    changes: int | None = None
    """The rows of a table of changes."""


def export(
    database: Path | str,
    out: Path | str,
    *,
    nodes: Path | str | None = None,
    changes: bool = False,
    handles: bool = False,
    for_: str | None = None,
    force: bool = False,
    **part: Unpack[Part],
) -> ExportSummary:
    """Writes the graph to `out` and the node table to `nodes`, each in the format that its suffix names.

    Both show the database at one moment, even while a crawl writes to it. `for_` names the tool that
    will read them.
    """
    database = Path(database)
    out = Path(out)
    nodes = None if nodes is None else Path(nodes)
    tool = tool_named(for_)
    _refuse_swapped(database, out)

    with open_readonly(database) as db, ExitStack() as outputs:
        _refuse_clashes(database, out, nodes, force=force)
        graph_format = tool.graph_format(out)
        changes_as_spans = changes and graph_format.holds_spans
        changes_as_rows = changes and not changes_as_spans
        table_format = None
        if handles or changes_as_rows:
            table_format = _table_format(out, tool, handles=handles)

        found = extract(db, part, changes=changes, handles=handles)
        if graph_format is WORKBOOK:
            check_size(found, changes=changes)
        network = tool.prepared(found.network(ended_too=changes_as_spans))
        if network.edge_columns and not graph_format.holds_edge_attributes:
            log.warning(
                f"{graph_format.name} has no place for the follows' dates. Export to .csv or .graphml."
            )
        if nodes is not None:  # first, so that a bad path for it is not found only after the slow edges
            node_format = tool.table_format(nodes)
            node_format.write(network.node_table(), outputs.enter_context(atomic_output(nodes)), nodes.name)

        temporary = outputs.enter_context(atomic_output(out))
        counted_changes = _CountedChanges(found)
        if changes_as_rows:
            table = change_table(network, counted_changes, handles=handles)
        else:
            table = edge_table(network, handles=handles)

        if graph_format is WORKBOOK:
            sheets = [*graph_sheets(network, table, changes=changes), methods_sheet(db, part)]
            write_sheets(sheets, temporary, out.name)
        elif table_format is None:
            graph_format.write(network, temporary, out.name)
        else:
            table_format.write(table, temporary, out.name)

    if changes_as_rows:
        return ExportSummary(len(network.keys), 0, graph_format.name, changes=counted_changes.count)

    has_every_node = nodes is not None or graph_format.holds_lone_nodes
    used_format = table_format or graph_format
    return ExportSummary(
        nodes=len(network.keys),
        edges=network.edge_count,
        format=graph_format.name,
        unwritten_nodes=0 if has_every_node else len(network.lone_nodes()),
        unwritten_direction=network.directed and not used_format.holds_direction,
    )


class _CountedChanges:
    """Counts the changes as they pass on their way to a file."""

    def __init__(self, found: Extract) -> None:
        self._found = found
        self.count = 0

    def __iter__(self) -> Iterator[Change]:
        for change in self._found.changes():
            self.count += 1
            yield change


def _table_format(out: Path, tool: Tool, *, handles: bool) -> Format[OutputTable]:
    """The format of an output that --handles or --changes needs to be a table."""
    try:
        return tool.table_format(out)
    except BadInput:
        a_table = f"a table, whose name ends in one of {', '.join(TABLE_FORMATS)}"
        if handles:
            raise BadInput(
                f"--handles adds columns to {a_table}. GraphML and GEXF have each node's handle without it."
            ) from None
        raise BadInput(
            f"--changes writes {a_table}, or else a .gexf file. {printable(out)} is neither."
        ) from None


def _refuse_swapped(database: Path, out: Path) -> None:
    if is_database(out) and not is_database(database):
        raise BadInput(
            f"{printable(database)} is not an outprobe database, but {printable(out)} is. "
            "Name the database first, then the file to write."
        )


def _refuse_clashes(database: Path, out: Path, nodes: Path | None, *, force: bool) -> None:
    _refuse_overwriting(database, out, force=force)
    if nodes is None:
        return
    _refuse_overwriting(database, nodes, force=force)
    if same_file(out, nodes):
        raise BadInput("The edges and the node table would overwrite each other. Give --nodes another name.")


def _refuse_overwriting(database: Path, path: Path, *, force: bool) -> None:
    if any(same_file(path, Path(f"{database}{suffix}")) for suffix in _DATABASE_SUFFIXES):
        raise BadInput(f"{printable(path)} is the database itself. Export to another file.")
    if is_database(path):
        raise BadInput(f"{printable(path)} is another crawl's database. Export to another file.")
    protect_inputs(path, inputs_of(database), force=force)
