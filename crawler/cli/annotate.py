"""The `annotate` command."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from adapters.text import counted, printable
from crawler.cli import options
from crawler.cli.flags import Given, SettingFlags
from crawler.cli.output import print_json

if TYPE_CHECKING:
    from crawler.session.annotating import JoinReport

_MOST_ROWS_SHOWN = 50


def annotate(
    database: options.Database,
    table: Annotated[
        Path, typer.Argument(metavar="TABLE", help="Has a column of accounts, in any form of --seeds-file.")
    ],
    *,
    given: Annotated[Given, SettingFlags("attributes", "seed_column", "encoding")],
    as_json: options.Json = False,
) -> None:
    """Join a table's columns to the accounts that it names, with no request."""
    from crawler.session.annotating import annotate as join
    from crawler.session.blocking import run_blocking

    report = run_blocking(join(database, table, **given))
    if as_json:
        print_json(asdict(report))
        return
    _print_totals(report)
    if report.unmatched:
        _print_unmatched(report.unmatched)


def _print_totals(report: "JoinReport") -> None:
    columns = ", ".join(f"{printable(name)} ({kind})" for name, kind in report.attributes.items())
    accounts = counted(report.accounts, "account")
    print(f"Joined {report.matched:,} of {counted(report.rows, 'row')} to {accounts}.")
    print(f"Attributes: {columns or 'none'}.")
    if report.replaced:
        print(f"Replaced {counted(report.replaced, 'value')} of an earlier table.")
    if report.waiting:
        print(f"Kept {counted(report.waiting, 'row')} for seeds that are still pending.")
    if report.opted_out:
        print(f"Left out {counted(report.opted_out, 'row')} of accounts that have opted out.")


def _print_unmatched(rows: list[dict[str, str]]) -> None:
    print(f"No account in this crawl for {counted(len(rows), 'row')}:")
    for row in rows[:_MOST_ROWS_SHOWN]:
        print(f"  row {row['row']}: {printable(row['account'], 200) or '(empty)'}")
    if len(rows) > _MOST_ROWS_SHOWN:
        print(f"  and {len(rows) - _MOST_ROWS_SHOWN:,} more, which --json lists")
