"""`outprobe report`."""

import time
from dataclasses import asdict

from adapters.text import printable
from crawler.cli import options
from crawler.cli.output import print_json
from crawler.presentation.outputs import HTML_SUFFIXES, check_output


def report(
    database: options.Database,
    out: options.HtmlFile,
    force: options.Force = False,
    as_json: options.Json = False,
) -> None:
    """Save the daemon's page as one HTML file, for any crawl."""
    from crawler.presentation.monitor.page import write_report
    from crawler.store.snapshot import read_snapshot

    snapshot = read_snapshot(database, time.time())
    check_output(out, [database], HTML_SUFFIXES, force=force)
    write_report(out, snapshot)
    if as_json:
        print_json({"report": str(out), **asdict(snapshot.status)})
    else:
        print(f"Wrote {printable(out)}.")
