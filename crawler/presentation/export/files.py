"""Writes a crawl's graph or its changes, and optionally its node table, to files."""

from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Unpack

from adapters.errors import BadInput
from adapters.files import atomic_output
from adapters.files.writers.formats import GRAPH_FORMATS, TABLE_FORMATS, Format, format_for
from adapters.files.writers.network import Network, Table
from adapters.text import printable
from crawler.presentation.export.choice import Part, extract
from crawler.presentation.export.tables import change_table, edge_table
from crawler.store import is_database, open_readonly
from crawler.store.inputs import inputs_of, protect_inputs, same_file
from crawler.store.network import Change, Extract


@dataclass(frozen=True)
class ExportSummary:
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
    database, out = Path(database), Path(out)
    _refuse_swapped(database, out)
    with open_readonly(database) as db, ExitStack() as outputs:
        _refuse_clashes(database, [Path(path) for path in (out, nodes) if path is not None], force)
        format = format_for(out, GRAPH_FORMATS)
        rows = _table_format(out, handles) if handles or (changes and not format.holds_spans) else None
        found = extract(db, part, changes=changes, handles=handles)
        network = found.network(ended_too=changes and rows is None)
        if nodes is not None:  # it is quick, so that a bad path for it is not found after the edges
            write = format_for(Path(nodes), TABLE_FORMATS).write
            write(network.node_table(), outputs.enter_context(atomic_output(nodes)), Path(nodes).name)
        temporary = outputs.enter_context(atomic_output(out))
        if rows is None:
            format.write(network, temporary, out.name)
        elif changes:
            count = _write_changes(found, network, rows, temporary, out.name, handles)
            return ExportSummary(len(network.keys), 0, rows.name, changes=count)
        else:
            rows.write(edge_table(network, handles=handles), temporary, out.name)
    unwritten = 0 if nodes is not None or format.holds_lone_nodes else len(network.lone_nodes())
    loses_direction = network.directed and not (rows or format).holds_direction
    return ExportSummary(len(network.keys), network.edge_count, format.name, unwritten, loses_direction)


def _table_format(out: Path, handles: bool) -> Format[Table]:
    try:
        return format_for(out, TABLE_FORMATS)
    except BadInput:
        tables = f"a table, whose name ends in one of {', '.join(TABLE_FORMATS)}"
        raise BadInput(
            f"--handles adds columns to {tables}. GraphML and GEXF have each node's handle without it."
            if handles
            else f"--changes writes {tables}, or else a .gexf file. {printable(out)} is neither."
        ) from None


def _write_changes(
    found: Extract, network: Network, format: Format[Table], path: Path, name: str, handles: bool
) -> int:
    count = 0

    def counting() -> Iterator[Change]:
        nonlocal count
        for change in found.changes():
            count += 1
            yield change

    format.write(change_table(network, counting(), handles=handles), path, name)
    return count


def _refuse_swapped(database: Path, out: Path) -> None:
    if is_database(out) and not is_database(database):
        raise BadInput(
            f"{printable(database)} is not an outprobe database, but {printable(out)} is. "
            "Name the database first, then the file to write."
        )


def _refuse_clashes(database: Path, paths: list[Path], force: bool) -> None:
    for path in paths:
        if any(same_file(path, Path(f"{database}{side}")) for side in ("", "-wal", "-shm")):
            raise BadInput(f"{printable(path)} is the database itself. Export to another file.")
        if is_database(path):
            raise BadInput(f"{printable(path)} is another crawl's database. Export to another file.")
        protect_inputs(path, inputs_of(database), force=force)
    if len(paths) == 2 and same_file(paths[0], paths[1]):
        raise BadInput("The edges and the node table would overwrite each other. Give --nodes another name.")
