"""The `review` command."""

from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from adapters.text import counted, printable
from crawler.cli import options
from crawler.cli.crawl import Config
from crawler.cli.flags import Given, SettingFlags
from crawler.cli.options import option
from crawler.cli.output import log, print_json

_SHEET = "Ends in .xlsx or .csv. --apply also reads .ods."
_OUTCOMES = ("included", "excluded", "undone", "unchanged", "skipped")
"""What may become of a decision on the sheet."""


def review(
    database: options.Database,
    sheet: Annotated[Path, typer.Argument(metavar="SHEET", help=_SHEET, show_default=False)],
    *,
    apply: Annotated[
        bool, option("--apply", help="Read include, exclude and undo from the sheet's column `decision`.")
    ] = False,
    likely: Annotated[int | None, option(metavar="N", help="List N likely members (100).")] = None,
    fetch: Annotated[
        bool, option("--fetch", help="Fetch missing names and bios for the sheet alone, within the budget.")
    ] = False,
    given: Annotated[Given, SettingFlags("budget", "time", "proxy")],
    config: Config = None,
    force: Annotated[
        bool, option("--force", help="Overwrite another file, but never decisions that are not applied.")
    ] = False,
    as_json: options.Json = False,
) -> None:
    """Write a sheet of members to check by hand, or apply its decisions."""
    from crawler.review import run_review
    from crawler.session.blocking import run_blocking
    from crawler.session.run import Invocation

    invocation = Invocation(database=database, given=given, config=config)
    reviewing = run_review(invocation, sheet, apply=apply, fetch=fetch, likely=likely, force=force)
    report = asdict(run_blocking(reviewing))

    if as_json:
        print_json(report)
    elif apply:
        _print_applied(report)
    else:
        _print_written(report, sheet, fetched=fetch)


def _print_written(report: Mapping[str, int], sheet: Path, *, fetched: bool) -> None:
    accounts = (
        f"{counted(report['members'], 'member')} and {counted(report['likely_members'], 'likely member')}"
    )
    print(f"Wrote {accounts} to {printable(sheet)}.")
    if report["excluded"]:
        print(f"It ends with the {counted(report['excluded'], 'account')} that you have excluded.")
    print("Write include or exclude in its column `decision`, save it, and run this again with --apply.")

    if not report["without_profile"]:
        return
    remedy = "Add --fetch to get them for the sheet alone."
    if fetched:
        remedy = "Their servers gave none, or the budget is spent: --budget raises the crawl's total."
    log.warning("A name or bio is missing for %s. %s", counted(report["without_profile"], "account"), remedy)


def _print_applied(report: Mapping[str, int]) -> None:
    if not any(report[outcome] for outcome in _OUTCOMES):
        log.warning("The sheet's column `decision` is empty. Did you save the file?")

    print(
        f"Included {report['included']:,}, excluded {report['excluded']:,}"
        f" and took back {report['undone']:,}. That adds {counted(report['members_added'], 'member')}"
        f" and drops {report['members_dropped']:,}, which makes {report['members']:,}."
    )
    if report["members_added"]:
        print("Run `crawl` again to read the new members' lists.")
    if report["unchanged"]:
        print(f"The database had {counted(report['unchanged'], 'decision')} of the sheet already.")
    if report["decisions"]:
        standing = counted(report["decisions"], "decision")
        print(f"It now holds {standing}. An empty cell takes none back: for that, write undo.")
    if report["skipped"]:
        log.warning("Skipped %s that opted out or were forgotten.", counted(report["skipped"], "account"))
