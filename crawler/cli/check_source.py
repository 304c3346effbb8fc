"""`outprobe check-source`."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated, Any

import typer

from adapters.dataset.options import DatasetOptions
from adapters.errors import SourceFailed
from adapters.options import HttpOptions, declarations
from adapters.text import counted, printable
from crawler.cli import options
from crawler.cli.crawl import Config
from crawler.cli.flags import Given, SettingFlags
from crawler.cli.output import LONGEST_MESSAGE, print_json, print_table

if TYPE_CHECKING:
    from crawler.session.source_check import ListFindings, SourceFindings

_SETTINGS = ("source_options", "seeds", "dates", *declarations(HttpOptions), *declarations(DatasetOptions))
_LONGEST_PROSE = 40
_PAGING_IN_WORDS = {"advances": "paging advances", "stuck": "paging does not advance"}


def check_source(
    source: Annotated[str, typer.Argument(metavar="SOURCE", help="As for --source.", show_default=False)],
    *,
    given: Annotated[Given, SettingFlags(*_SETTINGS)],
    config: Config = None,
    as_json: options.Json = False,
) -> None:
    """Try a source with a few requests, and show what was understood."""
    from adapters.context import Context
    from crawler.session import source_check
    from crawler.session.blocking import run_blocking

    findings = run_blocking(source_check.check_source({**given, "source": source}, config, Context()))
    if as_json:
        print_json(asdict(findings))
    else:
        _print_findings(findings)

    if findings.problems:
        raise SourceFailed(f"The check found {counted(len(findings.problems), 'problem')}.")


def _print_findings(findings: "SourceFindings") -> None:
    if findings.seed:
        print("Seed")
        _print_accounts([findings.seed])
    for found in findings.lists:
        print(f"{found.direction.capitalize()}: {_list_in_words(found)}")
        _print_accounts(found.entries)

    _print_sentences("Missing", findings.missing)
    _print_sentences("Problems", findings.problems)
    verdict = "" if findings.problems else ", and found no problem"
    print(f"Spent {counted(findings.requests, 'request')}{verdict}.")


def _list_in_words(found: "ListFindings") -> str:
    if not found.pages:
        return "not read"
    parts = [f"{length:,} on page {number}" for number, length in enumerate(found.pages, 1)]
    if found.paging in _PAGING_IN_WORDS:
        parts.append(_PAGING_IN_WORDS[found.paging])
    if found.end:
        parts.append(f"ended as {found.end}")
    return ", ".join(parts)


def _print_accounts(accounts: list[dict[str, Any]]) -> None:
    if accounts:
        rows = [[_cell(name, value) for name, value in account.items()] for account in accounts]
        print_table(list(accounts[0]), rows)
    print()


def _cell(name: str, value: object) -> object:
    is_prose = value and name in ("name", "bio")
    return printable(value, _LONGEST_PROSE) if is_prose else value


def _print_sentences(heading: str, sentences: list[str]) -> None:
    if not sentences:
        return
    print(heading)
    for sentence in sentences:
        print(f"- {printable(sentence, LONGEST_MESSAGE)}")
    print()
