"""`outprobe map`."""

import time
from typing import Annotated

from adapters.text import printable
from crawler.cli import options
from crawler.cli.output import log, print_json
from crawler.cli.results import check_output


def map_(
    database: options.Database,
    out: options.HtmlFile,
    pseudonymise: Annotated[
        bool, options.option("--pseudonymise", help="Name no account or server, and give no reported count.")
    ] = False,
    force: options.Force = False,
    as_json: options.Json = False,
) -> None:
    """Draw the graph, with its summary, as one HTML file that opens offline."""
    from crawler.presentation.map import write_map

    check_output(out, [database], options.HTML_SUFFIXES, force=force)
    drawn = write_map(database, out, time.time(), pseudonymise=pseudonymise)
    if as_json:
        print_json({"map": str(out), **drawn})
    else:
        print(f"Wrote {printable(out)}. {drawn['shows']}")
    if not pseudonymise:
        log.warning("The map names people. Before you share it, consider --pseudonymise.")
