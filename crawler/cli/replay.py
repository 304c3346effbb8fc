"""`outprobe replay`."""

import os
import sys
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from adapters.errors import BadInput
from adapters.text import printable
from crawler.cli import options
from crawler.cli.flags import GRAPH_FILE, Given, SettingFlags
from crawler.cli.options import option
from crawler.cli.output import log, print_json, print_table
from crawler.cli.results import TABLE_SUFFIXES, load_graph, save_table
from crawler.presentation.outputs import HTML_SUFFIXES, check_output
from crawler.settings import Settings, load_settings

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from adapters.files import GraphFile
    from crawler.replay.arena import Rules
    from crawler.replay.sweep import CrawlResult, Sweep

_STRATEGIES = ["maxout-adaptive", "maxout", "high-degree", "bfs", "random"]
_FOR_MEMBERS = ["maxout-adaptive", "snowball", "most-members", "bfs"]
_CRAWL_SETTINGS = ("unit", "direction", "max_pages", "random_seed")
_DATASET_SETTINGS = (*GRAPH_FILE, "page_size", "counts", "counts_batch", "labels")
_MOST_WORKERS = 1024
_LOG_SECONDS = 10


def replay(
    graphs: Annotated[list[Path], typer.Argument(metavar="GRAPH...", help="Files of whole graphs.")],
    *,
    starts: Annotated[
        list[str] | None,
        option("--start", metavar="NAME", help="node, edge, walk, jump or seeds:N. Repeats. Default: edge."),
    ] = None,
    budgets: Annotated[
        list[str] | None,
        option("--budget", metavar="N|N%", help="A number, or a share of the nodes. Repeats. Default: 5%."),
    ] = None,
    strategies: Annotated[
        list[str] | None,
        option("--strategy", metavar="NAME", help=f"Repeats. Default: {', '.join(_STRATEGIES)}."),
    ] = None,
    trials: Annotated[int, option(metavar="N", help="Starts to draw of each kind. Default: 5.")] = 5,
    fraction: Annotated[
        float, option(metavar="F", help="The share of edges in a sample. Default: 0.1.")
    ] = 0.1,
    known_sample: Annotated[
        bool, option("--known-sample", help="Tell strategies how a node or edge sample was drawn.")
    ] = False,
    batch: Annotated[
        str | None,
        option(
            metavar="N|N%", help="Picks in a round; the largest budget gives one batch. Default: their own."
        ),
    ] = None,
    given: Annotated[Given, SettingFlags(*_CRAWL_SETTINGS, *_DATASET_SETTINGS)],
    match: Annotated[
        list[str] | None,
        option(metavar="TERM", help="Count only members: the nodes with such a label. Repeats."),
    ] = None,
    workers: Annotated[int | None, option(metavar="N", help="Local processes. Default: one a core.")] = None,
    scheduler: Annotated[str | None, option(metavar="ADDRESS", help="Use this Dask cluster instead.")] = None,
    out: Annotated[
        Path | None, option(metavar="FILE", help="Write the rows to a .csv or .json file.")
    ] = None,
    report: Annotated[Path | None, option(metavar="FILE", help="Write a .html report with figures.")] = None,
    force: options.Force = False,
    as_json: options.Json = False,
) -> None:
    """Compare strategies on graphs that you have. Run it again to resume."""
    # Workers fill the cores, so threads would only compete. NumPy reads this when it is first imported.
    os.environ.setdefault("OMP_NUM_THREADS", "1")

    from crawler.replay.arena import Amount
    from crawler.replay.report import write_report
    from crawler.replay.starts import check_start
    from crawler.replay.sweep import Sweep
    from crawler.strategies.registry import load_strategy

    settings = load_settings({**given, "match": match})
    if bool(settings.match) != bool(settings.labels):
        raise BadInput("--labels FILE and --match TERM go together: members are the nodes with such a label.")
    starts = starts or ["edge"]
    if not strategies:
        strategies = _FOR_MEMBERS if settings.match else _STRATEGIES
    amounts = [Amount.parse(text, "--budget") for text in budgets or ["5%"]]
    rules = _rules(settings, fraction, batch, known_sample)

    for name in starts:
        check_start(name, fraction)
    for name in strategies:
        load_strategy(name)
    _check_numbers(trials, workers, scheduler)
    check_output(out, [*graphs, settings.labels], TABLE_SUFFIXES, force=force)
    check_output(report, [*graphs, settings.labels], HTML_SUFFIXES, outputs=[out], force=force)

    loaded = {name: load_graph(path, settings) for name, path in _named(graphs).items()}
    sweep = Sweep(
        loaded,
        starts=starts,
        budgets=amounts,
        strategies=strategies,
        trials=trials,
        rules=rules,
        random_seed=settings.random_seed,
        members=_members(loaded, settings),
    )
    rows = _run(sweep, workers, scheduler)

    if report:
        write_report(report, rows, rules, settings.match)
    _show(rows, out, as_json=as_json)
    sweep.journal.discard()


