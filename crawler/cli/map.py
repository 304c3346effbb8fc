"""`outprobe map`."""

import time
from typing import Annotated

from adapters.text import printable
from crawler.cli import options
from crawler.cli.options import option
from crawler.cli.output import log, print_json


def map_(
    database: options.Database,
    out: options.HtmlFile,
    colour: Annotated[
        str | None,
        option(
            "--colour",
            "--color",
            metavar="ATTRIBUTE",
            help="Open coloured by this, such as a column of yours or host, and show its mixing table.",
        ),
    ] = None,
    pseudonymise: Annotated[
        bool, option("--pseudonymise", help="Name no account or server, and give no reported count.")
    ] = False,
    keep: Annotated[
        list[str] | None,
        option(metavar="COLUMN", help="With --pseudonymise, keep this column of yours. Repeats."),
    ] = None,
    force: options.Force = False,
    as_json: options.Json = False,
) -> None:
    """Draw the graph, with its summary, as one HTML file that opens offline."""
    from crawler.presentation.map import write_map
    from crawler.session.links import profile_links

    drawn = write_map(
        database,
        out,
        time.time(),
        colour=colour,
        pseudonymise=pseudonymise,
        keep=keep or (),
        force=force,
        find_links=profile_links,
    )
    if as_json:
        print_json(drawn)
    else:
        print(f"Wrote {printable(out)}. {drawn['shows']}")
    if not pseudonymise:
        log.warning("The map names people. Before you share it, consider --pseudonymise.")
