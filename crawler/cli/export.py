"""The `export` command."""

import sys
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from adapters.text import counted, printable
from crawler.cli import options
from crawler.cli.options import option
from crawler.cli.output import log, print_json

_FORMATS = "Ends in .csv, .tsv, .jsonl, .txt, .ncol, .graphml, .gexf, .parquet or .xlsx; add .gz to pack it."


def export(
    database: options.Database,
    out: Annotated[Path, typer.Argument(metavar="OUT", help=_FORMATS, show_default=False)],
    nodes: Annotated[
        Path | None,
        option(metavar="FILE", help="Also write a node table: .csv, .tsv, .jsonl, .parquet, .xlsx."),
    ] = None,
    explored_only: Annotated[
        bool, option("--explored-only", help="Keep only the nodes whose lists were read to the end.")
    ] = False,
    members_only: Annotated[
        bool, option("--members-only", help="Keep only the members, and the edges among them.")
    ] = False,
    as_of: Annotated[
        str | None,
        option(metavar="DATE", help="The graph at that time. 2027-03-31 is that day's end, in UTC."),
    ] = None,
    changes: Annotated[
        bool,
        option("--changes", help="Write the follows and unfollows: a table, or a .gexf with every edge."),
    ] = False,
    handles: Annotated[
        bool, option("--handles", help="Add source_handle and target_handle to a table of edges or changes.")
    ] = False,
    pseudonymise: Annotated[
        bool, option("--pseudonymise", help="Replace keys by keyed hashes; drop handles, hosts and counts.")
    ] = False,
    keep: Annotated[
        list[str] | None,
        option(metavar="COLUMN", help="With --pseudonymise, keep this column of yours. Repeats."),
    ] = None,
    for_: Annotated[
        str | None, option("--for", metavar="TOOL", help="Write the files as r or networkx needs them.")
    ] = None,
    force: options.Force = False,
    as_json: options.Json = False,
) -> None:
    """Write the graph to a file, even while a crawl runs."""
    from crawler.presentation.export import export as write

    summary = write(
        database,
        out,
        nodes=nodes,
        changes=changes,
        handles=handles,
        for_=for_,
        force=force,
        explored_only=explored_only,
        members_only=members_only,
        as_of=as_of,
        pseudonymise=pseudonymise,
        keep=keep or (),
    )

    if as_json:
        print_json(asdict(summary))
    elif summary.changes is not None:
        print(f"Wrote {counted(summary.changes, 'change')} to {printable(out)} ({summary.format}).")
    else:
        written = counted(summary.nodes - summary.unwritten_nodes, "node")
        print(f"Wrote {written} and {counted(summary.edges, 'edge')} to {printable(out)} ({summary.format}).")

    if summary.unwritten_nodes:
        log.warning(
            f"{summary.format} leaves out nodes without edges ({summary.unwritten_nodes:,} here). "
            "Add --nodes FILE, or export to .graphml."
        )

    is_for_r = for_ in ("r", "R")
    if is_for_r and not changes:
        _show_r_script(database, out, nodes)
    elif summary.unwritten_direction:
        log.warning(f"{summary.format} cannot say that the graph is directed. Read it back with --directed.")


def _show_r_script(database: Path, edges: Path, nodes: Path | None) -> None:
    from crawler.presentation.export.tools import r_script
    from crawler.store.header import header_of

    script = r_script(edges, nodes, directed=bool(header_of(database).directed))
    if script:
        print(f"In R:\n{script}", file=sys.stderr)