def _rules(settings: Settings, fraction: float, batch: str | None, known_sample: bool) -> "Rules":
    from crawler.replay.arena import Amount, Rules

    return Rules(
        unit=settings.unit,
        fraction=fraction,
        batch=None if batch is None or batch == "0" else Amount.parse(batch, "--batch"),
        direction=settings.direction,
        max_pages=settings.max_pages or None,
        page_size=settings.page_size,
        counts=settings.counts,
        counts_batch=settings.counts_batch,
        known_sample=known_sample,
    )


def _members(graphs: Mapping[str, "GraphFile"], settings: Settings) -> dict[str, "NDArray[np.bool_]"]:
    """For each graph, which of its nodes have a label that matches. It is empty without --labels."""
    from adapters.files import read_labels
    from crawler.replay.labels import matching

    if settings.labels is None:
        return {}
    terms = settings.member_rule().terms
    labels = read_labels(settings.labels, encoding=settings.encoding)
    return {name: matching(name, graph.labels, labels, terms) for name, graph in graphs.items()}


def _check_numbers(trials: int, workers: int | None, scheduler: str | None) -> None:
    if trials < 1:
        raise BadInput("--trials must be at least 1.")
    if workers is None:
        return
    if not 1 <= workers <= _MOST_WORKERS:
        raise BadInput(f"--workers must be from 1 to {_MOST_WORKERS:,}.")
    if scheduler is not None:
        raise BadInput("--workers is for local processes, and --scheduler for a cluster. Choose one.")


def _named(paths: Sequence[Path]) -> dict[str, Path]:
    """The graphs by the names that the results give them: the file's name, or its path if names clash."""
    distinct = list(dict.fromkeys(paths))
    names = [path.name for path in distinct]
    return {path.name if names.count(path.name) == 1 else str(path): path for path in distinct}


def _run(sweep: "Sweep", workers: int | None, scheduler: str | None) -> list["CrawlResult"]:
    from crawler.replay.cluster import play_on_cluster
    from crawler.replay.workers import play_locally

    if sweep.done:
        log.info("Resuming: %s of %s jobs are done.", f"{sweep.done:,}", f"{len(sweep.jobs):,}")

    display = _progress_bar if sys.stderr.isatty() else _progress_lines
    try:
        with display(sweep) as on_progress:
            if scheduler is None:
                return sweep.run(partial(play_locally, workers=workers), on_progress)
            return sweep.run(partial(play_on_cluster, address=scheduler), on_progress)
    except KeyboardInterrupt:
        log.info("Stopped after %s jobs. Run the same command to resume.", f"{sweep.done:,}")
        raise


@contextmanager
def _progress_bar(sweep: "Sweep") -> Iterator[Callable[[], None]]:
    """Shows a bar, and yields the function to call after each job."""
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("jobs", total=len(sweep.jobs), completed=sweep.done)
        yield partial(bar.advance, task)


@contextmanager
def _progress_lines(sweep: "Sweep") -> Iterator[Callable[[], None]]:
    """As `_progress_bar`, but it logs a line now and then, for where there is no terminal."""
    last = time.monotonic()

    def now_and_then() -> None:
        nonlocal last
        if time.monotonic() - last >= _LOG_SECONDS or sweep.done == len(sweep.jobs):
            last = time.monotonic()
            log.info("%s of %s jobs are done.", f"{sweep.done:,}", f"{len(sweep.jobs):,}")

    yield now_and_then


def _show(rows: Sequence["CrawlResult"], out: Path | None, *, as_json: bool) -> None:
    from crawler.replay.summary import tables

    document = [row._asdict() for row in rows]
    if out:
        save_table(out, rows[0]._fields, rows, document)
    if as_json:
        print_json(document)
        return
    for table in tables(rows):
        print(f"\n{printable(table.title)}")
        print_table(table.header, table.lines)
