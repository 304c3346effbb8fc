"""`outprobe plan`."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from adapters.errors import BadInput
from adapters.text import printable
from crawler.cli import options
from crawler.cli.flags import GRAPH_FILE, Given, SettingFlags, with_usage_error
from crawler.cli.options import option
from crawler.cli.output import log, print_json, print_table
from crawler.cli.results import TABLE_SUFFIXES, load_graph, save_table, write_csv
from crawler.presentation.outputs import check_output
from crawler.settings import load_settings
from crawler.settings.values import whole_number

if TYPE_CHECKING:
    from crawler.replay.plan import Plan

_LARGEST = 10**12
_LONGEST_CELL = 10_000


def plan(
    source: Annotated[
        Path, typer.Argument(metavar="SAMPLE_OR_DB", help="A graph file, or a crawl's database.")
    ],
    *,
    budget: Annotated[
        int,
        option(
            metavar="N",
            parser=with_usage_error(whole_number),
            help="Probes for a sample; for a crawl, how much more it is to spend.",
        ),
    ],
    strategy: Annotated[
        str | None, option(metavar="NAME", help="Default: maxout for a sample, a crawl's own for a crawl.")
    ] = None,
    ratio: Annotated[
        float | None, option(metavar="X", help="For maxout: your estimate of true over observed degree.")
    ] = None,
    clustering: Annotated[
        float | None,
        option(
            metavar="C", help="For maxout: your estimate of the share of nodes two hops off that are linked."
        ),
    ] = None,
    given: Annotated[
        Given, SettingFlags("explored", "known_sample", "sample_fraction", "random_seed", *GRAPH_FILE)
    ],
    out: Annotated[Path | None, option(metavar="FILE", help="Write to a .csv or .json file instead.")] = None,
    force: options.Force = False,
    as_csv: Annotated[bool, option("--csv", help="Print CSV.")] = False,
    as_json: options.Json = False,
) -> None:
    """Rank what to probe next, with no request."""
    from crawler.replay.plan import plan_crawl
    from crawler.store import is_database

    if not 1 <= budget <= _LARGEST:
        raise BadInput(f"--budget must be from 1 to {_LARGEST:,}.")
    if as_csv and as_json:
        raise BadInput("--csv and --json both print the plan. Choose one, or add --out FILE.")
    check_output(out, [source, given["explored"]], TABLE_SUFFIXES, force=force)

    if not is_database(source):
        result = _plan_for_sample(source, budget, strategy or "maxout", ratio, clustering, given)
    elif any(value is not None for value in (ratio, clustering, *given.values())):
        raise BadInput(
            "A crawl's database has its own settings. Give only --budget, --strategy and the output."
        )
    else:
        result = plan_crawl(source, budget, strategy)
    _show(result, out, as_csv=as_csv, as_json=as_json)


def _plan_for_sample(
    path: Path, budget: int, strategy: str, ratio: float | None, clustering: float | None, given: Given
) -> "Plan":
    from crawler.replay.plan import plan_sample
    from crawler.session.samples import read_explored

    settings = load_settings(given)
    _check_estimates(strategy, ratio, clustering)

    graph = load_graph(path, settings)
    explored = set(read_explored(path, settings.explored, settings.encoding))
    strangers = explored.difference(graph.labels)
    if strangers:
        example = printable(min(strangers), 80)
        log.warning("%s explored nodes, such as '%s', are not in the sample.", f"{len(strangers):,}", example)

    return plan_sample(
        graph,
        explored,
        budget,
        strategy=strategy,
        known=settings.sampling(),
        ratio=ratio,
        clustering=clustering,
        random_seed=settings.random_seed,
    )


def _check_estimates(strategy: str, ratio: float | None, clustering: float | None) -> None:
    if ratio is None and clustering is None:
        return
    if ratio is not None and not 1 <= ratio <= _LARGEST:
        raise BadInput(
            "--ratio is true degree over observed degree, so at least 1. For a 10% sample, try 10."
        )
    if clustering is not None and not 0 <= clustering <= 1:
        raise BadInput("--clustering must be from 0 to 1.")
    if strategy != "maxout":
        raise BadInput("--ratio and --clustering are for --strategy maxout. Leave them out.")


def _show(result: "Plan", out: Path | None, *, as_csv: bool, as_json: bool) -> None:
    header = list(result.columns)
    lines = list(zip(*result.columns.values(), strict=True))
    summary = _summary(result, len(lines))
    document = {
        "strategy": result.strategy,
        "candidates": result.candidates,
        "estimates": result.estimates or None,
        "picks": [dict(zip(header, line, strict=True)) for line in lines],
    }
    if out:
        save_table(out, header, lines, document)

    if as_json:
        log.info("%s", summary)
        print_json(document)
    elif as_csv:
        log.info("%s", summary)
        _print_csv(header, lines)
    else:
        print(summary)
        if lines and not out:
            print()
            print_table(header, lines)


def _summary(result: "Plan", picks: int) -> str:
    summary = f"{printable(result.strategy)}: {picks:,} picks from {result.candidates:,} candidates."
    if not result.estimates:
        return summary
    estimates = "Degree ratio {ratio:.4g} and clustering {clustering:.4g}, from {source}."
    return f"{summary} {estimates.format_map(result.estimates)}"


def _print_csv(header: list[str], lines: Sequence[Sequence[Any]]) -> None:
    """A pipe gets the keys exactly, and a terminal gets them without control characters."""
    if sys.stdout.isatty():
        lines = [[_for_terminal(cell) for cell in line] for line in lines]
    write_csv(sys.stdout, header, lines)


def _for_terminal(cell: object) -> object:
    return printable(cell, _LONGEST_CELL) if isinstance(cell, str) else cell
