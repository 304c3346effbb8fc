"""`outprobe plan`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from adapters.errors import BadInput
from adapters.text import printable
from crawler.cli import options
from crawler.cli.options import option
from crawler.cli.output import log, print_json, print_table
from crawler.cli.results import (
    TABLE_SUFFIXES,
    check_output,
    load_graph,
    save_table,
    write_csv,
)

if TYPE_CHECKING:
    from crawler.replay.plan import Plan

_LARGEST = 10**12


def plan(
    source: Annotated[
        Path, typer.Argument(metavar="SAMPLE_OR_DB", help="A graph file, or a crawl's database.")
    ],
    budget: Annotated[
        int,
        option(
            metavar="N",
            parser=options.whole_number,
            help="Probes for a sample; for a crawl, how much more it is to spend.",
        ),
    ],
    strategy: Annotated[
        str | None, option(metavar="NAME", help="Default: maxout for a sample, a crawl's own for a crawl.")
    ] = None,
    explored: options.Explored = None,
    known_sample: options.KnownSample = None,
    sample_fraction: options.SampleFraction = None,
    ratio: Annotated[
        float | None, option(metavar="X", help="For maxout: your estimate of true over observed degree.")
    ] = None,
    clustering: Annotated[
        float | None,
        option(
            metavar="C", help="For maxout: your estimate of the share of nodes two hops off that are linked."
        ),
    ] = None,
    random_seed: options.RandomSeed = None,
    directed: options.Directed = None,
    columns: options.Columns = None,
    encoding: options.Encoding = None,
    format: options.Format = None,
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
    check_output(out, [source, explored], TABLE_SUFFIXES, force=force)
    given = {
        "explored": explored,
        "known_sample": known_sample,
        "sample_fraction": sample_fraction,
        "random_seed": random_seed,
        "directed": directed,
        "columns": columns,
        "encoding": encoding,
        "format": format,
    }
    if not is_database(source):
        result = _of_sample(source, budget, strategy or "maxout", ratio, clustering, given)
    elif any(value is not None for value in (ratio, clustering, *given.values())):
        raise BadInput(
            "A crawl's database has its own settings. Give only --budget, --strategy and the output."
        )
    else:
        result = plan_crawl(source, budget, strategy)
    _show(result, out, as_csv=as_csv, as_json=as_json)


def _of_sample(
    path: Path,
    budget: int,
    strategy: str,
    ratio: float | None,
    clustering: float | None,
    given: dict[str, Any],
) -> "Plan":
    from crawler.replay.plan import plan_sample
    from crawler.session.inputs import read_explored
    from crawler.settings import load_settings

    settings = load_settings(given)
    if ratio is not None and not 1 <= ratio <= _LARGEST:
        raise BadInput(
            "--ratio is true degree over observed degree, so at least 1. For a 10% sample, try 10."
        )
    if clustering is not None and not 0 <= clustering <= 1:
        raise BadInput("--clustering must be from 0 to 1.")
    if strategy != "maxout" and (ratio, clustering) != (None, None):
        raise BadInput("--ratio and --clustering are for --strategy maxout. Leave them out.")
    graph = load_graph(path, settings)
    explored = set(read_explored(path, settings.explored, settings.encoding))
    if strangers := explored.difference(graph.labels):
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


def _show(result: "Plan", out: Path | None, *, as_csv: bool, as_json: bool) -> None:
    header, lines = list(result.columns), list(zip(*result.columns.values(), strict=True))
    about = {
        "strategy": result.strategy,
        "candidates": result.candidates,
        "estimates": result.estimates or None,
    }
    document = {**about, "picks": [dict(zip(header, line, strict=True)) for line in lines]}
    summary = f"{printable(result.strategy)}: {len(lines):,} picks from {result.candidates:,} candidates."
    if result.estimates:
        summary += " Degree ratio {ratio:.4g} and clustering {clustering:.4g}, from {source}.".format_map(
            result.estimates
        )
    if out:
        save_table(out, header, lines, document)
    if as_json or as_csv:
        log.info("%s", summary)
    else:
        print(summary)
    if as_json:
        print_json(document)
    elif as_csv:
        shown = [
            [printable(cell, 10_000) if isinstance(cell, str) else cell for cell in line] for line in lines
        ]
        write_csv(sys.stdout, header, shown if sys.stdout.isatty() else lines)
    elif lines and not out:
        print()
        print_table(header, lines)
