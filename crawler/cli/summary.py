"""`outprobe summary`."""

import shutil
import textwrap
import time

from adapters.text import counted, printable
from crawler.cli import options
from crawler.cli.output import print_json, print_table

_NARROWEST = 40
_WIDEST = 100


def summary(database: options.Database, as_json: options.Json = False) -> None:
    """Show who is in a crawl, how complete it is, and a paragraph for a methods section."""
    from crawler.presentation.summary import summary_of
    from crawler.presentation.summary.sections import sections

    found = summary_of(database, time.time())
    if as_json:
        print_json(found)
        return

    print(f"{counted(found['nodes'], 'account')} and {counted(found['edges'], 'edge')}.")
    if found["members"] is not None:
        among = counted(found["member_edges"], "edge")
        print(f"{counted(found['members'], 'member')}, with {among} among them.")

    for section in sections(found):
        _print_heading(section.title)
        _print_wrapped(section.note)
        for point in section.points:
            _print_wrapped(point, "- ")
        if section.rows:
            print_table(section.headings, section.rows)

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
