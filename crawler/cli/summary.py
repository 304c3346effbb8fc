"""`outprobe summary`."""

import shutil
import textwrap
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from adapters.errors import BadInput
from adapters.text import counted, printable
from crawler.cli import options
from crawler.cli.options import option
from crawler.cli.output import print_json, print_table
from crawler.cli.results import save_table
from crawler.presentation.outputs import check_output

if TYPE_CHECKING:
    from crawler.presentation.summary.layout import Cells, Section

_NARROWEST = 40
_WIDEST = 100


def summary(
    database: options.Database,
    by: Annotated[
        list[str] | None,
        option(
            metavar="ATTRIBUTE", help="Compare the members by a column of yours, host or community. Repeats."
        ),
    ] = None,
    table: Annotated[
        Path | None, option(metavar="FILE.csv", help="Also write the tables of --by for a spreadsheet.")
    ] = None,
    force: options.Force = False,
    as_json: options.Json = False,
) -> None:
    """Show who is in a crawl, how complete it is, and a paragraph for a methods section."""
    from crawler.presentation.summary import summary_of
    from crawler.presentation.summary.groups.tables import group_sections
    from crawler.presentation.summary.sections import sections, tidied

    if table and not by:
        raise BadInput("--table writes the tables of --by. Give --by ATTRIBUTE too.")
    check_output(table, [database], [".csv"], force=force)

    found = summary_of(database, time.time(), by or ())
    if table:
        first_line, *lines = _spreadsheet_lines(tidied(group_sections(found, whole=True)))
        save_table(table, map(str, first_line), lines, None)

    if as_json:
        print_json(found)
    else:
        _print_summary(found, tidied(group_sections(found)) if by else sections(found))


def _spreadsheet_lines(sections: Sequence["Section"]) -> Iterator["Cells"]:
    """Each section under its title and note, with an empty line after it."""
    for section in sections:
        yield [section.title]
        if section.note:
            yield [section.note]
        for point in section.points:
            yield [point]
        if section.rows:
            yield section.headings
        for row in section.rows:
            yield [f"{cell}" if isinstance(cell, float) else cell for cell in row]  # rounded as on screen
        yield []


def _print_summary(found: dict[str, Any], sections: Sequence["Section"]) -> None:
    print(f"{counted(found['nodes'], 'account')} and {counted(found['edges'], 'edge')}.")
    if found["members"] is not None:
        among = counted(found["member_edges"], "edge")
        print(f"{counted(found['members'], 'member')}, with {among} among them.")

    for section in sections:
        _print_heading(printable(section.title))
        _print_wrapped(section.note)
        for point in section.points:
            _print_wrapped(point, "- ")
        if section.rows:
            print_table(list(map(printable, section.headings)), section.rows)

    _print_heading("Methods")
    _print_wrapped(found["methods"])
    print(f"\n{found['bibtex']}")


def _print_heading(title: str) -> None:
    print(f"\n{title}\n{'-' * len(title)}")


def _print_wrapped(text: str, mark: str = "") -> None:
    width = max(_NARROWEST, min(shutil.get_terminal_size().columns, _WIDEST))
    indent = " " * len(mark)
    whole = printable(text, len(text))
    lines = textwrap.wrap(whole, width, initial_indent=mark, subsequent_indent=indent, break_on_hyphens=False)
    for line in lines:
        print(line)
