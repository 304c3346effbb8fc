"""Writes a crawl's graph or its changes, and optionally its node table, to files."""

from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Unpack

from adapters.errors import BadInput
from adapters.files import atomic_output
from adapters.files.writers.formats import GRAPH_FORMATS, TABLE_FORMATS, Format, format_for
from adapters.files.writers.network import OutputTable
from adapters.text import printable
from crawler.presentation.export.choice import Part, extract
from crawler.presentation.export.tables import change_table, edge_table
from crawler.store import is_database, open_readonly
from crawler.store.inputs import inputs_of, protect_inputs, same_file
from crawler.store.network import Change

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
    force: bool = False,
    **part: Unpack[Part],
) -> ExportSummary:
    """Writes the graph to `out` and the node table to `nodes`, each in the format that its suffix names.

    Both show the database at one moment, even while a crawl writes to it.
    """
    database = Path(database)
    out = Path(out)
    nodes = None if nodes is None else Path(nodes)
    _refuse_swapped(database, out)

    with open_readonly(database) as db, ExitStack() as outputs:
        _refuse_clashes(database, out, nodes, force=force)
        graph_format = format_for(out, GRAPH_FORMATS)
        changes_as_spans = changes and graph_format.holds_spans
        changes_as_rows = changes and not changes_as_spans
        table_format = None
        if handles or changes_as_rows:
            table_format = _table_format(out, handles=handles)

        found = extract(db, part, changes=changes, handles=handles)
        network = found.network(ended_too=changes_as_spans)
        if nodes is not None:  # first, so that a bad path for it is not found only after the slow edges
            node_format = format_for(nodes, TABLE_FORMATS)
            node_format.write(network.node_table(), outputs.enter_context(atomic_output(nodes)), nodes.name)

        temporary = outputs.enter_context(atomic_output(out))
        if table_format is None:
            graph_format.write(network, temporary, out.name)
        elif changes:
            rows = _CountedChanges(found.changes())
            table_format.write(change_table(network, rows, handles=handles), temporary, out.name)
            return ExportSummary(len(network.keys), 0, table_format.name, changes=rows.count)
        else:
            table_format.write(edge_table(network, handles=handles), temporary, out.name)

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

    def __init__(self, changes: Iterator[Change]) -> None:
        self._changes = changes
        self.count = 0

    def __iter__(self) -> Iterator[Change]:
        for change in self._changes:
            self.count += 1
            yield change


def _table_format(out: Path, *, handles: bool) -> Format[OutputTable]:
    """The format of an output that --handles or --changes needs to be a table."""
    try:
        return format_for(out, TABLE_FORMATS)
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
