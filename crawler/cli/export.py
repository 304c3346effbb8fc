"""The `export` command."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from adapters.text import printable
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
    pseudonymise: Annotated[
        bool, option("--pseudonymise", help="Replace keys by keyed hashes; drop handles, hosts and counts.")
    ] = False,
    as_json: options.Json = False,
) -> None:
    """Write the graph to a file, even while a crawl runs."""
    from crawler.export import export as write

    summary = write(database, out, nodes=nodes, explored_only=explored_only, pseudonymise=pseudonymise)
    if as_json:
        print_json(asdict(summary))
    else:
        written = summary.nodes - summary.unwritten_nodes
        print(f"Wrote {written:,} nodes and {summary.edges:,} edges to {printable(out)} ({summary.format}).")
    if summary.unwritten_nodes:
        log.warning(
            f"{summary.format} leaves out nodes without edges ({summary.unwritten_nodes:,} here). "
            "Add --nodes FILE, or export to .graphml."
        )
    if summary.unwritten_direction:
        log.warning(f"{summary.format} cannot say that the graph is directed. Read it back with --directed.")
