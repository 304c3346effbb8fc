"""The `export` command."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from adapters.text import counted, printable
from crawler.cli import options
from crawler.cli.options import option
from crawler.cli.output import log, print_json

_FORMATS = "Ends in .csv, .tsv, .jsonl, .txt, .ncol, .graphml, .gexf or .parquet; add .gz to pack it."


def export(
    database: options.Database,
    out: Annotated[Path, typer.Argument(metavar="OUT", help=_FORMATS, show_default=False)],
    nodes: Annotated[
        Path | None, option(metavar="FILE", help="Also write a node table: .csv, .tsv, .jsonl or .parquet.")
    ] = None,
    explored_only: Annotated[
        bool, option("--explored-only", help="Keep only the nodes whose lists were read to the end.")
    ] = False,
    members_only: Annotated[
        bool, option("--members-only", help="Keep only the members, and the edges among them.")
    ] = False,
    as_of: Annotated[
        str | None,
        option(metavar="DATE", help="The graph as it was known then. 2027-03-31 is that day's end, in UTC."),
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
        force=force,
        explored_only=explored_only,
        members_only=members_only,
        as_of=as_of,
        pseudonymise=pseudonymise,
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
    if summary.unwritten_direction:
        log.warning(f"{summary.format} cannot say that the graph is directed. Read it back with --directed.")
